/* Builds an index from stereo music. The same music in the same order gives the same file. */
#pragma once

#include "dsp/nn/gguf-writer.h"
#include "dsp/ps/index.h"

/* Just under 8 MB. */
#define STAGE_PS_INDEX_DEFAULT_ENTRIES 120000

typedef struct StagePsIndexBuilder StagePsIndexBuilder;

/* It keeps an even random sample of at most `max_entries` of all that it is given. */
StagePsIndexBuilder *stage_ps_index_builder_new (size_t max_entries);
void stage_ps_index_builder_free (StagePsIndexBuilder *builder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StagePsIndexBuilder, stage_ps_index_builder_free)

void stage_ps_index_builder_add (
    StagePsIndexBuilder *builder, const StagePsKey *key, const StagePsParameters *image);

/* Adds each frame that has sound, from interleaved stereo. */
void stage_ps_index_builder_add_track (
    StagePsIndexBuilder *builder, const float *stereo, size_t frames, unsigned rate_hz);

/* Sorts the entries into lists. Fails if there are none. */
StageGgufWriter *stage_ps_index_builder_finish (const StagePsIndexBuilder *builder, GError **error);
