/* The image of a pair of channels: as a whole, by band, and by band over time. Its memory does not
 * grow with the length of the signal. */
#pragma once

#include <glib.h>

#include "dsp/ps/bands.h"

/* Sums over time of L L, R R and L R. */
typedef struct {
  double left, right, cross;
} StagePowers;

/* Left over right, within the codec's limit; NaN for silence. */
double stage_powers_iid_db (StagePowers powers);
/* From -1 to 1; NaN where a channel is silent. */
double stage_powers_correlation (StagePowers powers);

typedef struct {
  StagePowers bands[STAGE_PS_BANDS];
} StageImageColumn;

typedef struct {
  StagePowers whole;
  double icc;            /* the largest normalised cross-correlation, of either sign; may be NaN */
  double icc_lag_s;      /* by which the right channel is later there */
  unsigned band_count;   /* those below Nyquist */
  StageImageColumn mean; /* mean squares */
  const StageImageColumn *columns;
  size_t column_count;
  double column_s;
} StageImage;

typedef struct StageImageMeter StageImageMeter;

StageImageMeter *stage_image_meter_new (unsigned rate_hz);
void stage_image_meter_free (StageImageMeter *meter);

/* Takes interleaved pairs. */
void stage_image_meter_write (StageImageMeter *meter, const float *pairs, size_t frames);

/* Once, at the end. The columns belong to the meter. */
StageImage stage_image_meter_finish (StageImageMeter *meter);
