/* Reads the GGUF files that hold models, indexes and parameters (docs/formats.md). A StageGguf
 * never changes, so any thread may use it. Every error names the file. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "dsp/error.h"
#include "dsp/nn/tensor.h"

#define STAGE_GGUF_MAX_BYTES (G_GUINT64_CONSTANT (1) << 31)
#define STAGE_GGUF_MAX_TENSORS 4096
#define STAGE_GGUF_MAX_KEYS 1024

typedef struct StageGguf StageGguf;

/* Maps a file, or shares the mapping that is already open unless the file has changed since.
 * Refuses a file of another `kind` or of a version above `newest_version`. */
StageGguf *stage_gguf_open (
    const char *path, const char *kind, uint32_t newest_version, GError **error);

/* Reads from memory that is aligned to 8 bytes, and leaves that check to the second. */
StageGguf *stage_gguf_parse (GBytes *bytes, const char *name, GError **error);
bool stage_gguf_check_kind (
    const StageGguf *file, const char *kind, uint32_t newest_version, GError **error);

void stage_gguf_unref (StageGguf *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageGguf, stage_gguf_unref)

/* Of its kind, or 0 if it states none. */
uint32_t stage_gguf_version (const StageGguf *file);

/* NULL if there is no such string. */
const char *stage_gguf_get_string (const StageGguf *file, const char *key);

/* These fail when the key is missing, of another type, or outside [low, high]. */
bool stage_gguf_get_uint (const StageGguf *file, const char *key, uint32_t low, uint32_t high,
    uint32_t *value, GError **error);
bool stage_gguf_get_float (
    const StageGguf *file, const char *key, float low, float high, float *value, GError **error);

/* A tensor of any type with this shape, where 0 stands for any size. It lives as long as `file`,
 * and is never empty. Its values are not checked: floats may be NaN. */
const StageTensor *stage_gguf_find_tensor (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error);

/* The same, of one type. */
const StageTensor *stage_gguf_get_tensor (const StageGguf *file, const char *name,
    StageTensorType type, size_t rows, size_t columns, GError **error);

/* Sets `error` to "FILE: reason" and returns false. */
bool stage_gguf_fail (const StageGguf *file, GError **error, StageError code, const char *format,
    ...) G_GNUC_PRINTF (4, 5);
