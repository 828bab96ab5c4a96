/* Complex transforms: the only door to the library that the build option `fft` chooses. */
#pragma once

#include <stddef.h>

enum {
  STAGE_DFT_LARGEST_FACTOR = 13
};

typedef struct StageDft StageDft;

/* Any thread may make and free these at any time. With a larger prime factor in the size, the
 * transforms would allocate. */
StageDft *stage_dft_new (size_t size);
void stage_dft_free (StageDft *dft);

/* Real and imaginary parts alternate, in two different arrays that are 64-byte aligned. Neither
 * direction is scaled. */
void stage_dft_forward (const StageDft *dft, const float *in, float *out);
void stage_dft_inverse (const StageDft *dft, const float *in, float *out);
