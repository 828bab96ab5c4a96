/* The frequency-domain engine: every bin of a short-time spectrum is steered by itself.
 *
 * A drum beat would steer all of the windows that it falls in, and so be heard coming. A window
 * with an onset is therefore cut in two, and the part before is steered as if no onset followed. */
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/offset.h"
#include "dsp/upmix/onsets.h"
#include "dsp/upmix/quadrature.h"
#include "dsp/upmix/separations/separation.h"
#include "dsp/upmix/spectral-voice.h"

#define OFFSET_TIME_CONSTANT_S 0.15
#define CUT_FADE_S 0.002

static const StageSeparationClass *const methods[] = {
  [STAGE_UPMIX_BY_COHERENCE] = &stage_separation_by_coherence,
  [STAGE_UPMIX_BY_LEVEL] = &stage_separation_by_level,
  [STAGE_UPMIX_BY_FILTERS] = &stage_separation_by_filters,
  [STAGE_UPMIX_LEARNED] = &stage_separation_learned,
};

/* The part of a window before an onset, or from there on. With no onset, all of it is late. */
typedef struct {
  StageSpectrum in[2], stems[STAGE_ALL_STEMS];
} Part;

typedef struct {
  StageUpmixEngine engine;
  const StageBasicKernels *basic;
  size_t size, hop, bins, fade_frames;
  float offset_weight, ambience_gain;
  float *analysis_window, *synthesis_window, *fade, *frame;

  StageFramer *framer;
  StageFft *fft;
  StageSmoother center;
  StageOnsets onsets;
  Part late, early;
  const StageSeparationClass *method;
  StageSeparation *separation;
  StageQuadrature *quadrature; /* for an exact downmix only */
  StageSpectralVoice *voice;
  float offsets[2];     /* each channel's DC */
  size_t frames_behind; /* for so many more, the stems behind may have sound in them */
  size_t frames_into_chunk;
  uint64_t windows; /* since the audio began; the first few are partly empty */
} Spectral;

static void
part_init (Part *part, size_t size)
{
  for (int c = 0; c < 2; c++)
    part->in[c] = stage_spectrum_new (size);
  for (int s = 0; s < STAGE_ALL_STEMS; s++)
    part->stems[s] = stage_spectrum_new (size);
}

static void
part_clear (Part *part)
{
  for (int c = 0; c < 2; c++)
    stage_spectrum_clear (&part->in[c]);
  for (int s = 0; s < STAGE_ALL_STEMS; s++)
    stage_spectrum_clear (&part->stems[s]);
}

static void
add_spectrum (const Spectral *self, StageSpectrum sum, StageSpectrum other, float gain)
{
  stage_spectrum_mix (sum, sum, 1, other, gain, self->bins);
}

/* Through a Hann window, a constant is in the first two bins alone. */
static void
add_offset (const Spectral *self, StageSpectrum spectrum, float offset)
{
  spectrum.re[0] += offset * (float) self->size / 2;
  spectrum.re[1] -= offset * (float) self->size / 4;
}

/* DC is no sound, and must not steer any. It goes round the separation, to the front pair. */
static void
analyse (Spectral *self, const float *in, int channel)
{
  StageSpectrum spectrum = self->late.in[channel];
  float *offset = &self->offsets[channel];

  stage_fft_analyse (self->fft, in, self->analysis_window, spectrum);
  if (self->windows >= STAGE_HOPS_PER_WINDOW) {
    /* A plain mean at first, so that DC is known from the first full window on. */
    float weight =
        MAX (self->offset_weight, 1 / (float) (self->windows - STAGE_HOPS_PER_WINDOW + 1));
    *offset += weight * (2 * spectrum.re[0] / (float) self->size - *offset);
    if (fabsf (*offset) < STAGE_NEGLIGIBLE_OFFSET)
      *offset = 0;
  }
  add_offset (self, spectrum, -*offset);
}

