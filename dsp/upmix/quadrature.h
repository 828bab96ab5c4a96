/* Keeps the loudness of an exact downmix, for an engine that works on spectra.
 *
 * The front pair gets what the other speakers leave of the input. If the centre took 0.71 of a
 * source, for half its power, it would leave 0.29 and not the other half. Turned by 45 degrees, it
 * leaves 0.71. So each bin of the centre and the ambience is turned by as much as it needs. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/upmix/engine.h"

typedef struct StageQuadrature StageQuadrature;

StageQuadrature *stage_quadrature_new (const StageFormat *format, size_t fft_size, size_t hop);
void stage_quadrature_free (StageQuadrature *self);
void stage_quadrature_reset (StageQuadrature *self);

/* Once a hop: turns the STAGE_STEMS `stems` that were made from the two spectra `in`. */
void stage_quadrature_turn (
    StageQuadrature *self, const StageSpectrum *in, const StageSpectrum *stems);
/* In place of that, for a window of digital silence. */
void stage_quadrature_pass_silence (StageQuadrature *self);
