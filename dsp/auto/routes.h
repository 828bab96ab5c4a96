/* The ways from an input to an output. Each is an algorithm with StageAutoSettings. */
#pragma once

#include "dsp/auto/auto.h"
#include "dsp/auto/chain.h"

/* Takes the input for what its caps say: upmixes or enhances stereo, and fills or folds the rest.
 */
extern const StageAlgorithm stage_plain_route;

/* Widens mono into two or more channels. */
extern const StageAlgorithm stage_mono_route;

/* For two channels: the plain route, or the mono route while they are mono in disguise. */
extern const StageAlgorithm stage_pair_route;

/* For `fill` on more than two channels: sends the front pair down the pair route where the input
 * lacks speakers or leaves them silent. */
extern const StageAlgorithm stage_front_route;

StageUpmixEngineKind stage_auto_engine (const StageAutoSettings *settings);

StageUpmixSettings stage_auto_upmix_settings (
    const StageAutoSettings *settings, StageUpmixEngineKind engine);

/* The fullest layout that the upmix can make within the output; no channels if there is none. */
StageLayout stage_upmix_layout_within (StageLayout out);

static inline const StageAlgorithm *
stage_route_for_mono (StageLayout out)
{
  return out.channels > 1 ? &stage_mono_route : &stage_plain_route;
}
