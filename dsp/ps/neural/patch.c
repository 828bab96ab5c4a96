#include "dsp/ps/neural/patch.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"

/* Running means of the finished frames. */
enum {
  LAST,
  FAST,
  SLOW,
  DECAYS,
};

static const float decay_per_frame[DECAYS] = { 0, 0.6f, 0.96f };

typedef struct {
  StagePsPoint offset;
  StagePsPoint move; /* the size of the change since the frame before */
} Mean;

/* The nearest known token of a band in one direction of time. */
typedef struct {
  StagePsPoint offset;
  float closeness; /* 1 over its distance in frames, or 0 if there is none */
} Neighbour;

/* Offsets are from the band's mean in the style, and 0 while the token is masked. */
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
  StagePsStyle style;
  Mean means[DECAYS][STAGE_PS_BANDS];
  float fill[DECAYS]; /* from 0 at a reset to 1 */
};

/* a + b * gain */
static StagePsPoint
add (StagePsPoint a, StagePsPoint b, float gain)
{
  return (StagePsPoint){ a.iid + b.iid * gain, a.ic + b.ic * gain };
}

static StagePsPoint
offset_of (const StagePsPatch *patch, uint8_t token, int band)
{
  float iid = stage_ps_iid_coordinate (token / STAGE_PS_IC_STEPS);
  float ic = stage_ps_ic_coordinate (token % STAGE_PS_IC_STEPS);

  return (StagePsPoint){ iid - patch->style.iid[band], ic - patch->style.ic[band] };
}

StagePsPatch *
stage_ps_patch_new (size_t frames)
{
  StagePsPatch *patch = STAGE_NEW (StagePsPatch, 1);
  patch->length = frames;
  patch->tokens = STAGE_NEW (uint8_t, STAGE_PS_BANDS * frames);
  patch->frames = STAGE_NEW (Frame, frames);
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
    StagePsPoint last = patch->means[LAST][b].offset;
    for (size_t t = 0; t < patch->length; t++)
      patch->frames[t].cells[b].earlier = (Neighbour){ last, patch->fill[LAST] / (float) (t + 1) };
  }
}

void
stage_ps_patch_set_style (StagePsPatch *patch, const StagePsStyle *style)
{
  patch->style = *style;
}

void
stage_ps_patch_reset (StagePsPatch *patch)
{
  memset (patch->means, 0, sizeof patch->means);
  memset (patch->fill, 0, sizeof patch->fill);
  mask_all (patch);
}

static void
remember (StagePsPatch *patch, const Frame *frame)
{
  const float has_past = patch->fill[LAST];
  float rates[DECAYS];

  for (int d = 0; d < DECAYS; d++) {
    patch->fill[d] += (1 - decay_per_frame[d]) * (1 - patch->fill[d]);
    rates[d] = (1 - decay_per_frame[d]) / patch->fill[d];
  }
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    StagePsPoint offset = frame->cells[b].offset;
    StagePsPoint change = add (offset, patch->means[LAST][b].offset, -1);
    StagePsPoint move = { fabsf (change.iid) * has_past, fabsf (change.ic) * has_past };
    for (int d = 0; d < DECAYS; d++) {
      Mean *mean = &patch->means[d][b];
      mean->offset = add (mean->offset, add (offset, mean->offset, -1), rates[d]);
      mean->move = add (mean->move, add (move, mean->move, -1), rates[d]);
    }
  }
}

void
stage_ps_patch_finish (StagePsPatch *patch)
{
  for (size_t t = 0; t < patch->length; t++)
    remember (patch, &patch->frames[t]);
  mask_all (patch);
}

bool
stage_ps_patch_has_past (const StagePsPatch *patch)
{
  return patch->fill[LAST] > 0;
}

const StagePsStyle *
stage_ps_patch_style (const StagePsPatch *patch)
{
  return &patch->style;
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
  StagePsPoint offset = offset_of (patch, token, cell.band);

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
  const Cell *below = b > 0 ? own - 1 : &outside;
  const Cell *above = b + 1 < STAGE_PS_BANDS ? own + 1 : &outside;
  const Mean *fast = &patch->means[FAST][b], *slow = &patch->means[SLOW][b];
  StagePsPoint around = add (b > 0 ? slow[-1].offset : outside.offset,
      b + 1 < STAGE_PS_BANDS ? slow[1].offset : outside.offset, 1);

  *context = (StagePsContext){
    .estimates = {
      { patch->style.iid[b], patch->style.ic[b] },
      own->earlier.offset,
      own->later.offset,
      below->offset,
      above->offset,
      add (move_of (below), move_of (above), 1),
      average (&patch->band_sums[b]),
      average (&frame->sum),
      fast->offset,
      slow->offset,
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
      fast->move.iid,
      fast->move.ic,
      slow->move.iid,
      slow->move.ic,
      patch->style.iid_spread[b],
      patch->style.ic_spread[b],
    },
  };
}
