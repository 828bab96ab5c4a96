/* analyze against closed forms and FFmpeg. jq reads its JSON. */
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

enum {
  RATE_HZ = 48000,
  FRAMES = 2 * RATE_HZ,
};

static void
analyze_file (const char *path)
{
  shell_run ("soundstage analyze --json %s > report.json", path);
}

static void
analyze (const Audio *audio)
{
  ffmpeg_write (audio, "in.wav");
  analyze_file ("in.wav");
}

static void
assert_figure (const char *query, double expected, double tolerance)
{
  double value = shell_number ("jq '%s' report.json", query);

  if (!(fabs (value - expected) <= tolerance))
    g_error ("%s is %g, not %g", query, value, expected);
}

static void
assert_json (const char *query, const char *expected)
{
  assert_prints (expected, "jq -c '%s' report.json", query);
}

/* EBU Tech 3341, case 1: a stereo 1 kHz tone at -23 dBFS is -23 LUFS, within 0.1. */
static void
test_tone (void)
{
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 2, FRAMES, 1000, gain_of_db (-23));
  g_autoptr (Audio) mono = audio_downmix (tone, 1, 0);

  analyze (tone);
  assert_figure (".loudness_lufs", -23, 0.1001);
  assert_figure (".peak_db", -23, 0.01);
  assert_figure (".speakers[1].rms_db", -26.01, 0.01);
  assert_figure (".bands[] | select(.low_hz < 1000 and .high_hz > 1000).rms_db", -26.01, 0.1);
  assert_json (
      "[.channels, .rate_hz, .frames, .duration_s, (.bands | length)]", "[2,48000,96000,2,34]");

  analyze (mono);
  assert_figure (".loudness_lufs", -23, 0.1001);
  assert_json (
      "[.correlation, .balance_db, .disguised_mono, .speakers[].name]", "[1,0,null,\"M\"]");
}

/* At a quarter of the rate and 45 degrees, every sample is 3 dB under the crest. */
static void
test_true_peak (void)
{
  g_autoptr (Audio) tone = audio_new (RATE_HZ, 1, FRAMES);

  for (size_t i = 0; i < FRAMES; i++)
    tone->planes[0][i] = (float) (0.5 * sin (G_PI * ((double) i / 2 + 0.25)));
  analyze (tone);
  assert_figure (".peak_db", -9.03, 0.01);
  assert_figure (".true_peak_db", -6.02, 0.3);
}

/* Old sound cards and DSD lie outside the rates that the meters run at. */
static void
test_any_rate (void)
{
  static const unsigned rates_hz[] = { 5512, 705600 };

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autoptr (Audio) tone = audio_tone (rates_hz[i], 2, rates_hz[i], 1000, gain_of_db (-23));
    g_autofree char *format = g_strdup_printf ("[%u,%u,true]", rates_hz[i], rates_hz[i]);

    analyze (tone);
    assert_json ("[.rate_hz, .frames, all(.bands[]; .low_hz < .high_hz)]", format);
    assert_figure (".speakers[1].rms_db", -26.01, 0.01);
    assert_figure (".bands[] | select(.low_hz < 1000 and .high_hz > 1000).rms_db", -26.01, 0.1);
  }
}

static void
test_loudness_as_ffmpeg (void)
{
  static const char *const paths[] = { "stereo.wav", "surround.wav", "7.1.wav" };

  media_write_tones ("7.1.wav", "7.1", FRAMES);
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    /* FFmpeg weighs the rears of 7.1 as it does the sides, which BS.1770 does not. */
    const char *weights =
        i == 2 ? "pan=7.1|FL=FL|FR=FR|FC=FC|BL=0.842*BL|BR=0.842*BR|SL=SL|SR=SR," : "";
    double lufs = shell_number (
        "ffmpeg -nostdin -i %s -af '%sebur128' -f null - 2>&1 | awk '$1 == \"I:\" { print $2 }'",
        paths[i], weights);

    analyze_file (paths[i]);
    assert_figure (".loudness_lufs", lufs, 0.15);
  }
  assert_json ("[.speakers[].name] | join(\" \")", "\"FL FR FC LFE RL RR SL SR\"");
}

