/* Audio in any layout, and measures over some of its speakers, which a mask picks. */
#pragma once

#include "dsp/processor.h"
#include "tests/support/audio.h"

/* Through an element, with downstream caps that ask for the layout. */
Audio *render_to_layout (const char *description, uint64_t mask, const Audio *in);

/* Through an element, from any layout. */
Audio *render_from_layout (
    const char *description, const Audio *in, guint64 mask, size_t buffer_frames);

/* Through a bare processor with no latency, `run_frames` at a time: whole blocks that divide a
 * chunk. The length must be a multiple of that. */
Audio *render_processor (const StageAlgorithm *algorithm, const void *settings, uint64_t in_mask,
    uint64_t out_mask, const Audio *in, size_t run_frames);

/* Some channels of audio in the layout `mask`. */
Audio *audio_pick (const Audio *audio, uint64_t mask, uint64_t speakers);

double speakers_power (const Audio *audio, uint64_t mask, uint64_t speakers);
/* Their power that is a filtered copy of a mono source. */
double speakers_coherent_power (
    const Audio *source, const Audio *audio, uint64_t mask, uint64_t speakers);
/* The highest between any two of them. */
double speakers_icc (const Audio *audio, uint64_t mask, uint64_t speakers);

/* A few seconds of each piece of recording_music(), at a level that no limiter touches. They are
 * decoded once and kept. */
const Audio *quiet_music (unsigned piece);
