/* Designs the lattice's filters, by the bilinear transform. Frequencies are below Nyquist. */
#pragma once

#include "dsp/enhance/kernels.h"

/* First order. */
StageSection stage_section_low_pass (double cutoff_hz, double rate_hz);

/* Second order, with a gain of 1 at the centre. */
StageSection stage_section_band_pass (double centre_hz, double q, double rate_hz);
