#include "dsp/level/meter.h"

#include <complex.h>
#include <string.h>

#include "dsp/blocks/biquad.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

/* The analogue filters whose bilinear transforms at 48 kHz are those of BS.1770, Tables 1 and 2. */
#define SHELF_HZ 1681.974450955533
#define SHELF_Q 0.7071752369554196
#define SHELF_HIGH_GAIN 1.584864701130855
#define SHELF_BAND_GAIN 1.258720930232562
#define HIGH_PASS_HZ 38.13547087602444
#define HIGH_PASS_Q 0.5003270373238773
#define HIGH_PASS_GAIN 1.004994899

static const struct {
  StageBiquadShape shape;
  double hz, q;
} k_filters[] = {
  { { 1, SHELF_BAND_GAIN, SHELF_HIGH_GAIN }, SHELF_HZ, SHELF_Q },
  { { 0, 0, HIGH_PASS_GAIN }, HIGH_PASS_HZ, HIGH_PASS_Q },
};

typedef struct {
  _Alignas(64) float weighted[STAGE_CHUNK_FRAMES];
  StageBiquad filters[G_N_ELEMENTS (k_filters)];
  double weight, chunk_power;
} Channel;

struct StageMeter {
  const StageBasicKernels *basic;
  unsigned channel_count;
  Channel *channels;
  double step_frames;

  size_t chunk_filled;
  uint64_t frames, steps;
  double open_step_energy, step_energies[STAGE_SHORT_TERM_STEPS];
};

double
stage_k_weight (double hz, unsigned rate_hz)
{
  double weight = 1;

  for (size_t f = 0; f < G_N_ELEMENTS (k_filters); f++) {
    StageBiquadShape shape = k_filters[f].shape;
    double complex s =
        I * tan (G_PI * MIN (hz / rate_hz, 0.499)) / tan (G_PI * k_filters[f].hz / rate_hz);
    double gain = cabs ((shape.high * s * s + shape.band * s / k_filters[f].q + shape.low) /
        (s * s + s / k_filters[f].q + 1));

    weight *= gain * gain;
  }
  return weight;
}

StageMeter *
stage_meter_new (unsigned rate_hz, StageLayout layout)
{
  StageMeter *self = STAGE_NEW (StageMeter, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->channel_count = layout.channels;
  self->channels = STAGE_NEW (Channel, layout.channels);
  self->step_frames = STAGE_METER_STEP_S * rate_hz;
  for (unsigned c = 0; c < layout.channels; c++) {
    Channel *channel = &self->channels[c];

    channel->weight = stage_speaker_loudness_weight (layout, stage_layout_speaker (layout, c));
    for (size_t f = 0; f < G_N_ELEMENTS (k_filters); f++)
      stage_biquad_design (
          &channel->filters[f], k_filters[f].shape, k_filters[f].hz, k_filters[f].q, rate_hz);
  }
  return self;
}

void
stage_meter_free (StageMeter *self)
{
  if (self)
    stage_free (self->channels);
  stage_free (self);
}

void
stage_meter_reset (StageMeter *self)
{
  for (Channel *channel = self->channels; channel < self->channels + self->channel_count;
       channel++) {
    for (size_t f = 0; f < G_N_ELEMENTS (k_filters); f++)
      stage_biquad_reset (&channel->filters[f]);
    channel->chunk_power = 0;
  }
  self->chunk_filled = self->frames = self->steps = 0;
  self->open_step_energy = 0;
  memset (self->step_energies, 0, sizeof self->step_energies);
}

/* Steps end on the nearest whole block, and so keep their pace in the long run. */
static uint64_t
end_of_step (const StageMeter *self, uint64_t step)
{
  return STAGE_BLOCK_FRAMES *
      (uint64_t) llround ((double) (step + 1) * self->step_frames / STAGE_BLOCK_FRAMES);
}

static void
add_span (StageMeter *self, size_t first, size_t end)
{
  for (Channel *channel = self->channels; channel < self->channels + self->channel_count;
       channel++) {
    const float *span = channel->weighted + first;
    double energy = channel->weight * self->basic->dot (span, span, end - first);

    channel->chunk_power = (first > 0 ? channel->chunk_power : 0) + energy / STAGE_CHUNK_FRAMES;
    self->open_step_energy += energy;
  }
}

/* A step is longer than a chunk, so at most one ends in it. */
static void
end_chunk (StageMeter *self)
{
  uint64_t to_step = end_of_step (self, self->steps) - self->frames;

  add_span (self, 0, MIN (to_step, STAGE_CHUNK_FRAMES));
  if (to_step <= STAGE_CHUNK_FRAMES) {
    self->step_energies[self->steps++ % STAGE_SHORT_TERM_STEPS] = self->open_step_energy;
    self->open_step_energy = 0;
    add_span (self, to_step, STAGE_CHUNK_FRAMES);
  }
  self->frames += STAGE_CHUNK_FRAMES;
}

bool
stage_meter_feed (StageMeter *self, const float *const *in, size_t frames)
{
  for (unsigned c = 0; c < self->channel_count; c++) {
    Channel *channel = &self->channels[c];
    float *weighted = channel->weighted + self->chunk_filled;

    for (size_t f = 0; channel->weight > 0 && f < G_N_ELEMENTS (k_filters); f++)
      stage_biquad_process (&channel->filters[f], f == 0 ? in[c] : weighted, weighted, frames);
  }
  self->chunk_filled = (self->chunk_filled + frames) % STAGE_CHUNK_FRAMES;
  if (self->chunk_filled == 0)
    end_chunk (self);
  return self->chunk_filled == 0;
}

double
stage_meter_chunk_power (const StageMeter *self, uint64_t channels)
{
  double power = 0;

  for (unsigned c = 0; c < self->channel_count; c++)
    power += channels >> c & 1 ? self->channels[c].chunk_power : 0;
  return power;
}

uint64_t
stage_meter_steps (const StageMeter *self)
{
  return self->steps;
}

double
stage_meter_power (const StageMeter *self, unsigned steps)
{
  double energy = 0;

  for (unsigned back = 1; back <= steps; back++)
    energy +=
        self->step_energies[(self->steps + STAGE_SHORT_TERM_STEPS - back) % STAGE_SHORT_TERM_STEPS];
  return energy / (steps * self->step_frames);
}
