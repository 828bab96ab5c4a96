#include "dsp/ps/decorrelator.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/allpass.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/processor.h"
#include "dsp/ps/kernels.h"

enum {
  STAGES = 4,
  DUCK_BANDS = 7,
};

/* Nothing leaves the cascade until the ducker has seen the transient pass. */
#define PRE_DELAY_DUCK_FRAMES 1.25
#define ALLPASS_GAIN 0.5f
static const double stage_delays_s[STAGES] = { 0.00227, 0.00331, 0.00479, 0.00683 };

/* MPEG-4's transient detector, on short frames in place of its filter bank. */
#define DUCK_FRAME_S 0.0058
#define PEAK_DECAY_S 0.0054
#define SMOOTHING_S 0.005
#define EXCESS_WEIGHT 1.5f
static const double duck_edges_hz[DUCK_BANDS] = { 0, 500, 1100, 2000, 3500, 6000, 10000 };

typedef struct {
  float peak, power, excess;
} Envelope;

struct StagePsDecorrelator {
  const StagePsKernels *kernels;
  StageHistory past;
  size_t pre_delay_frames, latency_frames;
  StageAllpass stages[STAGES];

  StageStft *ducker;
  size_t edges[DUCK_BANDS + 1];
  float peak_decay, smoothing_weight;
  Envelope envelopes[DUCK_BANDS];
};

static void
duck_frame (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  static const float none[DUCK_BANDS];
  StagePsDecorrelator *self = data;
  float power[DUCK_BANDS], gains[DUCK_BANDS];

  self->kernels->band_dots (power, in[0], in[0], self->edges, DUCK_BANDS, 1);
  for (int b = 0; b < DUCK_BANDS; b++) {
    Envelope *envelope = &self->envelopes[b];

    envelope->peak = MAX (envelope->peak * self->peak_decay, power[b]);
    envelope->power += self->smoothing_weight * (power[b] - envelope->power);
    envelope->excess += self->smoothing_weight * (envelope->peak - power[b] - envelope->excess);

    float threshold = EXCESS_WEIGHT * envelope->excess;
    float ratio = envelope->power < threshold ? envelope->power / threshold : 1;
    /* MPEG-4 uses the ratio itself, which leaves 12 dB more of a click's tail. */
    gains[b] = ratio * ratio;
  }
  self->kernels->band_mix (out[0], in[0], none, in[1], gains, self->edges, DUCK_BANDS);
}

StagePsDecorrelator *
stage_ps_decorrelator_new (unsigned rate_hz)
{
  StagePsDecorrelator *self = STAGE_NEW (StagePsDecorrelator, 1);
  size_t size = stage_ps_decorrelator_latency_frames (rate_hz), hop = size / 2;
  double hop_s = (double) hop / rate_hz;

  self->kernels = STAGE_KERNELS (stage_ps_kernels);
  self->pre_delay_frames =
      (size_t) lround (PRE_DELAY_DUCK_FRAMES * MAX (DUCK_FRAME_S * rate_hz, size));
  self->latency_frames = size;
  stage_history_init (&self->past, self->pre_delay_frames);
  for (int i = 0; i < STAGES; i++)
    stage_allpass_init (&self->stages[i], (size_t) lround (stage_delays_s[i] * rate_hz),
        i % 2 ? -ALLPASS_GAIN : ALLPASS_GAIN);

  self->ducker = stage_stft_new ((StageFraming){ size, hop, 2, 1 }, duck_frame, self);
  self->edges[DUCK_BANDS] = size / 2 + 1;
  for (int b = 0; b < DUCK_BANDS; b++) {
    size_t bin = (size_t) lround (duck_edges_hz[b] * size / rate_hz);
    self->edges[b] = MIN (bin, self->edges[DUCK_BANDS]);
  }
  self->peak_decay = (float) (1 - stage_average_weight (hop_s, PEAK_DECAY_S));
  self->smoothing_weight = (float) stage_average_weight (hop_s, SMOOTHING_S);
  return self;
}

void
stage_ps_decorrelator_free (StagePsDecorrelator *decorrelator)
{
  stage_history_clear (&decorrelator->past);
  for (int i = 0; i < STAGES; i++)
    stage_allpass_clear (&decorrelator->stages[i]);
  stage_stft_free (decorrelator->ducker);
  stage_free (decorrelator);
}

void
stage_ps_decorrelator_reset (StagePsDecorrelator *decorrelator)
{
  stage_history_reset (&decorrelator->past);
  for (int i = 0; i < STAGES; i++)
    stage_allpass_reset (&decorrelator->stages[i]);
  stage_stft_reset (decorrelator->ducker);
  memset (decorrelator->envelopes, 0, sizeof decorrelator->envelopes);
}

size_t
stage_ps_decorrelator_latency_frames (unsigned rate_hz)
{
  return stage_fft_fast_size (DUCK_FRAME_S * rate_hz);
}

const float *
stage_ps_decorrelator_process (
    StagePsDecorrelator *decorrelator, const float *in, float *diffuse, size_t frames)
{
  const float *now = stage_history_push (&decorrelator->past, in, frames);
  float ringing[STAGE_CHUNK_FRAMES];

  for (int i = 0; i < STAGES; i++)
    stage_allpass_process (&decorrelator->stages[i],
        i == 0 ? now - decorrelator->pre_delay_frames : ringing, ringing, frames);
  stage_stft_process (decorrelator->ducker, (const float *[]){ now, ringing }, &diffuse, frames);
  return now - decorrelator->latency_frames;
}
