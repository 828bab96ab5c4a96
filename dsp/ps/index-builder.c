#include "dsp/ps/index-builder.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/random.h"
#include "dsp/ps/encoder.h"

/* Many mono recordings lack treble, so some keys are made as if the music did too. */
#define LOW_PASSED_SHARE 0.125
#define LOWEST_CUTOFF_HZ 3000.0
#define CUTOFF_OCTAVES 1.6
#define STEEPEST_ORDER 64.0

/* k-means, on a sample of the entries. */
#define LISTS_PER_ROOT_ENTRY 2
#define SAMPLES_PER_LIST 48
#define ITERATIONS 8

typedef struct {
  StagePsKey key;
  uint8_t tokens[STAGE_PS_BANDS];
} Entry;

struct StagePsIndexBuilder {
  GArray *entries;
  size_t max_entries;
  uint64_t offered;
  StageRandom random;
  StagePsRecent recent; /* of the track being added */
};

StagePsIndexBuilder *
stage_ps_index_builder_new (size_t max_entries)
{
  StagePsIndexBuilder *builder = g_new0 (StagePsIndexBuilder, 1);

  builder->entries = g_array_new (FALSE, FALSE, sizeof (Entry));
  builder->max_entries = max_entries;
  builder->random = stage_random_seeded (1);
  return builder;
}

void
stage_ps_index_builder_free (StagePsIndexBuilder *builder)
{
  if (!builder)
    return;
  g_array_unref (builder->entries);
  g_free (builder);
}

/* Reservoir sampling: where the next entry goes, or NULL if it is left out. */
static Entry *
draw_place (StagePsIndexBuilder *builder)
{
  uint64_t place = builder->offered++;

  if (place < builder->max_entries)
    g_array_set_size (builder->entries, (guint) builder->offered);
  else
    place = stage_random_next (&builder->random) % builder->offered;
  return place < builder->max_entries ? &g_array_index (builder->entries, Entry, place) : NULL;
}

void
stage_ps_index_builder_add (
    StagePsIndexBuilder *builder, const StagePsKey *key, const StagePsParameters *image)
{
  Entry *entry = draw_place (builder);

  if (entry) {
    entry->key = *key;
    stage_ps_quantise (image, entry->tokens);
  }
}

static StagePsKey
low_passed_key (const StagePsRecent *recent, StageRandom *random)
{
  double cutoff_hz = LOWEST_CUTOFF_HZ * exp2 (CUTOFF_OCTAVES * stage_random_uniform (random));
  double order = 2 * pow (STEEPEST_ORDER / 2, stage_random_uniform (random));
  float amplitude[STAGE_PS_KEY_BANDS];

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++) {
    double loss = 1 + pow (stage_ps_band_hz (b + 0.5) / cutoff_hz, 2 * order);
    amplitude[b] = (float) (recent->sum[b] / sqrt (loss));
  }
  return stage_ps_key (amplitude);
}

static void
add_frame (void *data, const StagePsMono *mono, const StagePsParameters *image)
{
  StagePsIndexBuilder *builder = data;
  Entry *entry = stage_ps_recent_add (&builder->recent, mono->power) ? draw_place (builder) : NULL;

  if (!entry)
    return;
  entry->key = stage_random_uniform (&builder->random) < LOW_PASSED_SHARE
      ? low_passed_key (&builder->recent, &builder->random)
      : stage_ps_key (builder->recent.sum);
  stage_ps_quantise (image, entry->tokens);
}

void
stage_ps_index_builder_add_track (
    StagePsIndexBuilder *builder, const float *stereo, size_t frames, unsigned rate_hz)
{
  builder->recent = (StagePsRecent){ 0 };
  stage_ps_encode (stereo, frames, rate_hz, add_frame, builder);
}

/* The key of the i-th of `samples` entries that are spread evenly over all. */
static const StagePsKey *
sampled_key (const GArray *entries, size_t i, size_t samples)
{
  return &g_array_index (entries, Entry, (uint64_t) i * entries->len / samples).key;
}

