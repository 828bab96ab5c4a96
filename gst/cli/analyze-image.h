/* The image of a pair of channels: as a whole, by band, and by band over time. Its memory does not
 * grow with the length of the signal. */
#pragma once

#include <glib.h>

#include "dsp/ps/bands.h"

/* Sums over time of L L, R R and L R. */
typedef struct {
  double left, right, cross;
} CliPowers;

/* Left over right, within the codec's limit; NaN for silence. */
double cli_powers_iid_db (CliPowers powers);
/* From -1 to 1; NaN where a channel is silent. */
double cli_powers_correlation (CliPowers powers);

typedef struct {
  CliPowers bands[STAGE_PS_BANDS];
} CliImageColumn;

typedef struct {
  CliPowers whole;
  double icc;          /* the largest normalised cross-correlation, of either sign; may be NaN */
  double icc_lag_s;    /* by which the right channel is later there */
  unsigned band_count; /* those below Nyquist */
  CliImageColumn mean; /* mean squares */
  const CliImageColumn *columns;
  size_t column_count;
  double column_s;
} CliImage;

typedef struct CliImageMeter CliImageMeter;

CliImageMeter *cli_image_meter_new (unsigned rate_hz);
void cli_image_meter_free (CliImageMeter *meter);

/* Takes interleaved pairs. */
void cli_image_meter_write (CliImageMeter *meter, const float *pairs, size_t frames);

/* Once, at the end. The columns belong to the meter. */
CliImage cli_image_meter_finish (CliImageMeter *meter);
