/* psdecode with the stored files of each version, and with files that it must refuse. */
#include <errno.h>

#include "dsp/nn/gguf-writer.h"
#include "dsp/ps/index-builder.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/ps-figures.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

#define RATE_HZ 44100

static const char *
stored (const char *name)
{
  return g_test_get_filename (G_TEST_DIST, "data", name, NULL);
}

static Rig *
open_with (const char *generator, const char *path)
{
  Rig *rig = rig_new ("psdecode", NULL);

  gst_util_set_object_arg (G_OBJECT (rig->element), "generator", generator);
  g_object_set (rig->element, g_str_equal (generator, "file") ? "parameters" : "model", path, NULL);
  return rig;
}

static Audio *
render_with (const char *generator, const char *path, const Audio *mono)
{
  g_autoptr (Rig) rig = open_with (generator, path);
  return rig_render (rig, mono);
}

static void
assert_refused (const char *generator, const char *path, const char *cause)
{
  g_autoptr (Rig) rig = open_with (generator, path);
  rig_assert_refuses (rig, path, cause);
}

/* From one second of noise with the left channel 6 dB over the right. */
static void
test_stored_parameters (void)
{
  g_autoptr (Audio) mono = audio_white (RATE_HZ, 1, RATE_HZ / 2, 0.1, 1);
  g_autoptr (Audio) out = render_with ("file", stored ("ps-parameters-v1.gguf"), mono);

  g_assert_cmpfloat_with_epsilon (measure_balance_db (out), 6, 0.1);
}

/* From white noise with the right channel inverted at half the level, so every IC is -1. */
static void
test_stored_index (void)
{
  g_autoptr (Audio) mono = audio_white (RATE_HZ, 1, RATE_HZ / 2, 0.1, 1);
  g_autoptr (Audio) out = render_with ("nearest", stored ("ps-nearest-v1.gguf"), mono);
  g_autoptr (StagePsExcerpt) excerpt = ps_analyse (out);

  for (int b = 10; b < STAGE_PS_BANDS; b++)
    g_assert_cmpfloat (excerpt->truth[10].ic[b], <, -0.9);
}

/* An index of two kinds of sound: pink noise that is diffuse, and white noise that is not. */
static void
test_image_follows_sound (void)
{
  g_autoptr (StagePsIndexBuilder) builder = stage_ps_index_builder_new (100);
  g_autoptr (Audio) diffuse = audio_pink (RATE_HZ, 2, 2 * (size_t) RATE_HZ, 0.1, 1);
  g_autoptr (Audio) source = audio_white (RATE_HZ, 1, 2 * (size_t) RATE_HZ, 0.1, 2);
  g_autoptr (Audio) solid = audio_pan (source, 1, 1);
  g_autofree char *path = scratch_path ("two-kinds.gguf");

  for (int i = 0; i < 2; i++) {
    g_autofree float *samples = audio_interleave (i ? solid : diffuse);
    stage_ps_index_builder_add_track (builder, samples, solid->frames, RATE_HZ);
  }
  g_autoptr (StageGgufWriter) index = stage_ps_index_builder_finish (builder, NULL);
  g_assert_true (stage_gguf_writer_save (index, path, NULL));

  g_autoptr (Audio) pink = audio_pink (48000, 1, 96000, 0.01, 3);
  g_autoptr (Audio) white = audio_white (48000, 1, 96000, 0.01, 4);
  g_autoptr (Audio) from_pink = render_with ("nearest", path, pink);
  g_autoptr (Audio) from_white = render_with ("nearest", path, white);
  g_assert_cmpfloat (m2s_band_side_db (from_pink, 1000, 10000), >, -2);
  g_assert_cmpfloat (m2s_band_side_db (from_white, 1000, 10000), <, -12);
}

static void
test_shipped_index (void)
{
  g_auto (StagePsIndex) index = { 0 };
  g_autoptr (GError) error = NULL;
  g_autofree char *path =
      g_test_build_filename (G_TEST_DIST, "../dsp/models/ps-nearest.gguf", NULL);
  g_autofree char *bytes = NULL;
  gsize size;

  stage_ps_index_open (&index, NULL, &error);
  g_assert_no_error (error);
  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  g_assert_cmpuint (size, <=, 8000000);

  g_autoptr (Audio) music = ps_held_out_music (0, 20, RATE_HZ);
  g_assert_cmpfloat (ps_search_recall (&index, music), >=, 0.9);
}

