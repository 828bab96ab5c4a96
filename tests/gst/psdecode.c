/* psdecode's generators decorr, nearest and file, through the real element. */
#include "dsp/ps/decoder.h"
#include "dsp/ps/index-builder.h"
#include "dsp/stream/stream.h"
#include "tests/support/contract.h"
#include "tests/support/loudness.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/ps-figures.h"
#include "tests/support/recordings.h"
#include "tests/support/scratch.h"

#define RATE_HZ 44100
#define MUSIC_S 12

static Audio *music[HELD_OUT_PIECES];

static const Audio *
held_out (unsigned piece)
{
  if (!music[piece])
    music[piece] = ps_held_out_music (piece, MUSIC_S, RATE_HZ);
  return music[piece];
}

static Audio *
held_out_mono (unsigned piece)
{
  return audio_downmix (held_out (piece), 0.5, 0.5);
}

static Rig *
file_rig_new (const char *path)
{
  Rig *rig = rig_new ("psdecode generator=file", NULL);

  g_object_set (rig->element, "parameters", path, NULL);
  return rig;
}

/* `start` is where in the stream the audio begins. */
static Audio *
render_file (const char *path, const Audio *mono, GstClockTime start)
{
  g_autoptr (Rig) rig = file_rig_new (path);

  rig_restart_at (rig, start);
  return rig_render (rig, mono);
}

static void
test_round_trip (void)
{
  g_autofree char *path = scratch_path ("round-trip.gguf");

  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++) {
    g_autoptr (Audio) mono = held_out_mono (piece);

    ps_write_parameters (held_out (piece), path);
    g_autoptr (Audio) out = render_file (path, mono, 0);
    g_assert_cmpfloat (ps_image_error (out, held_out (piece)), <=, 0.33);
  }
}

/* Two seconds at 48 kHz: the first on the left, and the next on the right. */
static char *
write_left_then_right (void)
{
  char *path = scratch_path ("left-then-right.gguf");
  g_autoptr (Audio) stereo = audio_white (48000, 2, 96000, 0.1, 1);

  memset (stereo->planes[1], 0, 48000 * sizeof (float));
  memset (stereo->planes[0] + 48000, 0, 48000 * sizeof (float));
  ps_write_parameters (stereo, path);
  return path;
}

static double
balance_db (const Audio *stereo, double from_s, double to_s)
{
  g_autoptr (Audio) part = audio_slice (
      stereo, (size_t) (from_s * stereo->rate_hz), (size_t) ((to_s - from_s) * stereo->rate_hz));
  return measure_balance_db (part);
}

static void
test_file_follows_stream_time (void)
{
  static const unsigned rates_hz[] = { 8000, 44100, 48000 };
  g_autofree char *path = write_left_then_right ();

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autoptr (Audio) mono = audio_white (rates_hz[i], 1, 2 * (size_t) rates_hz[i], 0.1, 2);
    g_autoptr (Audio) out = render_file (path, mono, 600 * GST_MSECOND);

    g_assert_cmpfloat (balance_db (out, 0, 0.33), >, 30);
    g_assert_cmpfloat (fabs (balance_db (out, 0.37, 0.43)), <, 3);
    g_assert_cmpfloat (balance_db (out, 0.47, 1.3), <, -30);
    g_assert_cmpfloat (fabs (balance_db (out, 1.5, 2)), <, 0.01);
  }
}

static void
test_file_follows_seek (void)
{
  g_autofree char *path = write_left_then_right ();
  g_autoptr (Audio) mono = audio_white (RATE_HZ, 1, RATE_HZ / 2, 0.1, 2);
  g_autoptr (Rig) rig = file_rig_new (path);
  GstSegment segment;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 1);
  rig_push (rig, mono, 1024);
  rig_flush (rig);
  g_autoptr (Audio) before = rig_output (rig);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.time = 1200 * GST_MSECOND;
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, 0);
  rig_push (rig, mono, 1024);

  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) after = audio_slice (out, before->frames, mono->frames);
  g_assert_cmpfloat (measure_balance_db (before), >, 30);
  g_assert_cmpfloat (measure_balance_db (after), <, -30);
}

