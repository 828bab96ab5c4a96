/* Speaker positions. A layout is a mask of them, and its channels run from the lowest bit up. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The bits are those of a channel-mask in audio caps. */
enum {
  STAGE_FRONT_LEFT = 0x1,
  STAGE_FRONT_RIGHT = 0x2,
  STAGE_FRONT_CENTER = 0x4,
  STAGE_LFE = 0x8,
  STAGE_REAR_LEFT = 0x10,
  STAGE_REAR_RIGHT = 0x20,
  STAGE_REAR_CENTER = 0x100,
  STAGE_LFE_2 = 0x200,
  STAGE_SIDE_LEFT = 0x400,
  STAGE_SIDE_RIGHT = 0x800,
  STAGE_TOP_FRONT_LEFT = 0x1000,
  STAGE_TOP_FRONT_RIGHT = 0x2000,
  STAGE_TOP_REAR_LEFT = 0x10000,
  STAGE_TOP_REAR_RIGHT = 0x20000,

  STAGE_FRONT_PAIR = STAGE_FRONT_LEFT | STAGE_FRONT_RIGHT,
  STAGE_FRONTS = STAGE_FRONT_PAIR | STAGE_FRONT_CENTER,
  STAGE_LFES = STAGE_LFE | STAGE_LFE_2,
  STAGE_REAR_PAIR = STAGE_REAR_LEFT | STAGE_REAR_RIGHT,
  STAGE_SIDE_PAIR = STAGE_SIDE_LEFT | STAGE_SIDE_RIGHT,
  STAGE_TOP_FRONT_PAIR = STAGE_TOP_FRONT_LEFT | STAGE_TOP_FRONT_RIGHT,
  STAGE_TOP_REAR_PAIR = STAGE_TOP_REAR_LEFT | STAGE_TOP_REAR_RIGHT,
  STAGE_SURROUNDS = STAGE_REAR_PAIR | STAGE_SIDE_PAIR | STAGE_REAR_CENTER,
  STAGE_HEIGHTS = STAGE_TOP_FRONT_PAIR | STAGE_TOP_REAR_PAIR,
};

typedef struct {
  unsigned channels;
  uint64_t mask; /* 0 for mono and for channels without positions */
} StageLayout;

#define STAGE_MONO ((StageLayout){ 1, 0 })
#define STAGE_STEREO ((StageLayout){ 2, STAGE_FRONT_PAIR })

/* The gain of each of two speakers that share one signal's power: -3 dB. */
#define STAGE_HALF_POWER 0.70710678f

typedef struct {
  const char *name;     /* short, such as "FL" */
  double azimuth_deg;   /* 0 is ahead, and left is positive, as in ITU-R BS.2051 and SOFA */
  double elevation_deg; /* up is positive */
  uint64_t stand_ins;   /* the speakers of 7.1 that take its sound where it is missing */
} StageSpeaker;

/* A speaker as it stands in a layout: a lone surround pair is at 110 degrees, whatever its label.
 * A bit that names no speaker, and 0, stand ahead and are named "?". */
StageSpeaker stage_speaker (StageLayout layout, uint64_t speaker);

/* Its weight in a sum of powers, by ITU-R BS.1770: 0 for an LFE, and 1.41 beside the listener. */
double stage_speaker_loudness_weight (StageLayout layout, uint64_t speaker);

/* Side for rear and rear for side, since 5.1 goes by both names; 0 for any other speaker. */
uint64_t stage_other_surround_label (uint64_t speaker);

/* No speakers is mono. */
static inline StageLayout
stage_layout_of_mask (uint64_t mask)
{
  return mask ? (StageLayout){ (unsigned) __builtin_popcountll (mask), mask } : STAGE_MONO;
}

static inline bool
stage_layout_equal (StageLayout a, StageLayout b)
{
  return a.channels == b.channels && a.mask == b.mask;
}

/* The channel that feeds a speaker, or -1 where the layout has none. */
int stage_layout_channel (StageLayout layout, uint64_t speaker);

/* The speaker that a channel feeds, or 0 where it has no position. */
uint64_t stage_layout_speaker (StageLayout layout, unsigned channel);