/* Right is half of 0.6 left + 0.8 other noise, so both correlations are 0.6. */
static void
test_known_mix (void)
{
  g_autoptr (Audio) noise = audio_white (RATE_HZ, 2, FRAMES, 0.1, 1);

  for (size_t i = 0; i < FRAMES; i++)
    noise->planes[1][i] = 0.5f * (0.6f * noise->planes[0][i] + 0.8f * noise->planes[1][i]);
  analyze (noise);
  assert_figure (".correlation", 0.6, 0.01);
  assert_figure (".icc", 0.6, 0.01);
  assert_figure (".balance_db", 6.02, 0.1);
  assert_figure (".bands[30].iid_db", 6.02, 0.3);
  assert_figure (".bands[30].ic", 0.6, 0.03);
}

static void
test_delay (void)
{
  const size_t delay = RATE_HZ / 50;
  g_autoptr (Audio) noise = audio_white (RATE_HZ, 2, FRAMES, 0.1, 2);

  for (size_t i = delay; i < FRAMES; i++)
    noise->planes[1][i] = -noise->planes[0][i - delay];
  analyze (noise);
  assert_figure (".correlation", 0, 0.01);
  assert_figure (".icc", measure_icc (noise->planes[0], noise->planes[1], FRAMES), 0.001);
  assert_figure (".icc_lag_ms", 20, 0);
}

static void
test_bands_are_apart (void)
{
  g_autoptr (Audio) low = audio_tone (8000, 1, 8000, 250, 0.2);
  g_autoptr (Audio) high = audio_tone (8000, 1, 8000, 3000, 0.2);
  g_autoptr (Audio) both = audio_pan (low, 1, 0.1), opposed = audio_pan (high, 1, -1);

  audio_add (both, opposed, 1);
  analyze (both);
  assert_figure (".bands[] | select(.low_hz < 250 and .high_hz > 250).iid_db", 20, 0.1);
  assert_figure (".bands[] | select(.low_hz < 3000 and .high_hz > 3000).ic", -1, 0.001);
  assert_figure (".bands[-1].high_hz", 4000, 0);
}

/* Each side is its front, half the power of its rear, and half that of the centre, which they
 * share. */
static void
test_surround_is_folded (void)
{
  analyze_file ("surround.wav");
  assert_figure (".correlation", 0.5 / (1 + 0.5 + 0.5), 0.001);
  assert_figure (".speakers[3].peak_db", -12.04, 0.01);
}

static void
test_surround_without_positions (void)
{
  static const char *const paths[] = { "surround.mkv", "surround.nut" };

  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    shell_run (FFMPEG_COMMAND " -i surround.wav -c copy %s", paths[i]);
    analyze_file (paths[i]);
    assert_json ("[.speakers[].name] | join(\" \")", "\"FL FR FC LFE RL RR\"");
    assert_figure (".correlation", 0.25, 0.001);
    assert_figure (".frames", FRAMES, 0);
  }
}

static void
test_disguises (void)
{
  static const struct {
    double left, right;
    const char *verdict;
  } cases[] = {
    { 1, 1, "\"same\"" },
    { 1, 0, "\"left-only\"" },
    { 0, 1, "\"right-only\"" },
    { 1, 0.98, "\"same\"" },
  };
  g_autoptr (Audio) speech = ffmpeg_read ("mono.wav", NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) stereo = audio_pan (speech, cases[i].left, cases[i].right);

    analyze (stereo);
    assert_json (".disguised_mono", cases[i].verdict);
  }
  assert_figure (".mono_lean_db", -20 * log10 (0.98), 0.02);
  analyze_file ("stereo.wav");
  assert_json ("[.disguised_mono, .mono_lean_db, .padded_stereo]", "[null,null,false]");
}

/* The first part is so short that it may be decoded before the command sees any of it. */
static void
test_format_changes (void)
{
  shell_run (FFMPEG_COMMAND " -i stereo.wav -t 0.05 -page_duration 10000 a.ogg -ar 24000 -ac 1 -t "
                            "1 -page_duration 10000 b.ogg");
  shell_run ("cat a.ogg b.ogg > chained.ogg");
  analyze_file ("chained.ogg");
  assert_json ("[.channels, .rate_hz]", "[2,48000]");
  assert_figure (".duration_s", 1.05, 0.01);

  shell_run (FFMPEG_COMMAND " -i stereo.wav a.ac3 && " FFMPEG_COMMAND " -i surround.wav b.ac3");
  shell_run ("cat a.ac3 b.ac3 > widening.ac3");
  analyze_file ("widening.ac3");
  assert_figure (".speakers[3].rms_db", -15.05 - 3.01, 0.2);
}

