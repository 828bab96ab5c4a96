#include "dsp/nn/gguf-writer.h"

#include <string.h>

#include "dsp/nn/gguf-format.h"
#include "dsp/nn/gguf.h"

#define CACHE_LINE_BYTES 64

struct StageGgufWriter {
  GString *entries, *descriptions, *data;
  uint64_t keys, tensors;
};

static void
put_uint32 (GString *to, uint32_t value)
{
  g_string_append_len (to, (const char *) &value, sizeof value);
}

static void
put_uint64 (GString *to, uint64_t value)
{
  g_string_append_len (to, (const char *) &value, sizeof value);
}

static void
put_string (GString *to, const char *text)
{
  put_uint64 (to, strlen (text));
  g_string_append (to, text);
}

static void
put_padding (GString *to)
{
  while (to->len % CACHE_LINE_BYTES != 0)
    g_string_append_c (to, 0);
}

static void
put_key (StageGgufWriter *writer, const char *key, GgufValueType type)
{
  put_string (writer->entries, key);
  put_uint32 (writer->entries, type);
  writer->keys++;
}

StageGgufWriter *
stage_gguf_writer_new (const char *kind, uint32_t version)
{
  StageGgufWriter *writer = g_new0 (StageGgufWriter, 1);
  writer->entries = g_string_new (NULL);
  writer->descriptions = g_string_new (NULL);
  writer->data = g_string_new (NULL);
  stage_gguf_writer_add_string (writer, GGUF_KEY_ARCHITECTURE, GGUF_OUR_ARCHITECTURE);
  stage_gguf_writer_add_uint (writer, GGUF_KEY_ALIGNMENT, CACHE_LINE_BYTES);
  stage_gguf_writer_add_uint (writer, GGUF_KEY_QUANTIZATION_VERSION, GGUF_QUANTIZATION_VERSION);
  stage_gguf_writer_add_string (writer, GGUF_KEY_OUR_KIND, kind);
  stage_gguf_writer_add_uint (writer, GGUF_KEY_OUR_VERSION, version);
  return writer;
}

void
stage_gguf_writer_free (StageGgufWriter *writer)
{
  g_string_free (writer->entries, TRUE);
  g_string_free (writer->descriptions, TRUE);
  g_string_free (writer->data, TRUE);
  g_free (writer);
}

void
stage_gguf_writer_add_string (StageGgufWriter *writer, const char *key, const char *value)
{
  g_autofree char *valid = g_utf8_make_valid (value, -1);
  put_key (writer, key, GGUF_STRING);
  put_string (writer->entries, valid);
}

void
stage_gguf_writer_add_uint (StageGgufWriter *writer, const char *key, uint32_t value)
{
  put_key (writer, key, GGUF_UINT32);
  put_uint32 (writer->entries, value);
}

void
stage_gguf_writer_add_tensor (StageGgufWriter *writer, const char *name, StageTensorType type,
    size_t rows, size_t columns, const void *data)
{
  uint64_t size = rows * stage_tensor_bytes (type, columns);
  g_return_if_fail (size > 0 && strlen (name) <= GGUF_MAX_TENSOR_NAME_BYTES);

  put_string (writer->descriptions, name);
  put_uint32 (writer->descriptions, 2);
  put_uint64 (writer->descriptions, columns);
  put_uint64 (writer->descriptions, rows);
  put_uint32 (writer->descriptions, type);
  put_uint64 (writer->descriptions, writer->data->len);
  g_string_append_len (writer->data, data, (gssize) size);
  put_padding (writer->data);
  writer->tensors++;
}

bool
stage_gguf_writer_check_size (const StageGgufWriter *writer, const char *path, GError **error)
{
  uint64_t size =
      writer->entries->len + writer->descriptions->len + writer->data->len + 2 * CACHE_LINE_BYTES;
  if (writer->tensors <= STAGE_GGUF_MAX_TENSORS && writer->keys <= STAGE_GGUF_MAX_KEYS &&
      size <= STAGE_GGUF_MAX_BYTES)
    return true;

  g_autofree char *name = g_filename_display_name (path);
  g_set_error (error, STAGE_ERROR, STAGE_ERROR_LIMIT,
      "%s: it would exceed the limits of 2 GiB, %d tensors and %d keys", name,
      STAGE_GGUF_MAX_TENSORS, STAGE_GGUF_MAX_KEYS);
  return false;
}

GBytes *
stage_gguf_writer_bytes (const StageGgufWriter *writer)
{
  GString *file = g_string_new (GGUF_MAGIC);
  put_uint32 (file, GGUF_VERSION);
  put_uint64 (file, writer->tensors);
  put_uint64 (file, writer->keys);
  g_string_append_len (file, writer->entries->str, (gssize) writer->entries->len);
  g_string_append_len (file, writer->descriptions->str, (gssize) writer->descriptions->len);
  put_padding (file);
  g_string_append_len (file, writer->data->str, (gssize) writer->data->len);
  return g_string_free_to_bytes (file);
}

bool
stage_gguf_writer_save (const StageGgufWriter *writer, const char *path, GError **error)
{
  if (!stage_gguf_writer_check_size (writer, path, error))
    return false;
  g_autoptr (GBytes) file = stage_gguf_writer_bytes (writer);
  return g_file_set_contents_full (path, g_bytes_get_data (file, NULL),
      (gssize) g_bytes_get_size (file),
      G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666, error);
}