static void
test_decorr (void)
{
  g_autoptr (Audio) pink = audio_pink (48000, 1, 4 * (size_t) 48000, 0.1, 1);
  g_autoptr (Audio) out = render ("psdecode generator=decorr", NULL, pink);

  /* Side over mid is (1 - IC) / (1 + IC), and IC is 0.4 in the treble. */
  g_assert_cmpfloat_with_epsilon (m2s_band_side_db (out, 1000, 16000), decibels (0.6 / 1.4), 0.5);
  g_assert_cmpfloat (m2s_band_side_db (out, 20, 60), <, -20);
  g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 0.1);
  g_assert_cmpfloat (measure_colour_db (pink, out), <, 0.5);
}

static void
test_zero_width_copies (void)
{
  g_autoptr (Audio) mono = held_out_mono (0);
  g_autoptr (Audio) copied = audio_pan (mono, 1, 1);
  g_autoptr (Audio) out = render ("psdecode width=0 limit=false", NULL, mono);

  g_assert_cmpfloat (measure_error_db (out, copied), <, -120);
}

static void
test_level_does_not_matter (void)
{
  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++) {
    g_autoptr (Audio) mono = held_out_mono (piece);
    g_autoptr (Audio) loud = render ("psdecode limit=false", NULL, mono);

    audio_scale (mono, gain_of_db (-30));
    g_autoptr (Audio) quiet = render ("psdecode limit=false", NULL, mono);
    audio_scale (quiet, gain_of_db (30));
    g_assert_cmpfloat (measure_error_db (quiet, loud), <, -50);
  }
}

/* As near as the round trip has to come, where another seed gives an unlike image. */
static void
test_rate_hardly_matters (void)
{
  static const unsigned rates_hz[] = { 22050, 48000, 96000 };

  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++) {
    g_autoptr (Audio) mono = held_out_mono (piece);
    g_autoptr (Audio) reference = render ("psdecode", NULL, mono);
    g_autoptr (Audio) other_seed = render ("psdecode seed=2", NULL, mono);

    g_assert_cmpfloat (ps_image_error (other_seed, reference), >, 0.5);
    for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
      g_autofree char *filter = g_strdup_printf ("aresample=%u:filter_size=128", rates_hz[i]);
      g_autoptr (Audio) resampled = ffmpeg_filter (mono, filter);
      g_autoptr (Audio) out = render ("psdecode", NULL, resampled);

      g_assert_cmpfloat (ps_image_error (out, reference), <=, 0.33);
    }
  }
}

static void
test_loudness_and_balance (void)
{
  for (unsigned piece = 0; piece <= HELD_OUT_PIECES; piece++) {
    g_autoptr (Audio) mono = piece < HELD_OUT_PIECES ? held_out_mono (piece) : recording_speech ();
    g_autoptr (Audio) out = render ("psdecode", NULL, mono);

    g_assert_cmpfloat_with_epsilon (
        measure_loudness_lufs (out, 0), measure_loudness_lufs (mono, 0), 1);
    g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 1);
  }
}

/* At full scale, so that the limiter has to act. */
static void
test_mono_compatible (void)
{
  static const char *const descriptions[] = {
    "psdecode mono-compatible=true",
    "psdecode mono-compatible=true width=2 smoothing=0",
    "psdecode mono-compatible=true generator=decorr",
    "psdecode mono-compatible=true generator=masked voice-anchor=true",
  };
  g_autoptr (Audio) mono = held_out_mono (1);

  audio_scale (mono, 0.999 / measure_peak (mono));
  for (size_t i = 0; i < G_N_ELEMENTS (descriptions); i++) {
    g_autoptr (Audio) out = render (descriptions[i], NULL, mono);

    g_assert_cmpfloat (m2s_downmix_error_db (mono, out, 0.5), <, -100);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat (m2s_band_side_db (out, 300, 8000), >, -12);
  }
}

