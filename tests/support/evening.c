#include "tests/support/evening.h"

#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define ROOM_TONE_LUFS (-58)

enum {
  RATE = 48000,
  BLOCKS_PER_S = 10,
  BLOCK = RATE / BLOCKS_PER_S,
  SCENE = EVENING_SCENE_S * RATE,
  SCENE_BLOCKS = SCENE / BLOCK,
  EDGE = RATE / 100,
  TREND_BLOCKS = 31,
};

enum {
  TALK,
  WHISPER,
  PAUSE,
  TALK_OVER_MUSIC,
  ACTION,
  WHISPER_AFTER_ACTION,
  BURIED_IN_EFFECTS,
  SCORE,
  ADVERT,
  BURIED_IN_MUSIC,
  SCENES
};

/* In LUFS, or 0 for none. */
static const struct {
  double dialogue, music, effects;
} scenes[SCENES] = {
  [TALK] = { .dialogue = -27 },
  [WHISPER] = { .dialogue = -39 },
  [TALK_OVER_MUSIC] = { .dialogue = -28, .music = -40 },
  [ACTION] = { .effects = -11 },
  [WHISPER_AFTER_ACTION] = { .dialogue = -37 },
  [BURIED_IN_EFFECTS] = { .dialogue = -27, .effects = -27 },
  [SCORE] = { .music = -24 },
  [ADVERT] = { .dialogue = -15, .music = -24 },
  [BURIED_IN_MUSIC] = { .dialogue = -29, .music = -29 },
};

static double
lufs_of (double power)
{
  return decibels (power + 1e-20) - 0.691;
}

/* With the coefficients of ITU-R BS.1770, Tables 1 and 2. Silence pads it to `frames`. */
static Audio *
k_weighted (const Audio *audio, size_t frames)
{
  static const double stages[2][5] = {
    { 1.53512485958697, -2.69169618940638, 1.19839281085285, -1.69065929318241, 0.73248077421585 },
    { 1, -2, 1, -1.99004745483398, 0.99007225036621 },
  };
  Audio *out = audio_new (RATE, audio->channels, frames);

  for (unsigned c = 0; c < audio->channels; c++) {
    double state[2][2] = { { 0 } };

    for (size_t i = 0; i < MIN (frames, audio->frames); i++) {
      double x = audio->planes[c][i] + 1e-20; /* no denormals in silence */

      for (int s = 0; s < 2; s++) {
        double y = stages[s][0] * x + state[s][0];

        state[s][0] = stages[s][1] * x - stages[s][3] * y + state[s][1];
        state[s][1] = stages[s][2] * x - stages[s][4] * y;
        x = y;
      }
      out->planes[c][i] = (float) x;
    }
  }
  return out;
}

/* The mean over some blocks, summed over the channels. */
static double
product (const Audio *a, const Audio *b, size_t first_block, size_t blocks)
{
  double sum = 0;

  for (unsigned c = 0; c < a->channels; c++)
    for (size_t i = first_block * BLOCK; i < (first_block + blocks) * BLOCK; i++)
      sum += (double) a->planes[c][i] * b->planes[c][i];
  return sum / (double) (blocks * BLOCK);
}

static double
gain_to (const Audio *audio, size_t frames, double lufs)
{
  g_autoptr (Audio) weighted = k_weighted (audio, frames);

  return gain_of_db (lufs - lufs_of (product (weighted, weighted, 0, frames / BLOCK)));
}

static void
darken (Audio *audio, float kept)
{
  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 1; i < audio->frames; i++)
      audio->planes[c][i] += kept * audio->planes[c][i - 1];
}

Audio *
room_tone_new (double seconds, double lufs)
{
  Audio *tone = audio_white (RATE, 2, (size_t) (seconds * RATE), 0.01, 7);

  darken (tone, 0.95f);
  audio_scale (tone, gain_to (tone, tone->frames, lufs));
  return tone;
}

