/* Reading, sharing and writing GGUF files. */
#include <glib/gstdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dsp/nn/gguf-writer.h"
#include "dsp/nn/models.h"
#include "tests/support/scratch.h"

static const int16_t sample[2][3] = { { 1, -2, 3 }, { 400, 500, -600 } };

static StageGgufWriter *
sample_writer (uint32_t number)
{
  StageGgufWriter *writer = stage_gguf_writer_new ("sample", 2);
  stage_gguf_writer_add_uint (writer, "number", number);
  stage_gguf_writer_add_uint (writer, "zero", 0);
  stage_gguf_writer_add_string (writer, "text", "naïve");
  stage_gguf_writer_add_tensor (writer, "tensor", STAGE_TENSOR_I16, 2, 3, sample);
  return writer;
}

static char *
save_sample (const char *name, uint32_t number)
{
  g_autoptr (StageGgufWriter) writer = sample_writer (number);
  char *path = scratch_path (name);
  g_assert_true (stage_gguf_writer_save (writer, path, NULL));
  return path;
}

static uint32_t
number_of (const StageGguf *file)
{
  uint32_t number;
  g_assert_true (stage_gguf_get_uint (file, "number", 0, 100, &number, NULL));
  return number;
}

static void
assert_refusal (GError **error, const char *name, const char *cause)
{
  g_assert_nonnull (*error);
  if (!strstr ((*error)->message, name) || !strstr ((*error)->message, cause))
    g_error ("'%s' lacks '%s' or '%s'", (*error)->message, name, cause);
  g_clear_error (error);
}

static void
test_round_trip (void)
{
  g_autofree char *path = save_sample ("trip.gguf", 7);
  g_autoptr (StageGguf) file = stage_gguf_open (path, "sample", 3, NULL);
  const StageTensor *tensor = stage_gguf_get_tensor (file, "tensor", STAGE_TENSOR_I16, 0, 3, NULL);
  GError *error = NULL;
  uint32_t whole;
  float real;

  g_assert_cmpuint (number_of (file), ==, 7);
  g_assert_cmpstr (stage_gguf_get_string (file, "text"), ==, "naïve");
  g_assert_cmpmem (tensor->data, tensor->rows * sizeof sample[0], sample, sizeof sample);
  g_assert_cmpuint ((uintptr_t) tensor->data % 64, ==, 0);

  g_assert_false (stage_gguf_get_uint (file, "zero", 1, 2, &whole, &error));
  assert_refusal (&error, path, "outside the limits");
  g_assert_false (stage_gguf_get_float (file, "number", 0, 100, &real, &error));
  assert_refusal (&error, path, "wrong type");
  g_assert_null (stage_gguf_find_tensor (file, "tensor", 3, 2, &error));
  assert_refusal (&error, path, "2 by 3, not 3 by 2");
  g_assert_null (stage_gguf_find_tensor (file, "absent", 0, 0, &error));
  assert_refusal (&error, path, "'absent' is missing");
  g_assert_null (stage_gguf_get_tensor (file, "tensor", STAGE_TENSOR_F32, 2, 3, &error));
  assert_refusal (&error, path, "wrong type");
}

/* Laid out by hand from the specification, with what our writer never makes: an array, a 64-bit
 * value, a float, three dimensions and the default alignment. */
