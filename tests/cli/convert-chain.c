/* Which elements convert uses, and with what settings. */
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

static void
test_choice (void)
{
  static const char *const cases[][2] = {
    { "mono.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "stereo.wav out.wav", "out.wav: autoupmix, 5.1, PCM" },
    { "stereo.wav out.MP3", "out.MP3: autoupmix, stereo, MP3" },
    { "surround.wav out.wav", "out.wav: autoupmix, 5.1, PCM" },
    { "-p paper -l stereo stereo.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-p paper -l 7.1 mono.wav out.wav", "out.wav: m2sfilter ! upmix5, 7.1, PCM" },
    { "-l stereo surround.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "-s psdecode.generator=decorr mono.wav out.wav", "out.wav: psdecode, stereo, PCM" },
    { "-s spatialenhance.amount=0.2 mono.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-s spatialenhance.amount=0.2 stereo.wav out.wav", "out.wav: spatialenhance, stereo, PCM" },
    { "-s upmix5.lfe=off mono.wav out.wav", "out.wav: m2sfilter ! upmix5, 5.1, PCM" },
    { "-s spatialenhance.amount=1 -l quad stereo.wav out.wav",
        "out.wav: spatialenhance ! upmix5, quad, PCM" },
    { "-l headphones -s upmix5.center=1 stereo.wav out.wav",
        "out.wav: upmix5 ! autoupmix, headphones, PCM" },
    { "--fill quad.wav out.wav", "out.wav: autoupmix, 5.1, PCM" },
    { "2.1.wav out.flac", "out.flac: autoupmix, 2.1, FLAC" },
    { "2.1.wav out.opus", "out.opus: autoupmix, 5.1, Opus" },
    { "4.0.wav out.wav", "out.wav: autoupmix, 5.0, PCM" },
    { "-s autoupmix.enhance=1 mono.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "-s detect-mono=on -s assume=auto dual.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "-s source=left stereo.wav out.wav", "out.wav: autoupmix, stereo, PCM" },
    { "-s autoupmix.source=left stereo.wav out.wav", "out.wav: autoupmix, 5.1, PCM" },
  };

  shell_run (FFMPEG_COMMAND " -i surround.wav -ch_layout quad quad.wav -ch_layout 2.1 2.1.wav"
                            " -ch_layout 4.0 4.0.wav -af 'pan=stereo|c0=c0|c1=c0' dual.wav");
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
    { "-s width mono.wav", "--set width: expected PROPERTY=VALUE" },
    { "-s centre-gain=3 mono.wav", "the nearest is center-gain" },
    { "-s upmix.center=1 mono.wav", "the nearest is upmix5" },
    { "-s layout=5.1 mono.wav", "--layout chooses that" },
    { "-s filesink.location=x mono.wav", "the element must be one of m2sfilter, psdecode" },
    { "-s m2sfilter.name=x mono.wav", "the property must be one of bypass, limit, " },
    { "-s m2sfilter.width=1.5 mono.wav", "--set m2sfilter.width=1.5: the value must be a number" },
    { "-s m2sfilter.width=nan mono.wav", "from 0 to 1" },
    { "-s m2sfilter.width= mono.wav", "from 0 to 1" },
    { "-s m2sfilter.seed=-1 mono.wav", "a whole number from 0" },
    { "-s m2sfilter.focus=all mono.wav", "one of none, energy, tonality" },
    { "-s m2sfilter.limit=maybe mono.wav", "true or false" },
    { "-p cinema mono.wav", "m2sfilter has no preset 'cinema'; choose from film" },
    { "-l 9.1 mono.wav", "there is no layout '9.1'" },
    { "-s autoupmix.detected=mono mono.wav", "the property must be one of" },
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
  static const char *const cases[][3] = {
    { "", "autoupmix", "6" },
    { "-s upmix5.engine=spectral -s upmix5.center=0.5", "upmix5 engine=spectral center=0.5", "6" },
    { "-l stereo", "spatialenhance", "2" },
    { "-l stereo -s limit=on", "spatialenhance", "2" },
    { "-s Center=0,3 -s matrix=1 -p Film", "autoupmix center=0.3 matrix=on", "6" },
    { "-l headphones", "autoupmix layout=headphones", "2" },
  };

  shell_run (FFMPEG_COMMAND " -i stereo.wav -af volume=0.3 -c:a pcm_f32le quiet.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *arguments = g_strconcat (cases[i][0], " quiet.wav", NULL);
    g_autoptr (Audio) out = converted (arguments);

    shell_run ("gst-launch-1.0 filesrc location=quiet.wav ! wavparse ! %s"
               " ! audio/x-raw,channels=%s ! wavenc ! filesink location=launched.wav",
        cases[i][1], cases[i][2]);
    g_autoptr (Audio) launched = ffmpeg_read ("launched.wav", NULL);
    g_assert_cmpuint (out->frames, ==, launched->frames);
    g_assert_cmpfloat (measure_error_db (out, launched), <, -60);
  }
}

static void
test_warnings (void)
{
  static const char *const cases[][2] = {
    { "-s center-gain=3 -s voice-gain=3 -s lfe=off stereo.wav", NULL },
    { "-s center-gain=3 -s lfe-gain=-3 -l headphones surround.wav", NULL },
    { "-p film -l stereo surround.wav", NULL },
    { "-s room=1 stereo.wav",
        "--set room=1 does not change the sound: it needs layout=headphones" },
    { "-s autoupmix.width=0.5 stereo.wav", "width=0.5 does not change the sound: no mono" },
    { "-s surround-gain=6 -l stereo stereo.wav", "surround-gain=6 does not change the sound" },
    { "-s lfe-gain=6 -l 5.0 stereo.wav",
        "lfe-gain=6 does not change the sound: the output has no" },
    { "-s center=1 surround.wav", "center=1 does not change the sound: nothing is upmixed" },
    { "-s ceiling=-9 surround.wav", "ceiling=-9 does not change the sound: the sound passes" },
    { "-s upmix5.voice-gain=6 stereo.wav", "does not change the sound: it needs engine=spectral" },
    { "-s psdecode.steps=3 mono.wav", "does not change the sound: it needs generator=masked" },
    { "-s upmix5.center=1 stereo.wav",
        "using upmix5 in place of autoupmix, with engine=filterbank" },
    { "--fill stereo.wav", "--fill does not change the sound" },
    { "--fill surround.wav", "--fill does not change the sound" },
    { "--fill -l 7.1 -s source=left surround.wav", "source=left does not change the sound" },
    { "-s bypass=on -s center=1 stereo.wav", "center=1 does not change the sound: bypass is on" },
    { "-p mine stereo.wav", "GstAutoUpmix.prs:2: centre=1: the property must be" },
    { "inverted.wav", "polarity inverted; source=difference" },
  };

  shell_run (
      FFMPEG_COMMAND " -stream_loop 3 -i mono.wav -af 'pan=stereo|c0=c0|c1=-1*c0' inverted.wav"
                     " && mkdir own && printf '[mine]\\ncentre=1' >own/GstAutoUpmix.prs");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Outcome) outcome =
        shell_try ("GST_PRESET_PATH=own soundstage convert -f %s out.wav", cases[i][0]);

    g_assert_cmpint (outcome->status, ==, 0);
    if (cases[i][1])
      assert_contains (outcome->errors, cases[i][1]);
    else
      g_assert_cmpstr (outcome->errors, ==, "");
  }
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

/* convert has values of its own for both. */
static void
test_own_preset_counts (void)
{
  shell_run ("mkdir low && printf '[low]\\nceiling=-24\\nassume=left-only' >low/GstAutoUpmix.prs &&"
             " GST_PRESET_PATH=low soundstage convert -f -l 5.1 -p low stereo.wav low.wav");
  g_autoptr (Audio) out = ffmpeg_read ("low.wav", NULL);
  g_autoptr (Audio) expected = converted ("-l 5.1 -s ceiling=-24 -s assume=left-only stereo.wav");

  assert_same_audio (out, expected);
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

/* The survey of the whole file holds from the first frame, for named elements too. */
static void
test_disguised_mono (const void *settings)
{
  g_autofree char *of_mono = g_strconcat (settings, " mono.wav", NULL);
  g_autofree char *of_disguised = g_strconcat (settings, " disguised.wav", NULL);
  g_autoptr (Audio) mono = ffmpeg_read ("mono.wav", NULL), widened = converted (of_mono);
  g_autoptr (Audio) same = audio_pan (mono, 1, 1), right = audio_pan (mono, 0, 1);

  g_assert_cmpfloat (measure_side_over_mid_db (widened), >, -40);
  ffmpeg_write (same, "disguised.wav");
  g_autoptr (Audio) from_same = converted (of_disguised);
  g_assert_cmpfloat (measure_error_db (from_same, widened), <, -40);

  ffmpeg_write (right, "disguised.wav");
  g_autoptr (Audio) from_right = converted (of_disguised);
  audio_scale (from_right, G_SQRT2);
  g_assert_cmpfloat (measure_error_db (from_right, widened), <, -40);
}

static void
test_stereo_after_a_mono_start (void)
{
  shell_run (FFMPEG_COMMAND " -i mono.wav -i stereo.wav -lavfi '[0]pan=stereo|c0=c0|c1=c0[a];"
                            "[a][1]concat=v=0:a=1' late.wav");
  assert_prints ("out.wav: autoupmix, 5.1, PCM", "soundstage convert -fv late.wav out.wav 2>&1");
}

static void
test_fill (void)
{
  static const char *const cases[][2] = {
    { "-l 7.1 surround.wav", "some speakers of 7.1 stay silent; --fill would" },
    { "padded.wav", "only its front pair has sound; --fill would" },
  };

  shell_run (FFMPEG_COMMAND " -i stereo.wav -af 'pan=5.1|FL=c0|FR=c1' padded.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Outcome) plain = shell_try ("soundstage convert -f %s plain.wav", cases[i][0]);
    g_autoptr (Audio) kept = ffmpeg_read ("plain.wav", NULL);

    assert_contains (plain->errors, cases[i][1]);
    g_assert_cmpfloat (measure_channel_power (kept, kept->channels - 1), ==, 0);
    assert_prints ("", "soundstage convert -f --fill %s filled.wav 2>&1", cases[i][0]);

    g_autoptr (Audio) filled = ffmpeg_read ("filled.wav", NULL);
    for (unsigned c = 4; c < filled->channels; c++)
      g_assert_cmpfloat (measure_channel_power (filled, c), >, 1e-4 * measure_total_power (filled));
  }
}

static double
true_peak_db (const char *path)
{
  return shell_number ("ffmpeg -nostdin -nostats -i %s -af ebur128=peak=true:framelog=verbose"
                       " -f null - 2>&1 | awk '$1 == \"Peak:\" { print $2 }'",
      path);
}

/* A master that is limited hard, to just under full scale. Low bit rates overshoot most. */
static void
test_true_peak (void)
{
  static const char *const cases[][2] = { { "", "hot.flac" }, { "", "hot.opus" }, { "", "hot.m4a" },
    { "-b 96", "hot.mp3" }, { "-l stereo -b 64", "hot.ac3" }, { "-l headphones", "hot.ogg" },
    { "-s spatialenhance.amount=1", "hot.wav" } };

  shell_run (
      FFMPEG_COMMAND " -i stereo.wav -af volume=30dB,aresample=192000,"
                     "alimiter=limit=0.89:level=0,aresample=48000 -c:a pcm_s24le master.wav");
  g_assert_cmpfloat_with_epsilon (true_peak_db ("master.wav"), -0.7, 0.7);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run ("soundstage convert %s master.wav %s", cases[i][0], cases[i][1]);

    double peak_db = true_peak_db (cases[i][1]);
    if (!(peak_db <= 0 && peak_db > -3))
      g_error ("%s peaks at %.1f dBTP", cases[i][1], peak_db);
  }
}

/* Surround passes the limiter by, so floats over full scale must be turned down to fit integers. */
static void
test_overs_are_not_clipped (void)
{
  shell_run (FFMPEG_COMMAND " -i surround.wav -af volume=5 -c:a pcm_f32le over.wav");

  g_autoptr (Outcome) outcome = shell_try ("soundstage convert over.wav over.flac");
  g_autoptr (Audio) in = ffmpeg_read ("over.wav", NULL), out = ffmpeg_read ("over.flac", NULL);
  assert_contains (outcome->errors, "2.1 dB quieter");
  audio_scale (out, measure_peak (in) / measure_peak (out));
  g_assert_cmpfloat (measure_error_db (out, in), <, -100);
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
  g_test_add_func ("/convert/warnings", test_warnings);
  g_test_add_func ("/convert/preset-then-settings", test_preset_then_settings);
  g_test_add_func ("/convert/own-preset-counts", test_own_preset_counts);
  g_test_add_func ("/convert/presets-for-every-input", test_presets_for_every_input);
  g_test_add_data_func ("/convert/disguised-mono/autoupmix", "", test_disguised_mono);
  g_test_add_data_func (
      "/convert/disguised-mono/m2sfilter", "-s m2sfilter.width=1", test_disguised_mono);
  g_test_add_func (
      "/convert/three-channels-without-positions", test_three_channels_without_positions);
  g_test_add_data_func ("/convert/centre/autoupmix", "", test_speech_stays_in_the_centre);
  g_test_add_data_func (
      "/convert/centre/psdecode", "-s psdecode.generator=nearest", test_speech_stays_in_the_centre);
  g_test_add_func ("/convert/needs-no-environment", test_needs_no_environment);
  g_test_add_func ("/convert/stereo-after-a-mono-start", test_stereo_after_a_mono_start);
  g_test_add_func ("/convert/fill", test_fill);
  g_test_add_func ("/convert/true-peak", test_true_peak);
  g_test_add_func ("/convert/overs-are-not-clipped", test_overs_are_not_clipped);
  return g_test_run ();
}
