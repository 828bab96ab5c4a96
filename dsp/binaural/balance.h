/* Speakers and reflections that carry the same sound add up at the ears: by 3 dB for two speakers
 * in the bass and 7 dB for five, with dips higher up. How much depends on the mix, so no fixed
 * filter can undo it. This follows the power that the ears get against the sum of what each source
 * alone would give them, and slowly equalises both ears alike. A lone source, or unrelated ones,
 * are left as they are. */
#pragma once

#include "dsp/binaural/head.h"

typedef struct StageBalance StageBalance;

/* `shape.taps` is a multiple of the hop. */
StageBalance *stage_balance_new (StageHeadShape shape, size_t hop, unsigned sources);
void stage_balance_free (StageBalance *balance);

void stage_balance_set_response (
    StageBalance *balance, unsigned source, unsigned ear, StageSpectrum response);

/* Skipping forgets only the audio, and resetting the equalisation too. */
void stage_balance_skip (StageBalance *balance);
void stage_balance_reset (StageBalance *balance);
/* Starts from the gains of another at the same rate. */
void stage_balance_inherit (StageBalance *balance, const StageBalance *old);

/* Equalises a hop of the ears in place. `sources` have their newest `shape.taps` frames. */
void stage_balance_run (StageBalance *balance, const float *const *sources, float *const *ears);
