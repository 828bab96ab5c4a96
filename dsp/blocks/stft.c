#include "dsp/blocks/stft.h"

#include <glib.h>
#include <math.h>

#include "dsp/blocks/memory.h"

struct StageStft {
  StageFraming framing;
  StageSpectraFunc func;
  StageSilenceFunc silence_func;
  void *data;
  bool muted;
  StageFramer *framer;
  StageFft *fft;
  float *analysis_window, *synthesis_window;
  StageSpectrum *spectra; /* inputs, then outputs */
};

float *
stage_hann_new (size_t size)
{
  float *window = STAGE_NEW (float, size);
  for (size_t i = 0; i < size; i++)
    window[i] = (float) (0.5 - 0.5 * cos (2 * G_PI * i / size));
  return window;
}

float *
stage_synthesis_window_new (const float *analysis, size_t size, size_t hop)
{
  float *window = STAGE_NEW (float, size);

  for (size_t phase = 0; phase < hop; phase++) {
    double power = 0;
    for (size_t i = phase; i < size; i += hop)
      power += (double) analysis[i] * analysis[i];
    for (size_t i = phase; i < size; i += hop)
      window[i] = (float) (analysis[i] / power);
  }
  return window;
}

static bool
transform_frame (void *data, const float *const *in, float *const *out)
{
  StageStft *stft = data;
  const StageSpectrum *results = stft->spectra + stft->framing.inputs;

  if (stft->silence_func && stage_framer_is_silent (stft->framer)) {
    stft->silence_func (stft->data);
    return false;
  }
  for (unsigned c = 0; c < stft->framing.inputs; c++)
    stage_fft_analyse (stft->fft, in[c], stft->analysis_window, stft->spectra[c]);
  stft->func (stft->data, stft->spectra, results);
  for (unsigned c = 0; !stft->muted && c < stft->framing.outputs; c++)
    stage_fft_synthesise (stft->fft, results[c], stft->synthesis_window, out[c]);
  return !stft->muted;
}

StageStft *
stage_stft_new (StageFraming framing, StageSpectraFunc func, void *data)
{
  g_assert (2 * framing.hop <= framing.size);
  StageStft *stft = STAGE_NEW (StageStft, 1);

  stft->framing = framing;
  stft->func = func;
  stft->data = data;
  stft->framer = stage_framer_new (framing, transform_frame, stft);
  stft->fft = stage_fft_new (framing.size);
  stft->analysis_window = stage_hann_new (framing.size);
  stft->synthesis_window =
      stage_synthesis_window_new (stft->analysis_window, framing.size, framing.hop);
  stft->spectra = STAGE_NEW (StageSpectrum, framing.inputs + framing.outputs);
  for (unsigned c = 0; c < framing.inputs + framing.outputs; c++)
    stft->spectra[c] = stage_spectrum_new (framing.size);
  return stft;
}

void
stage_stft_free (StageStft *stft)
{
  if (!stft)
    return;
  for (unsigned c = 0; c < stft->framing.inputs + stft->framing.outputs; c++)
    stage_spectrum_clear (&stft->spectra[c]);
  stage_free (stft->spectra);
  stage_free (stft->synthesis_window);
  stage_free (stft->analysis_window);
  stage_fft_free (stft->fft);
  stage_framer_free (stft->framer);
  stage_free (stft);
}

void
stage_stft_reset (StageStft *stft)
{
  stage_framer_reset (stft->framer);
}

void
stage_stft_on_silence (StageStft *stft, StageSilenceFunc func)
{
  stft->silence_func = func;
}

void
stage_stft_mute (StageStft *stft, bool muted)
{
  stft->muted = muted;
}

void
stage_stft_process (StageStft *stft, const float *const *in, float *const *out, size_t frames)
{
  stage_framer_process (stft->framer, in, out, frames);
}