static void
test_wrong_files (void)
{
  static const struct {
    const char *generator, *name, *kind, *other_name;
  } users[] = {
    { "file", "ps-parameters-v1.gguf", "ps-parameters", "ps-nearest-v1.gguf" },
    { "nearest", "ps-nearest-v1.gguf", "ps-nearest", "ps-parameters-v1.gguf" },
  };
  g_autofree char *missing = scratch_path ("missing.gguf");
  g_autofree char *path = scratch_path ("wrong.gguf");

  assert_refused ("file", NULL, "needs a parameter file");
  for (size_t i = 0; i < G_N_ELEMENTS (users); i++) {
    g_autoptr (StageGgufWriter) too_new = stage_gguf_writer_new (users[i].kind, 2);
    g_autoptr (StageGgufWriter) hollow = stage_gguf_writer_new (users[i].kind, 1);
    const char *generator = users[i].generator;
    g_autofree char *bytes = NULL;
    gsize size;

    assert_refused (generator, missing, g_strerror (ENOENT));
    assert_refused (generator, stored (users[i].other_name), users[i].kind);
    g_assert_true (
        g_file_set_contents (path, "This is no model, but some text of a fair length.", -1, NULL));
    assert_refused (generator, path, "GGUF");
    g_assert_true (g_file_get_contents (stored (users[i].name), &bytes, &size, NULL));
    g_assert_true (g_file_set_contents (path, bytes, (gssize) size - 100, NULL));
    assert_refused (generator, path, "cut");
    g_assert_true (stage_gguf_writer_save (too_new, path, NULL));
    assert_refused (generator, path, "version 2");
    g_assert_true (stage_gguf_writer_save (hollow, path, NULL));
    assert_refused (generator, path, i == 0 ? "soundstage.rate" : "centroids");
  }
}

static void
test_inconsistent_index (void)
{
  static const struct {
    int32_t list_ends[2];
    size_t token_rows;
    uint8_t last_token;
    const char *cause;
  } cases[] = {
    { { 1, 4 }, 3, 0, "lists" },
    { { 0, 3 }, 3, 0, "lists" },
    { { -1, 3 }, 3, 0, "lists" },
    { { 1, 3 }, 2, 0, "tokens" },
    { { 1, 3 }, 3, STAGE_PS_TOKENS, "out of range" },
  };
  static const StagePsKey keys[3];
  g_autofree char *path = scratch_path ("inconsistent.gguf");

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (StageGgufWriter) file = stage_gguf_writer_new ("ps-nearest", 1);
    uint8_t tokens[3 * STAGE_PS_BANDS] = { [3 * STAGE_PS_BANDS - 1] = cases[i].last_token };

    stage_gguf_writer_add_tensor (file, "centroids", STAGE_TENSOR_I8, 2, sizeof *keys, keys);
    stage_gguf_writer_add_tensor (file, "list_ends", STAGE_TENSOR_I32, 1, 2, cases[i].list_ends);
    stage_gguf_writer_add_tensor (file, "keys", STAGE_TENSOR_I8, 3, sizeof *keys, keys);
    stage_gguf_writer_add_tensor (
        file, "tokens", STAGE_TENSOR_I8, cases[i].token_rows, STAGE_PS_BANDS, tokens);
    g_assert_true (stage_gguf_writer_save (file, path, NULL));
    assert_refused ("nearest", path, cases[i].cause);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/psdecode-files/stored-parameters", test_stored_parameters);
  g_test_add_func ("/psdecode-files/stored-index", test_stored_index);
  g_test_add_func ("/psdecode-files/image-follows-sound", test_image_follows_sound);
  g_test_add_func ("/psdecode-files/shipped-index", test_shipped_index);
  g_test_add_func ("/psdecode-files/wrong-files", test_wrong_files);
  g_test_add_func ("/psdecode-files/inconsistent-index", test_inconsistent_index);
  return g_test_run ();
}
