#include "dsp/ps/index.h"

#include "dsp/nn/models.h"
#include "dsp/ps/parameter-file.h"

enum {
  SEARCHED_LISTS = 16,
  KEYS_AT_ONCE = 256,
};

typedef struct {
  int32_t distance;
  size_t position;
} Match;

/* The nearest keys so far, best first. */
typedef struct {
  Match matches[SEARCHED_LISTS];
  size_t count, wanted;
} Ranking;

static bool
check_lists (const StagePsIndex *index, GError **error)
{
  bool rising = index->list_ends[0] > 0;

  for (size_t i = 1; i < index->lists; i++)
    rising = rising && index->list_ends[i] > index->list_ends[i - 1];
  if (!rising || index->list_ends[index->lists - 1] != index->entries)
    return stage_gguf_fail (
        index->file, error, STAGE_ERROR_FORMAT, "its lists do not match its entries");
  if (index->entries > STAGE_PS_INDEX_MAX_ENTRIES)
    return stage_gguf_fail (index->file, error, STAGE_ERROR_LIMIT,
        "it has %zu entries, and the limit is %d", index->entries, STAGE_PS_INDEX_MAX_ENTRIES);
  return true;
}

static bool
read_tensors (StagePsIndex *index, GError **error)
{
  const StageGguf *file = index->file;
  const StageTensor *centroids =
      stage_gguf_get_tensor (file, "centroids", STAGE_TENSOR_I8, 0, STAGE_PS_KEY_BYTES, error);
  if (!centroids)
    return false;
  const StageTensor *list_ends =
      stage_gguf_get_tensor (file, "list_ends", STAGE_TENSOR_I32, 1, centroids->rows, error);
  if (!list_ends)
    return false;
  const StageTensor *keys =
      stage_gguf_get_tensor (file, "keys", STAGE_TENSOR_I8, 0, STAGE_PS_KEY_BYTES, error);
  if (!keys)
    return false;

  index->entries = keys->rows;
  index->lists = centroids->rows;
  index->centroids = centroids->data;
  index->list_ends = list_ends->data;
  index->keys = keys->data;
  if (!check_lists (index, error))
    return false;

  const StageTensor *tokens = stage_ps_get_tokens (file, keys->rows, error);
  index->tokens = tokens ? tokens->data : NULL;
  return tokens != NULL;
}

bool
stage_ps_index_open (StagePsIndex *index, const char *path, GError **error)
{
  index->file = stage_model_open (path, STAGE_PS_INDEX_KIND, STAGE_PS_INDEX_VERSION, error);
  if (index->file && read_tensors (index, error))
    return true;
  stage_ps_index_clear (index);
  return false;
}

void
stage_ps_index_clear (StagePsIndex *index)
{
  g_clear_pointer (&index->file, stage_gguf_unref);
}

/* Returns the distance that a key must now beat. */
static int32_t
admit (Ranking *ranking, Match match)
{
  ranking->count = MIN (ranking->count + 1, ranking->wanted);

  size_t place = ranking->count - 1;
  for (; place > 0 && ranking->matches[place - 1].distance > match.distance; place--)
    ranking->matches[place] = ranking->matches[place - 1];
  ranking->matches[place] = match;
  return ranking->count < ranking->wanted ? INT32_MAX
                                          : ranking->matches[ranking->count - 1].distance;
}

static void
rank_keys (
    Ranking *ranking, const StagePsKey *keys, size_t first, size_t end, const StagePsKey *query)
{
  const StagePsKernels *kernels = STAGE_KERNELS (stage_ps_kernels);
  int32_t distances[KEYS_AT_ONCE], to_beat = INT32_MAX;

  if (ranking->count == ranking->wanted)
    to_beat = ranking->matches[ranking->count - 1].distance;
  for (; first < end; first += KEYS_AT_ONCE) {
    size_t count = MIN (end - first, KEYS_AT_ONCE);

    if (kernels->key_distances (distances, keys + first, count, query) >= to_beat)
      continue;
    for (size_t i = 0; i < count; i++)
      if (G_UNLIKELY (distances[i] < to_beat))
        to_beat = admit (ranking, (Match){ distances[i], first + i });
  }
}

size_t
stage_ps_index_search (const StagePsIndex *index, const StagePsKey *query)
{
  Ranking lists = { .wanted = SEARCHED_LISTS }, entries = { .wanted = 1 };

  rank_keys (&lists, index->centroids, 0, index->lists, query);
  for (size_t i = 0; i < lists.count; i++) {
    size_t list = lists.matches[i].position;
    size_t first = list > 0 ? index->list_ends[list - 1] : 0;

    rank_keys (&entries, index->keys, first, index->list_ends[list], query);
  }
  return entries.matches[0].position;
}

void
stage_ps_index_read (const StagePsIndex *index, size_t entry, StagePsParameters *image)
{
  stage_ps_dequantise (index->tokens + entry * STAGE_PS_BANDS, image);
}

size_t
stage_ps_nearest_key (const StagePsKey *keys, size_t count, const StagePsKey *query)
{
  Ranking ranking = { .wanted = 1 };

  rank_keys (&ranking, keys, 0, count, query);
  return ranking.matches[0].position;
}
