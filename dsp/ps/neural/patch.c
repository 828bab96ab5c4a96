#include "dsp/ps/neural/patch.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"

enum {
  LAST,
  FAST,
  MEDIUM,
  SLOW,
};
enum {
  IID,
  IC,
  IID_MOVE,
  IC_MOVE,
};

static const float decay_per_frame[STAGE_PS_DECAYS] = { 0, 0.6f, 0.93f, 0.99f };

/* The nearest known token of a band in one direction of time. */
typedef struct {
  StagePsPoint offset;
  float closeness; /* 1 over its distance in frames, or 0 if there is none */
} Neighbour;

/* Offsets are from the band's slow mean, and 0 while the token is masked. */
typedef struct {
  StagePsPoint offset;
  float known;
  Neighbour earlier, later;
} Cell;

typedef struct {
  StagePsPoint offsets;
  float count;
} Sum;

typedef struct {
  Cell cells[STAGE_PS_BANDS];
  Sum sum;
} Frame;

struct StagePsPatch {
  size_t length;
  uint8_t *tokens;
  Frame *frames;
  Sum band_sums[STAGE_PS_BANDS];
  float means[STAGE_PS_DECAYS][STAGE_PS_SERIES][STAGE_PS_BANDS];
  float fill[STAGE_PS_DECAYS]; /* from 0 at a reset to 1 */
};

static StagePsPoint
point_of (uint8_t token)
{
  return (StagePsPoint){ stage_ps_iid_coordinate (token / STAGE_PS_IC_STEPS),
    stage_ps_ic_coordinate (token % STAGE_PS_IC_STEPS) };
}

/* a + b * gain */
static StagePsPoint
add (StagePsPoint a, StagePsPoint b, float gain)
{
  return (StagePsPoint){ a.iid + b.iid * gain, a.ic + b.ic * gain };
}

static StagePsPoint
mean_of (const StagePsPatch *patch, int decay, int band)
{
  if (band < 0 || band >= STAGE_PS_BANDS)
    return (StagePsPoint){ 0 };
  return (StagePsPoint){ patch->means[decay][IID][band], patch->means[decay][IC][band] };
}

static StagePsPoint
offset_of (const StagePsPatch *patch, StagePsPoint point, int band)
{
  return add (point, mean_of (patch, SLOW, band), -1);
}

StagePsPatch *
stage_ps_patch_new (size_t frames)
{
  StagePsPatch *patch = STAGE_NEW (StagePsPatch, 1);
  patch->length = frames;
  patch->tokens = STAGE_NEW (uint8_t, STAGE_PS_BANDS * frames);
  patch->frames = STAGE_NEW (Frame, frames);
  stage_ps_patch_reset (patch);
  return patch;
}

void
stage_ps_patch_free (StagePsPatch *patch)
{
  if (!patch)
    return;
  stage_free (patch->tokens);
  stage_free (patch->frames);
  stage_free (patch);
}

static void
mask_all (StagePsPatch *patch)
{
  memset (patch->tokens, STAGE_PS_MASK_TOKEN, patch->length * STAGE_PS_BANDS);
  memset (patch->frames, 0, patch->length * sizeof (Frame));
  memset (patch->band_sums, 0, sizeof patch->band_sums);
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    StagePsPoint last = offset_of (patch, mean_of (patch, LAST, b), b);
    for (size_t t = 0; t < patch->length; t++)
      patch->frames[t].cells[b].earlier = (Neighbour){ last, patch->fill[LAST] / (float) (t + 1) };
  }
}

void
stage_ps_patch_reset (StagePsPatch *patch)
{
  memset (patch->means, 0, sizeof patch->means);
  memset (patch->fill, 0, sizeof patch->fill);
  mask_all (patch);
}

static void
remember (StagePsPatch *patch, const uint8_t *tokens)
{
  float series[STAGE_PS_SERIES][STAGE_PS_BANDS];

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    StagePsPoint point = point_of (tokens[b]), move = add (point, mean_of (patch, LAST, b), -1);
    series[IID][b] = point.iid;
    series[IC][b] = point.ic;
    series[IID_MOVE][b] = fabsf (move.iid) * patch->fill[LAST];
    series[IC_MOVE][b] = fabsf (move.ic) * patch->fill[LAST];
  }
  for (int d = 0; d < STAGE_PS_DECAYS; d++) {
    patch->fill[d] += (1 - decay_per_frame[d]) * (1 - patch->fill[d]);
    float rate = (1 - decay_per_frame[d]) / patch->fill[d];
    for (int s = 0; s < STAGE_PS_SERIES; s++)
      for (int b = 0; b < STAGE_PS_BANDS; b++)
        patch->means[d][s][b] += rate * (series[s][b] - patch->means[d][s][b]);
  }
}

