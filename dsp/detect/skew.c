#include "dsp/detect/skew.h"

#include <glib.h>
#include <math.h>

#include "dsp/blocks/memory.h"

enum {
  NEWTON_STEPS = 2
};

struct StageSkew {
  size_t size;
  double max_frames, frames;
  StageFft *fft;
  float *correlation;
  StageSpectrum phases;
};

StageSkew *
stage_skew_new (size_t fft_size, double max_frames)
{
  StageSkew *self = STAGE_NEW (StageSkew, 1);

  self->size = fft_size;
  self->max_frames = max_frames;
  self->fft = stage_fft_new (fft_size);
  self->correlation = STAGE_NEW (float, fft_size);
  self->phases = stage_spectrum_new (fft_size);
  return self;
}

void
stage_skew_free (StageSkew *self)
{
  stage_fft_free (self->fft);
  stage_free (self->correlation);
  stage_spectrum_clear (&self->phases);
  stage_free (self);
}

static int
best_whole_delay (StageSkew *self, StageSpectrum cross, float polarity)
{
  int size = (int) self->size, reach = (int) lround (self->max_frames), best = 0;

  stage_spectrum_copy (self->phases, cross, self->size);
  stage_fft_inverse (self->fft, self->phases, self->correlation);
  for (int delay = -reach; delay <= reach; delay++)
    if (polarity * self->correlation[(size - delay) % size] >
        polarity * self->correlation[(size - best) % size])
      best = delay;
  return best;
}

static void
move_to (StageSkew *self, double frames)
{
  self->frames = CLAMP (frames, -self->max_frames, self->max_frames);
  stage_spectrum_of_advance (self->phases, self->size, self->frames);
}

static double
newton_step (const StageSkew *self, StageSpectrum cross, float polarity)
{
  const float *re = self->phases.re, *im = self->phases.im;
  double slope = 0, bend = 0;

  for (size_t k = 1; k < self->size / 2; k++) {
    slope += (double) k * (cross.im[k] * re[k] - cross.re[k] * im[k]);
    bend += (double) (k * k) * (cross.re[k] * re[k] + cross.im[k] * im[k]);
  }
  return polarity * bend > 0 ? CLAMP (slope / bend * self->size / (2 * G_PI), -0.75, 0.75) : 0;
}

void
stage_skew_fit (StageSkew *self, StageSpectrum cross, float polarity)
{
  move_to (self, best_whole_delay (self, cross, polarity));
  for (int i = 0; i < NEWTON_STEPS; i++)
    move_to (self, self->frames + newton_step (self, cross, polarity));
}

float
stage_skew_frames (const StageSkew *self)
{
  return (float) self->frames;
}

StageSpectrum
stage_skew_phases (const StageSkew *self)
{
  return self->phases;
}
