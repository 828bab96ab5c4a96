/* solo=voice and solo=rest: what each holds, and that they add up, for every layout. */
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/voice-figures.h"

#define RATE_HZ 48000
#define FRAMES (4 * (size_t) RATE_HZ)
#define EXACT_DB (-90)
/* Where what follows the stems adapts to them. */
#define ROUGH_DB (-15)

typedef struct {
  const char *name;
  unsigned channels;
  double speech[3]; /* its gains in the first channels */
  const char *settings;
  double sum_error_db;
} Case;

static const Case cases[] = {
  { "mono", 1, { 1 }, "detect-mono=false", EXACT_DB },
  { "mono-widened", 1, { 1 }, "layout=stereo", EXACT_DB },
  { "mono-widened-whole", 1, { 1 }, "layout=stereo voice-anchor=false voice-gain=4", EXACT_DB },
  { "mono-psdecode", 1, { 1 }, "layout=stereo mono-method=psdecode", ROUGH_DB },
  { "mono-5.1", 1, { 1 }, "layout=5.1", EXACT_DB },
  { "mono-5.1-whole", 1, { 1 }, "layout=5.1 voice-anchor=false", ROUGH_DB },
  { "stereo", 2, { 0.7, 0.7 }, "", EXACT_DB },
  { "stereo-off-centre", 2, { 0.45, 0.9 }, "", EXACT_DB },
  { "stereo-left", 2, { 1, 0 }, "", EXACT_DB },
  { "stereo-enhanced", 2, { 0.7, 0.7 }, "enhance=0.6 voice-gain=-3", EXACT_DB },
  { "stereo-5.1", 2, { 0.7, 0.7 }, "layout=5.1", EXACT_DB },
  { "stereo-left-7.1", 2, { 1, 0 }, "layout=7.1", EXACT_DB },
  { "stereo-redirected", 2, { 0.7, 0.7 }, "layout=5.1 lfe=redirect", ROUGH_DB },
  { "stereo-filterbank", 2, { 0.7, 0.7 }, "layout=5.1 engine=filterbank", ROUGH_DB },
  { "stereo-headphones", 2, { 0.7, 0.7 }, "layout=headphones", ROUGH_DB },
  { "3.0-filled", 3, { 0.4, 0.4, 0.7 }, "layout=5.1 fill=true", ROUGH_DB },
  { "quad-filled", 4, { 0.7, 0.7 }, "layout=5.1 fill=true", EXACT_DB },
  { "5.1", 6, { 0, 0, 1 }, "", EXACT_DB },
  { "5.1-right", 6, { 0, 1, 0 }, "center-gain=2", EXACT_DB },
  { "5.1-folded", 6, { 0, 0, 1 }, "layout=stereo", EXACT_DB },
  { "5.1-filled", 6, { 0, 0, 1 }, "layout=7.1 fill=true", EXACT_DB },
  { "7.1-headphones", 8, { 0, 0, 1 }, "layout=headphones", EXACT_DB },
};

static VoiceScene *scene;

static Audio *
input_of (const Case *each, double speech_gain, double music_gain)
{
  Audio *in = audio_new (RATE_HZ, each->channels, FRAMES);

  music_gain *= sqrt (2.0 / each->channels);
  for (unsigned c = 0; c < in->channels; c++)
    for (size_t n = 0; n < FRAMES; n++)
      in->planes[c][n] = (float) (music_gain * scene->music->planes[c % 2][n + c / 2 * RATE_HZ] +
          (c < 3 ? speech_gain * each->speech[c] * scene->voice->planes[0][n] : 0));
  return in;
}

static Audio *
soloed (const Case *each, const char *solo, const Audio *in)
{
  g_autofree char *description =
      g_strdup_printf ("autoupmix limit=false %s solo=%s", each->settings, solo);
  g_autofree char *caps = strstr (each->settings, "layout")
      ? NULL
      : g_strdup_printf ("audio/x-raw,channels=%u", each->channels);

  return render (description, caps, in);
}

/* Of the power that is a filtered copy of the speech. */
static double
speech_power (const Audio *audio)
{
  double power = 0;

  for (unsigned c = 0; c < audio->channels; c++)
    power += measure_coherent_power (scene->voice->planes[0], audio->planes[c], FRAMES);
  return power;
}

static void
test_stems (gconstpointer data)
{
  const Case *each = data;
  g_autoptr (Audio) in = input_of (each, 1, 0.5);
  g_autoptr (Audio) whole = soloed (each, "off", in);
  g_autoptr (Audio) voice = soloed (each, "voice", in), rest = soloed (each, "rest", in);
  double kept_db = decibels (speech_power (voice) / speech_power (whole));
  double left_db = decibels (speech_power (rest) / speech_power (whole));

  audio_add (rest, voice, 1);
  g_test_message ("Speech: %.1f dB in the voice, %.1f in the rest. Their sum errs by %.0f dB",
      kept_db, left_db, measure_error_db (rest, whole));
  g_assert_cmpfloat_with_epsilon (kept_db, 0, 2);
  g_assert_cmpfloat (left_db, <, -12);
  g_assert_cmpfloat (measure_error_db (rest, whole), <, each->sum_error_db);

  g_autoptr (Audio) music = input_of (each, 0, 1);
  g_autoptr (Audio) no_voice = soloed (each, "voice", music);
  g_assert_cmpfloat (
      decibels (measure_total_power (no_voice) / measure_total_power (music)), <, -20);
}

