/* The errors of network.py on one scene, and their gradients; trainer.py loads this. On a CPU,
 * PyTorch waits for memory, since it takes a whole batch through each layer. Here the bands go
 * through all of theirs a few steps at a time, and again on the way back, within the cache. */
#include <glib.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/nn/kernels.h"
#include "dsp/train/voice/cpu/dense-kernels.h"
#include "dsp/train/voice/cpu/unit-kernels.h"

enum {
  BANDS = STAGE_VOICE_BANDS,
  PIECE_STEPS = 8,
  PIECE_ROWS = PIECE_STEPS * BANDS,
  MAX_BLOCKS = 8,
};

/* Keep in step with trainer.py. Each block's two layers follow. */
enum {
  READ,
  BAND_GATES,
  GATHER,
  SCATTER,
  LATE_GATES,
  HIDDEN,
  VERDICT,
  FIRST_BLOCK,
};

typedef struct {
  size_t steps, blocks;
  StageTrainedDense layers[FIRST_BLOCK + 2 * MAX_BLOCKS];
  const float *band_biases;
  float *band_bias_gradient;
} Model;

typedef struct {
  float *in, *normal, *out;
  StageVoiceMemory memory;
} Block;

typedef struct {
  Model model;
  const StageTrainedDenseKernels *dense;
  const StageVoiceUnitKernels *units;
  StageDenseRoom room;
  size_t band_width, all_bands, width;
  GPtrArray *owned;

  /* For a piece. */
  float *patches, *in, *remembered, *hidden, *hidden_gradient, *verdicts;
  StageVoiceMemory memory;

  /* For the scene. What is scattered becomes the gradient of the bands. */
  float *read, *bands, *scattered, *first_states[2];
  Block blocks[MAX_BLOCKS + 1]; /* the last is only normalised */
  float *whole_gradient, *update, *carried;
} Trainer;

#pragma GCC visibility push(default)
Trainer *stage_trainer_new (const Model *model);
void stage_trainer_free (Trainer *self);
void stage_trainer_prepare (Trainer *self);
void stage_trainer_forward (Trainer *self, const StageVoiceSteps *scene, StageVoiceErrors *errors);
void stage_trainer_backward (
    Trainer *self, const StageVoiceSteps *scene, const StageVoiceErrors *gradient);
#pragma GCC visibility pop

static void *
words (Trainer *self, size_t count)
{
  g_ptr_array_add (self->owned, STAGE_NEW (float, count));
  return self->owned->pdata[self->owned->len - 1];
}

static StageVoiceMemory
memory_new (Trainer *self, size_t steps, size_t rows, size_t units, size_t parts)
{
  return (StageVoiceMemory){ steps, rows, units, parts, words (self, steps * rows * parts * units),
    words (self, (steps + 1) * rows * units) };
}

Trainer *
stage_trainer_new (const Model *model)
{
  Trainer *self = STAGE_NEW (Trainer, 1);
  size_t steps = model->steps, width = model->layers[GATHER].outputs;
  size_t all_bands = model->layers[GATHER].inputs, widest = MAX (all_bands, 3 * width);

  *self = (Trainer){ *model, STAGE_KERNELS (stage_trained_dense_kernels),
    STAGE_KERNELS (stage_voice_unit_kernels), .band_width = all_bands / BANDS,
    .all_bands = all_bands, .width = width, .owned = g_ptr_array_new_with_free_func (stage_free) };
  for (size_t i = 0; i < FIRST_BLOCK + 2 * model->blocks; i++) {
    StageTrainedDense *layer = &self->model.layers[i];

    layer->forward_pairs = words (self, stage_pair_words (layer->inputs, layer->outputs));
    layer->backward_pairs = words (self, stage_pair_words (layer->inputs, layer->outputs));
  }
  for (int i = 0; i < 2; i++) {
    self->room.pairs[i] = words (self, stage_pair_words (MAX (steps, PIECE_ROWS), widest));
    self->first_states[i] = words (self, (steps / PIECE_STEPS + 1) * all_bands);
  }
  self->room.zeros = words (self, widest);
  self->room.has_tiles = self->dense->claim_tiles ();

  self->patches = words (self, (size_t) PIECE_ROWS * STAGE_VOICE_PADDED_PATCH_SIZE);
  self->in = words (self, PIECE_STEPS * all_bands);
  self->remembered = words (self, PIECE_STEPS * all_bands);
  self->hidden = words (self, PIECE_ROWS * model->layers[HIDDEN].outputs);
  self->hidden_gradient = words (self, PIECE_ROWS * model->layers[HIDDEN].outputs);
  self->verdicts = words (self, PIECE_ROWS * model->layers[VERDICT].outputs);
  self->memory = memory_new (self, PIECE_STEPS, BANDS, self->band_width, 2);

  self->read = words (self, steps * all_bands);
  self->bands = words (self, steps * all_bands);
  self->scattered = words (self, steps * all_bands);
  for (size_t i = 0; i <= model->blocks; i++)
    self->blocks[i] = (Block){ words (self, steps * width), words (self, steps * width),
      words (self, steps * width), memory_new (self, steps, 1, width, 3) };
  self->whole_gradient = words (self, steps * width);
  self->update = words (self, steps * width);
  self->carried = words (self, widest);
  return self;
}

