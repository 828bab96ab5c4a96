/* Turns untrusted bytes into a StageGguf whose tensors all lie inside them. */
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/nn/gguf-private.h"

#define MAX_ARRAY_DEPTH 4
#define MAX_HEADER_BYTES (16u << 20)
#define MAX_ALIGNMENT 65536

typedef struct {
  StageGguf *file;
  const uint8_t *bytes;
  size_t size, position;
  GError **error;
} Parser;

static bool
damaged (Parser *parser, const char *reason)
{
  stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT, "damaged: %s", reason);
  return false;
}

static bool
cut_short (Parser *parser)
{
  stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT, "the file is cut short");
  return false;
}

static bool
check_limit (Parser *parser, uint64_t count, uint64_t limit, const char *things)
{
  return count <= limit ||
      stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_LIMIT,
          "it has more than the limit of %" G_GUINT64_FORMAT " %s", limit, things);
}

static bool
skip (Parser *parser, uint64_t count)
{
  if (count > parser->size - parser->position)
    return cut_short (parser);
  parser->position += count;
  return check_limit (parser, parser->position, MAX_HEADER_BYTES, "bytes of metadata");
}

static bool
take (Parser *parser, void *value, size_t size)
{
  if (!skip (parser, size))
    return false;
  memcpy (value, parser->bytes + parser->position - size, size);
  return true;
}

static char *
take_string (Parser *parser, uint64_t max_length)
{
  uint64_t length;
  if (!take (parser, &length, sizeof length) || !skip (parser, length))
    return NULL;
  const char *text = (const char *) parser->bytes + parser->position - length;
  if (length <= max_length && g_utf8_validate_len (text, length, NULL))
    return g_strndup (text, length);
  damaged (parser, "a string is too long or not UTF-8");
  return NULL;
}

static size_t
scalar_size (uint32_t type)
{
  static const uint8_t sizes[] = {
    [GGUF_UINT8] = 1,
    [GGUF_INT8] = 1,
    [GGUF_UINT16] = 2,
    [GGUF_INT16] = 2,
    [GGUF_UINT32] = 4,
    [GGUF_INT32] = 4,
    [GGUF_FLOAT32] = 4,
    [GGUF_BOOL] = 1,
    [GGUF_UINT64] = 8,
    [GGUF_INT64] = 8,
    [GGUF_FLOAT64] = 8,
  };
  return type < G_N_ELEMENTS (sizes) ? sizes[type] : 0;
}

/* Other tools may add values of types that we have no use for. */
static bool
skip_value (Parser *parser, uint32_t type, int depth)
{
  uint64_t length;
  uint32_t element_type;

  if (scalar_size (type))
    return skip (parser, scalar_size (type));
  if (type == GGUF_STRING)
    return take (parser, &length, sizeof length) && skip (parser, length);
  if (type != GGUF_ARRAY || depth == MAX_ARRAY_DEPTH)
    return damaged (parser, "a value has an unknown type");
  if (!take (parser, &element_type, sizeof element_type) || !take (parser, &length, sizeof length))
    return false;
  for (uint64_t i = 0; i < length; i++)
    if (!skip_value (parser, element_type, depth + 1))
      return false;
  return true;
}

static bool
take_value (Parser *parser, GgufValue *value)
{
  uint32_t type, whole = 0;
  float real = 0;

  if (!take (parser, &type, sizeof type))
    return false;
  value->type = type;
  if (type == GGUF_STRING) {
    value->text = take_string (parser, MAX_HEADER_BYTES);
    return value->text != NULL;
  }
  if (type != GGUF_UINT32 && type != GGUF_FLOAT32)
    return skip_value (parser, type, 0);
  if (!take (parser, type == GGUF_UINT32 ? (void *) &whole : &real, 4))
    return false;
  value->number = type == GGUF_UINT32 ? (double) whole : real;
  return true;
}

static bool
take_entry (Parser *parser)
{
  char *key = take_string (parser, GGUF_MAX_KEY_BYTES);
  if (!key)
    return false;
  GgufValue *value = g_new0 (GgufValue, 1);
  if (!g_hash_table_insert (parser->file->values, key, value))
    return damaged (parser, "a key appears twice");
  return take_value (parser, value);
}

static bool
take_shape (Parser *parser, StageTensor *tensor)
{
  uint32_t rank;
  uint64_t count = 1;

  if (!take (parser, &rank, sizeof rank))
    return false;
  if (rank == 0 || rank > STAGE_TENSOR_MAX_RANK)
    return damaged (parser, "a tensor has no dimensions or more than four");
  for (uint32_t i = 0; i < rank; i++) {
    uint64_t length;
    if (!take (parser, &length, sizeof length))
      return false;
    if (length == 0 || length > STAGE_GGUF_MAX_BYTES / count)
      return damaged (parser, "a tensor is empty or impossibly large");
    count *= length;
    if (i == 0)
      tensor->columns = length;
  }
  tensor->rows = count / tensor->columns;
  return true;
}

/* Where a tensor's data is cannot be known until the whole header has been read. */
typedef struct {
  StageTensor *tensor;
  uint64_t offset;
} Placement;

