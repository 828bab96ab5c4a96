/* Short-time spectra with a Hann window, and the way back. */
#pragma once

#include <stdbool.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"

/* Called once per hop, to fill every output spectrum. It may overwrite the inputs. */
typedef void (*StageSpectraFunc) (void *data, const StageSpectrum *in, const StageSpectrum *out);
typedef void (*StageSilenceFunc) (void *data);

typedef struct StageStft StageStft;

/* A spectrum copied from input to output gives the signal back, `size` frames late. The hop is at
 * most half the size. With no outputs, this is an analyser. */
StageStft *stage_stft_new (StageFraming framing, StageSpectraFunc func, void *data);
void stage_stft_free (StageStft *stft);
void stage_stft_reset (StageStft *stft);

/* For a frame of digital silence, calls this instead, and gives silence. */
void stage_stft_on_silence (StageStft *stft, StageSilenceFunc func);

/* While it is muted, nothing is transformed back. The windows fade the outputs out and in. */
void stage_stft_mute (StageStft *stft, bool muted);

/* Whole blocks, at most a chunk. */
void stage_stft_process (StageStft *stft, const float *const *in, float *const *out, size_t frames);

#define STAGE_HANN_MEAN_SQUARE 0.375

/* The periodic Hann window, for stage_free(). */
float *stage_hann_new (size_t size);
/* The least-squares partner of an analysis window: overlapped, their products add up to one. */
float *stage_synthesis_window_new (const float *analysis, size_t size, size_t hop);
