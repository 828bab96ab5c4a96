/* A singer is no dialogue, but stays in the middle of widened mono, and makes psdecode narrower. */
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/singer.h"
#include "tests/support/voice-figures.h"

#define RATE_HZ 48000
#define SECONDS(s) ((size_t) (RATE_HZ * (s)))

/* Its voice is the singer. */
static VoiceScene *song;

static void
test_singing_is_not_lifted (void)
{
  g_autoptr (Audio) mono = audio_downmix (song->mix, 0.5, 0.5);
  const Audio *inputs[] = { song->mix, mono, song->voice };

  for (size_t i = 0; i < G_N_ELEMENTS (inputs); i++) {
    g_autoptr (Audio) out = render ("autoupmix solo=voice", NULL, inputs[i]);
    double part = measure_total_power (out) / out->channels /
        (measure_total_power (inputs[i]) / inputs[i]->channels);

    g_test_message ("%.3f of the power is taken for speech", part);
    g_assert_cmpfloat (part, <, 0.08);
  }
}

static void
test_speech_is_found_over_a_song (void)
{
  g_autoptr (Audio) higher = recording_speech ();
  g_autoptr (Audio) slower = ffmpeg_filter (higher, "asetrate=40000,aresample=48000");
  g_autoptr (Audio) speech = audio_slice (slower, SECONDS (2), SECONDS (10));
  g_autoptr (VoiceScene) scene = voice_scene_new (speech, song->mix);
  g_autoptr (Audio) out = render ("autoupmix solo=voice", NULL, scene->mix);

  g_assert_cmpfloat (voice_sdr_db (scene, out->planes[0], out->frames), >, 6);
}

static double
side_db (const char *description, const Audio *mono)
{
  g_autoptr (Audio) out = render (description, NULL, mono);

  return measure_side_over_mid_db (out);
}

static void
test_singer_stays_in_the_middle (void)
{
  static const char *const pairs[][2] = {
    { "m2sfilter focus=voice", "m2sfilter focus=none" },
    { "psdecode voice-anchor=true", "psdecode" },
    { "psdecode", "psdecode refine=false" },
    { "psdecode generator=decorr", "psdecode generator=decorr refine=false" },
    { "psdecode generator=regression", "psdecode generator=regression refine=false" },
    { "psdecode generator=autoregressive", "psdecode generator=autoregressive refine=false" },
    { "psdecode generator=masked", "psdecode generator=masked refine=false" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (pairs); i++) {
    double db = side_db (pairs[i][0], song->voice) - side_db (pairs[i][1], song->voice);

    g_test_message ("%s: %.1f dB", pairs[i][0], db);
    g_assert_cmpfloat (db, <, -4);
  }
}

/* In the two seconds from `first_s` on. `masked` hears the same with and without `refine`. */
static double
narrowing_db (const Audio *in, double first_s)
{
  g_autoptr (Audio) refined = render ("psdecode generator=masked", NULL, in);
  g_autoptr (Audio) plain = render ("psdecode generator=masked refine=false", NULL, in);
  g_autoptr (Audio) of_refined = audio_slice (refined, SECONDS (first_s), SECONDS (2));
  g_autoptr (Audio) of_plain = audio_slice (plain, SECONDS (first_s), SECONDS (2));

  return measure_side_over_mid_db (of_plain) - measure_side_over_mid_db (of_refined);
}

/* After a verse, any piece stays narrower. Few do so by themselves. */
static void
test_width_follows_the_music (void)
{
  g_autoptr (Audio) verse = audio_slice (song->voice, 0, SECONDS (6));
  unsigned mistaken = 0;

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece += 2) {
    g_autoptr (Audio) music = recording_music (piece, 12);
    g_autoptr (VoiceScene) scene = voice_scene_new (song->voice, music);
    g_autoptr (Audio) in = audio_downmix (scene->music, 0.5, 0.5);

    mistaken += fabs (narrowing_db (in, 8)) > 0.5;
    audio_add (in, verse, 1);
    g_assert_cmpfloat (narrowing_db (in, 8), >, 1);
  }
  g_assert_cmpuint (mistaken, <=, 1);
}

/* The width of noise that follows half a verse and a pause, or lost packets where that is 0. */
static double
side_after_verse_db (const char *description, double pause_s)
{
  g_autoptr (Rig) rig = rig_new (description, NULL);
  g_autoptr (Audio) verse = audio_slice (song->voice, 0, SECONDS (4.1));
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, SECONDS (2), 0.1, 1);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 1);
  rig_push (rig, verse, 4800);
  if (pause_s > 0) {
    g_autoptr (Audio) pause = audio_new (RATE_HZ, 1, SECONDS (pause_s));
    rig_push (rig, pause, 4800);
  } else {
    rig_restart_at (rig, 5 * GST_SECOND);
  }
  rig_push (rig, noise, 4800);

  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) end = audio_slice (out, out->frames - SECONDS (1), SECONDS (1));
  return measure_side_over_mid_db (end);
}

static void
test_song_outlasts_loss_but_not_silence (void)
{
  const char *refined = "psdecode generator=masked";
  const char *plain = "psdecode generator=masked refine=false";

  g_assert_cmpfloat (side_after_verse_db (plain, 0) - side_after_verse_db (refined, 0), >, 0.5);
  g_assert_cmpfloat_with_epsilon (
      side_after_verse_db (plain, 35), side_after_verse_db (refined, 35), 0.2);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) speech = recording_speech (), singer = singer_new (speech);
  g_autoptr (Audio) music = recording_music (0, 12);
  song = voice_scene_new (singer, music);

  g_test_add_func ("/singing/is-not-lifted", test_singing_is_not_lifted);
  g_test_add_func ("/singing/speech-is-found-over-a-song", test_speech_is_found_over_a_song);
  g_test_add_func ("/singing/stays-in-the-middle", test_singer_stays_in_the_middle);
  g_test_add_func ("/singing/width-follows-the-music", test_width_follows_the_music);
  g_test_add_func (
      "/singing/outlasts-loss-but-not-silence", test_song_outlasts_loss_but_not_silence);

  int status = g_test_run ();
  voice_scene_free (song);
  return status;
}