void
stage_ps_patch_finish (StagePsPatch *patch)
{
  for (size_t t = 0; t < patch->length; t++)
    remember (patch, patch->tokens + t * STAGE_PS_BANDS);
  mask_all (patch);
}

bool
stage_ps_patch_has_past (const StagePsPatch *patch)
{
  return patch->fill[LAST] > 0;
}

const float *
stage_ps_patch_summary (const StagePsPatch *patch)
{
  return (const float *) patch->means[SLOW];
}

const uint8_t *
stage_ps_patch_tokens (const StagePsPatch *patch)
{
  return patch->tokens;
}

static void
count_in (Sum *sum, StagePsPoint offset)
{
  sum->offsets = add (sum->offsets, offset, 1);
  sum->count++;
}

void
stage_ps_patch_reveal (StagePsPatch *patch, StagePsCell cell, uint8_t token)
{
  Frame *frames = patch->frames;
  StagePsPoint offset = offset_of (patch, point_of (token), cell.band);

  patch->tokens[cell.frame * STAGE_PS_BANDS + cell.band] = token;
  frames[cell.frame].cells[cell.band].offset = offset;
  frames[cell.frame].cells[cell.band].known = 1;
  count_in (&frames[cell.frame].sum, offset);
  count_in (&patch->band_sums[cell.band], offset);

  for (size_t t = cell.frame + 1; t < patch->length; t++) {
    frames[t].cells[cell.band].earlier = (Neighbour){ offset, 1 / (float) (t - cell.frame) };
    if (frames[t].cells[cell.band].known > 0)
      break;
  }
  for (size_t t = cell.frame; t-- > 0;) {
    frames[t].cells[cell.band].later = (Neighbour){ offset, 1 / (float) (cell.frame - t) };
    if (frames[t].cells[cell.band].known > 0)
      break;
  }
}

static StagePsPoint
average (const Sum *sum)
{
  return add ((StagePsPoint){ 0 }, sum->offsets, 1 / MAX (sum->count, 1));
}

static StagePsPoint
move_of (const Cell *cell)
{
  return add (cell->offset, cell->earlier.offset, -cell->known);
}

void
stage_ps_patch_context (const StagePsPatch *patch, StagePsCell cell, StagePsContext *context)
{
  static const Cell outside;
  const int b = cell.band;
  const Frame *frame = &patch->frames[cell.frame];
  const Cell *own = &frame->cells[b];
  const Cell *below = b > 0 ? own - 1 : &outside,
             *above = b + 1 < STAGE_PS_BANDS ? own + 1 : &outside;
  StagePsPoint around = add (mean_of (patch, SLOW, b - 1), mean_of (patch, SLOW, b + 1), 1);

  *context = (StagePsContext){
    .estimates = {
      mean_of (patch, SLOW, b),
      own->earlier.offset,
      own->later.offset,
      below->offset,
      above->offset,
      add (move_of (below), move_of (above), 1),
      average (&patch->band_sums[b]),
      average (&frame->sum),
      offset_of (patch, mean_of (patch, FAST, b), b),
      offset_of (patch, mean_of (patch, MEDIUM, b), b),
    },
    .cues = {
      own->earlier.closeness,
      own->later.closeness,
      below->known,
      above->known,
      patch->band_sums[b].count / (float) patch->length,
      frame->sum.count / STAGE_PS_BANDS,
      patch->fill[LAST],
      patch->fill[SLOW],
      around.iid,
      around.ic,
      patch->means[FAST][IID_MOVE][b],
      patch->means[FAST][IC_MOVE][b],
      patch->means[MEDIUM][IID_MOVE][b],
      patch->means[MEDIUM][IC_MOVE][b],
      patch->means[SLOW][IID_MOVE][b],
      patch->means[SLOW][IC_MOVE][b],
    },
  };
}
