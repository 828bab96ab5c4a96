#include "dsp/m2s/focus.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/m2s/kernels.h"

/* Gives the alpha of Eq. 11. */
#define AVERAGE_TIME_S 0.1
/* Noise alone stays under these: a multiple of the mean energy, and a tonalness. */
#define ENERGY_FLOOR_OVER_MEAN 2.0f
#define TONALNESS_FLOOR 0.15f
/* Some 200 dB under a loud bin: keeps silence from dividing by zero. */
#define SILENT_POWER 1e-16f

enum {
  OVERLAP = 4
};

struct StageM2sFocus {
  StageM2sFocusMode mode;
  size_t fft_size, bins;
  float alpha;
  const StageM2sKernels *kernels;
  StageStft *stft;
  /* Each has STAGE_M2S_MARGIN_BINS zeros on either side. */
  float *energy, *scratch, *tonalness;
  float **planes;
};

static void
focus_spectrum (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StageM2sFocus *focus = data;
  const StageM2sKernels *kernels = focus->kernels;
  size_t bins = focus->bins;

  /* Eq. 11 and 12. Tonalness is taken from this average too, where noise has no peaks left. */
  float largest = kernels->power (focus->scratch, in->re, in->im, bins);
  float total = kernels->average (focus->energy, 1 - focus->alpha, focus->scratch,
      focus->alpha / (largest + SILENT_POWER), bins);

  switch (focus->mode) {
    case STAGE_M2S_FOCUS_ENERGY:
      kernels->remove_peaks (
          *out, *in, focus->energy, ENERGY_FLOOR_OVER_MEAN * total / (float) bins, bins);
      break;
    case STAGE_M2S_FOCUS_TONALITY:
      kernels->tonalness (focus->tonalness, focus->scratch, focus->energy, bins);
      kernels->remove_peaks (*out, *in, focus->tonalness, TONALNESS_FLOOR, bins);
      break;
    case STAGE_M2S_FOCUS_NONE:
      stage_spectrum_copy (*out, *in, focus->fft_size);
      break;
  }
}

StageM2sFocus *
stage_m2s_focus_new (size_t fft_size, unsigned rate_hz)
{
  StageM2sFocus *focus = STAGE_NEW (StageM2sFocus, 1);
  size_t hop = fft_size / OVERLAP;

  focus->fft_size = fft_size;
  focus->bins = stage_fft_padded_bins (fft_size);
  focus->alpha = (float) stage_average_weight ((double) hop / rate_hz, AVERAGE_TIME_S);
  focus->kernels = STAGE_KERNELS (stage_m2s_kernels);
  focus->stft = stage_stft_new ((StageFraming){ fft_size, hop, 1, 1 }, focus_spectrum, focus);
  focus->planes = stage_planes_new (3, STAGE_M2S_MARGIN_BINS + focus->bins + STAGE_M2S_MARGIN_BINS);
  focus->energy = focus->planes[0] + STAGE_M2S_MARGIN_BINS;
  focus->scratch = focus->planes[1] + STAGE_M2S_MARGIN_BINS;
  focus->tonalness = focus->planes[2] + STAGE_M2S_MARGIN_BINS;
  return focus;
}

void
stage_m2s_focus_free (StageM2sFocus *focus)
{
  if (!focus)
    return;
  stage_stft_free (focus->stft);
  stage_free (focus->planes);
  stage_free (focus);
}

void
stage_m2s_focus_configure (StageM2sFocus *focus, StageM2sFocusMode mode)
{
  focus->mode = mode;
}

void
stage_m2s_focus_reset (StageM2sFocus *focus)
{
  stage_stft_reset (focus->stft);
  memset (focus->energy, 0, focus->bins * sizeof (float));
}

void
stage_m2s_focus_process (StageM2sFocus *focus, const float *in, float *out, size_t frames)
{
  stage_stft_process (focus->stft, &in, &out, frames);
}
