/* convert --loudness and the night preset. FFmpeg's ebur128 measures what was written. */
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

enum {
  RATE = 48000
};

/* `figure` is "I" or "Peak". */
static double
ebur128 (const char *path, const char *figure)
{
  return shell_number ("ffmpeg -nostdin -i %s -af ebur128=peak=true -f null - 2>&1"
                       " | awk '$1 == \"%s:\" { print $2 }'",
      path, figure);
}

static void
assert_on_target (const char *path, double lufs)
{
  g_assert_cmpfloat_with_epsilon (ebur128 (path, "I"), lufs, 0.3);
  g_assert_cmpfloat (ebur128 (path, "Peak"), <, -1);
}

typedef struct {
  const char *options, *out;
  int lufs;
  gboolean limits;
} Goal;

static const Goal goals[] = {
  { "stereo.wav", "5.1.flac", -23, FALSE },
  { "-l 7.1.4 stereo.wav", "7.1.4.wav", -31, FALSE },
  { "rears.wav", "7.1.flac", -20, FALSE },
  { "-l headphones stereo.wav", "ears.ogg", -24, FALSE },
  { "-l stereo stereo.wav", "loud.wav", -9, TRUE },
  { "-l stereo -b 64 stereo.wav", "loud.mp3", -10, TRUE },
  { "-l mono mono.wav", "podcast.m4a", -16, TRUE },
  { "mono.wav", "podcast.opus", -11, TRUE },
  { "peaky.wav", "untouched.ac3", -16, TRUE },
  { "-s upmix5.center=0.5 stereo.wav", "by-parts.wav", -27, FALSE },
};

static void
test_goal (gconstpointer data)
{
  const Goal *goal = data;
  g_autofree char *said = shell_text (
      "soundstage convert --loudness %d %s %s 2>&1", goal->lufs, goal->options, goal->out);

  assert_on_target (goal->out, goal->lufs);
  assert_contains (said, "the sound measured -");
  g_assert_cmpint (strstr (said, "peaks limited by") != NULL, ==, goal->limits);
}

static void
test_is_one_gain (void)
{
  g_autofree char *said = shell_text (
      "soundstage convert " CONVERT_UNCHANGED " -l stereo --loudness=-30 stereo.wav one.wav 2>&1");
  g_autoptr (Audio) in = ffmpeg_read ("stereo.wav", NULL), out = ffmpeg_read ("one.wav", NULL);
  double lufs = measure_loudness_lufs (in, 0);
  g_autofree char *expected = g_strdup_printf (
      "measured %.1f LUFS; with a gain of %+.1f dB, it measures -30.0 LUFS", lufs, -30 - lufs);

  assert_contains (said, expected);
  g_assert_cmpuint (out->frames, ==, in->frames);
  audio_scale (in, sqrt (measure_total_power (out) / measure_total_power (in)));
  g_assert_cmpfloat (measure_error_db (out, in), <, -55);
}

static void
test_own_ceiling (void)
{
  shell_run ("soundstage convert --loudness -16 -s ceiling=-6 mono.wav low.wav 2>&1");
  assert_on_target ("low.wav", -16);
  g_assert_cmpfloat (ebur128 ("low.wav", "Peak"), <=, -5.9);
}

static void
test_pipes (void)
{
  shell_run (
      "soundstage convert --loudness -12 --format opus mono.wav - 2> said | cat > sent.opus");
  assert_on_target ("sent.opus", -12);
  shell_run ("cat mono.wav | soundstage convert --loudness '-20,5 LUFS' - spooled.wav 2>&1");
  assert_on_target ("spooled.wav", -20.5);
  assert_fails (
      2, "from pipe to pipe", "cat mono.wav | soundstage convert --loudness -20 --format wav - -");
}

static void
test_refusals (void)
{
  g_autoptr (Audio) silence = audio_new (RATE, 2, RATE);

  ffmpeg_write (silence, "silence.wav");
  assert_fails (3, "it is silent", "soundstage convert --loudness -23 silence.wav no.wav");
  assert_fails (3, "no dialogue was found",
      "soundstage convert --loudness -23 --loudness-of dialogue stereo.wav no.wav");
  assert_fails (
      3, "cannot reach -5 LUFS", "soundstage convert -l mono --loudness -5 mono.wav no.wav");
  assert_fails (2, "from -60 to -5 LUFS", "soundstage convert --loudness 23 mono.wav no.wav");
  assert_fails (2, "the nearest is dialogue",
      "soundstage convert --loudness -23 --loudness-of dialog mono.wav no.wav");
  assert_fails (2, "needs --loudness", "soundstage convert --loudness-of dialogue mono.wav no.wav");
  assert_fails (2, "--loudness limits the true peaks",
      "soundstage convert --loudness -23 -s limit=off mono.wav no.wav");
  shell_run ("test ! -e no.wav");
}