void
stage_trainer_free (Trainer *self)
{
  g_ptr_array_unref (self->owned);
  stage_free (self);
}

/* After each change of the weights. */
void
stage_trainer_prepare (Trainer *self)
{
  for (size_t i = 0; i < FIRST_BLOCK + 2 * self->model.blocks; i++)
    self->dense->prepare (&self->model.layers[i], &self->room);
}

static size_t
rows_of (const Trainer *self, size_t layer)
{
  return layer == GATHER || layer == SCATTER || layer >= FIRST_BLOCK ? self->model.steps
                                                                     : PIECE_ROWS;
}

static void
run (const Trainer *self, size_t layer, float *out, const float *in)
{
  self->dense->forward (&self->model.layers[layer], &self->room, out, in, rows_of (self, layer));
}

static void
run_back (const Trainer *self, size_t layer, float *in_gradient, bool adds,
    const float *out_gradient, const float *in)
{
  self->dense->backward (&self->model.layers[layer], &self->room, in_gradient, adds, out_gradient,
      in, rows_of (self, layer));
}

static StageVoiceSteps
piece_of (const Trainer *self, const StageVoiceSteps *scene, size_t step)
{
  StageVoiceSteps piece = { PIECE_STEPS, scene->patches + step * BANDS * STAGE_VOICE_PATCH_SIZE,
    scene->loudness + step * STAGE_VOICE_CELLS, scene->best_shares + 2 * step * STAGE_VOICE_CELLS,
    scene->knows_singing };

  self->units->widen (self->patches, piece.patches, PIECE_ROWS);
  return piece;
}

static void
remember_bands (const Trainer *self, size_t layer, size_t step, float *out, const float *in)
{
  size_t count = self->all_bands;
  float *first = self->first_states[layer == LATE_GATES] + step / PIECE_STEPS * count;

  run (self, layer, self->memory.gates, in);
  memcpy (self->memory.states, first, count * sizeof (float));
  self->units->remember (&self->memory, out, in);
  memcpy (first + count, self->memory.states + PIECE_STEPS * count, count * sizeof (float));
}

static void
remember_bands_back (const Trainer *self, size_t layer, float *gradient, const float *in)
{
  self->units->remember_backward (&self->memory, gradient, self->carried);
  run_back (self, layer, gradient, true, self->memory.gates, in);
}

static void
read_piece (const Trainer *self, const StageVoiceSteps *scene, size_t step)
{
  float *read = self->read + step * self->all_bands;

  piece_of (self, scene, step);
  run (self, READ, read, self->patches);
  self->units->activate (read, self->model.band_biases, PIECE_STEPS, self->all_bands);
  remember_bands (self, BAND_GATES, step, self->bands + step * self->all_bands, read);
}

static StageVoiceSteps
decide_piece (const Trainer *self, const StageVoiceSteps *scene, size_t step)
{
  size_t first = step * self->all_bands;

  STAGE_KERNELS (stage_basic_kernels)
      ->mix (self->in, self->bands + first, 1, self->scattered + first, 1,
          PIECE_STEPS * self->all_bands);
  remember_bands (self, LATE_GATES, step, self->remembered, self->in);
  run (self, HIDDEN, self->hidden, self->remembered);
  self->units->activate (
      self->hidden, self->room.zeros, PIECE_ROWS, self->model.layers[HIDDEN].outputs);
  run (self, VERDICT, self->verdicts, self->hidden);
  return piece_of (self, scene, step);
}

