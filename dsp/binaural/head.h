/* A measured head at one rate. */
#pragma once

#include <complex.h>
#include <stdbool.h>

#include "dsp/binaural/directions.h"
#include "dsp/blocks/fft.h"

typedef struct {
  unsigned rate_hz;
  size_t taps;        /* of each filter, and the size of its transform */
  size_t lead_frames; /* room in it for what rings before the sound arrives */
} StageHeadShape;

typedef struct {
  StageHeadShape shape;
  StageDirections directions;

  /* Per measurement in use, per ear. A spectrum is without its delay, so that neighbours blend, and
   * ends where the file or hearing does, so that a high rate takes no more memory. */
  size_t bins;
  float complex *spectra;
  double *delays_s;

  /* For head-open.h. */
  char *identity;
  grefcount references;
} StageHead;

/* As measured, with nothing equalised. */
StageHead *stage_head_new (const StageSofa *sofa, StageHeadShape shape, GError **error);
void stage_head_free (StageHead *head);

/* The response of one ear to a direction, in a spectrum of `shape.taps`. */
void stage_head_respond (
    const StageHead *head, StageDirection direction, unsigned ear, StageSpectrum response);

static inline float
stage_bin_power (float complex bin)
{
  return crealf (bin) * crealf (bin) + cimagf (bin) * cimagf (bin);
}

static inline double
stage_head_bin_hz (const StageHead *head)
{
  return head->shape.rate_hz / (double) head->shape.taps;
}

static inline float complex *
stage_head_spectrum (const StageHead *head, size_t index, unsigned ear)
{
  return head->spectra + (STAGE_EARS * index + ear) * head->bins;
}
