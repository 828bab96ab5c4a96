#include "dsp/m2s/dnn.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/m2s/features.h"
#include "dsp/m2s/kernels.h"
#include "dsp/m2s/network.h"

/* Section 2.2; ours has the magnitude of a fourth-order Butterworth filter. */
#define HIGH_PASS_HZ 150.0
#define HIGH_PASS_ORDER 4
/* The width at which the side has its predicted level. */
#define NATURAL_WIDTH 0.25
/* Whatever the network says, no frequency gets more side than mid. */
#define MAX_GAIN 1.0f
/* Keeps the gains from fluttering with the prediction. */
#define GAIN_TIME_S 0.04

/* The phase shift changes sign after a band of about this share of its frequency, but no less than
 * the least width. Each change, and each cutoff, is spread over the edge's width. */
#define BAND_SHARE 0.25
#define LEAST_BAND_HZ 250.0
#define EDGE_HZ 100.0

enum {
  OVERLAP = 4,
  HOPS_PER_ENVELOPE = OVERLAP / 2,
  DELAY_HOPS = HOPS_PER_ENVELOPE * STAGE_M2S_CONTEXT_FRAMES,
  RING_LENGTH = DELAY_HOPS + 1,
};

struct StageM2sDnn {
  const StageM2sKernels *kernels;
  StageM2sNetwork *network;
  StageM2sAnalyzer analyzer;
  StageStft *stft;
  size_t bins;
  float gain_weight;

  /* Spectra wait here until the network has seen what follows them. */
  StageSpectrum ring[RING_LENGTH];
  uint64_t hops;

  StageM2sSpread spread;
  bool spread_changed;

  /* A value per bin each. */
  float *pattern, *shape, *target_gain, *gain, *mid_scratch, *side_scratch;
  float **planes;
};

/* From -1 to 1 across an edge. */
static double
edge (double distance_hz)
{
  return sin (G_PI * CLAMP (distance_hz / EDGE_HZ, -0.5, 0.5));
}

/* A side in phase with the mid would only pan it left. A quarter turn away it leaves both channels
 * equally loud, and with its sign changing from band to band, neither of them leads. */
static void
draw_pattern (StageM2sDnn *dnn, unsigned seed)
{
  StageRandom random = stage_random_seeded (seed);
  double low_hz = 0, high_hz = HIGH_PASS_HZ, sign = stage_random_next (&random) % 2 ? 1 : -1;

  high_hz += LEAST_BAND_HZ * (0.5 + stage_random_uniform (&random));
  for (size_t k = 1; k < dnn->analyzer.fft_size / 2; k++) {
    double hz = k * dnn->analyzer.bin_hz;

    if (hz > high_hz) {
      low_hz = high_hz;
      high_hz += MAX (LEAST_BAND_HZ, BAND_SHARE * low_hz) * (0.5 + stage_random_uniform (&random));
      sign = -sign;
    }
    dnn->pattern[k] = (float) (sign * edge (MIN (hz - low_hz, high_hz - hz)) /
        sqrt (1 + pow (HIGH_PASS_HZ / hz, 2 * HIGH_PASS_ORDER)));
  }
}

static void
apply_spread (StageM2sDnn *dnn)
{
  double gain = sqrt (dnn->spread.width / NATURAL_WIDTH);

  for (size_t k = 0; k < dnn->bins; k++) {
    double hz = k * dnn->analyzer.bin_hz;
    double inside_hz = MIN (hz - dnn->spread.low_cutoff_hz, dnn->spread.high_cutoff_hz - hz);
    double share = inside_hz >= EDGE_HZ ? 1 : (1 + edge (inside_hz - EDGE_HZ / 2)) / 2;

    dnn->shape[k] = (float) (gain * share) * dnn->pattern[k];
  }
  dnn->spread_changed = false;
}

static void
predict_gains (StageM2sDnn *dnn, StageSpectrum spectrum)
{
  StageM2sAnalyzer *analyzer = &dnn->analyzer;
  StageM2sEnvelope newest, mid, side;

  dnn->kernels->power (dnn->mid_scratch, spectrum.re, spectrum.im, analyzer->padded_bins);
  stage_m2s_envelope_fit (analyzer, dnn->mid_scratch, &newest);
  stage_m2s_network_step (dnn->network, &newest, &mid, &side);

  stage_m2s_envelope_whitening (analyzer, &mid, dnn->mid_scratch);
  stage_m2s_envelope_whitening (analyzer, &side, dnn->side_scratch);
  dnn->kernels->envelope_gain (dnn->target_gain, dnn->mid_scratch, dnn->side_scratch,
      powf (10, (side.level_db - mid.level_db) / 10), MAX_GAIN, analyzer->padded_bins);
  for (size_t k = analyzer->bins; k < dnn->bins; k++)
    dnn->target_gain[k] = dnn->target_gain[analyzer->bins - 1];
}

