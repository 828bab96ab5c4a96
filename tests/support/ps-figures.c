#include "tests/support/ps-figures.h"

#include "dsp/ps/evaluation/score.h"
#include "dsp/ps/parameter-file.h"
#include "tests/support/recordings.h"

char *
ps_held_out_path (unsigned piece)
{
  static const char *const names[HELD_OUT_PIECES] = { "Awakening.ogg", "Deprecation.ogg",
    "win/Apex Aleph.ogg" };
  g_autofree char *other = recording_music_path (0);
  g_autofree char *folder = g_path_get_dirname (other);

  return g_build_filename (folder, names[piece], NULL);
}

Audio *
ps_held_out_music (unsigned piece, double seconds, unsigned rate_hz)
{
  g_autofree char *path = ps_held_out_path (piece);
  g_autofree char *filter =
      g_strdup_printf ("atrim=start=60:duration=%dms,aresample=%u:filter_size=128,asetpts=N/SR/TB",
          (int) (1000 * seconds), rate_hz);

  return ffmpeg_read (path, filter);
}

StagePsExcerpt *
ps_analyse (const Audio *stereo)
{
  g_autofree float *samples = audio_interleave (stereo);
  return stage_ps_excerpt_new (samples, stereo->frames, stereo->rate_hz);
}

/* Over the bands that both rates have. */
double
ps_image_error (const Audio *stereo, const Audio *reference)
{
  g_autoptr (Audio) resampled = NULL;
  double nyquist_hz = MIN (stereo->rate_hz, reference->rate_hz) / 2.0;

  if (stereo->rate_hz != reference->rate_hz) {
    g_autofree char *filter = g_strdup_printf ("aresample=%u:filter_size=128", reference->rate_hz);
    resampled = ffmpeg_filter (stereo, filter);
  }

  g_autoptr (StagePsExcerpt) made = ps_analyse (resampled ? resampled : stereo);
  g_autoptr (StagePsExcerpt) real = ps_analyse (reference);
  StagePsParameters centred = stage_ps_centred ();
  double a[STAGE_PS_VECTOR_SIZE], b[STAGE_PS_VECTOR_SIZE], mono[STAGE_PS_VECTOR_SIZE];
  double error = 0, mono_error = 0;

  stage_ps_to_vector (&centred, mono);
  for (size_t t = 0; t < MIN (made->frames, real->frames); t++) {
    stage_ps_to_vector (&made->truth[t], a);
    stage_ps_to_vector (&real->truth[t], b);
    for (int i = 0; i < STAGE_PS_VECTOR_SIZE; i++)
      if (stage_ps_band_hz (i % STAGE_PS_BANDS + 1) < nyquist_hz + 1) {
        error += fabs (a[i] - b[i]);
        mono_error += fabs (mono[i] - b[i]);
      }
  }
  return error / mono_error;
}

void
ps_write_parameters (const Audio *stereo, const char *path)
{
  g_autoptr (StagePsExcerpt) excerpt = ps_analyse (stereo);
  g_autofree uint8_t *tokens = g_malloc_n (excerpt->frames, STAGE_PS_BANDS);
  g_autoptr (GError) error = NULL;

  for (size_t t = 0; t < excerpt->frames; t++)
    stage_ps_quantise (&excerpt->truth[t], tokens + t * STAGE_PS_BANDS);

  g_autoptr (StageGgufWriter) file =
      stage_ps_parameter_file_new (stereo->rate_hz, tokens, excerpt->frames);
  stage_gguf_writer_save (file, path, &error);
  g_assert_no_error (error);
}

static int
key_distance (const StagePsKey *a, const StagePsKey *b)
{
  int sum = 0;

  for (int i = 0; i < STAGE_PS_KEY_BYTES; i++)
    sum += (a->steps[i] - b->steps[i]) * (a->steps[i] - b->steps[i]);
  return sum;
}

double
ps_search_recall (const StagePsIndex *index, const Audio *stereo)
{
  const size_t frames_per_query = 4;
  g_autoptr (StagePsExcerpt) excerpt = ps_analyse (stereo);
  StagePsRecent recent = { 0 };
  double queries = 0, hits = 0;

  for (size_t t = 0; t < excerpt->frames; t++) {
    if (!stage_ps_recent_add (&recent, excerpt->mono[t].power) || t % frames_per_query != 0)
      continue;

    StagePsKey query = stage_ps_key (recent.sum);
    size_t found = stage_ps_index_search (index, &query);
    size_t best = stage_ps_nearest_key (index->keys, index->entries, &query);

    queries++;
    hits += key_distance (&index->keys[found], &query) == key_distance (&index->keys[best], &query);
  }
  return hits / queries;
}
