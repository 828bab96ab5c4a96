#include "dsp/ps/decoder.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/ps/decorrelator.h"
#include "dsp/ps/mixer.h"

/* The stream time of the input from `sample` on, counted from the reset. */
typedef struct {
  size_t sample;
  double time_s;
  bool backwards;
} Location;

typedef struct {
  StageProcessor processor;
  StagePsBands bands;
  StagePsGenerator *generator;
  StagePsDecorrelator *decorrelator;
  StageStft *stft;
  /* A ring of the frames that wait for their image, with one place for the newest. */
  StagePsSources *waiting;
  size_t places;

  /* These take effect from one frame to the next, and the frames' overlap is their glide. */
  float width;
  bool mono_compatible;

  size_t samples, frame; /* since the reset */
  Location location, earlier_location;
} Decoder;

static double
frame_time_s (const Decoder *decoder)
{
  double centre_s = stage_ps_frame_time_s (&decoder->bands, decoder->frame);
  const Location *from = &decoder->location;

  if (from->sample > 0 && centre_s * decoder->bands.rate_hz < from->sample)
    from = &decoder->earlier_location;

  double since_s = centre_s - (double) from->sample / decoder->bands.rate_hz;
  return from->time_s + (from->backwards ? -since_s : since_s);
}

/* Returns the frame that came as many frames ago as the generator looks ahead. */
static StagePsSources
delay_sources (Decoder *decoder, StagePsSources newest)
{
  if (decoder->places == 1)
    return newest;

  const StagePsSources *place = &decoder->waiting[decoder->frame % decoder->places];

  stage_spectrum_copy (place->mono, newest.mono, decoder->bands.size);
  stage_spectrum_copy (place->diffuse, newest.diffuse, decoder->bands.size);
  return decoder->waiting[(decoder->frame + 1) % decoder->places];
}

static void
decode_frame (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  Decoder *decoder = data;
  StagePsMono mono = { .spectrum = in[0], .time_s = frame_time_s (decoder) };

  stage_ps_cross_power (&decoder->bands, in[0], in[0], mono.power);
  StagePsParameters image = stage_ps_generator_next (decoder->generator, &mono);
  StagePsSources sources = delay_sources (decoder, (StagePsSources){ in[0], in[1] });

  stage_ps_mix (&decoder->bands, sources, &image, decoder->width, decoder->mono_compatible, out);
  decoder->frame++;
}

StageProcessor *
stage_ps_decoder_new (const StagePsBands *bands, StagePsGenerator *generator)
{
  Decoder *decoder = STAGE_NEW (Decoder, 1);

  decoder->bands = *bands;
  decoder->generator = generator;
  decoder->decorrelator = stage_ps_decorrelator_new (bands->rate_hz);
  decoder->stft =
      stage_stft_new ((StageFraming){ bands->size, bands->hop, 2, 2 }, decode_frame, decoder);
  decoder->places = generator->lookahead_frames + 1;
  decoder->waiting = STAGE_NEW (StagePsSources, decoder->places);
  for (size_t i = 0; i < decoder->places; i++)
    decoder->waiting[i] =
        (StagePsSources){ stage_spectrum_new (bands->size), stage_spectrum_new (bands->size) };
  decoder->processor.latency_frames = stage_ps_decorrelator_latency_frames (decoder->decorrelator) +
      bands->size + generator->lookahead_frames * bands->hop;
  return &decoder->processor;
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  StagePsBands bands = stage_ps_bands (format->rate_hz);
  StagePsGenerator *generator = stage_ps_generator_new (&bands, settings, error);

  return generator ? stage_ps_decoder_new (&bands, generator) : NULL;
}

static void
configure (StageProcessor *processor, const void *values)
{
  Decoder *decoder = (Decoder *) processor;
  const StagePsSettings *settings = values;

  decoder->width = (float) settings->width;
  decoder->mono_compatible = settings->mono_compatible;
  processor->limit_mode = settings->mono_compatible ? STAGE_LIMIT_SIDE : STAGE_LIMIT_ALL;
  stage_ps_generator_configure (decoder->generator, settings);
}

static void
reset (StageProcessor *processor)
{
  Decoder *decoder = (Decoder *) processor;

  stage_ps_generator_reset (decoder->generator);
  stage_ps_decorrelator_reset (decoder->decorrelator);
  stage_stft_reset (decoder->stft);
  for (size_t i = 0; i < decoder->places; i++) {
    stage_spectrum_zero (decoder->waiting[i].mono, decoder->bands.size);
    stage_spectrum_zero (decoder->waiting[i].diffuse, decoder->bands.size);
  }
  decoder->samples = decoder->frame = 0;
  decoder->location = decoder->earlier_location = (Location){ 0 };
}

static void
locate (StageProcessor *processor, double stream_time_s, bool backwards)
{
  Decoder *decoder = (Decoder *) processor;

  decoder->earlier_location = decoder->location;
  decoder->location = (Location){ decoder->samples, stream_time_s, backwards };
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Decoder *decoder = (Decoder *) processor;
  float diffuse[STAGE_CHUNK_FRAMES];
  const float *mono = stage_ps_decorrelator_process (decoder->decorrelator, in[0], diffuse, frames);

  /* The decorrelator's delay stays out of the frames, so that they are the encoder's frames. */
  size_t delay = stage_ps_decorrelator_latency_frames (decoder->decorrelator);
  size_t skipped = decoder->samples < delay ? MIN (delay - decoder->samples, frames) : 0;

  memset (out[0], 0, skipped * sizeof (float));
  memset (out[1], 0, skipped * sizeof (float));
  stage_stft_process (decoder->stft, (const float *[]){ mono + skipped, diffuse + skipped },
      (float *[]){ out[0] + skipped, out[1] + skipped }, frames - skipped);
  decoder->samples += frames;
}

static void
free_decoder (StageProcessor *processor)
{
  Decoder *decoder = (Decoder *) processor;

  for (size_t i = 0; i < decoder->places; i++) {
    stage_spectrum_clear (&decoder->waiting[i].mono);
    stage_spectrum_clear (&decoder->waiting[i].diffuse);
  }
  stage_free (decoder->waiting);
  stage_stft_free (decoder->stft);
  stage_ps_decorrelator_free (decoder->decorrelator);
  stage_ps_generator_free (decoder->generator);
  stage_free (decoder);
}

const StageAlgorithm stage_ps_algorithm = {
  .settings_size = sizeof (StagePsSettings),
  .defaults = &stage_ps_defaults,
  .create = create,
  .configure = configure,
  .reset = reset,
  .locate = locate,
  .process = process,
  .free = free_decoder,
};
