/* The network that tells where the sound of each band belongs (docs/steering.md). */
#pragma once

#include "dsp/upmix/learned/kernels.h"

typedef struct StageSteeringNetwork StageSteeringNetwork;

/* A `path` of NULL is the shipped model. Returns NULL for a file that is missing or damaged. */
StageSteeringNetwork *stage_steering_network_new (
    const char *path, const StageSteeringBands *bands, double hop_s, GError **error);
void stage_steering_network_free (StageSteeringNetwork *self);
void stage_steering_network_reset (StageSteeringNetwork *self);

/* Takes in the next window. Returns STAGE_STEERING_OUTPUTS planes, which last until the next call.
 */
StageBandPlane *stage_steering_network_run (
    StageSteeringNetwork *self, const StageBandCovariances *now, bool encoded);
