#include "tests/support/upmix-scenes.h"

#include <stdbool.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
#define SCENE_FRAMES ((size_t) 6 * RATE_HZ)
/* Holds a scene and the longest room. */
#define LONG_FFT_SIZE ((size_t) 3 << 17)
#define SUPPORTING_GAIN 0.6
#define ENCODED_NEAR 0.8718
#define ENCODED_FAR 0.4899

static double
between (StageRandom *random, double low, double high)
{
  return low + (high - low) * stage_random_uniform (random);
}

static void
add_plane (float *sum, const float *signal, double gain)
{
  for (size_t i = 0; i < SCENE_FRAMES; i++)
    sum[i] += (float) gain * signal[i];
}

/* A mono excerpt at the level of the voice. */
static Audio *
excerpt (const Audio *recording, StageRandom *random)
{
  size_t first = (size_t) between (random, 0, (double) (recording->frames - SCENE_FRAMES));
  g_autoptr (Audio) part = audio_slice (recording, first, SCENE_FRAMES);
  Audio *mono = part->channels == 2 ? audio_downmix (part, 1, 1) : g_steal_pointer (&part);

  audio_scale (mono, 0.03 / sqrt (measure_total_power (mono)));
  return mono;
}

/* From the centre at 0 to the speaker of that side at 1 and beyond. */
static void
add_in_front (Audio *mix, const Audio *source, unsigned side, double place)
{
  double angle = MIN (place, 1) * G_PI / 2;

  add_plane (mix->planes[CENTER], source->planes[0], SUPPORTING_GAIN * cos (angle));
  add_plane (mix->planes[FRONT_LEFT + side], source->planes[0], SUPPORTING_GAIN * sin (angle));
}

/* Multiplies a signal's spectrum by `response`, or with none, turns it by a quarter. */
static void
filter (float *signal, const float *response)
{
  static StageFft *fft;
  float *padded = STAGE_NEW (float, LONG_FFT_SIZE);
  StageSpectrum x = stage_spectrum_new (LONG_FFT_SIZE), h = stage_spectrum_new (LONG_FFT_SIZE);

  if (!fft)
    fft = stage_fft_new (LONG_FFT_SIZE);
  if (response)
    stage_fft_forward (fft, memcpy (padded, response, SCENE_FRAMES * sizeof (float)), h);
  stage_fft_forward (fft, memcpy (padded, signal, SCENE_FRAMES * sizeof (float)), x);
  for (size_t k = 0; k <= LONG_FFT_SIZE / 2; k++) {
    float re = x.re[k], im = x.im[k], h_im = response ? h.im[k] : -1;
    x.re[k] = re * h.re[k] - im * h_im;
    x.im[k] = re * h_im + im * h.re[k];
  }
  stage_fft_inverse (fft, x, padded);
  memcpy (signal, padded, SCENE_FRAMES * sizeof (float));
  stage_spectrum_clear (&x);
  stage_spectrum_clear (&h);
  stage_free (padded);
}

/* Reverberation that is unrelated and equal in all speakers but the centre. */
static void
add_room (Audio *mix, double down_db, StageRandom *random)
{
  static const unsigned speakers[] = { FRONT_LEFT, FRONT_RIGHT, REAR_LEFT, REAR_RIGHT };
  double decay_frames = between (random, 0.5, 2) * RATE_HZ;
  g_autoptr (Audio) wet = audio_new (RATE_HZ, FIVE_CHANNELS, SCENE_FRAMES);
  g_autofree float *tail = g_new0 (float, SCENE_FRAMES);

  for (size_t s = 0; s < G_N_ELEMENTS (speakers); s++) {
    for (int i = RATE_HZ * 15 / 1000; i < decay_frames; i++)
      tail[i] = (float) (stage_random_gaussian (random) * gain_of_db (-60 * i / decay_frames));
    for (unsigned c = 0; c < FIVE_CHANNELS; c++)
      add_plane (wet->planes[speakers[s]], mix->planes[c], 1);
    filter (wet->planes[speakers[s]], tail);
  }
  audio_add (mix, wet,
      gain_of_db (-down_db) * sqrt (measure_total_power (mix) / measure_total_power (wet)));
}

static Audio *
mix_scene (bool film, unsigned number)
{
  StageRandom random = stage_random_seeded (2 * number + film);
  g_autoptr (Audio) voice = excerpt (upmix_speech (), &random);
  g_autoptr (Audio) first = excerpt (upmix_music (number % MUSIC_PIECES), &random);
  g_autoptr (Audio) second = excerpt (upmix_music ((number + 1 + film) % MUSIC_PIECES), &random);
  Audio *mix = audio_new (RATE_HZ, FIVE_CHANNELS, SCENE_FRAMES);

  add_plane (mix->planes[CENTER], voice->planes[0], 1);
  add_in_front (mix, first, number % 2, between (&random, film ? 0.5 : 0.25, 1.25));
  if (film)
    add_plane (mix->planes[REAR_LEFT + number / 2 % 2], second->planes[0], SUPPORTING_GAIN);
  else
    add_in_front (mix, second, 1 - number % 2, between (&random, 0.25, 1.25));
  add_room (mix, film ? between (&random, 12, 20) : between (&random, 7, 15), &random);
  return mix;
}