static void
cut_at_onset (Spectral *self, const float *in, int channel, size_t onset)
{
  size_t fading = MIN (onset, self->fade_frames);
  float *last = self->frame + onset - fading;

  self->basic->multiply (self->frame, in, self->analysis_window, onset);
  self->basic->mix (
      self->frame, self->frame, 1, self->analysis_window, -self->offsets[channel], onset);
  self->basic->multiply (last, last, self->fade + self->fade_frames - fading, fading);
  memset (self->frame + onset, 0, (self->size - onset) * sizeof (float));
  stage_fft_forward (self->fft, self->frame, self->early.in[channel]);
  add_spectrum (self, self->late.in[channel], self->early.in[channel], -1);
}

/* Returns the place of an onset in the window, or 0. */
static size_t
find_onset (Spectral *self, const float *const *in)
{
  if (self->method->hold && stage_onsets_advance (&self->onsets, in, self->hop))
    self->method->hold (self->separation);
  return stage_onsets_place (&self->onsets);
}

static void
write_stems (
    Spectral *self, const float *const *in, size_t onset, StageSteering steering, float *const *out)
{
  size_t stems = self->separation->stems;

  for (int c = 0; c < 2 && onset > 0; c++)
    cut_at_onset (self, in[c], c, onset);
  self->method->mix (self->separation, false, self->late.in, steering, self->late.stems);
  if (onset > 0) {
    self->method->mix (self->separation, true, self->early.in, steering, self->early.stems);
    for (size_t s = 0; s < stems; s++)
      add_spectrum (self, self->late.stems[s], self->early.stems[s], 1);
  }
  stage_spectral_voice_apply (self->voice, self->late.stems, stems);
  if (self->quadrature) {
    for (int c = 0; c < 2 && onset > 0; c++)
      add_spectrum (self, self->late.in[c], self->early.in[c], 1);
    stage_quadrature_turn (self->quadrature, self->late.in, self->late.stems);
  }
  for (int c = 0; c < 2; c++)
    add_offset (self, self->late.stems[STAGE_STEM_LEFT + c],
        stage_spectral_voice_rest_gain (self->voice) * self->offsets[c]);

  for (size_t s = 0; s < stems; s++)
    stage_fft_synthesise (self->fft, self->late.stems[s], self->synthesis_window, out[s]);
}

static bool
process_window (void *data, const float *const *in, float *const *out)
{
  Spectral *self = data;
  StageSteering steering = { stage_smoother_advance (&self->center, self->hop),
    self->ambience_gain };
  bool is_silent = stage_framer_is_silent (self->framer);
  size_t onset = find_onset (self, is_silent ? NULL : in);
  StageWindow window = { .in = self->late.in,
    .full = ++self->windows >= STAGE_HOPS_PER_WINDOW,
    .silent = is_silent && onset == 0 && self->offsets[0] == 0 && self->offsets[1] == 0 };

  for (int c = 0; c < 2 && !window.silent; c++)
    analyse (self, in[c], c);
  stage_spectral_voice_listen (self->voice, &window);
  if (self->method->advance)
    self->method->advance (self->separation, window, steering);
  if (self->separation->stems > STAGE_STEMS)
    self->frames_behind = self->size + STAGE_CHUNK_FRAMES;

  if (!window.silent)
    write_stems (self, in, onset, steering, out);
  else if (self->quadrature)
    stage_quadrature_pass_silence (self->quadrature);
  return !window.silent;
}

static void
make_windows (Spectral *self, double rate_hz)
{
  self->analysis_window = stage_hann_new (self->size);
  self->synthesis_window =
      stage_synthesis_window_new (self->analysis_window, self->size, self->hop);

  self->fade_frames = stage_round_up ((size_t) (CUT_FADE_S * rate_hz), STAGE_BLOCK_FRAMES);
  self->fade = STAGE_NEW (float, self->fade_frames);
  for (size_t i = 0; i < self->fade_frames; i++)
    self->fade[i] = (float) (0.5 + 0.5 * cos (G_PI * (i + 0.5) / self->fade_frames));
}

