/* The leveller beside FFmpeg's: on made evenings, on a run of programmes, and on real films. */
#include "tests/bench/bench.h"
#include "tests/bench/pieces.h"
#include "tests/support/evening.h"
#include "tests/support/loudness.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

#define AT_48_KHZ ",aresample=48000"
/* The best that a search found for the night measures together, on the test split's voices and
 * effects. Its threshold suits the evenings' room tone at their own level. */
#define FITTED_DYNAUDNORM "dynaudnorm=f=100:g=5:r=0.06:t=0.0075"

enum {
  RATE = 48000,
  EVENINGS = 24,
  PROGRAMMES = 40,
  PROGRAMME_S = 30,
  SETTLING_S = 10,
};

typedef struct {
  const char *filter; /* NULL for none */
  gboolean in_ffmpeg;
  int gain_db; /* before it */
} Candidate;

static Audio *
run_candidate (const Candidate *candidate, const Audio *audio)
{
  g_autoptr (Audio) in = audio_slice (audio, 0, audio->frames);
  g_autofree char *graph =
      g_strconcat (candidate->filter, AT_48_KHZ ",aformat=cl=stereo,apad=pad_dur=1", NULL);

  audio_scale (in, gain_of_db (candidate->gain_db));
  if (!candidate->filter)
    return g_steal_pointer (&in);
  return candidate->in_ffmpeg ? ffmpeg_filter (in, graph) : render (candidate->filter, NULL, in);
}

/* For g_free(). */
static char *
name_of (const Candidate *candidate)
{
  if (!candidate->filter)
    return g_strdup ("untouched");
  if (candidate->gain_db != 0)
    return g_strdup_printf ("the same, with the input at %+d dB", candidate->gain_db);
  return g_strdup_printf ("%s`%s`", candidate->in_ffmpeg ? "FFmpeg " : "", candidate->filter);
}

static void
keep_piece (const Audio *music, void *pieces)
{
  g_ptr_array_add (pieces, audio_slice (music, 0, music->frames));
}

/* Puts the files of the variable's folders in the place of `sounds`, if it is set. */
static void
replace_sounds (GPtrArray *sounds, const char *variable, const char *layout)
{
  g_auto (GStrv) files = pieces_list_files (variable);
  g_autofree char *filter =
      g_strdup_printf ("atrim=end=%d" AT_48_KHZ ",aformat=cl=%s", EVENING_SCENE_S + 1, layout);

  if (*files)
    g_ptr_array_set_size (sounds, 0);
  for (char **file = files; *file; file++) {
    g_autoptr (Audio) sound = ffmpeg_read (*file, filter);

    if (sound->frames >= (size_t) EVENING_SCENE_S * RATE)
      g_ptr_array_add (sounds, g_steal_pointer (&sound));
  }
  g_assert_cmpuint (sounds->len, >, 0);
}

static void
bench_night (const EveningSounds *sounds)
{
  static const Candidate candidates[] = {
    { NULL, FALSE, 0 },
    { "leveller", FALSE, 0 },
    { "leveller", FALSE, 20 },
    { "leveller", FALSE, -20 },
    { "dynaudnorm", TRUE, 0 },
    { FITTED_DYNAUDNORM, TRUE, 0 },
    { FITTED_DYNAUDNORM, TRUE, -20 },
    { "loudnorm=I=-24:LRA=1", TRUE, 0 },
    { "acompressor=threshold=0.01:ratio=6", TRUE, 0 },
    { "speechnorm=e=50:c=20:p=0.3:r=0.001:l=1", TRUE, 0 },
  };
  double scores[G_N_ELEMENTS (candidates)][NIGHT_MEASURES] = { { 0 } };
  const char *saved = g_getenv ("SOUNDSTAGE_BENCH_EVENING");

  for (guint32 seed = 0; seed < EVENINGS; seed++) {
    g_autoptr (Evening) evening = evening_new (sounds, seed);

    if (saved && seed == 0)
      ffmpeg_write (evening->mix, saved);
    for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++) {
      g_autoptr (Audio) out = run_candidate (&candidates[i], evening->mix);
      evening_add_score (scores[i], evening, out, 1.0 / EVENINGS);
    }
  }
  table_begin ("Night",
      "Filter | Dialogue (LUFS) | Spread | Loudest | Buried | First words | Pause | Pumping");
  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++) {
    g_autofree char *name = name_of (&candidates[i]);
    const double *s = scores[i];

    table_row ("%s | %.1f | %.1f | %.1f | %.1f | %.1f | %.0f | %.2f", name, s[NIGHT_DIALOGUE],
        s[NIGHT_SPREAD], s[NIGHT_LOUDEST], s[NIGHT_BURIED], s[NIGHT_FIRST_WORDS], s[NIGHT_PAUSE],
        s[NIGHT_PUMPING]);
  }
}

