/* Steering models of version 1, which users may have trained. */
#pragma once

#include "dsp/upmix/learned/kernels.h"

/* From their eight outputs to STAGE_STEERING_OUTPUTS that give the same matrices, in place. */
void stage_steering_convert_version_1 (StageBandPlane *outputs);
