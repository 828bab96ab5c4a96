/* The loops of the voice mask. Counts are multiples of 16. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/voice/features.h"

enum {
  /* A verdict on a band: a logit for each cell, then a weight for each feature, which is added to
   * it, then padding. */
  STAGE_VOICE_VERDICT_SIZE = 32
};

typedef struct {
  StageSpectrum direction; /* the last hop's mid, at a magnitude of 1 */
  StageSpectrum expected;  /* the next one's, if each bin keeps its magnitude and frequency */
} StageVoicePhases;

typedef struct {
  float recent[STAGE_VOICE_SURPRISE][STAGE_VOICE_CELLS];
  /* These are logarithms. */
  float previous_mid[STAGE_VOICE_CELLS];
  float usual_mid[STAGE_VOICE_CELLS];
  float usual_width[STAGE_VOICE_CELLS];
} StageVoiceAverages;

/* The features of all cells, between halos of zeros. */
typedef struct {
  float of[STAGE_VOICE_FEATURES][STAGE_VOICE_CELLS + 2 * STAGE_VOICE_HALO_CELLS];
} StageVoiceRows;

/* The powers of the cells that are surely speech. */
typedef struct {
  float mid, cross;
} StageVoiceLean;

/* Powers of a window, as the speakers play them. */
typedef struct {
  float speech_in_sides, speech_in_center; /* of the bins that are surely speech */
  float power, center_power;
} StageVoicePlace;

typedef struct {
  /* Writes a plane for each StageVoicePower, and moves the phases on. */
  void (*bin_powers) (float *const *powers, StageVoicePhases phases, StageSpectrum left,
      StageSpectrum right, size_t bins);
  /* See cells.h. */
  void (*pool) (StageVoiceCellPowers *sums, float *const *powers, const StageVoiceReach *reaches);
  void (*spread) (float *bins, const float *shares, const StageVoiceRamp *ramps);
  /* Of mid and side together. */
  float (*total_power) (const StageVoiceCellPowers *powers);
  /* Writes the features, and moves the averages on by their weights. `level` is a total power. */
  void (*describe) (StageVoiceRows *rows, StageVoiceAverages *averages,
      const StageVoiceCellPowers *powers, float level, float recent_weight, float usual_weight);
  /* state += sigmoid (gate) * (candidate - state). Each row of `gates` has those, which are
   * overwritten, and then the candidates. */
  void (*remember) (float *states, float *gates, size_t width, size_t rows);
  /* A share from 0 to 1 for each cell, from each band's verdict and patch. A NaN gives 0. */
  void (*decide) (float *shares, const float *verdicts, size_t verdict_stride, const float *patches,
      size_t features);
  StageVoiceLean (*lean) (const StageVoiceCellPowers *powers, const float *shares);
  /* out = in * (offset + slope * shares) */
  void (*weigh) (StageSpectrum out, StageSpectrum in, const float *shares, float offset,
      float slope, size_t bins);
  /* spectrum *= phases, as complex numbers */
  void (*turn) (StageSpectrum spectrum, StageSpectrum phases, size_t bins);
  /* For these two, `mid` is the front pair's, and the shares are those of all three fronts. */
  StageVoicePlace (*locate) (
      StageSpectrum mid, StageSpectrum center, const float *shares, size_t bins);
  /* The centre's voice. It gets what the sides do not account for, up to all that it has. */
  void (*take_center) (StageSpectrum out, StageSpectrum mid, StageSpectrum center,
      const float *shares, float sides_weight, size_t bins);
} StageVoiceKernels;

STAGE_DECLARE_KERNELS (StageVoiceKernels, stage_voice_kernels);
