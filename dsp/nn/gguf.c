/* Checked look-ups in a parsed file. */
#include "dsp/nn/gguf-private.h"

bool
stage_gguf_fail (const StageGguf *file, GError **error, StageError code, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *reason = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_set_error (error, STAGE_ERROR, code, "%s: %s", file->name, reason);
  return false;
}

const char *
stage_gguf_get_string (const StageGguf *file, const char *key)
{
  const GgufValue *value = g_hash_table_lookup (file->values, key);
  return value ? value->text : NULL;
}

static const GgufValue *
get_number (const StageGguf *file, const char *key, GgufValueType type, double low, double high,
    GError **error)
{
  const GgufValue *value = g_hash_table_lookup (file->values, key);
  if (!value || value->type != type)
    stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "'%s' is missing or of the wrong type", key);
  else if (value->number >= low && value->number <= high)
    return value;
  else
    stage_gguf_fail (file, error, STAGE_ERROR_LIMIT, "'%s' is %g, outside the limits %g to %g", key,
        value->number, low, high);
  return NULL;
}

bool
stage_gguf_get_uint (const StageGguf *file, const char *key, uint32_t low, uint32_t high,
    uint32_t *value, GError **error)
{
  const GgufValue *found = get_number (file, key, GGUF_UINT32, low, high, error);
  if (found)
    *value = (uint32_t) found->number;
  return found != NULL;
}

bool
stage_gguf_get_float (
    const StageGguf *file, const char *key, float low, float high, float *value, GError **error)
{
  const GgufValue *found = get_number (file, key, GGUF_FLOAT32, low, high, error);
  if (found)
    *value = (float) found->number;
  return found != NULL;
}

const StageTensor *
stage_gguf_find_tensor (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error)
{
  const StageTensor *tensor = g_hash_table_lookup (file->tensors, name);
  if (!tensor) {
    stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "tensor '%s' is missing", name);
    return NULL;
  }
  rows = rows ? rows : tensor->rows;
  columns = columns ? columns : tensor->columns;
  if (tensor->rows == rows && tensor->columns == columns)
    return tensor;
  stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "tensor '%s' is %zu by %zu, not %zu by %zu",
      name, tensor->rows, tensor->columns, rows, columns);
  return NULL;
}

const StageTensor *
stage_gguf_get_tensor (const StageGguf *file, const char *name, StageTensorType type, size_t rows,
    size_t columns, GError **error)
{
  const StageTensor *tensor = stage_gguf_find_tensor (file, name, rows, columns, error);
  if (!tensor || tensor->type == type)
    return tensor;
  stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "tensor '%s' has the wrong type", name);
  return NULL;
}
