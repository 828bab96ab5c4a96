#include "dsp/voice/cells.h"

#include <glib.h>
#include <math.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/processor.h"
#include "dsp/voice/kernels.h"

/* A bin of 4096 points at 48 kHz. */
#define NARROW_CELL_HZ (48000.0 / 4096)
#define NARROW_CELLS 128.0
/* Above those, the width grows by a factor of e in this many cells. */
#define WIDENING_CELLS 36.0

static double
width_hz (size_t cell)
{
  return NARROW_CELL_HZ * exp (MAX (cell - NARROW_CELLS, 0) / WIDENING_CELLS);
}

double
stage_voice_cell_hz (size_t cell)
{
  return NARROW_CELL_HZ * MIN (cell, NARROW_CELLS) +
      WIDENING_CELLS * (width_hz (cell) - NARROW_CELL_HZ);
}

static StageVoiceReach
reach_of (size_t cell, double bin_hz, size_t bins)
{
  double center = stage_voice_cell_hz (cell) / bin_hz, reach = MAX (width_hz (cell) / bin_hz, 1);
  size_t first = MIN ((size_t) MAX (floor (center - reach) + 1, 0), bins);

  return (StageVoiceReach){ (unsigned) first,
    (unsigned) (MIN ((size_t) ceil (center + reach), bins) - first), NULL };
}

/* A cell weighs bins by a triangle. Where it is narrower than a bin, that interpolates. */
static void
weigh_bins (StageVoiceReach *reach, float *weights, size_t cell, double bin_hz)
{
  double width = width_hz (cell), reach_hz = MAX (width, bin_hz);

  for (size_t k = 0; k < reach->bins; k++) {
    double distance_hz =
        fabs ((double) (reach->first_bin + k) * bin_hz - stage_voice_cell_hz (cell));
    weights[k] = (float) (MAX (1 - distance_hz / reach_hz, 0) * width / reach_hz);
  }
  reach->weights = weights;
}

static StageVoiceRamp
ramp_from (size_t cell, double bin_hz, size_t padded_bins)
{
  double low = stage_voice_cell_hz (cell) / bin_hz, high = stage_voice_cell_hz (cell + 1) / bin_hz;
  size_t end_bin = cell + 1 < STAGE_VOICE_CELLS ? (size_t) ceil (high) : padded_bins;

  return (StageVoiceRamp){
    .first_bin = (unsigned) ceil (low),
    .end_bin = (unsigned) MIN (end_bin, padded_bins),
    .start = (float) ((ceil (low) - low) / (high - low)),
    .step = (float) (1 / (high - low)),
  };
}

StageVoiceCells *
stage_voice_cells_new (unsigned rate_hz, size_t fft_size)
{
  StageVoiceCells *cells = STAGE_NEW (StageVoiceCells, 1);
  const StageVoiceReach *top = &cells->reaches[STAGE_VOICE_CELLS - 1];
  double bin_hz = (double) rate_hz / (double) fft_size;
  size_t places[STAGE_VOICE_CELLS + 1] = { 0 };

  cells->padded_bins = stage_fft_padded_bins (fft_size);
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++) {
    cells->reaches[cell] = reach_of (cell, bin_hz, fft_size / 2 + 1);
    cells->ramps[cell] = ramp_from (cell, bin_hz, cells->padded_bins);
    places[cell + 1] =
        places[cell] + stage_round_up (MAX (cells->reaches[cell].bins, 1), STAGE_BLOCK_FRAMES);
  }
  cells->weights = STAGE_NEW (float, places[STAGE_VOICE_CELLS]);
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++)
    weigh_bins (&cells->reaches[cell], cells->weights + places[cell], cell, bin_hz);
  cells->used_bins = stage_round_up (top->first_bin + top->bins, STAGE_BLOCK_FRAMES);
  return cells;
}

void
stage_voice_cells_free (StageVoiceCells *cells)
{
  stage_free (cells->weights);
  stage_free (cells);
}

void
stage_voice_cells_pool (
    const StageVoiceCells *cells, StageVoiceCellPowers *sums, float *const *bin_powers)
{
  STAGE_KERNELS (stage_voice_kernels)->pool (sums, bin_powers, cells->reaches);
}

void
stage_voice_cells_spread (const StageVoiceCells *cells, float *bins, const float *shares)
{
  if (stage_is_silent (shares, STAGE_VOICE_CELLS))
    stage_silence_planes (&bins, 1, cells->padded_bins);
  else
    STAGE_KERNELS (stage_voice_kernels)->spread (bins, shares, cells->ramps);
}