static void
move_centroids (StagePsKey *centroids, size_t lists, const GArray *entries)
{
  typedef struct {
    int32_t count, sum[STAGE_PS_KEY_BYTES];
  } Cluster;
  g_autofree Cluster *clusters = g_new0 (Cluster, lists);
  size_t samples = MIN (entries->len, lists * SAMPLES_PER_LIST);

  for (size_t i = 0; i < samples; i++) {
    const StagePsKey *key = sampled_key (entries, i, samples);
    Cluster *cluster = &clusters[stage_ps_nearest_key (centroids, lists, key)];

    cluster->count++;
    for (int d = 0; d < STAGE_PS_KEY_BYTES; d++)
      cluster->sum[d] += key->steps[d];
  }
  for (size_t list = 0; list < lists; list++)
    for (int d = 0; d < STAGE_PS_KEY_BYTES && clusters[list].count > 0; d++)
      centroids[list].steps[d] =
          (int8_t) lround ((double) clusters[list].sum[d] / clusters[list].count);
}

/* Sorts the entries by their nearest centroid, and drops the centroids that get none. */
static void
write_lists (StageGgufWriter *writer, StagePsKey *centroids, size_t lists, const GArray *entries)
{
  const Entry *all = (const Entry *) entries->data;
  g_autofree size_t *list_of = g_new (size_t, entries->len);
  g_autofree uint32_t *sizes = g_new0 (uint32_t, lists);
  g_autofree uint32_t *next_place = g_new (uint32_t, lists);
  g_autofree uint32_t *list_ends = g_new (uint32_t, lists);
  g_autofree StagePsKey *keys = g_new (StagePsKey, entries->len);
  g_autofree uint8_t *tokens = g_malloc_n (entries->len, STAGE_PS_BANDS);
  uint32_t end = 0, kept = 0;

  for (size_t i = 0; i < entries->len; i++) {
    list_of[i] = stage_ps_nearest_key (centroids, lists, &all[i].key);
    sizes[list_of[i]]++;
  }
  for (size_t list = 0; list < lists; list++) {
    next_place[list] = end;
    end += sizes[list];
    if (sizes[list] > 0) {
      centroids[kept] = centroids[list];
      list_ends[kept++] = end;
    }
  }
  for (size_t i = 0; i < entries->len; i++) {
    size_t place = next_place[list_of[i]]++;

    keys[place] = all[i].key;
    memcpy (tokens + place * STAGE_PS_BANDS, all[i].tokens, STAGE_PS_BANDS);
  }

  stage_gguf_writer_add_tensor (
      writer, "centroids", STAGE_TENSOR_I8, kept, STAGE_PS_KEY_BYTES, centroids);
  stage_gguf_writer_add_tensor (writer, "list_ends", STAGE_TENSOR_I32, 1, kept, list_ends);
  stage_gguf_writer_add_tensor (writer, "keys", STAGE_TENSOR_I8, end, STAGE_PS_KEY_BYTES, keys);
  stage_gguf_writer_add_tensor (writer, "tokens", STAGE_TENSOR_I8, end, STAGE_PS_BANDS, tokens);
}

StageGgufWriter *
stage_ps_index_builder_finish (const StagePsIndexBuilder *builder, GError **error)
{
  const GArray *entries = builder->entries;

  if (entries->len == 0) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "the music's downmix is silent");
    return NULL;
  }

  size_t lists = MIN (entries->len, (size_t) (LISTS_PER_ROOT_ENTRY * sqrt (entries->len)));
  g_autofree StagePsKey *centroids = g_new (StagePsKey, lists);
  StageGgufWriter *writer = stage_gguf_writer_new (STAGE_PS_INDEX_KIND, STAGE_PS_INDEX_VERSION);

  for (size_t list = 0; list < lists; list++)
    centroids[list] = *sampled_key (entries, list, lists);
  for (int i = 0; i < ITERATIONS; i++)
    move_centroids (centroids, lists, entries);
  write_lists (writer, centroids, lists, entries);
  return writer;
}