/* An index of one sound, 6 dB to the left. */
static void
test_paper_method_adds_nothing (void)
{
  g_autoptr (StagePsIndexBuilder) builder = stage_ps_index_builder_new (1);
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, 4 * (size_t) RATE_HZ, 0.1, 1);
  g_autofree char *path = scratch_path ("left.gguf");
  StagePsParameters left = stage_ps_centred ();

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    left.iid_db[b] = 6;
  stage_ps_index_builder_add (builder, &(StagePsKey){ 0 }, &left);
  g_autoptr (StageGgufWriter) index = stage_ps_index_builder_finish (builder, NULL);
  g_assert_true (stage_gguf_writer_save (index, path, NULL));

  g_autoptr (Rig) rig = rig_new ("psdecode refine=false", NULL);
  g_object_set (rig->element, "model", path, NULL);
  g_autoptr (Audio) out = rig_render (rig, noise);
  g_assert_cmpfloat_with_epsilon (balance_db (out, 0, 1), 6, 0.05);
  g_assert_cmpfloat_with_epsilon (balance_db (out, 3, 4), 6, 0.05);
}

static double
side_db (const char *description, const Audio *mono)
{
  g_autoptr (Audio) out = render (description, NULL, mono);
  return m2s_band_side_db (out, 20, 20000);
}

static void
test_voice_anchor (void)
{
  static const char *const generators[] = { "decorr", "nearest", "regression", "autoregressive",
    "masked" };
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) mono = held_out_mono (0);

  for (size_t i = 0; i < G_N_ELEMENTS (generators); i++) {
    g_autofree char *anchored =
        g_strconcat ("psdecode voice-anchor=true generator=", generators[i], NULL);
    double db = side_db (anchored, speech);

    g_test_message ("%s: %.1f dB", generators[i], db);
    g_assert_cmpfloat (db, <=, -20);
  }
  g_assert_cmpfloat (side_db ("psdecode refine=false", speech), >, -12);
  g_assert_cmpfloat (side_db ("psdecode", speech), <, -12);
  g_assert_cmpfloat_with_epsilon (
      side_db ("psdecode voice-anchor=true", mono), side_db ("psdecode", mono), 2);
}

/* A minute of a mildly panned, partly diffuse image. */
static void
give_parameters (GstElement *element)
{
  static char *path;

  if (g_once_init_enter (&path)) {
    g_autoptr (Audio) shared = audio_white (8000, 1, 60 * (size_t) 8000, 0.1, 1);
    g_autoptr (Audio) stereo = audio_white (8000, 2, shared->frames, 0.03, 2);
    g_autoptr (Audio) panned = audio_pan (shared, 1, 0.7);
    char *written = scratch_path ("contract.gguf");

    audio_add (stereo, panned, 1);
    ps_write_parameters (stereo, written);
    g_once_init_leave (&path, written);
  }
  g_object_set (element, "parameters", path, NULL);
}

static const ContractMode modes[] = {
  { "decorr", "psdecode generator=decorr", 1, .live_property = "width" },
  { "nearest", "psdecode", 1, .live_property = "width" },
  { "voice-anchor", "psdecode voice-anchor=true", 1, .live_property = "width", .heavy = TRUE },
  { "file", "psdecode generator=file", 1, .live_property = "width", .follows_time = TRUE,
      .prepare = give_parameters },
};

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  g_test_add_func ("/psdecode/round-trip", test_round_trip);
  g_test_add_func ("/psdecode/file-follows-stream-time", test_file_follows_stream_time);
  g_test_add_func ("/psdecode/file-follows-seek", test_file_follows_seek);
  g_test_add_func ("/psdecode/decorr", test_decorr);
  g_test_add_func ("/psdecode/zero-width-copies", test_zero_width_copies);
  g_test_add_func ("/psdecode/level-does-not-matter", test_level_does_not_matter);
  g_test_add_func ("/psdecode/rate-hardly-matters", test_rate_hardly_matters);
  g_test_add_func ("/psdecode/loudness-and-balance", test_loudness_and_balance);
  g_test_add_func ("/psdecode/mono-compatible", test_mono_compatible);
  g_test_add_func ("/psdecode/paper-method-adds-nothing", test_paper_method_adds_nothing);
  g_test_add_func ("/psdecode/voice-stays-in-the-middle", test_voice_anchor);

  int status = g_test_run ();
  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++)
    audio_free (music[piece]);
  return status;
}
