/* What the leveller does to the sound, by itself and in autoupmix. libebur128 measures. */
#include "dsp/binaural/binaural.h"
#include "dsp/layouts.h"
#include "tests/support/evening.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"
#include "tests/support/voice-figures.h"

#define TARGET_LUFS (-24)
#define RANGE_LU 5
#define CLARITY_LU 9
/* The guard sees the future only roughly. */
#define GUARD_ERROR_LU 0.6

enum {
  RATE = 48000,
  /* It sinks and swells by 20 LU every 14 s, which is taken for changes of programme. */
  SWELLING_PIECE = 1,
};

static EveningSounds sounds;

static Audio *
speech_at (double lufs)
{
  return audio_set_loudness (audio_pan (sounds.voices->pdata[0], 1, 1), 0, lufs);
}

static Audio *
music_at (unsigned piece, double seconds, double lufs)
{
  return audio_set_loudness (recording_music (piece, seconds), 0, lufs);
}

static void
assert_night (const char *description, double gain_db, guint32 evenings)
{
  double scores[NIGHT_MEASURES] = { 0 };

  for (guint32 seed = 0; seed < evenings; seed++) {
    g_autoptr (Evening) evening = evening_new (&sounds, seed);

    audio_scale (evening->mix, gain_of_db (gain_db));
    g_autoptr (Audio) out = render (description, NULL, evening->mix);
    evening_add_score (scores, evening, out, 1.0 / evenings);
  }
  g_test_message ("%s at %+.0f dB", description, gain_db);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_DIALOGUE], TARGET_LUFS, 1.5);
  g_assert_cmpfloat (scores[NIGHT_SPREAD], <=, 4);
  g_assert_cmpfloat (scores[NIGHT_LOUDEST], <=, 6.5);
  g_assert_cmpfloat (scores[NIGHT_BURIED], >=, 7);
  g_assert_cmpfloat (fabs (scores[NIGHT_FIRST_WORDS]), <=, 2);
  g_assert_cmpfloat (scores[NIGHT_PAUSE], <=, -27);
  g_assert_cmpfloat (scores[NIGHT_PUMPING], <=, 0.6);
}

static void
test_night (void)
{
  assert_night ("leveller", 0, 2);
  assert_night ("leveller", 20, 1);
  assert_night ("autoupmix @preset=night", -20, 1);
}

/* The levels that the scenes were mixed at. */
static void
test_measure_of_the_untouched_mix (void)
{
  g_autoptr (Evening) evening = evening_new (&sounds, 0);
  double scores[NIGHT_MEASURES] = { 0 };

  evening_add_score (scores, evening, evening->mix, 1);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_DIALOGUE], -28, 0.1);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_SPREAD], 24, 0.1);
  g_assert_cmpfloat_with_epsilon (
      scores[NIGHT_LOUDEST], measure_loudness (evening->mix, 0).loudest_lufs + 28, 0.1);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_BURIED], 0, 0.1);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_FIRST_WORDS], 0, 0.01);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_PAUSE], -30, 0.2);
  g_assert_cmpfloat_with_epsilon (scores[NIGHT_PUMPING], 0, 0.01);
}

typedef struct {
  const char *description, *in, *out;
} Route;

#define LEVELS "autoupmix level=true "

static const Route routes[] = {
  { "leveller", "mono", "mono" },
  { "leveller", "quad", "quad" },
  { "leveller", "5.1", "5.1" },
  { "leveller", "7.1.4", "7.1.4" },
  { LEVELS "layout=stereo", "mono", "stereo" },
  { LEVELS "layout=5.1", "mono", "5.1" },
  { LEVELS "layout=stereo mono-method=psdecode", "mono", "stereo" },
  { LEVELS "layout=mono", "stereo", "mono" },
  { LEVELS "layout=5.1", "stereo", "5.1" },
  { LEVELS "layout=7.1.4 voice-anchor=false voice-gain=6", "stereo", "7.1.4" },
  { LEVELS "layout=5.1 @preset=low-latency", "stereo", "5.1" },
  { LEVELS "layout=5.1 source=left", "stereo", "5.1" },
  { LEVELS "layout=5.1 downmix=exact", "stereo", "5.1" },
  { LEVELS "layout=headphones", "stereo", "stereo" },
  { LEVELS "layout=headphones", "5.1", "stereo" },
  { LEVELS "layout=stereo center-gain=6", "5.1", "stereo" },
  { LEVELS "layout=5.1 fill=true", "quad", "5.1" },
};

