/* Tells speech and singing from everything else, bin by bin, in the spectra that its host already
 * has. It adds no latency, and the level of the input does not matter. docs/methods.md has the
 * method. */
#pragma once

#include <glib.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/voice/cells.h"

typedef struct StageVoiceMask StageVoiceMask;

/* The framing is the host's: 1 or 2 inputs, and a Hann window of 10 to 200 ms, best 85 ms. Its
 * outputs do not matter. `model_path` is NULL for the shipped model. */
StageVoiceMask *stage_voice_mask_new (
    const char *model_path, unsigned rate_hz, StageFraming framing, GError **error);
void stage_voice_mask_free (StageVoiceMask *mask);
void stage_voice_mask_reset (StageVoiceMask *mask);

/* Call once per hop, with the mono spectrum, or the left and the right, or NULL for silence. */
void stage_voice_mask_run (StageVoiceMask *mask, const StageSpectrum *spectra);

/* The newest shares: a value from 0 to 1 for each of stage_fft_padded_bins(). Times the mid, they
 * give the mid of that kind of voice. */
const float *stage_voice_mask_bins (StageVoiceMask *mask, StageVoiceKind kind);

/* The same on the axis of cells.h, for a host with other bins. */
const StageVoiceCellShares *stage_voice_mask_cells (const StageVoiceMask *mask);

/* What those are shares of, where a step is one hop. */
const StageVoiceCellPowers *stage_voice_mask_powers (const StageVoiceMask *mask);
