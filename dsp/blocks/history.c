#include "dsp/blocks/history.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/processor.h"

void
stage_history_init (StageHistory *history, size_t length_frames)
{
  history->length = stage_round_up (length_frames, STAGE_BLOCK_FRAMES);
  /* Enough spare room that moving the past to the front is rare. */
  history->capacity = history->length + MAX (history->length, 2 * STAGE_CHUNK_FRAMES);
  history->samples = STAGE_NEW (float, history->capacity);
  history->end = history->length;
}

void
stage_history_clear (StageHistory *history)
{
  g_clear_pointer (&history->samples, stage_free);
}

void
stage_history_reset (StageHistory *history)
{
  memset (history->samples, 0, history->length * sizeof (float));
  history->end = history->length;
}

float *
stage_history_extend (StageHistory *history, size_t frames)
{
  if (history->end + frames > history->capacity) {
    memmove (history->samples, stage_history_last (history, history->length),
        history->length * sizeof (float));
    history->end = history->length;
  }
  history->end += frames;
  return history->samples + history->end - frames;
}

const float *
stage_history_push (StageHistory *history, const float *in, size_t frames)
{
  return memcpy (stage_history_extend (history, frames), in, frames * sizeof (float));
}
