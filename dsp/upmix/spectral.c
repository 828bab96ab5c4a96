/* The frequency-domain engine: every bin of a short-time spectrum is steered by itself.
 *
 * A drum beat would steer all of the windows that it falls in, and so be heard coming. A window
 * with an onset is therefore cut in two, and the part before is steered as if no onset followed. */
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/layouts.h"
#include "dsp/upmix/learned/steering.h"
#include "dsp/upmix/offset.h"
#include "dsp/upmix/onsets.h"
#include "dsp/upmix/quadrature.h"
#include "dsp/upmix/spectral-kernels.h"
#include "dsp/upmix/spectral-voice.h"

/* Table 3: 2048 points and a hop of 512. */
#define HOPS_PER_WINDOW 4
#define COHERENCE_TIME_CONSTANT_S 0.17
#define OFFSET_TIME_CONSTANT_S 0.15
#define CUT_FADE_S 0.002
/* How far Eq. 8's gains stray from equal, as a panning angle. Near zero, Eq. 23 would blow up. */
#define FILTER_SPREAD_RAD (G_PI / 12)

/* The part of a window before an onset, or from there on. With no onset, all of it is late. */
typedef struct {
  StageCovariances averages; /* by coherence only, as is `scratch` */
  StageSpectrum in[2], stems[STAGE_ALL_STEMS];
} Part;

typedef struct {
  StageUpmixEngine engine;
  const StageBasicKernels *basic;
  const StageSpectralKernels *kernels;
  StageUpmixSeparation separation;
  StageSpectrum filters;
  size_t size, hop, bins, fade_frames;
  float weight, offset_weight, ambience_gain;
  float *analysis_window, *synthesis_window, *fade, *frame;

  StageFramer *framer;
  StageFft *fft;
  StageSmoother center;
  StageOnsets onsets;
  StageCovariances scratch;
  Part late, early;
  StageLearnedSteering *learned; /* NULL for the other separations */
  StageQuadrature *quadrature;   /* for an exact downmix only */
  StageSpectralVoice *voice;
  float offsets[2];     /* each channel's DC */
  size_t frames_behind; /* for so many more, the stems behind may have sound in them */
  size_t frames_into_chunk;
  uint64_t windows; /* since the audio began; the first few are partly empty */
} Spectral;

/* All three arrays lie in one block, with a margin before, between and after them. */
static StageCovariances
covariances_new (size_t fft_size)
{
  size_t stride = stage_fft_padded_bins (fft_size) + STAGE_COVARIANCE_MARGIN;
  float *left = STAGE_NEW (float, STAGE_COVARIANCE_MARGIN + 3 * stride) + STAGE_COVARIANCE_MARGIN;

  return (StageCovariances){ left, left + stride, left + 2 * stride };
}

static void
covariances_free (StageCovariances covariances)
{
  if (covariances.left)
    stage_free (covariances.left - STAGE_COVARIANCE_MARGIN);
}

static size_t
covariances_bytes (StageCovariances covariances)
{
  return 3 * (covariances.right - covariances.left) * sizeof (float);
}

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
  covariances_free (part->averages);
  for (int c = 0; c < 2; c++)
    stage_spectrum_clear (&part->in[c]);
  for (int s = 0; s < STAGE_ALL_STEMS; s++)
    stage_spectrum_clear (&part->stems[s]);
}