/* By BS.1770, 997 Hz at -20 dBFS in one front speaker is -23.01 LUFS. */
static void
test_every_speaker_is_metered (void)
{
  static const struct {
    const char *channels, *speakers, *name;
    double weight;
  } cases[] = {
    { "0|0|0|0|0|0|0|0|0|0|0|$tone", "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR", "TRR", 1 },
    { "0|0|0|0|$tone|0|0|0", "FL+FR+FC+LFE+BL+BR+TFL+TFR", "RL", 1.41 },
    { "0|0|0|0|$tone|0|0", "6.1", "RC", 1 },
    { "0|0|$tone|0|0|0", "FL+FR+TC+TFL+TFC+TFR", "TC", 1 },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run ("tone='0.1*sin(2*PI*997*t)'; " FFMPEG_COMMAND
               " -f lavfi -i \"aevalsrc=%s:c=%s:s=48000:d=1\" one.wav",
        cases[i].channels, cases[i].speakers);
    analyze_file ("one.wav");
    assert_prints (cases[i].name, "jq -r '.speakers[] | select(.peak_db).name' report.json");
    assert_figure (".loudness_lufs", -23.01 + decibels (cases[i].weight), 0.1001);
  }
}

static void
test_overs_of_a_lossy_file (void)
{
  shell_run (FFMPEG_COMMAND " -i stereo.wav -af volume=30dB,aformat=s16 -b:a 96k loud.mp3");
  g_autoptr (Audio) decoded = ffmpeg_read ("loud.mp3", NULL);

  analyze_file ("loud.mp3");
  g_assert_cmpfloat (measure_peak (decoded), >, 1.1);
  assert_figure (".peak_db", 20 * log10 (measure_peak (decoded)), 0.01);
}

static void
test_silence (void)
{
  g_autoptr (Audio) silence = audio_new (RATE_HZ, 2, 1);

  analyze (silence);
  assert_json ("[.loudness_lufs, .peak_db, .balance_db, .correlation, .icc, .disguised_mono,"
               " .bands[0].ic] | unique",
      "[null]");
}

/* Each key of a released version stays, with its type and, within rounding, its value. A new voice
 * model may change the dialogue's figures. */
static void
test_report_of_version_1 (void)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i anoisesrc=d=4:c=pink:a=0.5:seed=1 -f lavfi"
                            " -i anoisesrc=d=4:c=pink:a=0.2:seed=2"
                            " -filter_complex 'amerge,pan=stereo|c0=c0|c1=0.5*c0+c1' noise.wav");
  analyze_file ("noise.wav");
  assert_prints ("[]",
      "jq -c --slurpfile old \"$G_TEST_SRCDIR/data/analyze-report-v1.json\" '. as $new | [$old[0]"
      " | tostream | select(length == 2) | . as [$path, $was] | ($new | getpath($path)) as $is"
      " | select(($new | getpath($path[:-1]) | has($path[-1])) and ($is == $was"
      " or ($path[0] | test(\"^dialogue\")) or ([$is, $was | type] == [\"number\", \"number\"]"
      " and ($is - $was | fabs) < 0.011 + ($was | fabs) / 200)) | not) | $path]' report.json");
}

static void
test_text (void)
{
  g_autofree char *text = shell_text ("soundstage analyze surround.wav");

  assert_contains (text, "Channels        6 at 48000 Hz\nDuration        2.000 s\n");
  assert_contains (text, "Correlation     0.250\n");
  assert_contains (text, "\nLFE         -15.05     -12.04\n");
}

static void
test_odd_name (void)
{
  assert_prints ("a \"b\"\\\t東京 %s.wav",
      "name=$'a \"b\"\\\\\\t東京 %%s.wav'; cp mono.wav \"$name\""
      " && soundstage analyze --json \"$name\" | jq -r .file");
}

static void
test_failures (void)
{
  shell_run ("head -c 99999 stereo.wav > cut.wav && seq 1000 > text.wav");
  assert_fails (3, "cut.wav: is cut short", "soundstage analyze cut.wav");
  assert_fails (3, "text.wav: has no audio", "soundstage analyze text.wav");
  assert_fails (4, "No space left", "soundstage analyze mono.wav > /dev/full");
}

