/* Which elements convert uses, and with what settings. */
#include "tests/support/enhance-figures.h"
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

static void
test_choice (void)
{
  static const char *const cases[][2] = {
    { "mono.wav out.wav", "out.wav: m2sfilter, stereo, PCM" },
    { "stereo.wav out.wav", "out.wav: upmix5, 5.1, PCM" },
    { "stereo.wav out.MP3", "out.MP3: spatialenhance, stereo, MP3" },
    { "surround.wav out.wav", "out.wav: autoupmix, 5.1, PCM" },
    { "-l stereo stereo.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-l 7.1 mono.wav out.wav", "out.wav: m2sfilter ! upmix5, 7.1, PCM" },
    { "-l stereo surround.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "-s psdecode.generator=decorr mono.wav out.wav", "out.wav: psdecode, stereo, PCM" },
    { "-s spatialenhance.amount=0.2 mono.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-s spatialenhance.amount=0.2 stereo.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-s upmix5.lfe=off mono.wav out.wav", "out.wav: m2sfilter ! upmix5, 5.1, PCM" },
    { "-s spatialenhance.amount=1 -l quad stereo.wav out.wav",
        "out.wav: spatialenhance ! upmix5, quad, PCM" },
    { "-s autoupmix.enhance=1 mono.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_prints (cases[i][1], "soundstage convert --force --verbose %s", cases[i][0]);
}

static void
test_refusals (void)
{
  static const char *const cases[][2] = {
    { "-s psdecode.width=1 stereo.wav", "it takes mono, and the input is true stereo" },
    { "-s upmix5.lfe=off surround.wav", "the input is surround already" },
    { "-s upmix5.lfe=off -l stereo stereo.wav", "the output is stereo" },
    { "-s psdecode.width=1 -s m2sfilter.width=1 mono.wav", "choose one" },
    { "-s autoupmix.enhance=1 -s m2sfilter.width=1 mono.wav", "autoupmix works alone" },
    { "-s width=1 mono.wav", "expected ELEMENT.PROPERTY=VALUE" },
    { "-s filesink.location=x mono.wav", "the element must be one of m2sfilter, psdecode" },
    { "-s m2sfilter.name=x mono.wav", "the property must be one of bypass, limit, method" },
    { "-s m2sfilter.width=1.5 mono.wav", "--set m2sfilter.width=1.5: the value must be a number" },
    { "-s m2sfilter.width=nan mono.wav", "from 0 to 1" },
    { "-s m2sfilter.width= mono.wav", "from 0 to 1" },
    { "-s m2sfilter.seed=-1 mono.wav", "a whole number from 0" },
    { "-s m2sfilter.focus=all mono.wav", "one of none, energy, tonality" },
    { "-s m2sfilter.limit=maybe mono.wav", "true or false" },
    { "-p cinema mono.wav", "m2sfilter has no preset 'cinema'; choose from film" },
    { "-l 6.1 mono.wav", "there is no layout '6.1'" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (2, cases[i][1], "soundstage convert %s refused.wav", cases[i][0]);
  g_assert_false (g_file_test ("refused.wav", G_FILE_TEST_EXISTS));
}

static Audio *
converted (const char *arguments)
{
  shell_run ("soundstage convert --force %s converted.wav", arguments);
  return ffmpeg_read ("converted.wav", NULL);
}

static void
test_same_as_the_element (void)
{
  g_autoptr (Audio) out = converted ("-s upmix5.engine=spectral -s upmix5.center=0.5 stereo.wav");

  shell_run ("gst-launch-1.0 filesrc location=stereo.wav ! wavparse ! audioconvert"
             " ! audio/x-raw,format=F32LE ! upmix5 engine=spectral center=0.5"
             " ! audio/x-raw,channels=6 ! wavenc ! filesink location=launched.wav");
  g_autoptr (Audio) launched = ffmpeg_read ("launched.wav", NULL);
  g_assert_cmpuint (out->frames, ==, launched->frames);
  g_assert_cmpfloat (measure_error_db (out, launched), <, -60);
}

/* That preset has level=sum, under which L + R is the input, where by default it is twice that. */
static void
test_preset_then_settings (void)
{
  g_autoptr (Audio) in = ffmpeg_read ("mono.wav", NULL);
  g_autoptr (Audio) preset = converted ("--preset paper mono.wav");
  g_autoptr (Audio) overridden = converted ("-s m2sfilter.level=unity --preset paper mono.wav");
  g_autoptr (Audio) sum = audio_downmix (preset, 1, 1), mean = audio_downmix (overridden, 0.5, 0.5);

  g_assert_cmpfloat (measure_error_db (sum, in), <, -60);
  g_assert_cmpfloat (measure_error_db (mean, in), <, -60);
}

static void
test_presets_for_every_input (void)
{
  static const char *const presets[] = { "film", "music", "speech", "low-latency" };

  for (size_t i = 0; i < G_N_ELEMENTS (presets); i++)
    shell_run ("for name in mono stereo surround; do"
               " soundstage convert -f -l 5.1 -p %s $name.wav preset.wav || exit; done",
        presets[i]);
  assert_tones_in_place ("preset.wav", "5.1");
}

static void
test_disguised_mono (void)
{
  g_autoptr (Audio) mono = ffmpeg_read ("mono.wav", NULL);
  g_autoptr (Audio) widened = converted ("mono.wav");
  g_autoptr (Audio) same = audio_pan (mono, 1, 1), right = audio_pan (mono, 0, 1);
  g_autoptr (Audio) late_stereo = audio_pan (mono, 1, 1);

  g_assert_cmpfloat (measure_side_over_mid_db (widened), >, -30);
  ffmpeg_write (same, "same.wav");
  g_autoptr (Audio) from_same = converted ("same.wav");
  assert_same_audio (from_same, widened);

  ffmpeg_write (right, "right.wav");
  g_autoptr (Audio) from_right = converted ("right.wav");
  audio_scale (from_right, G_SQRT2);
  g_assert_cmpfloat (measure_error_db (from_right, widened), <, -40);

  late_stereo->planes[0][mono->frames - 1000] += 0.1f;
  ffmpeg_write (late_stereo, "late.wav");
  assert_prints ("out.wav: upmix5, 5.1, PCM", "soundstage convert -fv late.wav out.wav");
}

/* The third is a centre, as for the elements, and not GStreamer's guess of an LFE. */
static void
test_three_channels_without_positions (void)
{
  media_write_tones ("three.wav", "3.0", 48000);
  shell_run (FFMPEG_COMMAND " -i three.wav -mapping_family 255 three.opus three.w64");
  assert_prints ("out.wav: autoupmix, 3.0, PCM", "soundstage convert -fv three.w64 out.wav");
  assert_tones_in_place ("out.wav", "3.0");
  assert_prints ("out.wav: autoupmix, 3.0, PCM", "soundstage convert -fv three.opus out.wav");
  assert_tones_in_place ("out.wav", "3.0");
}

static void
test_speech_stays_in_the_centre (const void *settings)
{
  g_autofree char *arguments = g_strconcat (settings, " --layout 5.0 mono.wav", NULL);
  g_autoptr (Audio) out = converted (arguments);
  double centre = measure_power (out->planes[2], out->frames);

  g_assert_cmpfloat (decibels (centre / (measure_total_power (out) - centre)), >, 10);
}

static void
test_needs_no_environment (void)
{
  shell_run ("env -u GST_PLUGIN_PATH -u GST_PRESET_PATH GST_REGISTRY=$PWD/registry.bin"
             " soundstage convert --preset film mono.wav bare.wav");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (1.5);
  g_test_add_func ("/convert/choice", test_choice);
  g_test_add_func ("/convert/refusals", test_refusals);
  g_test_add_func ("/convert/same-as-the-element", test_same_as_the_element);
  g_test_add_func ("/convert/preset-then-settings", test_preset_then_settings);
  g_test_add_func ("/convert/presets-for-every-input", test_presets_for_every_input);
  g_test_add_func ("/convert/disguised-mono", test_disguised_mono);
  g_test_add_func (
      "/convert/three-channels-without-positions", test_three_channels_without_positions);
  g_test_add_data_func ("/convert/centre/m2sfilter", "", test_speech_stays_in_the_centre);
  g_test_add_data_func (
      "/convert/centre/psdecode", "-s psdecode.generator=nearest", test_speech_stays_in_the_centre);
  g_test_add_func ("/convert/needs-no-environment", test_needs_no_environment);
  return g_test_run ();
}
