#include "dsp/ps/decoder.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/ps/decorrelator.h"
#include "dsp/ps/voice.h"

/* The stream time of the input from `sample` on, counted from the reset. */
typedef struct {
  size_t sample;
  double time_s;
  bool backwards;
} Location;

typedef struct {
  StagePsSources sources;
  StageSpectrum centre; /* only with a voice mask */
} Frame;

typedef struct {
  StageProcessor processor;
  StagePsBands bands;
  StagePsGenerator *generator;
  StagePsDecorrelator *decorrelator;
  size_t decorrelator_frames;
  StageStft *stft;
  StagePsVoice voice;
  /* A ring of the frames that wait for their image, with one place for the newest. */
  Frame *waiting;
  size_t places;

  /* These take effect from one frame to the next, and the frames' overlap is their glide. */
  StagePsMixing mixing;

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
static Frame
delay_frame (Decoder *decoder, Frame newest)
{
  if (decoder->places == 1)
    return newest;

  const StagePsSources *place = &decoder->waiting[decoder->frame % decoder->places].sources;

  stage_spectrum_copy (place->mono, newest.sources.mono, decoder->bands.size);
  stage_spectrum_copy (place->diffuse, newest.sources.diffuse, decoder->bands.size);
  return decoder->waiting[(decoder->frame + 1) % decoder->places];
}

static StagePsParameters
generate (const Decoder *decoder, StageSpectrum spectrum)
{
  StagePsMono mono = { .spectrum = spectrum, .time_s = frame_time_s (decoder) };

  stage_ps_cross_power (&decoder->bands, spectrum, spectrum, mono.power);
  return stage_ps_generator_next (decoder->generator, &mono);
}

/* The generator hears a song whole, as it learned them. Anchored dialogue is hidden from it, and so
 * does not move the music's image. */
static void
decode_frame (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  Decoder *decoder = data;
  Frame newest = { { in[0], in[1] }, decoder->waiting[decoder->frame % decoder->places].centre };
  bool hides = decoder->voice.tap && decoder->voice.hides;

  if (hides)
    stage_ps_voice_split (&decoder->voice, newest.sources, newest.centre);
  StagePsParameters image = generate (decoder, in[0]);
  if (decoder->voice.tap && !hides)
    stage_ps_voice_split (&decoder->voice, newest.sources, newest.centre);

  Frame due = delay_frame (decoder, newest);
  stage_ps_mix (&decoder->bands, due.sources, &image,
      stage_ps_voice_suit (&decoder->voice, decoder->generator, decoder->mixing), out);
  for (int c = 0; c < 2 && decoder->voice.tap; c++)
    stage_spectrum_mix (out[c], out[c], 1, due.centre, 1, decoder->voice.bins);
  decoder->frame++;
}

size_t
stage_ps_latency_frames (unsigned rate_hz, size_t lookahead_frames)
{
  StagePsBands bands = stage_ps_bands (rate_hz);

  return stage_ps_decorrelator_latency_frames (rate_hz) + bands.size + lookahead_frames * bands.hop;
}

static Decoder *
decoder_new (const StagePsBands *bands, StagePsGenerator *generator)
{
  Decoder *decoder = STAGE_NEW (Decoder, 1);

  decoder->bands = *bands;
  decoder->generator = generator;
  decoder->decorrelator = stage_ps_decorrelator_new (bands->rate_hz);
  decoder->decorrelator_frames = stage_ps_decorrelator_latency_frames (bands->rate_hz);
  decoder->stft =
      stage_stft_new ((StageFraming){ bands->size, bands->hop, 2, 2 }, decode_frame, decoder);
  decoder->places = generator->lookahead_frames + 1;
  decoder->waiting = STAGE_NEW (Frame, decoder->places);
  for (size_t i = 0; i < decoder->places; i++)
    decoder->waiting[i].sources =
        (StagePsSources){ stage_spectrum_new (bands->size), stage_spectrum_new (bands->size) };
  decoder->processor.latency_frames =
      stage_ps_latency_frames (bands->rate_hz, generator->lookahead_frames);
  return decoder;
}

static void
free_decoder (StageProcessor *processor)
{
  Decoder *decoder = (Decoder *) processor;

  for (size_t i = 0; i < decoder->places; i++) {
    stage_spectrum_clear (&decoder->waiting[i].sources.mono);
    stage_spectrum_clear (&decoder->waiting[i].sources.diffuse);
    stage_spectrum_clear (&decoder->waiting[i].centre);
  }
  stage_free (decoder->waiting);
  stage_ps_voice_clear (&decoder->voice);
  stage_stft_free (decoder->stft);
  stage_ps_decorrelator_free (decoder->decorrelator);
  stage_ps_generator_free (decoder->generator);
  stage_free (decoder);
}

static bool
add_voice (Decoder *decoder, const StagePsSettings *settings, GError **error)
{
  for (size_t i = 0; i < decoder->places; i++)
    decoder->waiting[i].centre = stage_spectrum_new (decoder->bands.size);
  return stage_ps_voice_init (&decoder->voice, settings->voice, &decoder->bands, error);
}

StageProcessor *
stage_ps_decoder_new (const StagePsBands *bands, StagePsGenerator *generator,
    const StagePsSettings *settings, GError **error)
{
  Decoder *decoder = decoder_new (bands, generator);

  if (stage_ps_voice_is_needed (settings) && !add_voice (decoder, settings, error)) {
    free_decoder (&decoder->processor);
    return NULL;
  }
  return &decoder->processor;
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  StagePsBands bands = stage_ps_bands (format->rate_hz);
  StagePsGenerator *generator = stage_ps_generator_new (&bands, settings, error);

  return generator ? stage_ps_decoder_new (&bands, generator, settings, error) : NULL;
}

static void
configure (StageProcessor *processor, const void *values)
{
  Decoder *decoder = (Decoder *) processor;
  const StagePsSettings *settings = values;

  processor->limit_mode = settings->mono_compatible ? STAGE_LIMIT_SIDE : STAGE_LIMIT_ALL;
  stage_ps_generator_configure (decoder->generator, settings);
  decoder->mixing = (StagePsMixing){ (float) settings->width, settings->mono_compatible,
    decoder->generator->loose_bands, 1 };
  stage_ps_voice_configure (&decoder->voice, settings);
  processor->outgrown = stage_ps_voice_is_needed (settings) && !decoder->voice.tap;
}

static void
reset (StageProcessor *processor)
{
  Decoder *decoder = (Decoder *) processor;

  stage_ps_generator_reset (decoder->generator);
  stage_ps_decorrelator_reset (decoder->decorrelator);
  stage_stft_reset (decoder->stft);
  stage_ps_voice_reset (&decoder->voice);
  for (size_t i = 0; i < decoder->places; i++) {
    stage_spectrum_zero (decoder->waiting[i].sources.mono, decoder->bands.size);
    stage_spectrum_zero (decoder->waiting[i].sources.diffuse, decoder->bands.size);
    if (decoder->voice.tap)
      stage_spectrum_zero (decoder->waiting[i].centre, decoder->bands.size);
  }
  decoder->samples = decoder->frame = 0;
  decoder->location = decoder->earlier_location = (Location){ 0 };
}

static void
skip (StageProcessor *processor)
{
  float song = ((Decoder *) processor)->voice.song;

  reset (processor);
  ((Decoder *) processor)->voice.song = song;
}

static void
inherit (StageProcessor *processor, StageProcessor *old)
{
  ((Decoder *) processor)->voice.song = ((Decoder *) old)->voice.song;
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
  size_t delay = decoder->decorrelator_frames;
  size_t skipped = decoder->samples < delay ? MIN (delay - decoder->samples, frames) : 0;

  memset (out[0], 0, skipped * sizeof (float));
  memset (out[1], 0, skipped * sizeof (float));
  stage_stft_process (decoder->stft, (const float *[]){ mono + skipped, diffuse + skipped },
      (float *[]){ out[0] + skipped, out[1] + skipped }, frames - skipped);
  decoder->samples += frames;
}

const StageAlgorithm stage_ps_algorithm = {
  .settings = &stage_ps_table,
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .inherit = inherit,
  .locate = locate,
  .process = process,
  .free = free_decoder,
};
