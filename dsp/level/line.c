#include "dsp/level/line.h"

#include <string.h>

#define SYLLABLE_S 0.15
/* Of speech, and in a pause, after which anyone may speak. */
#define MEMORY_S 3.5
#define PAUSE_MEMORY_S 0.7
/* The loudest syllable of a few words has between these two multiples of the mean power.
 * A mean that does not fit is another talker's. */
#define WORDS_S 0.6
#define LEAST_CREST 0.7
#define MOST_CREST 4
/* A line opens with its loudest syllables, so a young mean is too high by up to this. */
#define OPENING_LU 5.5
#define OPENING_S 2.0

/* Over the last few words, without their pauses. */
static double
follow_peak (StageLine *self, double elapsed_s)
{
  double peak = 0;

  self->span_s += elapsed_s;
  if (self->span_s > WORDS_S / STAGE_LINE_SPANS) {
    memmove (self->peaks + 1, self->peaks, STAGE_LINE_SPANS * sizeof (double));
    self->peaks[0] = self->span_s = 0;
  }
  self->peaks[0] = fmax (self->peaks[0], self->syllable_power);
  for (size_t span = 0; span <= STAGE_LINE_SPANS; span++)
    peak = fmax (peak, self->peaks[span]);
  return peak;
}

void
stage_line_hear (StageLine *self, const StageHearing *hearing, double elapsed_s)
{
  self->syllable_power += elapsed_s / SYLLABLE_S * (hearing->speech - self->syllable_power);
  if (hearing->sureness == 0) {
    /* What the mask lets through of an explosion must not count for the words after it. */
    self->syllable_power = fmin (self->syllable_power, hearing->speech);
    self->weight_s *= 1 - elapsed_s / PAUSE_MEMORY_S;
    return;
  }
  self->weight_s += elapsed_s * (1 - self->weight_s / MEMORY_S);

  double weight = elapsed_s / self->weight_s, peak = follow_peak (self, elapsed_s);
  double mean = self->speech_power + weight * (hearing->speech - self->speech_power);

  self->mask_share = (self->voice_power + weight * (hearing->voice - self->voice_power)) / mean;
  if (self->weight_s > 2 * SYLLABLE_S && peak < LEAST_CREST * mean) {
    mean = peak;
    self->weight_s = fmin (self->weight_s, OPENING_S / 2);
  }
  self->speech_power = fmax (mean, self->syllable_power / MOST_CREST);
  self->voice_power = self->mask_share * self->speech_power;
  self->lufs = stage_lufs_of_power (self->speech_power) -
      OPENING_LU * fmax (1 - self->weight_s / OPENING_S, 0);
}