/* Every second programme is three talkers in turn. Each is at a level from -40 to -12 LUFS. */
static Audio *
run_of_programmes (const EveningSounds *sounds, size_t count)
{
  const size_t frames = (size_t) PROGRAMME_S * RATE, turn = (size_t) EVENING_SCENE_S * RATE;
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  Audio *run = audio_new (RATE, 2, count * frames);

  for (size_t p = 0; p < count; p++) {
    GPtrArray *kind = p % 2 ? sounds->voices : sounds->music;
    double lufs = g_rand_double_range (random, -40, -12);

    for (size_t at = 0; at < frames; at += p % 2 ? turn : frames) {
      const Audio *sound = kind->pdata[g_rand_int_range (random, 0, (gint) kind->len)];
      g_autoptr (Audio) part = audio_slice (sound, 0, MIN (sound->frames, p % 2 ? turn : frames));

      audio_set_loudness (part, 0, lufs);
      for (unsigned c = 0; c < 2; c++)
        memcpy (run->planes[c] + p * frames + at, part->planes[c % part->channels],
            part->frames * sizeof (float));
    }
  }
  return run;
}

/* How many are within 1 LU of a loudness. */
static unsigned
count_near (const double lufs[PROGRAMMES], double target_lufs)
{
  unsigned near = 0;

  for (size_t p = 0; p < PROGRAMMES; p++)
    near += fabs (lufs[p] - target_lufs) <= 1;
  return near;
}

/* The same after the best fixed gain. */
static unsigned
count_alike (const double lufs[PROGRAMMES])
{
  unsigned most = 0;

  for (size_t p = 0; p < PROGRAMMES; p++)
    most = MAX (most, count_near (lufs, lufs[p] + 1 - 1e-9));
  return most;
}

static void
bench_broadcast (const EveningSounds *sounds)
{
  static const Candidate candidates[] = {
    { "leveller @preset=broadcast", FALSE, 0 },
    { "loudnorm=I=-23", TRUE, 0 },
    { "loudnorm=I=-23:LRA=1", TRUE, 0 },
    { "dynaudnorm=f=2000:g=5:r=0.03:m=100", TRUE, 0 },
    { "dynaudnorm=f=250:g=7:r=0.03:m=100", TRUE, 0 },
  };
  const size_t frames = (size_t) (PROGRAMME_S - SETTLING_S) * RATE;
  g_autoptr (Audio) in = run_of_programmes (sounds, PROGRAMMES);

  table_begin ("Broadcast",
      "Filter | Within 1 LU (%) | At the best gain | "
      "Loudness (LUFS) | Change in loudness range (LU)");
  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++) {
    g_autoptr (Audio) out = run_candidate (&candidates[i], in);
    g_autofree char *name = name_of (&candidates[i]);
    Tally lufs = { 0 }, range = { 0 };
    double levels[PROGRAMMES];

    for (size_t p = 0; p < PROGRAMMES; p++) {
      size_t first = (p * PROGRAMME_S + SETTLING_S) * RATE;
      g_autoptr (Audio) own = audio_slice (in, first, frames),
                        played = audio_slice (out, first, frames);
      Loudness after = measure_loudness (played, 0);

      levels[p] = after.lufs;
      tally_add (&lufs, after.lufs);
      tally_add (&range, after.range_lu - measure_loudness (own, 0).range_lu);
    }
    table_row ("%s | %.0f | %.0f | %s | %s", name, 100.0 * count_near (levels, -23) / PROGRAMMES,
        100.0 * count_alike (levels) / PROGRAMMES, tally_text (&lufs, 1).text,
        tally_text (&range, 1).text);
  }
}

static void
bench_film (const char *path)
{
  g_autoptr (Audio) film = ffmpeg_read (path, "anull" AT_48_KHZ);
  g_autoptr (Audio) plain = render ("autoupmix layout=stereo limit=false", NULL, film);
  g_autofree char *name = g_path_get_basename (path);
  Audio *outs[3];

  for (int i = 0; i < 3; i++)
    outs[i] = run_candidate (
        &(Candidate){ "autoupmix layout=stereo level=true", FALSE, 20 * (i - 1) }, film);

  Loudness before = measure_loudness (plain, 0), after = measure_loudness (outs[1], 0);
  table_row ("%s | %.1f → %.1f | %.1f, %.1f | %.1f → %.1f | %.1f → %.1f | %.1f", name, before.lufs,
      after.lufs, measure_loudness_lufs (outs[0], 0), measure_loudness_lufs (outs[2], 0),
      before.range_lu, after.range_lu, before.loudest_lufs, after.loudest_lufs,
      measure_pumping_lu (plain, outs[1]));
  for (int i = 0; i < 3; i++)
    audio_free (outs[i]);
}

void
bench_level (void)
{
  EveningSounds sounds = evening_sounds_usual ();
  g_auto (GStrv) films = pieces_list_files ("SOUNDSTAGE_BENCH_FILMS");

  g_ptr_array_set_size (sounds.music, 0);
  pieces_for_each (PROGRAMME_S, keep_piece, sounds.music);
  replace_sounds (sounds.voices, "SOUNDSTAGE_BENCH_VOICES", "mono");
  replace_sounds (sounds.effects, "SOUNDSTAGE_BENCH_EFFECTS", "stereo");
  bench_night (&sounds);
  bench_broadcast (&sounds);
  evening_sounds_clear (&sounds);
  if (*films)
    table_begin ("Real soundtracks",
        "File | Loudness (LUFS) | From -20 and +20 dB | Loudness range (LU) | Loudest moment "
        "(LUFS) | Pumping");
  for (char **film = films; *film; film++)
    bench_film (*film);
}
