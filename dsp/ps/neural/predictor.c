#include "dsp/ps/neural/predictor.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/samples.h"

enum {
  BAND_CHANNELS = 16, /* what the transformer tells the head about each band */
  MASK_ROW = STAGE_PS_IID_STEPS + STAGE_PS_IC_STEPS,
  ROWS_PER_BAND = MASK_ROW + 1,
  /* Each coordinate has a logit for each step, a log-sharpness, and a gain for each estimate. */
  IID_OUTPUTS = STAGE_PS_IID_STEPS + 1 + STAGE_PS_ESTIMATES,
  IC_OUTPUTS = STAGE_PS_IC_STEPS + 1 + STAGE_PS_ESTIMATES + 2,
  HEAD_OUTPUTS = 2 * STAGE_DENSE_PADDING,
  MAX_HEAD_WIDTH = 1024,
};

G_STATIC_ASSERT (
    IID_OUTPUTS + IC_OUTPUTS > STAGE_DENSE_PADDING && IID_OUTPUTS + IC_OUTPUTS <= HEAD_OUTPUTS);

typedef struct {
  float told[BAND_CHANNELS];
  float features[STAGE_PS_FEATURE_KINDS];
  float share_below, share_above; /* over the band's own */
  StagePsContext context;
} HeadInput;

/* One run of the network: with the audio, or without. */
typedef struct {
  StageTransformer *transformer;
  float *heard; /* a row of the width for each frame */
  float *told;  /* BAND_CHANNELS for each cell */
  StagePsCellPlane outputs[HEAD_OUTPUTS];
} Branch;

enum {
  CONDITIONAL,
  UNCONDITIONAL,
  BRANCHES,
};

struct StagePsPredictor {
  const StagePsNetwork *network;
  const StagePsPatch *patch;
  const StageBasicKernels *basic;
  const StagePsDrawKernels *kernels;
  size_t frames, width;
  const StageTensor *embeddings;
  const float *no_audio;
  StageDense style, bands, head_in, head_middle, head_out;

  float guidance;
  Branch branches[BRANCHES];
  float *features, *embedded, *rows, *hidden[2];
  size_t cells;
  HeadInput inputs[STAGE_PS_MAX_CELLS];
  StagePsPoint points[STAGE_PS_MAX_CELLS][STAGE_PS_ESTIMATES];
  float head_rows[STAGE_PS_MAX_CELLS][HEAD_OUTPUTS];
  StagePsCellPlane estimates[STAGE_PS_ESTIMATES][2]; /* of the IID, and of the IC */
};

static bool
load_weights (StagePsPredictor *self, const StageGguf *file, GError **error)
{
  uint32_t head;
  if (!stage_gguf_get_uint (file, "soundstage.head_width", 1, MAX_HEAD_WIDTH, &head, error))
    return false;
  self->embeddings =
      stage_weights_load (file, "tokens", STAGE_PS_BANDS * ROWS_PER_BAND, self->width, error);
  if (!self->embeddings)
    return false;
  self->no_audio = stage_floats_load (file, "no_audio", 1, self->width, error);

  return self->no_audio &&
      stage_dense_load (&self->style, file, "style", STAGE_PS_STYLE_VALUES, self->width, error) &&
      stage_dense_load (
          &self->bands, file, "bands", self->width, STAGE_PS_BANDS * BAND_CHANNELS, error) &&
      stage_dense_load (
          &self->head_in, file, "head_in", sizeof (HeadInput) / sizeof (float), head, error) &&
      stage_dense_load (
          &self->head_middle, file, "head_middle", self->head_in.outputs, head, error) &&
      stage_dense_load (&self->head_out, file, "head_out", self->head_middle.outputs,
          IID_OUTPUTS + IC_OUTPUTS, error);
}

static bool
add_branch (StagePsPredictor *self, Branch *branch, GError **error)
{
  branch->heard = STAGE_NEW (float, self->frames * self->width);
  branch->told = STAGE_NEW (float, self->frames * self->bands.outputs);
  branch->transformer =
      stage_transformer_new (self->network->file, self->network->shape, self->frames, error);
  return branch->transformer != NULL;
}

