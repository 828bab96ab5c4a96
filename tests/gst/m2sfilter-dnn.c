/* m2sfilter's dnn method: its sound, and what it does with a model that it cannot use. */
#include <glib/gstdio.h>

#include "dsp/nn/gguf-writer.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

#define DNN "m2sfilter method=dnn"
#define RATE_HZ 48000

enum {
  INPUTS = 352,
  UNITS = 32,
  LEVEL_OUTPUT = 30
};

static Audio *
mono_music (unsigned piece, double seconds)
{
  g_autoptr (Audio) stereo = recording_music (piece, seconds);
  return audio_downmix (stereo, 0.5, 0.5);
}

static void
assert_sound (const Audio *in, const Audio *out)
{
  g_assert_cmpfloat (measure_peak (out), <=, 1);
  g_assert_cmpfloat (m2s_downmix_error_db (in, out, 0.5), <, -110);
  g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 1);
  g_assert_cmpfloat (m2s_band_side_db (out, 0, in->rate_hz), <, 0);
}

static void
test_recordings (void)
{
  for (unsigned piece = 0; piece <= 3; piece++) {
    g_autoptr (Audio) in = piece < 3 ? mono_music (piece, 4) : recording_speech ();
    g_autoptr (Audio) out = render (DNN, NULL, in);

    assert_sound (in, out);
    g_assert_cmpfloat (m2s_band_side_db (out, 400, 12000), >, -25);
  }
}

static void
test_steady_on_tones (void)
{
  static const double tones_hz[] = { 50, 440, 1000, 3333, 15990, 21000 };

  for (size_t i = 0; i < G_N_ELEMENTS (tones_hz); i++) {
    g_autoptr (Audio) in = audio_tone (RATE_HZ, 1, RATE_HZ, tones_hz[i], 0.5);
    g_autoptr (Audio) out = render (DNN, NULL, in);
    double rest;
    double tone = measure_tone_power (
        out->planes[0] + RATE_HZ / 2, RATE_HZ / 4, tones_hz[i] / RATE_HZ, &rest);

    assert_sound (in, out);
    g_assert_cmpfloat (decibels (rest / tone), <, -45);
  }
}

static void
test_clipped_input_and_silence (void)
{
  g_autoptr (Audio) in = mono_music (1, 3);

  for (size_t i = 0; i < in->frames; i++)
    in->planes[0][i] = i / RATE_HZ == 1 ? 0 : CLAMP (30 * in->planes[0][i], -1, 1);
  g_autoptr (Audio) out = render (DNN, NULL, in);
  g_autoptr (Audio) pause = audio_slice (out, RATE_HZ + RATE_HZ / 10, RATE_HZ * 8 / 10);

  assert_sound (in, out);
  g_assert_cmpfloat (measure_peak (pause), ==, 0);
}

static void
test_one_model_serves_every_rate (void)
{
  static const unsigned rates_hz[] = { 16000, 22050, 44100, 96000, 384000 };
  g_autoptr (Audio) in = mono_music (2, 3);
  g_autoptr (Audio) out = render (DNN, NULL, in);
  double expected_db = m2s_band_side_db (out, 500, 6000);

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autofree char *filter = g_strdup_printf ("aresample=%u", rates_hz[i]);
    g_autoptr (Audio) resampled = ffmpeg_filter (in, filter);
    g_autoptr (Audio) widened = render (DNN, NULL, resampled);
    double side_db = m2s_band_side_db (widened, 500, 6000);

    g_assert_cmpfloat_with_epsilon (side_db, expected_db, rates_hz[i] < 32000 ? 3 : 1);
  }
}

/* A model of one layer with no weights, which scales the mid's envelope by `side_db`. */
typedef struct {
  const char *kind;
  uint32_t version, layers;
  size_t inputs;
  float side_db;
} Recipe;

static char *
write_model (Recipe recipe)
{
  g_autoptr (StageGgufWriter) writer = stage_gguf_writer_new (recipe.kind, recipe.version);
  static const float zeros[INPUTS * UNITS];
  float bias[UNITS] = { [LEVEL_OUTPUT] = recipe.side_db / 10 };
  char *path = scratch_path ("model.gguf");

  stage_gguf_writer_add_uint (writer, "soundstage.layers", recipe.layers);
  stage_gguf_writer_add_tensor (writer, "input.mean", STAGE_TENSOR_F32, 1, INPUTS, zeros);
  stage_gguf_writer_add_tensor (writer, "input.scale", STAGE_TENSOR_F32, 1, INPUTS, zeros);
  stage_gguf_writer_add_tensor (
      writer, "hidden.0.weight", STAGE_TENSOR_F32, recipe.inputs, UNITS, zeros);
  stage_gguf_writer_add_tensor (writer, "hidden.0.bias", STAGE_TENSOR_F32, 1, UNITS, zeros);
  stage_gguf_writer_add_tensor (writer, "output.weight", STAGE_TENSOR_F32, UNITS, UNITS, zeros);
  stage_gguf_writer_add_tensor (writer, "output.bias", STAGE_TENSOR_F32, 1, UNITS, bias);
  g_autoptr (GBytes) bytes = stage_gguf_writer_bytes (writer);
  g_assert_true (g_file_set_contents (
      path, g_bytes_get_data (bytes, NULL), (gssize) g_bytes_get_size (bytes), NULL));
  return path;
}