static Audio *
explosions_new (guint64 seed)
{
  Audio *noise = audio_pink (RATE, 2, SCENE, 0.1, seed);
  g_autoptr (GRand) random = g_rand_new_with_seed ((guint32) seed);
  double blast = 1;

  darken (noise, 0.8f);
  for (size_t i = 0; i < SCENE; i++) {
    blast = g_rand_double (random) < 0.7 / RATE ? 1 : blast * (1 - 2.0 / RATE);
    for (unsigned c = 0; c < 2; c++)
      noise->planes[c][i] *= (float) (0.1 + blast);
  }
  return noise;
}

EveningSounds
evening_sounds_usual (void)
{
  EveningSounds sounds = { g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free),
    g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free),
    g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free) };

  g_ptr_array_add (sounds.voices, recording_speech ());
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_ptr_array_add (sounds.music, recording_music (piece, EVENING_SCENE_S + 1));
    g_ptr_array_add (sounds.effects, explosions_new (piece + 1));
  }
  return sounds;
}

void
evening_sounds_clear (EveningSounds *sounds)
{
  g_ptr_array_unref (sounds->voices);
  g_ptr_array_unref (sounds->music);
  g_ptr_array_unref (sounds->effects);
}

static void
place (Audio *track, size_t scene, GPtrArray *sounds, GRand *random, double lufs)
{
  if (lufs == 0)
    return;

  const Audio *sound = sounds->pdata[g_rand_int_range (random, 0, (gint) sounds->len)];
  double gain = gain_to (sound, SCENE, lufs - decibels (2.0 / sound->channels));

  for (unsigned c = 0; c < 2; c++)
    for (size_t i = 0; i < SCENE; i++)
      track->planes[c][scene * SCENE + i] += (float) (gain * sound->planes[c % sound->channels][i] *
          fmin ((double) MIN (i, SCENE - 1 - i) / EDGE, 1));
}

Evening *
evening_new (const EveningSounds *sounds, guint32 seed)
{
  Evening *evening = g_new (Evening, 1);
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);

  evening->dialogue = audio_new (RATE, 2, (size_t) SCENES * SCENE);
  evening->bed = room_tone_new (SCENES * EVENING_SCENE_S, ROOM_TONE_LUFS);
  for (size_t s = 0; s < SCENES; s++) {
    place (evening->dialogue, s, sounds->voices, random, scenes[s].dialogue);
    place (evening->bed, s, sounds->music, random, scenes[s].music);
    place (evening->bed, s, sounds->effects, random, scenes[s].effects);
  }
  evening->mix = audio_slice (evening->bed, 0, evening->bed->frames);
  audio_add (evening->mix, evening->dialogue, 1);
  return evening;
}

void
evening_free (Evening *evening)
{
  audio_free (evening->dialogue);
  audio_free (evening->bed);
  audio_free (evening->mix);
  g_free (evening);
}

/* The straight line that fits the blocks round one, at that one. */
static double
trend_at (const double *values, size_t count, size_t at)
{
  const size_t half = TREND_BLOCKS / 2, middle = CLAMP (at, half, count - 1 - half);
  double mean = 0, slope = 0, spread = 0;

  for (size_t i = middle - half; i <= middle + half; i++) {
    double x = (double) i - (double) middle;

    mean += values[i] / TREND_BLOCKS;
    slope += x * values[i];
    spread += x * x;
  }
  return mean + slope / spread * ((double) at - (double) middle);
}

double
measure_pumping_lu (const Audio *in, const Audio *out)
{
  const size_t first = (size_t) 2 * BLOCKS_PER_S,
               count = in->frames / BLOCK - first - BLOCKS_PER_S / 2;
  g_autoptr (Audio) before = k_weighted (in, in->frames), after = k_weighted (out, in->frames);
  g_autofree double *gains = g_new0 (double, count);
  double sum = 0;

  for (size_t i = 0; i < count; i++)
    gains[i] = lufs_of (product (after, after, first + i, 1)) -
        lufs_of (product (before, before, first + i, 1));
  for (size_t i = 0; i < count; i++)
    sum += pow (gains[i] - trend_at (gains, count, i), 2);
  return sqrt (sum / (double) count);
}