/* 8 s of speech at -33 LUFS over a bed 10 LU softer, and then 8 s of music at -15. */
static void
write_film (void)
{
  g_autoptr (Audio) speech = recording_speech (),
                    words = audio_slice (speech, 0, (size_t) 8 * RATE);
  g_autoptr (Audio) dialogue = audio_set_loudness (audio_pan (words, 1, 1), 0, -33);
  g_autoptr (Audio) bed = audio_set_loudness (recording_music (1, 8), 0, -43);
  g_autoptr (Audio) music = audio_set_loudness (recording_music (0, 8), 0, -15);
  g_autoptr (Audio) film = audio_new (RATE, 2, 2 * words->frames);

  audio_add (film, dialogue, 1);
  audio_add (film, bed, 1);
  for (unsigned c = 0; c < 2; c++)
    memcpy (film->planes[c] + words->frames, music->planes[c],
        MIN (music->frames, words->frames) * sizeof (float));
  ffmpeg_write (film, "film.wav");
}

static void
test_loudness_of_dialogue (void)
{
  shell_run ("soundstage convert -l stereo --loudness -27 --loudness-of dialogue film.wav "
             "anchored.wav 2>&1"
             " && " FFMPEG_COMMAND " -i anchored.wav -t 8 words.wav");
  g_assert_cmpfloat_with_epsilon (ebur128 ("words.wav", "I"), -27, 0.5);
  g_assert_cmpfloat (ebur128 ("anchored.wav", "I"), >, -15);
  g_assert_cmpfloat_with_epsilon (
      shell_number ("soundstage analyze --json anchored.wav | jq .dialogue_gated_lufs"), -27, 0.15);
}

static void
test_analyze_finds_the_dialogue (void)
{
  shell_run ("soundstage analyze --json film.wav > film.json");
  g_assert_cmpfloat_with_epsilon (shell_number ("jq .dialogue_loudness_lufs film.json"), -33, 0.7);
  g_assert_cmpfloat_with_epsilon (shell_number ("jq .dialogue_to_rest_lu film.json"), 10, 2);
  g_assert_cmpfloat_with_epsilon (shell_number ("jq .dialogue_share film.json"), 0.45, 0.08);
  g_assert_cmpfloat_with_epsilon (
      shell_number (
          "soundstage analyze -j mono.wav | jq '.dialogue_loudness_lufs - .loudness_lufs'"),
      0, 0.5);
  assert_prints ("[null,null,0]",
      "soundstage analyze --json stereo.wav"
      " | jq -c '[.dialogue_loudness_lufs, .dialogue_to_rest_lu, .dialogue_share]'");
}

/* The README's line, on a film in stereo and in 5.1. */
static void
test_night_preset (void)
{
  static const char *const mixes[] = { "anull", "pan=5.1|FC=0.707*FL+0.707*FR|BL=0.3*FL-0.3*FR" };

  for (size_t i = 0; i < G_N_ELEMENTS (mixes); i++) {
    shell_run (FFMPEG_COMMAND " -i movie.mkv -i film.wav -map 0:v -map 1:a -c:v copy -af '%s'"
                              " -c:a flac film.mkv",
        mixes[i]);
    assert_prints (
        "", "soundstage convert -f --preset night --layout stereo film.mkv quiet.mkv 2>&1");
    assert_prints ("h264\nflac,2",
        "ffprobe -v error -show_entries stream=codec_name,channels -of csv=p=0 quiet.mkv");

    g_autoptr (Audio) out = ffmpeg_read ("quiet.mkv", NULL);
    g_assert_cmpfloat_with_epsilon (measure_loudness_between (out, 0, 0, 8), -24, 1.5);
    g_assert_cmpfloat (measure_loudness (out, 0).loudest_lufs, <, -24 + 5.6);
  }
}

/* A preset that levels is no mere copy, so stereo keeps its width. */
static void
test_levelled_stereo_is_not_widened (void)
{
  shell_run ("soundstage convert --preset broadcast -l stereo stereo.wav level.wav");

  g_autoptr (Audio) in = ffmpeg_read ("stereo.wav", NULL), out = ffmpeg_read ("level.wav", NULL);
  g_assert_cmpfloat_with_epsilon (
      measure_side_over_mid_db (out), measure_side_over_mid_db (in), 0.5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (6);
  write_film ();
  shell_run (FFMPEG_COMMAND " -i stereo.wav -af 'pan=7.1|BL=FL|BR=FR' rears.wav && " FFMPEG_COMMAND
                            " -i mono.wav -af 'pan=5.1|FC=c0' peaky.wav");
  for (const Goal *goal = goals; goal < goals + G_N_ELEMENTS (goals); goal++) {
    g_autofree char *path = g_strconcat ("/loudness/goal/", goal->out, NULL);
    g_test_add_data_func (path, goal, test_goal);
  }
  g_test_add_func ("/loudness/is-one-gain", test_is_one_gain);
  g_test_add_func ("/loudness/own-ceiling", test_own_ceiling);
  g_test_add_func ("/loudness/pipes", test_pipes);
  g_test_add_func ("/loudness/refusals", test_refusals);
  g_test_add_func ("/loudness/of-dialogue", test_loudness_of_dialogue);
  g_test_add_func ("/loudness/analyze-finds-the-dialogue", test_analyze_finds_the_dialogue);
  g_test_add_func ("/loudness/night-preset", test_night_preset);
  g_test_add_func ("/loudness/levelled-stereo-is-not-widened", test_levelled_stereo_is_not_widened);
  return g_test_run ();
}
