#include "dsp/m2s/features.h"

#include <glib.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/m2s/kernels.h"

G_STATIC_ASSERT (sizeof (StageM2sFeatureRow) == STAGE_M2S_FEATURE_COLUMNS * sizeof (float));

/* Of the mid's residual. */
#define AUDIBLE_DB (-100.0f)

/* Frames close in time teach much the same, so training takes 2 s in every 6. */
enum {
  RUN_FRAMES = 128,
  RUN_SPACING_FRAMES = 3 * RUN_FRAMES
};

typedef struct {
  StageM2sAnalyzer analyzer;
  StageHannFft transform;
  float *mid_power, *side_power;
  GArray *rows;
} Extractor;

/* Returns the number of whole frames in the signal. */
static size_t
extractor_init (Extractor *extractor, size_t length)
{
  stage_m2s_analyzer_init (&extractor->analyzer, STAGE_M2S_FEATURE_RATE_HZ);
  size_t size = extractor->analyzer.fft_size;

  stage_hann_fft_init (&extractor->transform, size);
  extractor->mid_power = STAGE_NEW (float, extractor->analyzer.padded_bins);
  extractor->side_power = STAGE_NEW (float, extractor->analyzer.padded_bins);
  extractor->rows = g_array_new (FALSE, FALSE, sizeof (StageM2sFeatureRow));
  return length < size ? 0 : length / (size / 2) - 1;
}

static void *
extractor_finish (Extractor *extractor, size_t *rows)
{
  stage_m2s_analyzer_clear (&extractor->analyzer);
  stage_hann_fft_clear (&extractor->transform);
  stage_free (extractor->mid_power);
  stage_free (extractor->side_power);
  *rows = extractor->rows->len;
  return g_array_free (extractor->rows, FALSE);
}

/* Of the mid (sign 1) or the side (sign -1) of Eq. 1. */
static void
find_power (Extractor *extractor, const float *stereo, float sign, double top_hz, float *power)
{
  const StageM2sAnalyzer *analyzer = &extractor->analyzer;
  size_t kept = MIN (analyzer->bins, (size_t) (top_hz / analyzer->bin_hz) + 1);

  for (size_t i = 0; i < analyzer->fft_size; i++)
    extractor->transform.frame[i] = (stereo[2 * i] + sign * stereo[2 * i + 1]) / 2;

  StageSpectrum spectrum = stage_hann_fft_run (&extractor->transform);
  STAGE_KERNELS (stage_m2s_kernels)->power (power, spectrum.re, spectrum.im, analyzer->padded_bins);
  memset (power + kept, 0, (analyzer->padded_bins - kept) * sizeof (float));
}

static void
add_run (Extractor *extractor, const float *stereo, size_t first, size_t count, double top_hz)
{
  StageM2sAnalyzer *analyzer = &extractor->analyzer;
  size_t hop = analyzer->fft_size / 2;

  for (size_t i = 0; i < count; i++) {
    const float *frame = stereo + 2 * hop * (first + i);
    StageM2sFeatureRow row;

    find_power (extractor, frame, 1, top_hz, extractor->mid_power);
    find_power (extractor, frame, -1, top_hz, extractor->side_power);
    stage_m2s_envelope_fit (analyzer, extractor->mid_power, &row.mid);
    stage_m2s_envelope_fit_side (analyzer, extractor->side_power, extractor->mid_power, &row.side);
    row.usable = row.mid.level_db > AUDIBLE_DB && i >= STAGE_M2S_CONTEXT_FRAMES &&
        i + STAGE_M2S_CONTEXT_FRAMES < count;
    g_array_append_val (extractor->rows, row);
  }
}

StageM2sFeatureRow *
stage_m2s_envelopes (const float *stereo, size_t frames, size_t *rows)
{
  Extractor extractor;
  size_t count = extractor_init (&extractor, frames);

  add_run (&extractor, stereo, 0, count, STAGE_M2S_ENVELOPE_TOP_HZ);
  return extractor_finish (&extractor, rows);
}

float *
stage_m2s_features (const float *stereo, size_t frames, size_t *rows)
{
  /* Real mono is often band-limited: one run in four gets the band of a low sample rate. */
  static const double low_tops_hz[] = { 4000, 8000, 11025 };
  Extractor extractor;
  size_t count = extractor_init (&extractor, frames);

  for (size_t run = 0; run * RUN_SPACING_FRAMES + RUN_FRAMES <= count; run++)
    add_run (&extractor, stereo, run * RUN_SPACING_FRAMES, RUN_FRAMES,
        run % 4 == 3 ? low_tops_hz[run / 4 % G_N_ELEMENTS (low_tops_hz)]
                     : STAGE_M2S_ENVELOPE_TOP_HZ);
  return extractor_finish (&extractor, rows);
}