static bool
take_tensor (Parser *parser, Placement *placement)
{
  char *name = take_string (parser, GGUF_MAX_TENSOR_NAME_BYTES);
  if (!name)
    return false;
  StageTensor *tensor = placement->tensor = g_new0 (StageTensor, 1);
  if (!g_hash_table_insert (parser->file->tensors, name, tensor))
    return damaged (parser, "a tensor appears twice");

  uint32_t type;
  if (!take_shape (parser, tensor) || !take (parser, &type, sizeof type))
    return false;
  tensor->type = type;
  if (stage_tensor_bytes (tensor->type, tensor->columns) == 0)
    return stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT,
        "tensor '%s' has an unsupported type (%u)", name, type);
  return take (parser, &placement->offset, sizeof placement->offset);
}

static bool
place_tensors (Parser *parser, const Placement *placements, size_t count)
{
  uint32_t alignment = GGUF_DEFAULT_ALIGNMENT;
  if (g_hash_table_contains (parser->file->values, GGUF_KEY_ALIGNMENT) &&
      !stage_gguf_get_uint (
          parser->file, GGUF_KEY_ALIGNMENT, 8, MAX_ALIGNMENT, &alignment, parser->error))
    return false;
  if (alignment % 8 != 0)
    return damaged (parser, "the alignment is not a multiple of 8");

  uint64_t start = stage_round_up (parser->position, alignment);
  for (size_t i = 0; i < count; i++) {
    StageTensor *tensor = placements[i].tensor;
    uint64_t offset = placements[i].offset;
    uint64_t size = stage_tensor_bytes (tensor->type, (uint64_t) tensor->rows * tensor->columns);
    if (offset % alignment != 0)
      return damaged (parser, "a tensor is not aligned");
    if (offset > parser->size || start + offset + size > parser->size)
      return cut_short (parser);
    tensor->data = parser->bytes + start + offset;
  }
  return true;
}

static bool
take_signature (Parser *parser)
{
  size_t magic_size = strlen (GGUF_MAGIC);
  uint32_t version;

  if (parser->size == 0)
    return stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT, "the file is empty");
  if (memcmp (parser->bytes, GGUF_MAGIC, MIN (magic_size, parser->size)) != 0)
    return stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT, "not a GGUF file");
  if (!skip (parser, magic_size) || !take (parser, &version, sizeof version))
    return false;
  if (version == GUINT32_SWAP_LE_BE (GGUF_VERSION))
    return stage_gguf_fail (
        parser->file, parser->error, STAGE_ERROR_FORMAT, "big-endian GGUF is not supported");
  if (version != GGUF_VERSION)
    return stage_gguf_fail (parser->file, parser->error,
        version > GGUF_VERSION ? STAGE_ERROR_VERSION : STAGE_ERROR_FORMAT,
        "GGUF version %u is too %s; this release reads version %d", version,
        version > GGUF_VERSION ? "new" : "old", GGUF_VERSION);
  return true;
}

static bool
parse (Parser *parser)
{
  uint64_t tensors, keys;
  if (!take_signature (parser) || !take (parser, &tensors, sizeof tensors) ||
      !take (parser, &keys, sizeof keys) ||
      !check_limit (parser, tensors, STAGE_GGUF_MAX_TENSORS, "tensors") ||
      !check_limit (parser, keys, STAGE_GGUF_MAX_KEYS, "keys"))
    return false;

  for (uint64_t i = 0; i < keys; i++)
    if (!take_entry (parser))
      return false;
  if (g_strcmp0 (
          stage_gguf_get_string (parser->file, GGUF_KEY_ARCHITECTURE), GGUF_OUR_ARCHITECTURE) != 0)
    return stage_gguf_fail (parser->file, parser->error, STAGE_ERROR_FORMAT,
        "a GGUF file, but not one of Soundstage's");

  Placement *placements = g_new0 (Placement, tensors);
  bool valid = true;
  for (uint64_t i = 0; valid && i < tensors; i++)
    valid = take_tensor (parser, &placements[i]);
  valid = valid && place_tensors (parser, placements, tensors);
  g_free (placements);
  return valid;
}

static void
free_value (void *value)
{
  g_free (((GgufValue *) value)->text);
  g_free (value);
}

StageGguf *
stage_gguf_parse (GBytes *bytes, const char *name, GError **error)
{
  StageGguf *file = g_new0 (StageGguf, 1);
  g_atomic_ref_count_init (&file->references);
  file->name = g_filename_display_name (name);
  file->bytes = g_bytes_ref (bytes);
  file->values = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, free_value);
  file->tensors = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);

  Parser parser = { .file = file, .error = error };
  parser.bytes = g_bytes_get_data (bytes, &parser.size);
  if (parse (&parser))
    return file;
  stage_gguf_free (file);
  return NULL;
}

void
stage_gguf_free (StageGguf *file)
{
  g_hash_table_unref (file->tensors);
  g_hash_table_unref (file->values);
  g_bytes_unref (file->bytes);
  g_free (file->identity);
  g_free (file->name);
  g_free (file);
}
