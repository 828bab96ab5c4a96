/* Writes the files that dsp/nn/gguf.h reads. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "dsp/nn/tensor.h"

typedef struct StageGgufWriter StageGgufWriter;

StageGgufWriter *stage_gguf_writer_new (const char *kind, uint32_t version);
void stage_gguf_writer_free (StageGgufWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageGgufWriter, stage_gguf_writer_free)

/* Keys start with "soundstage.", but for GGUF's own, such as "general.license". */
void stage_gguf_writer_add_string (StageGgufWriter *writer, const char *key, const char *value);
void stage_gguf_writer_add_uint (StageGgufWriter *writer, const char *key, uint32_t value);

/* Copies `data`, which is already of `type` and not empty. It will be aligned to 64 bytes. */
void stage_gguf_writer_add_tensor (StageGgufWriter *writer, const char *name, StageTensorType type,
    size_t rows, size_t columns, const void *data);

/* Fails, naming `path`, once the contents are beyond the reader's limits. */
bool stage_gguf_writer_check_size (const StageGgufWriter *writer, const char *path, GError **error);

/* The whole file. */
GBytes *stage_gguf_writer_bytes (const StageGgufWriter *writer);

/* The file appears whole or not at all, and whoever has the old one open keeps it. Fails beyond
 * the reader's limits. */
bool stage_gguf_writer_save (const StageGgufWriter *writer, const char *path, GError **error);