/* A stem is the speech where it stood, and not a centred copy. */
static void
test_voice_keeps_its_place (void)
{
  const Case each = { "", 2, { 0.9, 0.45 }, "", EXACT_DB };
  g_autoptr (Audio) in = input_of (&each, 1, 0.5), voice = soloed (&each, "voice", in);

  g_assert_cmpfloat_with_epsilon (measure_balance_db (voice), 2 * decibels (2), 1);
}

/* The stems are refused for the whole stream, and not for the upmixed pair alone. */
static void
test_exact_downmix_overrules (void)
{
  const Case each = { "", 3, { 0.4, 0.4, 0.7 }, "layout=5.1 fill=true downmix=exact", EXACT_DB };
  g_autoptr (Audio) in = input_of (&each, 1, 0.5);
  g_autoptr (Audio) whole = soloed (&each, "off", in), rest = soloed (&each, "rest", in);

  g_assert_cmpfloat (measure_error_db (rest, whole), <, EXACT_DB);
}

static const Case switched[] = {
  { "mono", 1, { 1 }, "layout=stereo", EXACT_DB },
  { "stereo", 2, { 0.7, 0.7 }, "layout=stereo", EXACT_DB },
  { "upmixed", 2, { 0.7, 0.7 }, "layout=5.1", EXACT_DB },
  { "5.1", 6, { 0, 0, 1 }, "layout=5.1", EXACT_DB },
};

static double
power_from (const Audio *audio, size_t first, size_t frames)
{
  g_autoptr (Audio) slice = audio_slice (audio, first, frames);

  return measure_total_power (slice);
}

/* Low tones in the midst of words, where a click or a hole would show. */
static void
test_switching (gconstpointer data)
{
  static const char *const solos[] = { "off", "voice", "rest", "off" };
  const Case *each = data;
  g_autoptr (Audio) mix = input_of (each, 1, 1);
  g_autoptr (Audio) in = ffmpeg_filter (mix, "lowpass=700,lowpass=700,lowpass=700,afade=d=0.1");
  g_autofree char *description = g_strconcat ("autoupmix limit=false ", each->settings, NULL);
  g_autoptr (Rig) rig = rig_new (description, NULL);
  const size_t part_frames = FRAMES / G_N_ELEMENTS (solos), moment = RATE_HZ / 25;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, each->channels);
  for (size_t i = 0; i < G_N_ELEMENTS (solos); i++) {
    g_autoptr (Audio) part = audio_slice (in, i * part_frames, part_frames);

    gst_util_set_object_arg (G_OBJECT (rig->element), "solo", solos[i]);
    rig_push (rig, part, 1000);
  }
  g_autoptr (Audio) out = rig_finish (rig), inner = audio_slice (out, 0, FRAMES - RATE_HZ / 4);
  g_assert_cmpfloat (measure_share_above_db (inner, 6000), <, -80);

  /* The word under way at the first switch goes on. */
  g_autoptr (Audio) voice = soloed (each, "voice", in);
  for (size_t n = part_frames - 3 * moment; n < part_frames + 2 * moment; n += moment)
    g_assert_cmpfloat (
        decibels (power_from (out, n, moment) / power_from (voice, n, moment)), >, -3);

  for (size_t i = 1; i < G_N_ELEMENTS (solos); i++) {
    size_t settled = i * part_frames + RATE_HZ / 2;
    g_autoptr (Audio) steady = soloed (each, solos[i], in);
    g_autoptr (Audio) part = audio_slice (out, settled, RATE_HZ / 3);
    g_autoptr (Audio) expected = audio_slice (steady, settled, RATE_HZ / 3);

    /* A mask that began later differs a little. */
    g_assert_cmpfloat (measure_error_db (part, expected), <, i < 3 ? -10 : -60);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) speech = recording_speech (), music = recording_music (0, 12);
  scene = voice_scene_new (speech, music);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = g_strconcat ("/solo/stems/", cases[i].name, NULL);
    g_test_add_data_func (path, &cases[i], test_stems);
  }
  g_test_add_func ("/solo/voice-keeps-its-place", test_voice_keeps_its_place);
  g_test_add_func ("/solo/exact-downmix-overrules", test_exact_downmix_overrules);
  for (size_t i = 0; i < G_N_ELEMENTS (switched); i++) {
    g_autofree char *path = g_strconcat ("/solo/switching/", switched[i].name, NULL);
    g_test_add_data_func (path, &switched[i], test_switching);
  }

  int status = g_test_run ();
  voice_scene_free (scene);
  return status;
}
