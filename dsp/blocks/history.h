/* A signal's recent past in one straight run of memory: the store behind delays and frames. */
#pragma once

#include <stddef.h>

typedef struct {
  float *samples;
  size_t length, capacity, end;
} StageHistory;

void stage_history_init (StageHistory *history, size_t length_frames);
void stage_history_clear (StageHistory *history);
void stage_history_reset (StageHistory *history);

/* Makes room for at most STAGE_CHUNK_FRAMES new samples and returns where to write them. The
 * `length_frames` samples before that place are the past. It is valid until the next call. */
float *stage_history_extend (StageHistory *history, size_t frames);

/* Appends `in` and returns the copy. Subtract n from the result to read it n frames late. */
const float *stage_history_push (StageHistory *history, const float *in, size_t frames);

/* The newest `frames` samples, at most `length_frames`. */
static inline const float *
stage_history_last (const StageHistory *history, size_t frames)
{
  return history->samples + history->end - frames;
}
