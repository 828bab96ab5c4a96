/* Audio through an algorithm of the core, with no GStreamer. */
#pragma once

#include "dsp/stream/stream.h"
#include "tests/support/audio.h"

/* Mono or stereo in, at the same length and time out, with the limiter on. */
Audio *process_audio (
    const StageAlgorithm *algorithm, const void *settings, const Audio *in, StageLayout out);