static double
peak_memory_kb (int seconds)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i anoisesrc=r=8000:d=%d long.wav", seconds);
  /* The sanitizer would hold on to freed memory, and to the stack of each allocation. */
  return shell_number (
      "ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0:thread_local_quarantine_size_kb=0:"
      "malloc_context_size=0"
      " command time -f %%M soundstage analyze long.wav 2>&1 > /dev/null | tail -1");
}

/* The longer file is 38 MB of floats. */
static void
test_memory_is_bounded (void)
{
  double short_kb = peak_memory_kb (120);

  g_assert_cmpfloat (peak_memory_kb (1200) - short_kb, <, 4000);
}

#ifdef HAVE_PLOTS
/* The mean of a colour (0 is red, 1 green and 2 blue) over a square of the picture. */
static double
colour_at (int x, int y, int colour)
{
  return shell_number (FFMPEG_COMMAND " -i plot.png -vf crop=8:8:%d:%d,scale=1:1:flags=area"
                                      " -pix_fmt rgb24 -f rawvideo - | od -An -tu1 -j%d -N1",
      x - 4, y - 4, colour);
}

/* Noise on the left, and then on the right, more softly. */
static void
test_plot (void)
{
  enum {
    RED,
    GREEN,
    BLUE
  };
  g_autoptr (Audio) noise = audio_white (RATE_HZ, 2, FRAMES, 0.1, 3);

  for (size_t i = 0; i < FRAMES; i++) {
    noise->planes[i < FRAMES / 2][i] = 0;
    noise->planes[1][i] *= 0.1f;
  }
  ffmpeg_write (noise, "sides.wav");
  shell_run ("soundstage analyze --plot plot.png sides.wav");
  /* The position over time. */
  g_assert_cmpfloat (colour_at (600, 160, BLUE), >, 2 * colour_at (600, 160, RED));
  g_assert_cmpfloat (colour_at (1000, 160, RED), >, 2 * colour_at (1000, 160, BLUE));
  /* The goniometer's left and right diagonals. */
  g_assert_cmpfloat (colour_at (178, 262, GREEN), >, 2 * colour_at (238, 262, GREEN));
  /* The level bars, at -33 dBFS. */
  g_assert_cmpfloat (colour_at (143, 608, GREEN), >, 2 * colour_at (306, 608, GREEN));

  assert_fails (4, "plot.png: exists", "soundstage analyze --plot plot.png sides.wav");
}

static void
test_plot_of_any_input (void)
{
  g_autoptr (Audio) silence = audio_new (8000, 2, 1);

  ffmpeg_write (silence, "silence.wav");
  assert_prints ("png,1200,940",
      "for name in mono surround silence; do"
      " soundstage analyze -f --plot any.png $name.wav > /dev/null"
      " && ffprobe -v error -show_entries stream=codec_name,width,height"
      " -of csv=p=0 any.png || exit; done | uniq");
}
#endif

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (2);
  g_test_add_func ("/analyze/tone", test_tone);
  g_test_add_func ("/analyze/true-peak", test_true_peak);
  g_test_add_func ("/analyze/any-rate", test_any_rate);
  g_test_add_func ("/analyze/loudness-as-ffmpeg", test_loudness_as_ffmpeg);
  g_test_add_func ("/analyze/known-mix", test_known_mix);
  g_test_add_func ("/analyze/delay", test_delay);
  g_test_add_func ("/analyze/bands-are-apart", test_bands_are_apart);
  g_test_add_func ("/analyze/surround-is-folded", test_surround_is_folded);
  g_test_add_func ("/analyze/surround-without-positions", test_surround_without_positions);
  g_test_add_func ("/analyze/disguises", test_disguises);
  g_test_add_func ("/analyze/format-changes", test_format_changes);
  g_test_add_func ("/analyze/silence", test_silence);
  g_test_add_func ("/analyze/report-of-version-1", test_report_of_version_1);
  g_test_add_func ("/analyze/text", test_text);
  g_test_add_func ("/analyze/odd-name", test_odd_name);
  g_test_add_func ("/analyze/failures", test_failures);
  g_test_add_func ("/analyze/memory-is-bounded", test_memory_is_bounded);
#ifdef HAVE_PLOTS
  g_test_add_func ("/analyze/plot", test_plot);
  g_test_add_func ("/analyze/plot-of-any-input", test_plot_of_any_input);
#endif
  g_test_add_func ("/analyze/every-speaker-is-metered", test_every_speaker_is_metered);
  g_test_add_func ("/analyze/overs-of-a-lossy-file", test_overs_of_a_lossy_file);
  return g_test_run ();
}
