/* Runs a processor on interleaved audio of any length and sample format. It adds the limiter and
 * the bypass, trims the leading delay and drains the tail, so that output frame n belongs to input
 * frame n. Only stage_stream_new() allocates. */
#pragma once

#include "dsp/processor.h"
#include "dsp/stream/pcm.h"

typedef struct StageStream StageStream;

typedef struct {
  bool bypass; /* no effect where the output has no place for every input channel */
  bool limit;
  double ceiling_db; /* at most 0 */
  bool true_peak;    /* fixed when the stream is made, since it adds latency */
} StageSwitches;

#define STAGE_DEFAULT_SWITCHES ((StageSwitches){ .limit = true })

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

/* From a frame going in to its being processed out. */
size_t stage_stream_delay_frames (const StageStream *stream);
/* The most frames that are ever held: the delay, and an unfinished block. */
size_t stage_stream_latency_frames (const StageStream *stream);
size_t stage_stream_held_frames (const StageStream *stream);

/* As the processor has them. */
StageContent stage_stream_content (const StageStream *stream);
bool stage_stream_is_outgrown (const StageStream *stream);

/* Frames to the next point at which settings may change; 0 at such a point. The points are a chunk
 * apart, so that automation does not depend on how the input is cut. */
size_t stage_stream_frames_to_control (const StageStream *stream);

/* Only at such a point. Before the first frame, settings apply with no glide. */
void stage_stream_configure (StageStream *stream, const void *settings, StageSwitches switches);

/* Gives the stream time of the next frame to be written. */
void stage_stream_locate (StageStream *stream, double stream_time_s, bool backwards);

/* Takes `frames` frames (NULL is silence), and returns how many it wrote to `out`: at most
 * `frames` + STAGE_BLOCK_FRAMES - 1. */
size_t stage_stream_write (StageStream *stream, const void *in, size_t frames, void *out);

/* After the last input: feeds silence that is not part of the signal, and returns how many held
 * frames that wrote. Repeat until none is held, then reset. */
size_t stage_stream_pad (StageStream *stream, size_t frames, void *out);

/* Writes, then drains: a whole signal in, and the same length out after any frames held before. */
void stage_stream_render (StageStream *stream, const void *in, size_t frames, void *out);