StagePsPredictor *
stage_ps_predictor_new (
    const StagePsNetwork *network, const StagePsPatch *patch, size_t frames, GError **error)
{
  StagePsPredictor *self = STAGE_NEW (StagePsPredictor, 1);

  self->network = network;
  self->patch = patch;
  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->kernels = STAGE_KERNELS (stage_ps_draw_kernels);
  self->frames = frames;
  self->width = network->shape.width;
  if (!load_weights (self, network->file, error) ||
      !add_branch (self, &self->branches[CONDITIONAL], error) ||
      !add_branch (self, &self->branches[UNCONDITIONAL], error)) {
    stage_ps_predictor_free (self);
    return NULL;
  }
  self->features = STAGE_NEW (float, STAGE_PS_FEATURES * self->frames);
  self->embedded = STAGE_NEW (float, self->frames * self->width);
  self->rows = STAGE_NEW (float, self->frames * self->width);
  for (size_t i = 0; i < G_N_ELEMENTS (self->hidden); i++)
    self->hidden[i] = STAGE_NEW (float, STAGE_PS_MAX_CELLS * self->head_in.outputs);
  return self;
}

void
stage_ps_predictor_free (StagePsPredictor *self)
{
  if (!self)
    return;
  for (int i = 0; i < BRANCHES; i++) {
    stage_transformer_free (self->branches[i].transformer);
    stage_free (self->branches[i].heard);
    stage_free (self->branches[i].told);
  }
  stage_free (self->features);
  stage_free (self->embedded);
  stage_free (self->rows);
  stage_free (self->hidden[0]);
  stage_free (self->hidden[1]);
  stage_free (self);
}

static int
branches_in_use (const StagePsPredictor *self)
{
  return self->guidance > 0 ? BRANCHES : 1;
}

void
stage_ps_predictor_reset (StagePsPredictor *self)
{
  for (int i = 0; i < BRANCHES; i++)
    stage_transformer_reset (self->branches[i].transformer);
}

void
stage_ps_predictor_guide (StagePsPredictor *self, float guidance)
{
  if (guidance > 0 && self->guidance == 0)
    stage_transformer_reset (self->branches[UNCONDITIONAL].transformer);
  self->guidance = guidance;
}

void
stage_ps_predictor_hear (StagePsPredictor *self, const float *features)
{
  float *styled = self->rows;
  size_t width = self->width;

  memcpy (self->features, features, self->frames * STAGE_PS_FEATURES * sizeof (float));
  stage_dense_run (&self->style, styled, (const float *) stage_ps_patch_style (self->patch), 1);
  stage_ps_network_hear (self->network, self->branches[CONDITIONAL].heard, features, self->frames);
  for (size_t t = 0; t < self->frames; t++) {
    float *with_audio = self->branches[CONDITIONAL].heard + t * width;
    float *without = self->branches[UNCONDITIONAL].heard + t * width;
    self->basic->mix (with_audio, with_audio, 1, styled, 1, width);
    self->basic->mix (without, self->no_audio, 1, styled, 1, width);
  }
}

static void
embed_frame (const StagePsPredictor *self, float *row, const uint8_t *tokens)
{
  uint16_t chosen[2 * STAGE_PS_BANDS];
  size_t count = 0;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    int first = b * ROWS_PER_BAND;
    if (tokens[b] == STAGE_PS_MASK_TOKEN) {
      chosen[count++] = first + MASK_ROW;
    } else {
      chosen[count++] = first + tokens[b] / STAGE_PS_IC_STEPS;
      chosen[count++] = first + STAGE_PS_IID_STEPS + tokens[b] % STAGE_PS_IC_STEPS;
    }
  }
  memset (row, 0, self->width * sizeof (float));
  STAGE_KERNELS (stage_nn_kernels)->add_rows (row, self->embeddings, chosen, count);
}

static void
read_tokens (StagePsPredictor *self, const uint8_t *tokens, bool only_recalls)
{
  for (size_t t = 0; t < self->frames; t++)
    embed_frame (self, self->embedded + t * self->width, tokens + t * STAGE_PS_BANDS);
  for (int i = 0; i < branches_in_use (self); i++) {
    const Branch *branch = &self->branches[i];

    self->basic->mix (self->rows, self->embedded, 1, branch->heard, 1, self->frames * self->width);
    if (only_recalls) {
      stage_transformer_recall (branch->transformer, self->rows, self->frames);
    } else {
      stage_transformer_run (branch->transformer, self->rows, self->frames);
      stage_dense_run (&self->bands, branch->told, self->rows, self->frames);
    }
  }
}

void
stage_ps_predictor_read (StagePsPredictor *self, const uint8_t *tokens)
{
  read_tokens (self, tokens, false);
}

void
stage_ps_predictor_recall (StagePsPredictor *self, const uint8_t *tokens)
{
  read_tokens (self, tokens, true);
}

void
stage_ps_predictor_keep (StagePsPredictor *self)
{
  for (int i = 0; i < branches_in_use (self); i++)
    stage_transformer_keep (self->branches[i].transformer);
}

