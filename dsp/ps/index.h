/* The key-value pairs of section 3.1, mapped from a file (docs/formats.md). Entries are sorted into
 * lists around centroids, and a search reads only the lists nearest to its query. */
#pragma once

#include "dsp/nn/gguf.h"
#include "dsp/ps/key.h"
#include "dsp/ps/parameters.h"

#define STAGE_PS_INDEX_KIND "ps-nearest"
#define STAGE_PS_INDEX_VERSION 1
#define STAGE_PS_INDEX_MAX_ENTRIES 4000000

typedef struct {
  StageGguf *file;
  size_t entries, lists;
  const StagePsKey *centroids;
  const uint32_t *list_ends; /* rising; list i is the entries from list i - 1's end to its own */
  const StagePsKey *keys;
  const uint8_t *tokens;
} StagePsIndex;

/* NULL opens the shipped one. */
bool stage_ps_index_open (StagePsIndex *index, const char *path, GError **error);
void stage_ps_index_clear (StagePsIndex *index);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StagePsIndex, stage_ps_index_clear)

/* Almost always the nearest entry, and otherwise a near one. */
size_t stage_ps_index_search (const StagePsIndex *index, const StagePsKey *query);

void stage_ps_index_read (const StagePsIndex *index, size_t entry, StagePsParameters *image);

/* By brute force: the first of the nearest keys. There is at least one. */
size_t stage_ps_nearest_key (const StagePsKey *keys, size_t count, const StagePsKey *query);
