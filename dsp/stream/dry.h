/* The input as it came, kept in its own format so that a bypass loses no bit. */
#pragma once

#include "dsp/processor.h"
#include "dsp/stream/pcm.h"

typedef struct {
  StagePcm pcm;
  unsigned in_channels, out_channels;
  int source[STAGE_MAX_CHANNELS]; /* per output: its input channel, or -1 for silence */
  bool complete;                  /* every input channel has a place in the output */
  size_t delay_frames, capacity_frames;
  char *ring;
} StageDry;

void stage_dry_init (StageDry *dry, const StageFormat *format, StagePcm pcm, size_t delay_frames);
void stage_dry_clear (StageDry *dry);
void stage_dry_reset (StageDry *dry);

/* The place of an input frame. The rest of its chunk follows it in memory. */
void *stage_dry_frame (const StageDry *dry, uint64_t position);

/* What came in `delay_frames` before `position`, in the output's layout. Whole blocks. */
void stage_dry_read (const StageDry *dry, uint64_t position, void *out, size_t frames);