static void
fill_input (const StagePsPredictor *self, int branch, StagePsCell cell, HeadInput *input)
{
  static const float no_features[STAGE_PS_FEATURES];
  const float *features =
      branch == CONDITIONAL ? self->features + cell.frame * STAGE_PS_FEATURES : no_features;
  const float *shares = features + STAGE_PS_SHARE * STAGE_PS_BANDS;
  int b = cell.band;

  memcpy (input->told,
      self->branches[branch].told + cell.frame * self->bands.outputs + b * BAND_CHANNELS,
      sizeof input->told);
  for (int kind = 0; kind < STAGE_PS_FEATURE_KINDS; kind++)
    input->features[kind] = features[kind * STAGE_PS_BANDS + b];
  input->share_below = (b > 0 ? shares[b - 1] : 0) - shares[b];
  input->share_above = (b + 1 < STAGE_PS_BANDS ? shares[b + 1] : 0) - shares[b];
}

static void
to_planes (
    const StagePsPredictor *self, StagePsCellPlane *planes, const float *rows, unsigned columns)
{
  float *each[HEAD_OUTPUTS];

  for (unsigned i = 0; i < columns; i++)
    each[i] = planes[i];
  STAGE_KERNELS (stage_sample_kernels)
      ->deinterleave (each, rows, columns, stage_round_up (self->cells, 16));
}

void
stage_ps_predictor_predict (StagePsPredictor *self, const StagePsCell *cells, size_t count)
{
  self->cells = count;
  for (size_t c = 0; c < count; c++) {
    stage_ps_patch_context (self->patch, cells[c], &self->inputs[c].context);
    memcpy (self->points[c], self->inputs[c].context.estimates, sizeof self->points[c]);
  }
  to_planes (self, (StagePsCellPlane *) self->estimates, (const float *) self->points,
      2 * STAGE_PS_ESTIMATES);
  for (int i = 0; i < branches_in_use (self); i++) {
    for (size_t c = 0; c < count; c++)
      fill_input (self, i, cells[c], &self->inputs[c]);
    stage_dense_run_relu (&self->head_in, self->hidden[0], (const float *) self->inputs, count);
    stage_dense_run_relu (&self->head_middle, self->hidden[1], self->hidden[0], count);
    stage_dense_run (&self->head_out, (float *) self->head_rows, self->hidden[1], count);
    to_planes (self, self->branches[i].outputs, (const float *) self->head_rows, HEAD_OUTPUTS);
  }
}

static StagePsAxis
axis_of (float (*coordinate) (int step), int steps, int estimates)
{
  return (StagePsAxis){ steps, estimates, coordinate (0),
    (coordinate (steps) - coordinate (0)) / (float) steps };
}

/* Eq. 4 */
static void
guided_logits (const StagePsPredictor *self, size_t first_output, StagePsAxis axis,
    const float *const *estimates, float gain, StagePsCellPlane *logits)
{
  for (int i = 0; i < branches_in_use (self); i++)
    self->kernels->peak_logits (logits, axis, self->branches[i].outputs + first_output, estimates,
        gain * (i == CONDITIONAL ? 1 + self->guidance : -self->guidance), i != CONDITIONAL,
        self->cells);
}

void
stage_ps_predictor_iid_logits (const StagePsPredictor *self, float gain, StagePsCellPlane *logits)
{
  const float *estimates[STAGE_PS_ESTIMATES];

  for (int e = 0; e < STAGE_PS_ESTIMATES; e++)
    estimates[e] = self->estimates[e][0];
  guided_logits (self, 0,
      axis_of (stage_ps_iid_coordinate, STAGE_PS_IID_STEPS, G_N_ELEMENTS (estimates)), estimates,
      gain, logits);
}

void
stage_ps_predictor_ic_logits (
    const StagePsPredictor *self, const float *iid_steps, float gain, StagePsCellPlane *logits)
{
  StagePsCellPlane sizes = { 0 }, moves = { 0 };
  const float *estimates[STAGE_PS_ESTIMATES + 2] = { [STAGE_PS_ESTIMATES] = sizes, moves };

  for (size_t c = 0; c < self->cells; c++) {
    float iid = stage_ps_iid_coordinate ((int) iid_steps[c]);

    sizes[c] = fabsf (iid);
    moves[c] = fabsf (iid - (self->points[c][0].iid + self->points[c][1].iid));
  }
  for (int e = 0; e < STAGE_PS_ESTIMATES; e++)
    estimates[e] = self->estimates[e][1];
  guided_logits (self, IID_OUTPUTS,
      axis_of (stage_ps_ic_coordinate, STAGE_PS_IC_STEPS, G_N_ELEMENTS (estimates)), estimates,
      gain, logits);
}
