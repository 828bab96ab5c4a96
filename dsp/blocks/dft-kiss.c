#include <glib.h>
#include <kiss_fft.h>
#include <math.h>

#include "dsp/blocks/dft.h"
#include "dsp/blocks/memory.h"

/* KISS FFT allocates in every transform whose size has one of these, so they are taken out here. */
static const size_t awkward_factors[] = { 7, 11, STAGE_DFT_LARGEST_FACTOR };

typedef struct {
  kiss_fft_cfg kiss;    /* of the size without them */
  kiss_fft_cpx *circle; /* the roots of unity of the whole size */
  size_t size;
} Direction;

struct StageDft {
  Direction forward, inverse;
};

/* 0 if there is none. */
static size_t
awkward_factor_of (size_t size)
{
  for (size_t i = 0; i < G_N_ELEMENTS (awkward_factors); i++)
    if (size % awkward_factors[i] == 0)
      return awkward_factors[i];
  return 0;
}

static Direction
plan (size_t size, gboolean inverse)
{
  Direction self = { .circle = STAGE_NEW (kiss_fft_cpx, size), .size = size };
  size_t bytes = 0;

  for (size_t k = 0; k < size; k++) {
    double angle = (inverse ? 2 : -2) * G_PI * k / size;

    self.circle[k] = (kiss_fft_cpx){ (float) cos (angle), (float) sin (angle) };
  }
  for (size_t factor; (factor = awkward_factor_of (size));)
    size /= factor;
  kiss_fft_alloc ((int) size, inverse, NULL, &bytes);
  self.kiss = kiss_fft_alloc ((int) size, inverse, stage_alloc (bytes, 1), &bytes);
  return self;
}

StageDft *
stage_dft_new (size_t size)
{
  StageDft *dft = STAGE_NEW (StageDft, 1);

  *dft = (StageDft){ plan (size, FALSE), plan (size, TRUE) };
  return dft;
}

void
stage_dft_free (StageDft *dft)
{
  stage_free (dft->forward.kiss);
  stage_free (dft->forward.circle);
  stage_free (dft->inverse.kiss);
  stage_free (dft->inverse.circle);
  stage_free (dft);
}

/* Of every `stride`th input, by decimation in time. */
static void
transform (const Direction *self, const kiss_fft_cpx *in, size_t stride, kiss_fft_cpx *out)
{
  size_t size = self->size / stride, factor = awkward_factor_of (size);

  if (factor == 0) {
    kiss_fft_stride (self->kiss, in, out, (int) stride);
    return;
  }

  size_t part = size / factor;
  for (size_t r = 0; r < factor; r++)
    transform (self, in + r * stride, stride * factor, out + r * part);
  for (size_t first = 0; first < part; first++) {
    kiss_fft_cpx parts[STAGE_DFT_LARGEST_FACTOR];

    for (size_t r = 0; r < factor; r++)
      parts[r] = out[first + r * part];
    for (size_t k = first; k < size; k += part) {
      out[k] = (kiss_fft_cpx){ 0, 0 };
      for (size_t r = 0, turn = 0; r < factor; r++) {
        out[k].r += parts[r].r * self->circle[turn].r - parts[r].i * self->circle[turn].i;
        out[k].i += parts[r].r * self->circle[turn].i + parts[r].i * self->circle[turn].r;
        turn += k * stride;
        turn -= turn >= self->size ? self->size : 0;
      }
    }
  }
}

void
stage_dft_forward (const StageDft *dft, const float *in, float *out)
{
  transform (&dft->forward, (const kiss_fft_cpx *) in, 1, (kiss_fft_cpx *) out);
}

void
stage_dft_inverse (const StageDft *dft, const float *in, float *out)
{
  transform (&dft->inverse, (const kiss_fft_cpx *) in, 1, (kiss_fft_cpx *) out);
}
