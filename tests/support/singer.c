#include "tests/support/singer.h"

#define NOTE_S 0.45
#define KEY_HZ 220.0
#define VIBRATO_HZ 5.5
#define VIBRATO_SEMITONES 0.25
#define VOWEL_PACE 0.3

/* In frames at 48 kHz. */
enum {
  SHORTEST_PERIOD = 150,
  LONGEST_PERIOD = 400,
  MARGIN = 3 * LONGEST_PERIOD,
};

static const double tune[] = { 0, 4, 7, 5, 4, 2, 4, 2, 0, -1, 2 };

/* 0 where the sound does not repeat. */
static int
period_at (const float *sound)
{
  double best = 0.7;
  int period = 0;

  for (int lag = SHORTEST_PERIOD; lag < LONGEST_PERIOD; lag += 2) {
    double shared = 0, powers = 1e-4;

    for (int i = 0; i < LONGEST_PERIOD; i += 4) {
      shared += 2 * sound[i] * sound[i + lag];
      powers += sound[i] * sound[i] + sound[i + lag] * sound[i + lag];
    }
    if (shared / powers > best) {
      best = shared / powers;
      period = lag;
    }
  }
  return period;
}

static const float *
peak_near (const float *sound, int period)
{
  const float *peak = sound;

  for (int i = 0; i < period; i++)
    peak = sound[i] > *peak ? sound + i : peak;
  return peak;
}

/* Overlaps and adds two periods round each pulse, at the tune's pitch. */
Audio *
singer_new (const Audio *speech)
{
  Audio *singer = audio_new (speech->rate_hz, 1, speech->frames);
  double place = MARGIN, semitones = 0;

  for (size_t n = MARGIN; n + MARGIN < speech->frames;) {
    const float *sound = speech->planes[0] + (size_t) place;
    int period = period_at (sound), half = period ? period : SHORTEST_PERIOD;
    const float *grain = peak_near (sound, period);
    double time_s = (double) n / speech->rate_hz;
    double vibrato = VIBRATO_SEMITONES * sin (2 * G_PI * VIBRATO_HZ * time_s);

    semitones += 0.15 * (tune[(size_t) (time_s / NOTE_S) % G_N_ELEMENTS (tune)] - semitones);
    for (int i = -half; i < half; i++)
      (singer->planes[0] + n)[i] += (float) (grain[i] * (0.5 + 0.5 * cos (G_PI * i / half)));

    long hop =
        period ? lround (speech->rate_hz / KEY_HZ / exp2 ((semitones + vibrato) / 12)) : half;
    n += (size_t) hop;
    place += (double) hop * (period ? VOWEL_PACE : 1);
  }
  return singer;
}
