#include "tests/support/singer.h"

#include <stdbool.h>

#include "tests/support/measure.h"

#define RATE_HZ 48000
#define NOTE_S 0.55
#define KEY_HZ 196.0
#define VIBRATO_HZ 5.5
#define VIBRATO_SEMITONES 0.35
#define TOP_HZ 7000

enum {
  FORMANTS = 4,
  LINE_NOTES = 6 /* of which the last is a rest */
};

/* The means for men of Peterson and Barney (1952), and a fourth that does not move. */
static const double vowels_hz[][FORMANTS] = { { 730, 1090, 2440, 3400 }, { 270, 2290, 3010, 3400 },
  { 570, 840, 2410, 3400 }, { 530, 1840, 2480, 3400 }, { 300, 870, 2240, 3400 },
  { 660, 1720, 2410, 3400 }, { 490, 1350, 1690, 3400 } };
static const double tune[] = { 0, 4, 7, 5, 4, 2, 4, 2, 0, -1, 2 };

static double
strength (const double *formants_hz, double hz)
{
  double gain = KEY_HZ / hz;

  for (int f = 0; f < FORMANTS; f++) {
    double ratio = hz / formants_hz[f];
    gain /= hypot (1 - ratio * ratio, ratio * (90 + 30 * f) / formants_hz[f]);
  }
  return gain * (1 + pow (hz / 2500, 3));
}

Audio *
singer_new (size_t frames, double rms)
{
  Audio *singer = audio_new (RATE_HZ, 1, frames);
  double formants_hz[FORMANTS] = { 300, 1200, 2400, 3400 }, semitones = 0, level = 0, phase = 0;
  double strengths[64] = { 0 };

  for (size_t n = 0; n < frames; n++) {
    double time_s = (double) n / RATE_HZ, age_s = fmod (time_s, NOTE_S);
    size_t note = (size_t) (time_s / NOTE_S);
    /* The mouth nearly closes between syllables. */
    bool is_open = age_s > 0.07;

    semitones += (tune[note % G_N_ELEMENTS (tune)] - !is_open - semitones) / (0.03 * RATE_HZ);
    level += ((note % LINE_NOTES == LINE_NOTES - 1 ? 0
                      : is_open                    ? 1
                                                   : 0.3) -
                 level) /
        (0.02 * RATE_HZ);
    for (int f = 0; f < FORMANTS; f++)
      formants_hz[f] +=
          ((f == 0 && !is_open ? 250 : vowels_hz[note % G_N_ELEMENTS (vowels_hz)][f]) -
              formants_hz[f]) /
          (0.03 * RATE_HZ);

    double hz =
        KEY_HZ * exp2 ((semitones + VIBRATO_SEMITONES * sin (2 * G_PI * VIBRATO_HZ * time_s)) / 12);
    phase += 2 * G_PI * hz / RATE_HZ;
    for (int k = 1; k * hz < TOP_HZ; k++) {
      if (n % 16 == 0)
        strengths[k] = strength (formants_hz, k * hz);
      singer->planes[0][n] += (float) (level * strengths[k] * sin (k * phase));
    }
  }
  audio_scale (singer, rms / sqrt (measure_total_power (singer)));
  return singer;
}
