#include "tests/support/upmix-scenes.h"

#include <stdbool.h>
#include <string.h>

#include "dsp/blocks/random.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
#define SCENE_FRAMES ((size_t) 6 * RATE_HZ)
#define SOURCE_RMS 0.03
#define SUPPORTING_GAIN 0.6

enum {
  PANNED_SCENES = 6,
  MASTER_SCENES = 18,
};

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

  audio_scale (mono, SOURCE_RMS / sqrt (measure_total_power (mono)));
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
    upmix_filter (wet->planes[speakers[s]], tail, SCENE_FRAMES);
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

static double
gain_between (StageRandom *random, double low_db, double high_db)
{
  return gain_of_db (between (random, low_db, high_db));
}

static Audio *
mix_master (unsigned number)
{
  StageRandom random = stage_random_seeded (100 + number);
  const Audio *music = upmix_music (number % MUSIC_PIECES);
  g_autoptr (Audio) lead = excerpt (upmix_speech (), &random);
  g_autoptr (Audio) effect =
      excerpt (upmix_music ((number + 1 + number / MUSIC_PIECES) % MUSIC_PIECES), &random);
  g_autoptr (Audio) score = audio_slice (
      music, (size_t) between (&random, 0, (double) (music->frames - SCENE_FRAMES)), SCENE_FRAMES);
  Audio *mix = audio_new (RATE_HZ, FIVE_CHANNELS, SCENE_FRAMES);
  double spill = number % 2 ? gain_between (&random, -14, -4) : 0;
  double feed = gain_between (&random, -14, -4), effect_gain = gain_between (&random, -12, -3);
  double angle = (number % 3 ? 0.5 : between (&random, 0, 1)) * G_PI / 2;

  audio_scale (
      score, gain_between (&random, -4, 2) * SOURCE_RMS / sqrt (measure_total_power (score)));
  add_plane (mix->planes[CENTER], lead->planes[0], 1);
  for (unsigned side = 0; side < 2; side++) {
    add_plane (mix->planes[FRONT_LEFT + side], lead->planes[0], spill);
    add_plane (mix->planes[FRONT_LEFT + side], score->planes[side], 1);
    add_plane (mix->planes[REAR_LEFT + side], score->planes[side], feed);
    add_plane (mix->planes[REAR_LEFT + side], effect->planes[0],
        effect_gain * (side ? sin (angle) : cos (angle)));
  }
  add_room (mix, between (&random, 10, 20), &random);
  return mix;
}

const Audio *
upmix_scene (UpmixSceneKind kind, unsigned number)
{
  static Audio *kept[UPMIX_SCENE_KINDS][MASTER_SCENES];

  g_assert_cmpuint (number, <, upmix_scene_count (kind));
  if (!kept[kind][number])
    kept[kind][number] =
        kind == UPMIX_MASTER ? mix_master (number) : mix_scene (kind == UPMIX_FILM, number);
  return kept[kind][number];
}

unsigned
upmix_scene_count (UpmixSceneKind kind)
{
  return kind == UPMIX_MASTER ? MASTER_SCENES : PANNED_SCENES;
}

double
upmix_misplaced_percent (const char *description, UpmixSceneKind kind, UpmixFold fold)
{
  double sum = 0;

  for (unsigned number = 0; number < upmix_scene_count (kind); number++)
    sum += upmix_misplaced_in (description, upmix_scene (kind, number), fold);
  return sum / upmix_scene_count (kind);
}

double
upmix_lone_surround_percent (const char *description, unsigned channel)
{
  g_autoptr (Audio) in = channel == REAR_LEFT
      ? upmix_voice_at (-UPMIX_ENCODED_NEAR, UPMIX_ENCODED_FAR)
      : upmix_voice_at (-UPMIX_ENCODED_FAR, UPMIX_ENCODED_NEAR);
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