static Rig *
rig_with_model (const char *description, const char *path)
{
  Rig *rig = rig_new (description, NULL);

  g_object_set (rig->element, "model", path, NULL);
  return rig;
}

static Audio *
render_with_side (const char *description, float side_db, const Audio *in)
{
  g_autofree char *path = write_model ((Recipe){ "dnn", 1, 1, INPUTS, side_db });
  g_autoptr (Rig) rig = rig_with_model (description, path);
  return rig_render (rig, in);
}

static void
test_side_has_the_predicted_level (void)
{
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 1, RATE_HZ, 0.05, 1);
  g_autoptr (Audio) natural = render_with_side (DNN " low-cutoff=0", -12, in);
  g_autoptr (Audio) wide = render_with_side (DNN " width=1 high-cutoff=8000", -12, in);
  g_autoptr (Audio) extreme = render_with_side (DNN, 1e30f, in);

  g_assert_cmpfloat_with_epsilon (m2s_band_side_db (natural, 2000, 15000), -12, 0.5);
  g_assert_cmpfloat (m2s_band_side_db (natural, 20, 75), <, -12 - 20);
  g_assert_cmpfloat (m2s_band_side_db (natural, 180, 220), >, -12 - 2);
  g_assert_cmpfloat_with_epsilon (m2s_band_side_db (wide, 2000, 7500), -6, 0.5);
  g_assert_cmpfloat (m2s_band_side_db (wide, 8200, 24000), <, -60);
  g_assert_cmpfloat_with_epsilon (m2s_band_side_db (extreme, 2000, 15000), 0, 0.5);
}

/* The side must come with the sound that it is made of, not a frame before or after it. */
static void
test_side_is_in_time (void)
{
  const size_t place = RATE_HZ / 2, near = RATE_HZ / 500;
  g_autoptr (Audio) in = audio_new (RATE_HZ, 1, RATE_HZ);

  in->planes[0][place] = 0.5f;
  g_autoptr (Audio) out = render_with_side (DNN, -6, in);
  g_autoptr (Audio) side = audio_downmix (out, 0.5, -0.5);

  g_assert_cmpfloat (measure_power (side->planes[0] + place - near, 2 * near) * 2 * near, >,
      0.8 * measure_total_power (side) * side->frames);
}

static void
assert_refused (const char *path, const char *cause)
{
  g_autoptr (Rig) rig = rig_with_model (DNN, path);
  rig_assert_refuses (rig, path, cause);
}

static void
test_wrong_models (void)
{
  static const struct {
    Recipe recipe;
    const char *cause;
  } cases[] = {
    { { "masked", 1, 1, INPUTS, 0 }, "masked" },
    { { "dnn", 2, 1, INPUTS, 0 }, "version" },
    { { "dnn", 1, 99, INPUTS, 0 }, "soundstage.layers" },
    { { "dnn", 1, 2, INPUTS, 0 }, "hidden.1" },
    { { "dnn", 1, 1, INPUTS - 1, 0 }, "hidden.0" },
    { { "dnn", 1, 1, INPUTS, NAN }, "not finite" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = write_model (cases[i].recipe);
    assert_refused (path, cases[i].cause);
  }
}

static void
test_broken_files (void)
{
  g_autofree char *path = write_model ((Recipe){ "dnn", 1, 1, INPUTS, 0 });

  g_assert_no_errno (truncate (path, 2000));
  assert_refused (path, "cut");
  g_assert_true (g_file_set_contents (path, "This is not a model, only some text.", -1, NULL));
  assert_refused (path, "GGUF");
  g_unlink (path);
  assert_refused (path, g_strerror (ENOENT));
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/dnn/recordings", test_recordings);
  g_test_add_func ("/dnn/steady-on-tones", test_steady_on_tones);
  g_test_add_func ("/dnn/clipped-input-and-silence", test_clipped_input_and_silence);
  g_test_add_func ("/dnn/one-model-serves-every-rate", test_one_model_serves_every_rate);
  g_test_add_func ("/dnn/side-has-the-predicted-level", test_side_has_the_predicted_level);
  g_test_add_func ("/dnn/side-is-in-time", test_side_is_in_time);
  g_test_add_func ("/dnn/wrong-models", test_wrong_models);
  g_test_add_func ("/dnn/broken-files", test_broken_files);
  return g_test_run ();
}
