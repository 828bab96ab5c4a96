/* Runs a processor on interleaved audio of any length and sample format. It adds the limiter and
 * the bypass, trims the leading delay and drains the tail, so that output frame n belongs to input
 * frame n. Only making, replacing and freeing a stream touch the heap. */
#pragma once

#include "dsp/settings/settings.h"
#include "dsp/stream/pcm.h"

typedef struct StageStream StageStream;

/* Returns NULL with the algorithm's error. */
StageStream *stage_stream_new_switched (const StageAlgorithm *algorithm, const StageFormat *format,
    StagePcm pcm, const void *settings, StageSwitches switches, GError **error);
/* The same with the default switches. */
StageStream *stage_stream_new (const StageAlgorithm *algorithm, const StageFormat *format,
    StagePcm pcm, const void *settings, GError **error);
void stage_stream_free (StageStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageStream, stage_stream_free)

/* Drops the held audio and starts afresh. */
void stage_stream_reset (StageStream *stream);
/* After a reset: what comes next is the same programme, so the processor keeps its conclusions. */
void stage_stream_carry_on (StageStream *stream);

/* With no reset: what comes next is another programme. */
void stage_stream_join (StageStream *stream);

/* For a stream that has not run yet: replaces a running one of the same format, with no click and
 * no frame lost. It then owns that one, which must not be taking over from another itself. */
void stage_stream_take_over (StageStream *stream, StageStream *old);
/* Frees the replaced stream, if any. Returns false while that is still heard. */
bool stage_stream_free_old (StageStream *stream);

/* From a frame going in to its being processed out. */
size_t stage_stream_delay_frames (const StageStream *stream);
/* The most frames that are ever held: the delay, and an unfinished block. */
size_t stage_stream_latency_frames (const StageStream *stream);
size_t stage_stream_held_frames (const StageStream *stream);

/* For what it reports. */
const StageProcessor *stage_stream_processor (const StageStream *stream);

/* Frames to the next point at which settings may change; 0 at such a point. The points are a chunk
 * apart, so that automation does not depend on how the input is cut. */
size_t stage_stream_frames_to_control (const StageStream *stream);

/* Only at such a point. Before the first frame, settings apply with no glide. */
void stage_stream_configure (StageStream *stream, const void *settings, StageSwitches switches);

/* Gives the stream time of the next frame to be written. */
void stage_stream_locate (StageStream *stream, double stream_time_s, bool backwards);

/* Takes `frames` frames (NULL is silence), and returns how many it wrote to `out`. */
size_t stage_stream_write (StageStream *stream, const void *in, size_t frames, void *out);
size_t stage_stream_most_written_frames (const StageStream *stream, size_t frames);

/* After the last input: feeds silence that is not part of the signal, and returns how many held
 * frames that wrote. Repeat until none is held, then reset. */
size_t stage_stream_pad (StageStream *stream, size_t frames, void *out);

/* Writes, then drains: a whole signal in, and the same length out after any frames held before. */
void stage_stream_render (StageStream *stream, const void *in, size_t frames, void *out);
