/* Cuts a stream into overlapping frames and adds the results back up. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Called once per hop. `in` has the newest `size` samples of each input. The function adds to
 * `out`, `size` running sums per output, whose first `hop` are played next. It returns false if it
 * added nothing. */
typedef bool (*StageFrameFunc) (void *data, const float *const *in, float *const *out);

typedef struct {
  size_t size, hop; /* whole blocks */
  unsigned inputs, outputs;
} StageFraming;

typedef struct StageFramer StageFramer;

/* What is read at in[c][i] and added at out[c][i] comes out `size` frames late. Frames are
 * 64-byte aligned. There may be no outputs. */
StageFramer *stage_framer_new (StageFraming framing, StageFrameFunc func, void *data);
void stage_framer_free (StageFramer *framer);
void stage_framer_reset (StageFramer *framer);

/* For the function: whether all of its input is digital silence. */
bool stage_framer_is_silent (const StageFramer *framer);

/* Whole blocks, at most a chunk. */
void stage_framer_process (
    StageFramer *framer, const float *const *in, float *const *out, size_t frames);
