#include "dsp/blocks/framer.h"

#include <string.h>

#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/processor.h"

struct StageFramer {
  StageFraming framing;
  StageFrameFunc func;
  void *data;
  StageHistory *pasts;
  const float **frames;
  float **tracks, **sums; /* the sums slide along their tracks, and seldom have to be moved */
  size_t track_frames;
  size_t filled;         /* frames into the current hop */
  size_t silent_frames;  /* of the input, in whole calls, so it may count too few */
  size_t frames_in_sums; /* that may hold sound */
};

StageFramer *
stage_framer_new (StageFraming framing, StageFrameFunc func, void *data)
{
  g_assert (framing.hop > 0 && framing.hop <= framing.size);
  g_assert (framing.size % STAGE_BLOCK_FRAMES == 0 && framing.hop % STAGE_BLOCK_FRAMES == 0);
  StageFramer *framer = STAGE_NEW (StageFramer, 1);

  framer->framing = framing;
  framer->func = func;
  framer->data = data;
  framer->pasts = STAGE_NEW (StageHistory, framing.inputs);
  for (unsigned c = 0; c < framing.inputs; c++)
    stage_history_init (&framer->pasts[c], framing.size);
  framer->frames = STAGE_NEW (const float *, framing.inputs);
  framer->track_frames = 2 * framing.size - framing.hop;
  framer->tracks = stage_planes_new (framing.outputs, framer->track_frames);
  framer->sums = STAGE_NEW (float *, framing.outputs);
  stage_framer_reset (framer);
  return framer;
}

void
stage_framer_free (StageFramer *framer)
{
  if (!framer)
    return;
  for (unsigned c = 0; c < framer->framing.inputs; c++)
    stage_history_clear (&framer->pasts[c]);
  stage_free (framer->pasts);
  stage_free (framer->frames);
  stage_free (framer->tracks);
  stage_free (framer->sums);
  stage_free (framer);
}

void
stage_framer_reset (StageFramer *framer)
{
  for (unsigned c = 0; c < framer->framing.inputs; c++)
    stage_history_reset (&framer->pasts[c]);
  for (unsigned c = 0; c < framer->framing.outputs; c++)
    framer->sums[c] = memset (framer->tracks[c], 0, framer->framing.size * sizeof (float));
  framer->filled = framer->frames_in_sums = 0;
  framer->silent_frames = framer->framing.size;
}

bool
stage_framer_is_silent (const StageFramer *framer)
{
  return framer->silent_frames >= framer->framing.size ||
      stage_are_silent (framer->frames, framer->framing.inputs, framer->framing.size);
}

static void
run_frame (StageFramer *framer)
{
  const StageFraming *framing = &framer->framing;
  size_t overlap = framing->size - framing->hop;

  for (unsigned c = 0; c < framing->inputs; c++)
    framer->frames[c] = stage_history_last (&framer->pasts[c], framing->size);
  for (unsigned c = 0; c < framing->outputs && framer->frames_in_sums > 0; c++) {
    framer->sums[c] += framing->hop;
    if ((size_t) (framer->sums[c] - framer->tracks[c]) + framing->size > framer->track_frames)
      framer->sums[c] = memmove (framer->tracks[c], framer->sums[c], overlap * sizeof (float));
    memset (framer->sums[c] + overlap, 0, framing->hop * sizeof (float));
  }
  framer->frames_in_sums -= MIN (framer->frames_in_sums, framing->hop);
  if (framer->func (framer->data, framer->frames, framer->sums))
    framer->frames_in_sums = framing->size;
}

void
stage_framer_process (StageFramer *framer, const float *const *in, float *const *out, size_t frames)
{
  const StageFraming *framing = &framer->framing;
  size_t silent_frames = framer->silent_frames;
  bool stays_silent =
      stage_stays_silent (&silent_frames, framing->size, in, framing->inputs, frames);

  if (!stays_silent)
    framer->silent_frames = 0;
  for (size_t done = 0; done < frames;) {
    size_t run = MIN (frames - done, framing->hop - framer->filled);

    if (!stays_silent)
      for (unsigned c = 0; c < framing->inputs; c++)
        stage_history_push (&framer->pasts[c], in[c] + done, run);
    for (unsigned c = 0; c < framing->outputs; c++)
      memcpy (out[c] + done, framer->sums[c] + framer->filled, run * sizeof (float));
    done += run;
    framer->filled += run;
    if (framer->filled == framing->hop) {
      run_frame (framer);
      framer->filled = 0;
    }
  }
  framer->silent_frames = silent_frames;
}
