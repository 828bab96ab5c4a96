/* The voices' shares of each bin, for a client that has spectra of its own. */
#pragma once

#include "dsp/voice/voice.h"

typedef struct StageVoiceTap StageVoiceTap;

/* The framing is the client's, as for mask.h. The stage must outlive the tap. An algorithm that
 * runs alone has none, and its tap then has the stream's one mask. */
StageVoiceTap *stage_voice_tap_new (
    const StageVoice *stage, unsigned rate_hz, StageFraming framing, GError **error);
void stage_voice_tap_free (StageVoiceTap *tap);

/* After the client has skipped hops, or forgotten its audio. */
void stage_voice_tap_reset (StageVoiceTap *tap);

/* As those of mask.h. The bins are valid until the next run. */
void stage_voice_tap_run (StageVoiceTap *tap, const StageSpectrum *spectra);
const float *stage_voice_tap_bins (StageVoiceTap *tap, StageVoiceKind kind);
const StageVoiceCellShares *stage_voice_tap_cells (const StageVoiceTap *tap);