/* Soft speech in a bed that is as loud, and then that bed as a battle. */
static Audio *
scene_for (uint64_t mask)
{
  const Audio *speech = sounds.voices->pdata[0];
  StageLayout layout = stage_layout_of_mask (mask);
  Audio *scene = audio_pink (RATE, layout.channels, (size_t) 10 * RATE, 0.1, 1);
  g_autoptr (Audio) spoken = audio_new (RATE, layout.channels, (size_t) 7 * RATE);
  uint64_t speakers = mask & STAGE_FRONT_CENTER ? STAGE_FRONT_CENTER : STAGE_FRONT_PAIR;

  for (unsigned c = 0; c < layout.channels; c++)
    if (layout.channels == 1 || stage_layout_speaker (layout, c) & speakers)
      memcpy (spoken->planes[c], speech->planes[0], spoken->frames * sizeof (float));
  audio_add (audio_set_loudness (scene, mask, -36), audio_set_loudness (spoken, mask, -36), 1);
  for (unsigned c = 0; c < layout.channels; c++)
    for (size_t i = (size_t) 8 * RATE; i < scene->frames; i++)
      scene->planes[c][i] *= 20;
  return scene;
}

/* Just after the last word. */
static double
gap_lufs (const Audio *audio, uint64_t mask)
{
  return measure_loudness_between (audio, mask, 7.2, 7.6);
}

static void
test_route (gconstpointer data)
{
  const Route *route = data;
  uint64_t in_mask = stage_layout_named (route->in)->mask,
           mask = stage_layout_named (route->out)->mask;
  g_autoptr (Audio) in = scene_for (in_mask);
  g_autoptr (Audio) out = render_from_layout (route->description, in, in_mask, RATE);
  double one_speaker_lu = out->channels == 1 ? decibels (2) : 0;
  double spoken_lufs = measure_loudness_between (out, mask, 3, 7) - one_speaker_lu;

  /* Where the mix is kept, the bed rises with the words. */
  if (strstr (route->description, "exact")) {
    g_assert_cmpfloat_with_epsilon (spoken_lufs, TARGET_LUFS + 2, 1.5);
  } else {
    g_assert_cmpfloat_with_epsilon (
        spoken_lufs, TARGET_LUFS + decibels (1 + gain_of_db (-2 * CLARITY_LU)), 1.5);
    g_assert_cmpfloat (gap_lufs (out, mask) - one_speaker_lu, <, TARGET_LUFS - 7);
  }
  g_assert_cmpfloat (measure_loudness (out, mask).loudest_lufs - one_speaker_lu, <,
      TARGET_LUFS + RANGE_LU + GUARD_ERROR_LU);
}

/* With nobody speaking, each frame of 7.1.4 has one gain. */
static void
test_image_stays (void)
{
  uint64_t mask = stage_layout_named ("7.1.4")->mask;
  g_autoptr (Audio) in = audio_pink (RATE, 12, (size_t) 3 * RATE, 0.01, 1);

  for (size_t i = 0; i < in->frames; i++)
    in->planes[4][i] *= i / (RATE / 2) % 2 ? 30 : 1;

  g_autoptr (Audio) out = render_from_layout ("leveller", in, mask, RATE);
  g_autoptr (Audio) scaled = audio_slice (in, 0, in->frames);
  for (unsigned c = 0; c < in->channels; c++)
    for (size_t i = 0; i < in->frames; i++)
      scaled->planes[c][i] *= out->planes[0][i] / in->planes[0][i];
  g_assert_cmpfloat (measure_error_db (out, scaled), <, -100);
  g_assert_cmpfloat (decibels (measure_total_power (out) / measure_total_power (in)), <, -6);
}

/* Tones of any pitch, noise and speech, which start and stop at any level. */
static void
test_range_holds (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Audio) speech = speech_at (-20);

  for (int round = 0; round < 6; round++) {
    int target = g_rand_int_range (random, -40, -18), range = g_rand_int_range (random, 0, 10);
    g_autofree char *description = g_strdup_printf ("leveller loudness=%d range=%d", target, range);
    g_autoptr (Rig) rig = rig_new (description, NULL);

    rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
    for (int piece = 0; piece < 12; piece++) {
      size_t frames = g_rand_int_range (random, RATE / 20, 3 * RATE / 2);
      int kind = g_rand_int_range (random, 0, 3);
      g_autoptr (Audio) sound = kind == 0
          ? audio_tone (RATE, 2, frames, 40 * pow (350, g_rand_double (random)), 0.2)
          : kind == 1 ? audio_pink (RATE, 2, frames, 0.1, piece)
                      : audio_slice (speech, g_rand_int_range (random, 0, 8 * RATE), frames);

      audio_scale (sound, gain_of_db (g_rand_double_range (random, -30, 10)));
      rig_push (rig, sound, 4096);
    }
    g_autoptr (Audio) out = rig_finish (rig);
    double over_lu = measure_loudness (out, 0).loudest_lufs - (target + range);

    g_assert_cmpfloat (over_lu, <, GUARD_ERROR_LU);
    g_assert_cmpfloat (over_lu, >, -3);
  }
}