static void
destroy (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  stage_spectral_voice_free (self->voice);
  if (self->separation)
    self->method->free (self->separation);
  stage_quadrature_free (self->quadrature);
  part_clear (&self->late);
  part_clear (&self->early);
  stage_fft_free (self->fft);
  stage_framer_free (self->framer);
  stage_free (self->frame);
  stage_free (self->fade);
  stage_free (self->synthesis_window);
  stage_free (self->analysis_window);
  stage_free (self);
}

size_t
stage_upmix_latency_frames (unsigned rate_hz, const StageUpmixSettings *settings)
{
  return settings->engine == STAGE_UPMIX_SPECTRAL
      ? stage_fft_fast_size (settings->window_ms / 1000 * rate_hz)
      : 0;
}

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageUpmixSettings *settings = untyped;
  Spectral *self = STAGE_NEW (Spectral, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->size = stage_upmix_latency_frames (format->rate_hz, settings);
  self->hop = self->size / STAGE_HOPS_PER_WINDOW;
  self->bins = stage_fft_padded_bins (self->size);
  self->engine.processor.latency_frames = self->size;
  self->method = methods[settings->separation];
  double hop_s = (double) self->hop / format->rate_hz;
  self->offset_weight = (float) stage_average_weight (hop_s, OFFSET_TIME_CONSTANT_S);
  self->ambience_gain = (float) stage_upmix_ambience_gain (format->out);
  make_windows (self, format->rate_hz);
  self->frame = STAGE_NEW (float, self->size);

  StageFraming framing = { self->size, self->hop, 2, self->method->most_stems };
  self->framer = stage_framer_new (framing, process_window, self);
  self->fft = stage_fft_new (self->size);
  stage_smoother_init (&self->center, format->rate_hz);
  stage_onsets_init (
      &self->onsets, format->rate_hz, self->size, self->method->yields_to_stronger_onsets);
  if (settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    self->quadrature = stage_quadrature_new (format, self->size, self->hop);
  part_init (&self->late, self->size);
  part_init (&self->early, self->size);

  self->separation = self->method->create (format, framing, settings, error);
  if (self->separation)
    self->voice = stage_spectral_voice_new (format, framing, settings, error);
  if (!self->voice) {
    destroy (&self->engine.processor);
    return NULL;
  }
  return &self->engine.processor;
}

static void
configure (StageProcessor *processor, const void *untyped)
{
  const StageUpmixSettings *settings = untyped;
  Spectral *self = (Spectral *) processor;

  stage_smoother_set (&self->center, (float) settings->center);
  stage_spectral_voice_configure (self->voice, settings);
  if (self->method->configure)
    self->method->configure (self->separation, settings);
}

static void
tell_content (Spectral *self)
{
  self->engine.processor.content =
      self->separation->matrixed ? STAGE_CONTENT_MATRIX : STAGE_CONTENT_STEREO;
}

static void
forget (Spectral *self, bool same_programme)
{
  stage_framer_reset (self->framer);
  stage_smoother_snap (&self->center);
  stage_onsets_reset (&self->onsets);
  stage_spectral_voice_reset (self->voice);
  if (self->quadrature)
    stage_quadrature_reset (self->quadrature);
  if (self->method->reset)
    self->method->reset (self->separation, same_programme);
  self->offsets[0] = self->offsets[1] = 0;
  self->windows = 0;
  self->frames_behind = self->frames_into_chunk = 0;
  tell_content (self);
}

static void
skip (StageProcessor *processor)
{
  forget ((Spectral *) processor, true);
}

static void
reset (StageProcessor *processor)
{
  forget ((Spectral *) processor, false);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Spectral *self = (Spectral *) processor;

  stage_framer_process (self->framer, in, out, frames);
  self->engine.wrote_behind = self->frames_behind > 0;
  self->frames_behind -= MIN (self->frames_behind, frames);
  self->frames_into_chunk = (self->frames_into_chunk + frames) % STAGE_CHUNK_FRAMES;
  if (self->frames_into_chunk == 0)
    tell_content (self);
}

const StageAlgorithm stage_upmix_spectral_engine = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .process = process,
  .free = destroy,
};