static void
test_specification (void)
{
  static const char header[] =
      "GGUF\3\0\0\0\1\0\0\0\0\0\0\0\4\0\0\0\0\0\0\0"
      "\1\0\0\0\0\0\0\0a\11\0\0\0\10\0\0\0\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0hi"
      "\1\0\0\0\0\0\0\0b\12\0\0\0\1\2\3\4\5\6\7\10"
      "\1\0\0\0\0\0\0\0c\6\0\0\0\0\0\0\77"
      "\24\0\0\0\0\0\0\0general.architecture\10\0\0\0"
      "\12\0\0\0\0\0\0\0soundstage"
      "\1\0\0\0\0\0\0\0t\3\0\0\0\40\0\0\0\0\0\0\0\1\0\0\0\0\0\0\0"
      "\2\0\0\0\0\0\0\0\10\0\0\0\0\0\0\0\0\0\0\0";
  const size_t start = 224, block = 34;
  guint8 *data = g_malloc0 (start + 2 * block);
  GError *error = NULL;
  float row[32], real;

  memcpy (data, header, sizeof header);
  memcpy (data + start + block, (guint8[]){ 0x00, 0x38, 3, 0xfc }, 4); /* 0.5 times 3, -4, 0 ... */
  g_autoptr (GBytes) bytes = g_bytes_new_take (data, start + 2 * block);
  g_autoptr (StageGguf) file = stage_gguf_parse (bytes, "by hand", NULL);
  stage_tensor_read_row (stage_gguf_get_tensor (file, "t", STAGE_TENSOR_Q8_0, 2, 32, NULL), 1, row);
  g_assert_true (row[0] == 1.5f && row[1] == -2 && row[2] == 0);
  g_assert_true (stage_gguf_get_float (file, "c", 0, 1, &real, NULL) && real == 0.5f);
  g_assert_false (stage_gguf_get_float (file, "c", 1, 2, &real, &error));
  assert_refusal (&error, "by hand", "outside the limits");
}

static void
test_cut (void)
{
  g_autoptr (StageGgufWriter) writer = sample_writer (1);
  g_autoptr (GBytes) whole = stage_gguf_writer_bytes (writer);
  size_t needed = g_bytes_get_size (whole) - 64 + sizeof sample;

  for (size_t size = 0; size <= needed; size++) {
    g_autoptr (GBytes) part = g_bytes_new (g_bytes_get_data (whole, NULL), size);
    GError *error = NULL;
    g_autoptr (StageGguf) file = stage_gguf_parse (part, "part", &error);
    g_assert_true ((file != NULL) == (size == needed));
    if (!file)
      assert_refusal (&error, "part", size ? "cut short" : "empty");
  }
}

static void
test_damage (void)
{
  static const struct {
    const char *after;
    size_t offset;
    uint32_t value;
    const char *cause;
  } cases[] = {
    { "", 0, 0x46464952, "not a GGUF file" },
    { "GGUF", 0, 4, "version 4 is too new" },
    { "GGUF", 0, 2, "too old" },
    { "GGUF", 0, 0x03000000, "big-endian" },
    { "GGUF", 8, 1, "limit of 4096 tensors" },
    { "GGUF", 12, 1025, "limit of 1024 keys" },
    { "GGUF", 24, UINT32_MAX, "cut short" },
    { "GGUF", 28, UINT32_MAX, "not UTF-8" },
    { "general.architecture", 12, 0x6d616c6c, "not one of Soundstage's" },
    { "general.alignment", 4, 0, "outside the limits" },
    { "general.alignment", 4, 12, "multiple of 8" },
    { "number", 0, 13, "unknown type" },
    { "number", 16, 0x74786574, "appears twice" },
    { "tensor", 0, 5, "more than four" },
    { "tensor", 4, 0, "empty" },
    { "tensor", 16, 0x80000000, "impossibly large" },
    { "tensor", 12, 1000, "cut short" },
    { "tensor", 20, 2, "unsupported type" },
    { "tensor", 20, STAGE_TENSOR_Q8_0, "unsupported type" },
    { "tensor", 24, 2, "not aligned" },
    { "tensor", 28, UINT32_MAX, "cut short" },
  };
  g_autoptr (StageGgufWriter) writer = sample_writer (1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    size_t size, length = strlen (cases[i].after);
    char *data = g_bytes_unref_to_data (stage_gguf_writer_bytes (writer), &size);
    char *place = memmem (data, size, cases[i].after, length);
    GError *error = NULL;

    memcpy (place + length + cases[i].offset, &cases[i].value, sizeof cases[i].value);
    g_autoptr (GBytes) bytes = g_bytes_new_take (data, size);
    g_assert_null (stage_gguf_parse (bytes, "damaged file", &error));
    assert_refusal (&error, "damaged file", cases[i].cause);
  }
}

static void
assert_open_fails (const char *path, const char *kind, uint32_t version, const char *cause)
{
  GError *error = NULL;
  g_assert_null (stage_gguf_open (path, kind, version, &error));
  assert_refusal (&error, path, cause);
}