static Audio *
render_in_turn (const char *description, const Audio *first, const Audio *second)
{
  g_autoptr (Rig) rig = rig_new (description, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  rig_push (rig, first, 4096);
  rig_push (rig, second, 4096);

  g_autoptr (Audio) out = rig_finish (rig);
  return audio_slice (out, first->frames, second->frames);
}

static void
test_room_tone_is_not_raised (void)
{
  g_autoptr (Audio) silence = audio_new (RATE, 2, RATE), whisper = speech_at (-42);

  for (int lufs = -60; lufs <= -48; lufs += 12) {
    g_autoptr (Audio) tone = room_tone_new (10, lufs);
    g_autoptr (Audio) alone = render_in_turn ("leveller @preset=broadcast", silence, tone);
    g_autoptr (Audio) after_words = render_in_turn ("leveller", whisper, tone);

    assert_same_audio (alone, tone);
    g_assert_cmpfloat (measure_loudness_between (after_words, 0, 7, 10), <, MAX (lufs, -57) + 1);
  }
}

static void
test_music_is_levelled_slowly (void)
{
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece += piece + 1 == SWELLING_PIECE ? 2 : 1) {
    g_autoptr (Audio) music = music_at (piece, 30, piece % 2 ? -10 : -40);
    g_autoptr (Audio) out = render ("leveller", NULL, music);

    /* Music whose peaks pass the range stays under the target. */
    g_assert_cmpfloat_with_epsilon (measure_loudness_between (out, 0, 15, 30), TARGET_LUFS - 1, 2);
    g_assert_cmpfloat (measure_pumping_lu (music, out), <, 0.6);
  }
}

/* As soft as room tone, and nearly as steady. */
static void
test_held_chords_are_no_room_tone (void)
{
  g_autoptr (Audio) chord = audio_new (RATE, 2, (size_t) 12 * RATE);
  g_autoptr (Audio) hum = audio_tone (RATE, 2, chord->frames, 100, 0.005);

  for (int note = 0; note < 6; note++) {
    g_autoptr (Audio) tone =
        audio_tone (RATE, 2, chord->frames, 330 + note % 3 * 110 + note % 2 * 0.7, 0.1);
    audio_add (chord, tone, 1);
  }
  g_autoptr (Audio) raised =
      render ("leveller @preset=broadcast", NULL, audio_set_loudness (chord, 0, -48));
  g_autoptr (Audio) kept = render ("leveller @preset=broadcast", NULL, hum);

  g_assert_cmpfloat_with_epsilon (measure_loudness_between (raised, 0, 9, 12), -23, 1);
  assert_same_audio (kept, hum);
}

/* The guard acts first, and must let go as the slower gains take over. */
static void
test_blast_is_not_turned_down_twice (void)
{
  g_autoptr (Audio) soft =
      audio_set_loudness (audio_pink (RATE, 2, (size_t) 8 * RATE, 0.1, 1), 0, -40);
  g_autoptr (Audio) loud =
      audio_set_loudness (audio_pink (RATE, 2, (size_t) 4 * RATE, 0.1, 2), 0, -8);
  g_autoptr (Audio) night = render_in_turn ("leveller", soft, loud);
  g_autoptr (Audio) broadcast = render_in_turn ("leveller @preset=broadcast", soft, loud);

  g_assert_cmpfloat (measure_loudness_between (night, 0, 1, 4), >, TARGET_LUFS);
  g_assert_cmpfloat_with_epsilon (measure_loudness_between (broadcast, 0, 2, 4), -23, 0.5);
}