static void
add_spectrum (const Spectral *self, StageSpectrum sum, StageSpectrum other, float gain)
{
  self->basic->mix (sum.re, sum.re, 1, other.re, gain, self->bins);
  self->basic->mix (sum.im, sum.im, 1, other.im, gain, self->bins);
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

  self->basic->multiply (self->frame, in, self->analysis_window, self->size);
  stage_fft_forward (self->fft, self->frame, spectrum);
  if (self->windows >= HOPS_PER_WINDOW) {
    /* A plain mean at first, so that DC is known from the first full window on. */
    float weight = MAX (self->offset_weight, 1 / (float) (self->windows - HOPS_PER_WINDOW + 1));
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

/* Returns the place of an onset in the window, or 0. The paper's methods look for none. */
static size_t
find_onset (Spectral *self, const float *const *in)
{
  if (self->learned) {
    if (stage_onsets_advance (&self->onsets, in, self->hop))
      stage_learned_steering_hold (self->learned);
  } else if (self->separation == STAGE_UPMIX_BY_COHERENCE) {
    if (stage_onsets_advance (&self->onsets, in, self->hop))
      memcpy (self->early.averages.left, self->late.averages.left,
          covariances_bytes (self->late.averages));
  }
  return stage_onsets_place (&self->onsets);
}

static void
separate_part (const Spectral *self, Part *part, StageSteering steering, size_t stems)
{
  if (self->learned) {
    stage_learned_steering_mix (self->learned, part == &self->early, part->in, part->stems, stems);
  } else if (self->separation == STAGE_UPMIX_BY_COHERENCE) {
    self->kernels->track (part->in, self->weight, self->scratch, part->averages, self->bins);
    self->kernels->by_coherence (part->in, part->averages, steering, part->stems, self->bins);
  } else if (self->separation == STAGE_UPMIX_BY_FILTERS) {
    self->kernels->by_filters (part->in, self->filters, steering, part->stems, self->bins);
  } else {
    self->kernels->by_level (part->in, steering, part->stems, self->bins);
  }
}

static void
process_window (void *data, const float *const *in, float *const *out)
{
  Spectral *self = data;
  StageSteering steering = { stage_smoother_advance (&self->center, self->hop),
    self->ambience_gain };
  size_t onset = find_onset (self, in), stems = STAGE_STEMS;

  self->windows++;
  for (int c = 0; c < 2; c++)
    analyse (self, in[c], c);
  stage_spectral_voice_listen (self->voice, self->late.in);
  if (self->learned)
    stems = stage_learned_steering_advance (
        self->learned, self->late.in, self->windows >= HOPS_PER_WINDOW, steering);
  if (stems > STAGE_STEMS)
    self->frames_behind = self->size + STAGE_CHUNK_FRAMES;

  for (int c = 0; c < 2 && onset > 0; c++)
    cut_at_onset (self, in[c], c, onset);
  separate_part (self, &self->late, steering, stems);
  if (onset > 0) {
    separate_part (self, &self->early, steering, stems);
    for (size_t s = 0; s < stems; s++)
      add_spectrum (self, self->late.stems[s], self->early.stems[s], 1);
  }
  stage_spectral_voice_apply (self->voice, self->late.stems);
  if (self->quadrature) {
    for (int c = 0; c < 2 && onset > 0; c++)
      add_spectrum (self, self->late.in[c], self->early.in[c], 1);
    stage_quadrature_turn (self->quadrature, self->late.in, self->late.stems);
  }
  for (int c = 0; c < 2; c++)
    add_offset (self, self->late.stems[STAGE_STEM_LEFT + c], self->offsets[c]);

  for (size_t s = 0; s < stems; s++) {
    stage_fft_inverse (self->fft, self->late.stems[s], self->frame);
    self->basic->multiply_add (out[s], self->frame, self->synthesis_window, self->size);
  }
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

/* Eq. 8, with the quarter turn between left and right that leaves them uncorrelated. */
static StageSpectrum
ambience_filters_new (size_t size)
{
  StageSpectrum filters = stage_spectrum_new (size);
  StageRandom random = stage_random_seeded (1);

  for (size_t k = 0; k < stage_fft_padded_bins (size); k++) {
    double angle = G_PI / 4 + FILTER_SPREAD_RAD * (2 * stage_random_uniform (&random) - 1);
    filters.re[k] = (float) cos (angle);
    filters.im[k] = (float) sin (angle);
  }
  return filters;
}

static void
destroy (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  stage_spectral_voice_free (self->voice);
  stage_learned_steering_free (self->learned);
  stage_quadrature_free (self->quadrature);
  covariances_free (self->scratch);
  stage_spectrum_clear (&self->filters);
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

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageUpmixSettings *settings = untyped;
  const bool learned = settings->separation == STAGE_UPMIX_LEARNED;
  Spectral *self = STAGE_NEW (Spectral, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->kernels = STAGE_KERNELS (stage_spectral_kernels);
  self->size = stage_fft_fast_size (settings->window_ms / 1000 * format->rate_hz);
  self->hop = self->size / HOPS_PER_WINDOW;
  self->bins = stage_fft_padded_bins (self->size);
  self->engine.processor.latency_frames = self->size;
  self->separation = settings->separation;
  if (self->separation == STAGE_UPMIX_BY_FILTERS)
    self->filters = ambience_filters_new (self->size);
  double hop_s = (double) self->hop / format->rate_hz;
  self->weight = (float) stage_average_weight (hop_s, COHERENCE_TIME_CONSTANT_S);
  self->offset_weight = (float) stage_average_weight (hop_s, OFFSET_TIME_CONSTANT_S);
  self->ambience_gain = (float) stage_upmix_ambience_gain (format->out);
  make_windows (self, format->rate_hz);
  self->frame = STAGE_NEW (float, self->size);

  StageFraming framing = { self->size, self->hop, 2, learned ? STAGE_ALL_STEMS : STAGE_STEMS };
  self->framer = stage_framer_new (framing, process_window, self);
  self->fft = stage_fft_new (self->size);
  stage_smoother_init (&self->center, format->rate_hz);
  stage_onsets_init (&self->onsets, format->rate_hz, self->size, learned);
  if (settings->downmix == STAGE_UPMIX_DOWNMIX_EXACT)
    self->quadrature = stage_quadrature_new (format, self->size, self->hop);
  if (self->separation == STAGE_UPMIX_BY_COHERENCE) {
    self->scratch = covariances_new (self->size);
    self->late.averages = covariances_new (self->size);
    self->early.averages = covariances_new (self->size);
  }
  part_init (&self->late, self->size);
  part_init (&self->early, self->size);

  if (learned)
    self->learned = stage_learned_steering_new (settings->model_path, format, framing, error);
  if (self->learned || !learned)
    self->voice = stage_spectral_voice_new (format, framing, error);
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
  if (self->learned)
    stage_learned_steering_set_matrix (self->learned, settings->matrix);
}

static void
tell_content (Spectral *self)
{
  bool encoded = self->learned && stage_learned_steering_encoded (self->learned);
  self->engine.processor.content = encoded ? STAGE_CONTENT_MATRIX : STAGE_CONTENT_STEREO;
}

static void
skip (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  stage_framer_reset (self->framer);
  stage_smoother_snap (&self->center);
  stage_onsets_reset (&self->onsets);
  if (self->separation == STAGE_UPMIX_BY_COHERENCE)
    memset (self->late.averages.left, 0, covariances_bytes (self->late.averages));
  stage_spectral_voice_reset (self->voice);
  if (self->quadrature)
    stage_quadrature_reset (self->quadrature);
  if (self->learned)
    stage_learned_steering_skip (self->learned);
  self->offsets[0] = self->offsets[1] = 0;
  self->windows = 0;
  self->frames_behind = self->frames_into_chunk = 0;
  tell_content (self);
}

static void
reset (StageProcessor *processor)
{
  Spectral *self = (Spectral *) processor;

  if (self->learned)
    stage_learned_steering_reset (self->learned);
  skip (processor);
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