/* Powers of each block of the output, and of the dialogue that went in. */
typedef struct {
  double whole[SCENES * SCENE_BLOCKS], dialogue[SCENES * SCENE_BLOCKS], bed[SCENES * SCENE_BLOCKS],
      spoken[SCENES * SCENE_BLOCKS];
} Parts;

/* A block is taken for a gain on the dialogue and one on the bed, by least squares. */
static void
take_apart (Parts *parts, const Evening *evening, const Audio *out)
{
  size_t frames = evening->mix->frames;
  g_autoptr (Audio) d = k_weighted (evening->dialogue, frames);
  g_autoptr (Audio) b = k_weighted (evening->bed, frames), y = k_weighted (out, frames);

  for (size_t i = 0; i < frames / BLOCK; i++) {
    double dd = product (d, d, i, 1) + 1e-15, bb = product (b, b, i, 1), db = product (d, b, i, 1);
    double dy = product (d, y, i, 1), by = product (b, y, i, 1), determinant = dd * bb - db * db;

    parts->whole[i] = product (y, y, i, 1);
    parts->dialogue[i] = dd * pow ((dy * bb - by * db) / determinant, 2);
    parts->bed[i] = bb * pow ((by * dd - dy * db) / determinant, 2);
    parts->spoken[i] = dd;
  }
}

static double
level_of (const double *powers, size_t scene, size_t from_s, size_t to_s)
{
  double sum = 0;

  for (size_t i = from_s * BLOCKS_PER_S; i < to_s * BLOCKS_PER_S; i++)
    sum += powers[scene * SCENE_BLOCKS + i];
  return lufs_of (sum / (double) ((to_s - from_s) * BLOCKS_PER_S));
}

static double
dialogue_over (const Parts *parts, const double *other, size_t scene, size_t from_s, size_t to_s)
{
  return level_of (parts->dialogue, scene, from_s, to_s) - level_of (other, scene, from_s, to_s);
}

void
evening_add_score (
    double scores[NIGHT_MEASURES], const Evening *evening, const Audio *out, double weight)
{
  const size_t end = EVENING_SCENE_S;
  g_autofree Parts *parts = g_new0 (Parts, 1);
  g_autoptr (Audio) music = audio_slice (evening->bed, (size_t) SCORE * SCENE, SCENE);
  g_autoptr (Audio) played = audio_slice (out, (size_t) SCORE * SCENE, SCENE);
  double levels[SCENES], loudest = 0;
  size_t count = 0;

  take_apart (parts, evening, out);
  for (size_t s = 0; s < SCENES; s++)
    if (scenes[s].dialogue != 0)
      levels[count++] = level_of (parts->dialogue, s, 0, end);
  for (const double *p = parts->whole; p + 4 <= parts->whole + G_N_ELEMENTS (parts->whole); p++)
    loudest = fmax (loudest, (p[0] + p[1] + p[2] + p[3]) / 4);

  double median = sort_for_median (levels, count);
  scores[NIGHT_DIALOGUE] += weight * median;
  scores[NIGHT_SPREAD] += weight * (levels[count - 1] - levels[0]);
  scores[NIGHT_LOUDEST] += weight * (lufs_of (loudest) - median);
  scores[NIGHT_BURIED] += weight / 2 *
      (dialogue_over (parts, parts->bed, BURIED_IN_EFFECTS, 0, end) +
          dialogue_over (parts, parts->bed, BURIED_IN_MUSIC, 0, end));
  scores[NIGHT_FIRST_WORDS] += weight *
      (dialogue_over (parts, parts->spoken, WHISPER_AFTER_ACTION, 0, 2) -
          dialogue_over (parts, parts->spoken, WHISPER_AFTER_ACTION, end / 2, end));
  scores[NIGHT_PAUSE] += weight * (level_of (parts->whole, PAUSE, end / 2, end) - median);
  scores[NIGHT_PUMPING] += weight * measure_pumping_lu (music, played);
}
