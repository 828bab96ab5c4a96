/* probe GENERATOR MODEL TEMPERATURE GUIDANCE STEPS OUT
 *
 * Runs a real generator on made-up frames, and writes all that it heard, weighed and drew to a GGUF
 * file, for test_parity.py to hold against PyTorch. The linker routes four of its calls through
 * here. */
#include <math.h>
#include <stdlib.h>

#include "dsp/nn/gguf-writer.h"
#include "dsp/ps/neural/sampler.h"

/* More than twice the widest span of the shipped models, so that each ring wraps. */
#define FRAMES 144

typedef struct {
  float pass, frame, band, token;
  float iid_logits[STAGE_PS_IID_STEPS], ic_logits[STAGE_PS_IC_STEPS];
} Record;

static GArray *records;
static unsigned passes;
static const StagePsCell *predicted;
static StagePsStyle first_style;

void real_read (StagePsPredictor *, const uint8_t *) __asm__("__real_stage_ps_predictor_read");
void spy_read (StagePsPredictor *, const uint8_t *) __asm__("__wrap_stage_ps_predictor_read");
void real_predict (StagePsPredictor *, const StagePsCell *, size_t) __asm__(
    "__real_stage_ps_predictor_predict");
void spy_predict (StagePsPredictor *, const StagePsCell *, size_t) __asm__(
    "__wrap_stage_ps_predictor_predict");
void spy_recall (StagePsPredictor *, const uint8_t *) __asm__("__wrap_stage_ps_predictor_recall");
void real_recall (StagePsPredictor *, const uint8_t *) __asm__("__real_stage_ps_predictor_recall");
__typeof__ (stage_ps_sampler_draw) real_draw __asm__("__real_stage_ps_sampler_draw");
__typeof__ (stage_ps_sampler_draw) spy_draw __asm__("__wrap_stage_ps_sampler_draw");
StagePsStyle real_choose (StagePsStylist *) __asm__("__real_stage_ps_stylist_choose");
StagePsStyle spy_choose (StagePsStylist *) __asm__("__wrap_stage_ps_stylist_choose");

/* A training example has one style, so the first one stays. */
StagePsStyle
spy_choose (StagePsStylist *stylist)
{
  if (passes == 0)
    first_style = real_choose (stylist);
  return first_style;
}

void
spy_read (StagePsPredictor *predictor, const uint8_t *tokens)
{
  passes++;
  real_read (predictor, tokens);
}

void
spy_predict (StagePsPredictor *predictor, const StagePsCell *cells, size_t count)
{
  predicted = cells;
  real_predict (predictor, cells, count);
}

void
spy_recall (StagePsPredictor *predictor, const uint8_t *tokens)
{
  passes++;
  real_recall (predictor, tokens);
}

void
spy_draw (StagePsSampler *sampler, size_t count, float temperature, uint8_t *tokens,
    float *confidences, float noise)
{
  StagePsCellPlane iid_steps, iid_logits[STAGE_PS_IID_STEPS], ic_logits[STAGE_PS_IC_STEPS];

  real_draw (sampler, count, temperature, tokens, confidences, noise);
  for (size_t c = 0; c < count; c++) {
    int step = tokens[c] / STAGE_PS_IC_STEPS;
    iid_steps[c] = (float) step;
  }
  stage_ps_predictor_iid_logits (sampler->predictor, 1, iid_logits);
  stage_ps_predictor_ic_logits (sampler->predictor, iid_steps, 1, ic_logits);
  for (size_t c = 0; c < count; c++) {
    Record record = { .pass = (float) passes,
      .frame = predicted[c].frame,
      .band = predicted[c].band,
      .token = tokens[c] };

    for (int step = 0; step < STAGE_PS_IID_STEPS; step++)
      record.iid_logits[step] = iid_logits[step][c];
    for (int step = 0; step < STAGE_PS_IC_STEPS; step++)
      record.ic_logits[step] = ic_logits[step][c];
    g_array_append_val (records, record);
  }
}

static void
run (StagePsGenerator *generator, StageGgufWriter *writer)
{
  static float heard[FRAMES][STAGE_PS_FEATURES];
  static StagePsParameters images[FRAMES];
  StageRandom random = stage_random_seeded (1);
  StagePsFeatures features = { 0 };

  for (size_t t = 0; t < FRAMES + generator->lookahead_frames; t++) {
    StagePsMono mono = { 0 };

    for (int b = 0; b < STAGE_PS_BANDS; b++)
      mono.power[b] = (float) exp (0.4 * stage_random_gaussian (&random) - 0.3 * b);
    StagePsParameters image = stage_ps_generator_next (generator, &mono);
    stage_ps_features_update (&features, mono.power);
    if (t < FRAMES)
      stage_ps_features_read (&features, heard[t]);
    if (t >= generator->lookahead_frames)
      images[t - generator->lookahead_frames] = image;
  }
  stage_gguf_writer_add_tensor (
      writer, "features", STAGE_TENSOR_F32, FRAMES, STAGE_PS_FEATURES, heard);
  stage_gguf_writer_add_tensor (
      writer, "images", STAGE_TENSOR_F32, FRAMES, 2 * STAGE_PS_BANDS, images);
  stage_gguf_writer_add_tensor (
      writer, "style", STAGE_TENSOR_F32, 1, STAGE_PS_STYLE_VALUES, &first_style);
  if (records->len > 0)
    stage_gguf_writer_add_tensor (writer, "draws", STAGE_TENSOR_F32, records->len,
        sizeof (Record) / sizeof (float), records->data);
}

int
main (int argc, char **argv)
{
  g_assert_cmpint (argc, ==, 7);
  StagePsSettings settings = { .model = argv[2],
    .seed = stage_ps_defaults.seed,
    .temperature = g_ascii_strtod (argv[3], NULL),
    .guidance = g_ascii_strtod (argv[4], NULL),
    .steps = (unsigned) strtoul (argv[5], NULL, 10) };
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  g_autoptr (StageGgufWriter) writer = stage_gguf_writer_new ("probe", 1);
  g_autoptr (GError) error = NULL;

  while (!g_str_equal (argv[1], stage_ps_generator_name (settings.generator)))
    g_assert_cmpint (++settings.generator, <, STAGE_PS_GENERATORS);
  g_autoptr (StagePsGenerator) generator = stage_ps_generator_new (&bands, &settings, &error);
  g_assert_no_error (error);

  records = g_array_new (FALSE, FALSE, sizeof (Record));
  run (generator, writer);
  g_array_unref (records);
  stage_gguf_writer_save (writer, argv[6], &error);
  g_assert_no_error (error);
  return 0;
}
