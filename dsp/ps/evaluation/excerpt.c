#include "dsp/ps/evaluation/excerpt.h"

#include "dsp/ps/decoder.h"
#include "dsp/ps/encoder.h"
#include "dsp/stream/stream.h"

static void
keep_frame (void *data, const StagePsMono *mono, const StagePsParameters *image)
{
  StagePsExcerpt *excerpt = data;
  StagePsMono *copy = &excerpt->mono[excerpt->frames];

  *copy = *mono;
  copy->spectrum = stage_spectrum_new (excerpt->bands.size);
  stage_spectrum_copy (copy->spectrum, mono->spectrum, excerpt->bands.size);
  excerpt->truth[excerpt->frames++] = *image;
}

StagePsExcerpt *
stage_ps_excerpt_new (const float *stereo, size_t samples, unsigned rate_hz)
{
  StagePsExcerpt *excerpt = g_new0 (StagePsExcerpt, 1);

  excerpt->bands = stage_ps_bands (rate_hz);
  excerpt->samples = samples;
  excerpt->downmix = g_new (float, samples);
  for (size_t i = 0; i < samples; i++)
    excerpt->downmix[i] = 0.5f * (stereo[2 * i] + stereo[2 * i + 1]);
  excerpt->mono = g_new (StagePsMono, samples / excerpt->bands.hop);
  excerpt->truth = g_new (StagePsParameters, samples / excerpt->bands.hop);
  stage_ps_encode (stereo, samples, rate_hz, keep_frame, excerpt);
  return excerpt;
}

void
stage_ps_excerpt_free (StagePsExcerpt *excerpt)
{
  if (!excerpt)
    return;
  for (size_t t = 0; t < excerpt->frames; t++)
    stage_spectrum_clear (&excerpt->mono[t].spectrum);
  g_free (excerpt->mono);
  g_free (excerpt->truth);
  g_free (excerpt->downmix);
  g_free (excerpt);
}

void
stage_ps_excerpt_generate (
    const StagePsExcerpt *excerpt, StagePsGenerator *generator, StagePsParameters *images)
{
  StagePsMono silence = { .spectrum = stage_spectrum_new (excerpt->bands.size) };

  stage_ps_generator_reset (generator);
  for (size_t t = 0; t < excerpt->frames + generator->lookahead_frames; t++) {
    silence.time_s = stage_ps_frame_time_s (&excerpt->bands, t);

    StagePsParameters image =
        stage_ps_generator_next (generator, t < excerpt->frames ? &excerpt->mono[t] : &silence);
    if (t >= generator->lookahead_frames)
      images[t - generator->lookahead_frames] = image;
  }
  stage_spectrum_clear (&silence.spectrum);
}

/* A generator that plays given images, and then stays on the last. */
typedef struct {
  StagePsGenerator generator;
  const StagePsParameters *next, *last;
} Replay;

typedef struct {
  StagePsSettings decoding;
  Replay *replay;
} ReplaySettings;

static void
replay_next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Replay *replay = (Replay *) generator;

  *image = *replay->next;
  if (replay->next < replay->last)
    replay->next++;
}

/* It lives on its caller's stack. */
static void
replay_free (StagePsGenerator *generator)
{
}

static StageProcessor *
create_replaying_decoder (const StageFormat *format, const void *settings, GError **error)
{
  StagePsBands bands = stage_ps_bands (format->rate_hz);
  const ReplaySettings *own = settings;

  return stage_ps_decoder_new (&bands, &own->replay->generator, &own->decoding, error);
}

static void
append_image (void *cursor, const StagePsMono *mono, const StagePsParameters *image)
{
  *(*(StagePsParameters **) cursor)++ = *image;
}

void
stage_ps_excerpt_measure (
    const StagePsExcerpt *excerpt, const float *stereo, StagePsParameters *images)
{
  stage_ps_encode (stereo, excerpt->samples, excerpt->bands.rate_hz, append_image, &images);
}

bool
stage_ps_excerpt_render (const StagePsExcerpt *excerpt, const StagePsSettings *settings,
    const StagePsGenerator *maker, StagePsParameters *images, GError **error)
{
  const StagePsGeneratorClass replay_class = {
    .in_songs = maker ? maker->class->in_songs : (StagePsNarrowing){ 0 },
    .next = replay_next,
    .free = replay_free,
  };
  Replay replay = { { .class = &replay_class, .loose_bands = maker ? maker->loose_bands : 0 },
    images, images + excerpt->frames - 1 };
  StageFormat format = { excerpt->bands.rate_hz, STAGE_MONO, STAGE_STEREO };
  StageAlgorithm algorithm = stage_ps_algorithm;

  algorithm.create = create_replaying_decoder;
  g_autoptr (StageStream) stream = stage_stream_new (
      &algorithm, &format, STAGE_PCM_F32, &(ReplaySettings){ *settings, &replay }, error);
  if (!stream)
    return false;

  g_autofree float *stereo = g_new (float, 2 * excerpt->samples);
  stage_stream_render (stream, excerpt->downmix, excerpt->samples, stereo);
  stage_ps_excerpt_measure (excerpt, stereo, images);
  return true;
}