static void
run_whole (const Trainer *self)
{
  size_t count = self->model.steps * self->width;

  run (self, GATHER, self->blocks->in, self->bands);
  for (size_t i = 0; i <= self->model.blocks; i++) {
    const Block *block = &self->blocks[i];

    for (size_t at = 0; at < count; at += self->width)
      STAGE_KERNELS (stage_nn_kernels)->normalize (block->normal + at, block->in + at, self->width);
    if (i == self->model.blocks)
      break;
    run (self, FIRST_BLOCK + 2 * i, block->memory.gates, block->normal);
    self->units->remember (&block->memory, block->out, NULL);
    run (self, FIRST_BLOCK + 2 * i + 1, self->update, block->out);
    STAGE_KERNELS (stage_basic_kernels)->mix (block[1].in, block->in, 1, self->update, 1, count);
  }
  run (self, SCATTER, self->scattered, self->blocks[self->model.blocks].normal);
}

static void
run_whole_back (const Trainer *self)
{
  size_t count = self->model.steps * self->width;

  memset (self->whole_gradient, 0, count * sizeof (float));
  run_back (
      self, SCATTER, self->update, false, self->scattered, self->blocks[self->model.blocks].normal);
  for (size_t i = self->model.blocks + 1; i-- > 0;) {
    const Block *block = &self->blocks[i];

    if (i < self->model.blocks) {
      run_back (
          self, FIRST_BLOCK + 2 * i + 1, self->update, false, self->whole_gradient, block->out);
      memset (self->carried, 0, self->width * sizeof (float));
      self->units->remember_backward (&block->memory, self->update, self->carried);
      run_back (self, FIRST_BLOCK + 2 * i, self->update, false, block->memory.gates, block->normal);
    }
    for (size_t at = 0; at < count; at += self->width)
      self->units->normalize_backward (
          self->whole_gradient + at, self->update + at, block->in + at, self->width);
  }
  run_back (self, GATHER, self->scattered, true, self->whole_gradient, self->bands);
}

void
stage_trainer_forward (Trainer *self, const StageVoiceSteps *scene, StageVoiceErrors *errors)
{
  *errors = (StageVoiceErrors){ 0 };
  for (size_t step = 0; step < scene->steps; step += PIECE_STEPS)
    read_piece (self, scene, step);
  run_whole (self);
  for (size_t step = 0; step < scene->steps; step += PIECE_STEPS) {
    StageVoiceSteps piece = decide_piece (self, scene, step);

    self->units->judge (errors, self->verdicts, self->patches, &piece);
  }
}

/* Once, after the scene has gone forward. */
void
stage_trainer_backward (
    Trainer *self, const StageVoiceSteps *scene, const StageVoiceErrors *gradient)
{
  memset (self->carried, 0, self->all_bands * sizeof (float));
  for (size_t end = scene->steps; end > 0; end -= PIECE_STEPS) {
    StageVoiceSteps piece = decide_piece (self, scene, end - PIECE_STEPS);
    float *of_bands = self->scattered + (end - PIECE_STEPS) * self->all_bands;

    self->units->judge_backward (gradient, self->verdicts, self->patches, &piece);
    run_back (self, VERDICT, self->hidden_gradient, false, self->verdicts, self->hidden);
    self->units->activate_backward (
        self->hidden_gradient, NULL, self->hidden, PIECE_ROWS, self->model.layers[HIDDEN].outputs);
    run_back (self, HIDDEN, of_bands, false, self->hidden_gradient, self->remembered);
    remember_bands_back (self, LATE_GATES, of_bands, self->in);
  }
  run_whole_back (self);

  memset (self->carried, 0, self->all_bands * sizeof (float));
  for (size_t end = scene->steps; end > 0; end -= PIECE_STEPS) {
    float *of_bands = self->scattered + (end - PIECE_STEPS) * self->all_bands;
    const float *read = self->read + (end - PIECE_STEPS) * self->all_bands;

    remember_bands (self, BAND_GATES, end - PIECE_STEPS, self->remembered, read);
    remember_bands_back (self, BAND_GATES, of_bands, read);
    self->units->activate_backward (
        of_bands, self->model.band_bias_gradient, read, PIECE_STEPS, self->all_bands);
    piece_of (self, scene, end - PIECE_STEPS);
    run_back (self, READ, NULL, false, of_bands, self->patches);
  }
}