static void
make_side (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StageM2sDnn *dnn = data;
  StageSpectrum newest = dnn->ring[dnn->hops % RING_LENGTH];
  StageSpectrum oldest = dnn->ring[(dnn->hops + 1) % RING_LENGTH];

  stage_spectrum_copy (newest, *in, dnn->analyzer.fft_size);
  if (dnn->hops % HOPS_PER_ENVELOPE == 0)
    predict_gains (dnn, newest);
  dnn->hops++;
  dnn->kernels->average (
      dnn->gain, 1 - dnn->gain_weight, dnn->target_gain, dnn->gain_weight, dnn->bins);

  /* The overlapping windows turn a step here into a cross-fade. */
  if (dnn->spread_changed)
    apply_spread (dnn);
  dnn->kernels->quarter_turn (*out, oldest, dnn->gain, dnn->shape, dnn->bins);
}

StageM2sDnn *
stage_m2s_dnn_new (const char *model_path, unsigned rate_hz, unsigned seed, GError **error)
{
  StageM2sNetwork *network = stage_m2s_network_new (model_path, error);
  if (!network)
    return NULL;

  StageM2sDnn *dnn = STAGE_NEW (StageM2sDnn, 1);
  dnn->kernels = STAGE_KERNELS (stage_m2s_kernels);
  dnn->network = network;
  stage_m2s_analyzer_init (&dnn->analyzer, rate_hz);

  size_t size = dnn->analyzer.fft_size, hop = size / OVERLAP;
  dnn->stft = stage_stft_new ((StageFraming){ size, hop, 1, 1 }, make_side, dnn);
  dnn->bins = stage_fft_padded_bins (size);
  dnn->gain_weight = (float) stage_average_weight ((double) hop / rate_hz, GAIN_TIME_S);
  for (size_t i = 0; i < RING_LENGTH; i++)
    dnn->ring[i] = stage_spectrum_new (size);

  float **arrays[] = { &dnn->pattern, &dnn->shape, &dnn->target_gain, &dnn->gain, &dnn->mid_scratch,
    &dnn->side_scratch };
  dnn->planes = stage_planes_new (G_N_ELEMENTS (arrays), dnn->bins);
  for (size_t i = 0; i < G_N_ELEMENTS (arrays); i++)
    *arrays[i] = dnn->planes[i];
  draw_pattern (dnn, seed);
  return dnn;
}

void
stage_m2s_dnn_free (StageM2sDnn *dnn)
{
  if (!dnn)
    return;
  stage_m2s_network_free (dnn->network);
  stage_m2s_analyzer_clear (&dnn->analyzer);
  stage_stft_free (dnn->stft);
  for (size_t i = 0; i < RING_LENGTH; i++)
    stage_spectrum_clear (&dnn->ring[i]);
  stage_free (dnn->planes);
  stage_free (dnn);
}

size_t
stage_m2s_dnn_latency_frames (const StageM2sDnn *dnn)
{
  return dnn->analyzer.fft_size / OVERLAP * (OVERLAP + DELAY_HOPS);
}

void
stage_m2s_dnn_configure (StageM2sDnn *dnn, StageM2sSpread spread)
{
  dnn->spread_changed |= !stage_m2s_spread_equal (spread, dnn->spread);
  dnn->spread = spread;
}

void
stage_m2s_dnn_reset (StageM2sDnn *dnn)
{
  stage_m2s_network_reset (dnn->network);
  stage_stft_reset (dnn->stft);
  for (size_t i = 0; i < RING_LENGTH; i++)
    stage_spectrum_zero (dnn->ring[i], dnn->analyzer.fft_size);
  memset (dnn->gain, 0, dnn->bins * sizeof (float));
  dnn->hops = 0;
}

void
stage_m2s_dnn_process (StageM2sDnn *dnn, const float *in, float *side, size_t frames)
{
  stage_stft_process (dnn->stft, &in, &side, frames);
}