static const Audio *
truth_of (UpmixSceneKind kind, unsigned number)
{
  static Audio *kept[2][UPMIX_SCENES];
  bool film = kind != UPMIX_BAND;

  if (!kept[film][number])
    kept[film][number] = mix_scene (film, number);
  return kept[film][number];
}

static Audio *
fold (const Audio *mix, UpmixSceneKind kind)
{
  Audio *stereo = audio_new (RATE_HZ, 2, SCENE_FRAMES);

  for (unsigned side = 0; side < 2; side++) {
    float *own = stereo->planes[side];
    double sign = side == 0 ? -1 : 1;

    if (kind == UPMIX_BAND) {
      add_plane (own, mix->planes[REAR_LEFT + side], 1 / G_SQRT2);
    } else {
      add_plane (own, mix->planes[REAR_LEFT + side], sign * ENCODED_NEAR);
      add_plane (own, mix->planes[REAR_RIGHT - side], sign * ENCODED_FAR);
    }
    if (kind == UPMIX_FILM)
      filter (own, NULL);
    add_plane (own, mix->planes[FRONT_LEFT + side], 1);
    add_plane (own, mix->planes[CENTER], 1 / G_SQRT2);
  }
  return stereo;
}

const Audio *
upmix_scene_stereo (UpmixSceneKind kind, unsigned number)
{
  static Audio *kept[UPMIX_SCENE_KINDS][UPMIX_SCENES];

  g_assert_cmpuint (number, <, UPMIX_SCENES);
  if (!kept[kind][number])
    kept[kind][number] = fold (truth_of (kind, number), kind);
  return kept[kind][number];
}

enum {
  TILE_FRAMES = 4096,
  TILE_BANDS = 34, /* of one ERB each, from 100 Hz to 12 kHz */
};

static int
first_bin_of_tile (int band)
{
  double hz = (pow (10, (3.4 + band) / 21.4) - 1) / 0.00437;
  return (int) ceil (hz * TILE_FRAMES / RATE_HZ);
}

/* The last speaker of `powers` is the sum of the others. */
static void
measure_tiles (double powers[TILE_BANDS][FIVE_CHANNELS + 1], StageHannFft *transform,
    const Audio *audio, size_t at)
{
  for (unsigned c = 0; c < FIVE_CHANNELS; c++) {
    memcpy (transform->frame, audio->planes[c] + at, TILE_FRAMES * sizeof (float));
    StageSpectrum spectrum = stage_hann_fft_run (transform);

    for (int band = 0, k = first_bin_of_tile (0); band < TILE_BANDS; band++) {
      for (int end = first_bin_of_tile (band + 1); k < end; k++)
        powers[band][c] += spectrum.re[k] * spectrum.re[k] + spectrum.im[k] * spectrum.im[k];
      powers[band][FIVE_CHANNELS] += powers[band][c];
    }
  }
}

double
upmix_misplaced_against (const Audio *truth, const Audio *upmix)
{
  StageHannFft transform;
  double placed = 0, weights = 0;

  stage_hann_fft_init (&transform, TILE_FRAMES);
  for (size_t at = 0; at + TILE_FRAMES <= MIN (truth->frames, upmix->frames);
       at += TILE_FRAMES / 2) {
    double wanted[TILE_BANDS][FIVE_CHANNELS + 1] = { { 0 } };
    double made[TILE_BANDS][FIVE_CHANNELS + 1] = { { 0 } };

    measure_tiles (wanted, &transform, truth, at);
    measure_tiles (made, &transform, upmix, at);
    for (int band = 0; band < TILE_BANDS; band++) {
      double weight = pow (wanted[band][FIVE_CHANNELS], 0.3);

      weights += weight;
      for (unsigned c = 0; c < FIVE_CHANNELS; c++)
        placed += weight *
            MIN (wanted[band][c] / (wanted[band][FIVE_CHANNELS] + 1e-30),
                made[band][c] / (made[band][FIVE_CHANNELS] + 1e-30));
    }
  }
  stage_hann_fft_clear (&transform);
  return 100 * (1 - placed / weights);
}

double
upmix_misplaced_percent (const char *description, UpmixSceneKind kind, unsigned scenes)
{
  double sum = 0;

  for (unsigned number = 0; number < scenes; number++) {
    g_autoptr (Audio) out = upmix_render (description, upmix_scene_stereo (kind, number));
    sum += upmix_misplaced_against (truth_of (kind, number), out);
  }
  return sum / scenes;
}

double
upmix_lone_surround_percent (const char *description, unsigned channel)
{
  g_autoptr (Audio) voice = audio_slice (upmix_speech (), 0, (size_t) 3 * RATE_HZ);
  g_autoptr (Audio) in = channel == REAR_LEFT ? audio_pan (voice, -ENCODED_NEAR, ENCODED_FAR)
                                              : audio_pan (voice, -ENCODED_FAR, ENCODED_NEAR);
  g_autoptr (Audio) out = upmix_render (description, in);

  return 100 * measure_channel_power (out, channel) / measure_total_power (out);
}

double
upmix_late_voice_db (const char *description)
{
  const size_t late_frames = RATE_HZ / 2000;
  g_autoptr (Audio) in = audio_pan (upmix_speech (), 1, 0);

  memcpy (in->planes[1] + late_frames, in->planes[0], (in->frames - late_frames) * sizeof (float));
  g_autoptr (Audio) out = upmix_render (description, in);
  return decibels (upmix_surround_share (out));
}
