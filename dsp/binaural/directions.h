/* Which measurements stand for each direction that a speaker can have. The head only turns about
 * its upright axis, so those are a few rings, which are kept in steps of one degree. */
#pragma once

#include "dsp/binaural/sofa.h"

enum {
  STAGE_BLEND_PARTS = 3,
  STAGE_RING_STEPS = 360,
};

typedef struct {
  double azimuth_deg, elevation_deg; /* as in StageSpeaker */
} StageDirection;

/* The weights add up to 1. */
typedef struct {
  unsigned parts;
  unsigned index[STAGE_BLEND_PARTS]; /* into `used` */
  float weight[STAGE_BLEND_PARTS];
} StageBlend;

typedef struct {
  double elevation_deg;
  StageBlend steps[STAGE_RING_STEPS];
} StageRing;

typedef struct {
  GArray *rings; /* of StageRing */
  GArray *used;  /* of unsigned: the numbers of the measurements that any blend needs */
} StageDirections;

/* Of several distances, the farthest counts. Fails if no measurement has a direction. */
gboolean stage_directions_init (StageDirections *directions, const StageSofa *sofa);
void stage_directions_clear (StageDirections *directions);

/* The elevation is that of a speaker. */
const StageBlend *stage_directions_find (const StageDirections *directions, StageDirection wanted);
