/* voice-anchor, voice-gain and solo, on the stems of any separation. */
#pragma once

#include "dsp/upmix/separations/separation.h"

typedef struct StageSpectralVoice StageSpectralVoice;

StageSpectralVoice *stage_spectral_voice_new (const StageFormat *format, StageFraming framing,
    const StageUpmixSettings *settings, GError **error);
void stage_spectral_voice_free (StageSpectralVoice *self);
void stage_spectral_voice_configure (StageSpectralVoice *self, const StageUpmixSettings *settings);
void stage_spectral_voice_reset (StageSpectralVoice *self);

/* Once per hop: first with the window, which is told of its speech, then with the stems that were
 * made of it. While the settings ask for nothing, neither does any work. */
void stage_spectral_voice_listen (StageSpectralVoice *self, StageWindow *window);
void stage_spectral_voice_apply (
    const StageSpectralVoice *self, const StageSpectrum *stems, size_t count);

/* For the newest window: the gain of what goes round the stems. */
float stage_spectral_voice_rest_gain (const StageSpectralVoice *self);

/* How far the anchor holds speech with this lean. One who speaks from the side stays there. */
float stage_spectral_voice_hold (float lean);
