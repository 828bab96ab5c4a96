#include "dsp/blocks/hann-fft.h"

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"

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
  for (size_t i = 0; i < transform->size; i++)
    transform->frame[i] *= transform->window[i];
  stage_fft_forward (transform->fft, transform->frame, transform->spectrum);
  return transform->spectrum;
}