static void
test_clarity (void)
{
  g_autoptr (Audio) music = recording_music (0, 12);
  g_autoptr (VoiceScene) scene = voice_scene_new (sounds.voices->pdata[0], music);
  g_autoptr (Audio) alone = render ("leveller clarity=0", NULL, scene->mix);
  g_autoptr (Audio) some = render ("leveller clarity=4", NULL, scene->mix);
  g_autoptr (Audio) usual = render ("leveller", NULL, scene->mix);

  /* One gain on both channels keeps their ratio in every frame. */
  for (size_t i = 0; i < alone->frames; i++)
    g_assert_cmpfloat_with_epsilon (alone->planes[0][i] * scene->mix->planes[1][i],
        alone->planes[1][i] * scene->mix->planes[0][i], 1e-7);
  g_assert_cmpfloat (voice_lift_db (scene, some), >, voice_lift_db (scene, alone) + 2);
  g_assert_cmpfloat (voice_lift_db (scene, usual), >, voice_lift_db (scene, some) + 2);
}

/* A line that is 12 LU softer than those before it. */
static void
test_speed (void)
{
  g_autoptr (Audio) usual = speech_at (-24), all_soft = speech_at (-36);
  g_autoptr (Audio) soft = audio_slice (all_soft, 0, (size_t) 4 * RATE);

  for (int halves = 0; halves <= 2; halves++) {
    g_autofree char *description = g_strdup_printf ("leveller speed=%de-1", 5 * halves);
    g_autoptr (Audio) out = render_in_turn (description, usual, soft);

    g_assert_cmpfloat_with_epsilon (
        measure_loudness_lufs (out, 0), measure_loudness_lufs (soft, 0) + 6 * halves, 1.5);
  }
}

static void
test_broadcast (gconstpointer description)
{
  static const double levels[] = { -35, -11, -41, -20, -26, -14 };
  g_autoptr (Rig) rig = rig_new (description, NULL);
  Audio *programmes[G_N_ELEMENTS (levels)];
  const int count = G_N_ELEMENTS (levels);
  double range_change_lu = 0;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  for (size_t i = 0; i < G_N_ELEMENTS (levels); i++) {
    g_autoptr (Audio) speech = speech_at (levels[i]);

    programmes[i] = i % 3 == SWELLING_PIECE ? ffmpeg_filter (speech, "aloop=2:1000000,atrim=end=30")
                                            : music_at (i, 30, levels[i]);
    rig_push (rig, programmes[i], 4096);
  }

  g_autoptr (Audio) out = rig_finish (rig);
  for (size_t i = 0, at = 0; i < G_N_ELEMENTS (levels); i++) {
    const size_t settling = (size_t) 10 * RATE, frames = programmes[i]->frames - settling;
    g_autoptr (Audio) own = audio_slice (programmes[i], settling, frames);
    g_autoptr (Audio) played = audio_slice (out, at + settling, frames);

    g_assert_cmpfloat_with_epsilon (measure_loudness_lufs (played, 0), -23, 1);
    if (i % 3 != SWELLING_PIECE)
      g_assert_cmpfloat (measure_pumping_lu (own, played), <, 0.5);
    range_change_lu += measure_loudness (played, 0).range_lu - measure_loudness (own, 0).range_lu;
    at += programmes[i]->frames;
    audio_free (programmes[i]);
  }
  g_assert_cmpfloat_with_epsilon (range_change_lu / count, 0, 1);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  sounds = evening_sounds_usual ();
  g_test_add_func ("/leveller/measure-of-the-untouched-mix", test_measure_of_the_untouched_mix);
  g_test_add_func ("/leveller/night", test_night);
  for (const Route *route = routes; route < routes + G_N_ELEMENTS (routes); route++) {
    g_autofree char *path =
        g_strdup_printf ("/leveller/route/%s into %s", route->in, route->description);

    if (stage_binaural_available () || !strstr (path, "headphones"))
      g_test_add_data_func (g_strdelimit (path, " ", '_'), route, test_route);
  }
  g_test_add_func ("/leveller/image-stays", test_image_stays);
  g_test_add_func ("/leveller/range-holds", test_range_holds);
  g_test_add_func ("/leveller/room-tone-is-not-raised", test_room_tone_is_not_raised);
  g_test_add_func ("/leveller/music-is-levelled-slowly", test_music_is_levelled_slowly);
  g_test_add_func ("/leveller/held-chords-are-no-room-tone", test_held_chords_are_no_room_tone);
  g_test_add_func ("/leveller/blast-is-not-turned-down-twice", test_blast_is_not_turned_down_twice);
  g_test_add_func ("/leveller/clarity", test_clarity);
  g_test_add_func ("/leveller/speed", test_speed);
  g_test_add_data_func ("/leveller/broadcast", "leveller @preset=broadcast", test_broadcast);

  int status = g_test_run ();
  evening_sounds_clear (&sounds);
  return status;
}
