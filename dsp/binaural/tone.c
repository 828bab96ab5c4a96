#include "dsp/binaural/tone.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"

/* Half the width of a third octave, over its centre. */
#define HALF_BAND 0.116

void
stage_tone_init (StageTone *tone, size_t fft_size)
{
  tone->size = fft_size;
  tone->bins = fft_size / 2 + 1;
  tone->fft = stage_fft_new (fft_size);
  tone->spectrum = stage_spectrum_new (fft_size);
  tone->signal = STAGE_NEW (float, fft_size);
  tone->sums = STAGE_NEW (double, tone->bins + 1);
}

void
stage_tone_clear (StageTone *tone)
{
  stage_fft_free (tone->fft);
  stage_spectrum_clear (&tone->spectrum);
  stage_free (tone->signal);
  stage_free (tone->sums);
}

void
stage_tone_smooth (StageTone *tone, const float *power, float *smooth)
{
  /* Summed from the top, so that loud bass does not round faint treble away. */
  for (size_t k = tone->bins; k-- > 0;)
    tone->sums[k] = tone->sums[k + 1] + power[k];
  for (size_t k = 0; k < tone->bins; k++) {
    size_t reach = (size_t) (HALF_BAND * (double) k);
    size_t first = k - reach, end = MIN (k + reach + 1, tone->bins);

    smooth[k] = (float) ((tone->sums[first] - tone->sums[end]) / (double) (end - first));
  }
}

/* By folding the cepstrum onto positive time. */
void
stage_tone_design (StageTone *tone, const float *log_gains)
{
  StageSpectrum spectrum = tone->spectrum;
  size_t half = tone->size / 2;

  stage_spectrum_zero (spectrum, tone->size);
  memcpy (spectrum.re, log_gains, tone->bins * sizeof (float));
  stage_fft_inverse (tone->fft, spectrum, tone->signal);
  for (size_t i = 1; i < half; i++) {
    tone->signal[i] *= 2;
    tone->signal[half + i] = 0;
  }
  stage_fft_forward (tone->fft, tone->signal, spectrum);
  for (size_t k = 0; k < tone->bins; k++) {
    float gain = expf (spectrum.re[k]), phase = spectrum.im[k];

    spectrum.re[k] = gain * cosf (phase);
    spectrum.im[k] = gain * sinf (phase);
  }
}
