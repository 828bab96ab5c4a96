#include "dsp/blocks/hann-fft.h"

#include "dsp/blocks/memory.h"

void
stage_hann_fft_init (StageHannFft *transform, size_t size)
{
  transform->size = size;
  transform->frame = STAGE_NEW (float, size);
  transform->window = stage_hann_new (size);
  transform->fft = stage_fft_new (size);
  transform->spectrum = stage_spectrum_new (size);
}

void
stage_hann_fft_clear (StageHannFft *transform)
{
  stage_free (transform->frame);
  stage_free (transform->window);
  stage_fft_free (transform->fft);
  stage_spectrum_clear (&transform->spectrum);
}

StageSpectrum
stage_hann_fft_run (StageHannFft *transform)
{
  stage_fft_analyse (transform->fft, transform->frame, transform->window, transform->spectrum);
  return transform->spectrum;
}