static void
test_wrong_file (void)
{
  g_autofree char *path = save_sample ("wrong.gguf", 1);

  assert_open_fails (path, "other", 2, "kind 'sample', but 'other' is needed");
  assert_open_fails (path, "sample", 1, "version 2 is too new");
  g_assert_cmpint (truncate (path, STAGE_GGUF_MAX_BYTES + 1), ==, 0);
  assert_open_fails (path, "sample", 2, "limit of 2 GiB");
  g_assert_cmpint (truncate (path, 0), ==, 0);
  assert_open_fails (path, "sample", 2, "empty");
  g_assert_cmpint (g_remove (path), ==, 0);
  assert_open_fails (path, "sample", 2, "No such file");
  g_assert_cmpint (mkfifo (path, 0600), ==, 0);
  assert_open_fails (path, "sample", 2, "not a regular file");
}

static void
test_sharing (void)
{
  g_autofree char *path = save_sample ("shared.gguf", 1);
  g_autoptr (StageGguf) first = stage_gguf_open (path, "sample", 2, NULL);
  g_autoptr (StageGguf) second = stage_gguf_open (path, "sample", 2, NULL);
  g_assert_true (first == second);

  g_free (save_sample ("shared.gguf", 2));
  g_autoptr (StageGguf) replaced = stage_gguf_open (path, "sample", 2, NULL);
  g_assert_cmpuint (number_of (replaced), ==, 2);
  g_assert_cmpuint (number_of (first), ==, 1);
}

static void *
open_often (void *path)
{
  for (int i = 0; i < 300; i++) {
    g_autoptr (StageGguf) file = stage_gguf_open (path, "sample", 2, NULL);
    g_assert_cmpuint (number_of (file), ==, 5);
  }
  return NULL;
}

static void
test_threads (void)
{
  g_autofree char *path = save_sample ("threads.gguf", 5);
  GThread *threads[8];

  for (size_t i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new ("opener", open_often, path);
  for (size_t i = 0; i < G_N_ELEMENTS (threads); i++)
    g_thread_join (threads[i]);
}

static void
test_failed_save_keeps_the_old_file (void)
{
  g_autofree char *path = save_sample ("kept.gguf", 1);
  g_autoptr (StageGgufWriter) writer = sample_writer (2);
  GError *error = NULL;

  for (int i = 0; i < STAGE_GGUF_MAX_TENSORS; i++)
    stage_gguf_writer_add_tensor (writer, "more", STAGE_TENSOR_I8, 1, 1, sample);
  g_assert_false (stage_gguf_writer_save (writer, path, &error));
  assert_refusal (&error, path, "limits");
  g_autoptr (StageGguf) file = stage_gguf_open (path, "sample", 2, NULL);
  g_assert_cmpuint (number_of (file), ==, 1);
}

static void
test_model_lookup (void)
{
  g_autofree char *path = save_sample ("sample.gguf", 9);
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *folders = g_strconcat ("/nowhere::", folder, NULL);
  GError *error = NULL;

  g_assert_null (stage_model_open (NULL, "sample", 2, &error));
  assert_refusal (&error, "sample.gguf", "dsp/models");
  g_setenv ("SOUNDSTAGE_MODEL_PATH", folders, TRUE);
  g_autoptr (StageGguf) file = stage_model_open ("", "sample", 2, NULL);
  g_assert_cmpuint (number_of (file), ==, 9);
  g_assert_null (stage_model_open ("absent.gguf", "sample", 2, &error));
  assert_refusal (&error, "absent.gguf", "No such file");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/gguf/model-lookup", test_model_lookup);
  g_test_add_func ("/gguf/round-trip", test_round_trip);
  g_test_add_func ("/gguf/specification", test_specification);
  g_test_add_func ("/gguf/cut", test_cut);
  g_test_add_func ("/gguf/damage", test_damage);
  g_test_add_func ("/gguf/wrong-file", test_wrong_file);
  g_test_add_func ("/gguf/sharing", test_sharing);
  g_test_add_func ("/gguf/threads", test_threads);
  g_test_add_func ("/gguf/failed-save", test_failed_save_keeps_the_old_file);
  return g_test_run ();
}
