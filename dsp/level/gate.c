#include "dsp/level/gate.h"

void
stage_gate_add (StageGate *self, double block_power)
{
  double over_lu = stage_lufs_of_power (block_power) - STAGE_ABSOLUTE_GATE_LUFS;

  if (over_lu > 0) {
    size_t bin = (size_t) fmin (over_lu * STAGE_GATE_BINS_PER_LU, STAGE_GATE_BINS - 1);

    self->powers[bin] += block_power;
    self->counts[bin]++;
  }
}

static double
mean_over (const StageGate *self, double least_power)
{
  double power = 0, count = 0;

  for (size_t bin = 0; bin < STAGE_GATE_BINS; bin++)
    if (self->powers[bin] > least_power * self->counts[bin]) {
      power += self->powers[bin];
      count += self->counts[bin];
    }
  return count > 0 ? power / count : 0;
}

double
stage_gate_lufs (const StageGate *self)
{
  return stage_lufs_of_power (mean_over (self, STAGE_RELATIVE_GATE * mean_over (self, 0)));
}
