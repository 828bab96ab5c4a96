/* Each build of the inference kernels against a plain twin. */
#include "dsp/nn/dense.h"
#include "tests/support/twin.h"

enum {
  INPUTS = 37,
  MAX_OUTPUTS = 96,
  MAX_ROWS = 19,
  LENGTH = 48,
};

static const StageTensorType weight_types[] = { STAGE_TENSOR_F32, STAGE_TENSOR_F16,
  STAGE_TENSOR_Q8_0 };

static const StageNnKernels *
kernels_of (gconstpointer data)
{
  return STAGE_KERNELS_FOR (stage_nn_kernels, twin_isa (data));
}

/* Of either sign and below 2^(exponents - 15), subnormal ones included. */
static uint16_t
random_half (StageRandom *random, unsigned exponents)
{
  uint64_t bits = stage_random_next (random);
  return (uint16_t) ((bits & 0x83ff) | (bits >> 32) % exponents << 10);
}

static void *
random_weights (StageTensorType type, size_t count)
{
  StageRandom random = stage_random_seeded (count);
  void *data = g_malloc (stage_tensor_bytes (type, count));

  if (type == STAGE_TENSOR_F32)
    twin_fill (data, count, -1, 1, 1);
  for (size_t i = 0; type == STAGE_TENSOR_F16 && i < count; i++)
    ((uint16_t *) data)[i] = random_half (&random, 15);
  for (size_t i = 0; type == STAGE_TENSOR_Q8_0 && i < count; i++) {
    StageQ8Block *block = (StageQ8Block *) data + i / STAGE_Q8_BLOCK_LENGTH;
    block->scale = random_half (&random, 8);
    block->steps[i % STAGE_Q8_BLOCK_LENGTH] = (int8_t) stage_random_next (&random);
  }
  return data;
}

static void
add_row (float *sums, const StageTensor *weight, size_t row, float gain)
{
  float values[MAX_OUTPUTS];
  stage_tensor_read_row (weight, row, values);
  for (size_t i = 0; i < weight->columns; i++)
    sums[i] += gain * values[i];
}

static void
check_dense (const StageNnKernels *kernels, const StageTensor *weight, size_t rows)
{
  float in[MAX_ROWS * INPUTS], bias[MAX_OUTPUTS], expected[MAX_OUTPUTS];
  g_autofree float *out = g_new (float, rows * weight->columns);

  twin_fill (in, G_N_ELEMENTS (in), -1, 1, 2);
  twin_fill (bias, G_N_ELEMENTS (bias), -1, 1, 3);
  kernels->dense (out, in, rows, weight, bias);
  for (size_t r = 0; r < rows; r++) {
    memcpy (expected, bias, sizeof bias);
    for (size_t i = 0; i < INPUTS; i++)
      add_row (expected, weight, i, in[r * INPUTS + i]);
    twin_assert_close (out + r * weight->columns, expected, weight->columns, 5e-6);
  }
}

static void
check_add_rows (const StageNnKernels *kernels, const StageTensor *table)
{
  const uint16_t chosen[] = { 0, INPUTS - 1, 5, 5 };
  float actual[MAX_OUTPUTS] = { 1, 2 }, expected[MAX_OUTPUTS] = { 1, 2 };

  kernels->add_rows (actual, table, chosen, G_N_ELEMENTS (chosen));
  for (size_t i = 0; i < G_N_ELEMENTS (chosen); i++)
    add_row (expected, table, chosen[i], 1);
  twin_assert_close (actual, expected, MAX_OUTPUTS, 1e-6);
}

static void
test_weights (gconstpointer data)
{
  for (size_t t = 0; t < G_N_ELEMENTS (weight_types); t++) {
    for (size_t outputs = 32; outputs <= MAX_OUTPUTS; outputs += 32) {
      g_autofree void *values = random_weights (weight_types[t], INPUTS * outputs);
      StageTensor weight = { weight_types[t], outputs, INPUTS, values };
      for (size_t rows = 1; rows <= MAX_ROWS; rows++)
        check_dense (kernels_of (data), &weight, rows);
      check_add_rows (kernels_of (data), &weight);
    }
  }
}

/* Row 0 is parallel to column 0, which gives the largest sum that there can be. Row 1 is silent. */
static void
check_integer_dense (const StageIntegerKernels *kernels, StageTensorType type, size_t inputs,
    size_t outputs, size_t rows)
{
  g_autofree float *in = g_new0 (float, MAX_ROWS *inputs);
  g_autofree float *weights = g_new (float, outputs *inputs);
  g_autofree int16_t *steps = g_new (int16_t, outputs * inputs);
  g_autofree int8_t *bytes = g_new (int8_t, outputs * inputs);
  const float floor = rows % 2 ? 0 : -INFINITY;
  g_autofree float *out = g_new (float, outputs *rows);
  g_autofree float *scale = g_new (float, outputs);
  g_autofree float *bias = g_new (float, outputs);

  twin_fill (weights, outputs * inputs, -1, 1, 1);
  twin_fill (in + 2 * inputs, (MAX_ROWS - 2) * inputs, -1, 1, 2);
  twin_fill (bias, outputs, -1, 1, 3);
  memcpy (in, weights, inputs * sizeof (float));
  for (size_t o = 0; o < outputs; o++) {
    float *column = weights + o * inputs;
    double squares = 0;

    for (size_t i = 0; i < inputs; i++)
      squares += column[i] * column[i];
    scale[o] =
        type == STAGE_TENSOR_I8 ? 1.0f / INT8_MAX : (float) (sqrt (squares) / STAGE_INTEGER_LENGTH);
    for (size_t i = 0; i < inputs; i++) {
      size_t place = (i / 2 * outputs + o) * 2 + i % 2;

      steps[place] = (int16_t) lrintf (column[i] / scale[o]);
      bytes[place] = (int8_t) steps[place];
      if (type == STAGE_TENSOR_I8)
        column[i] = (float) bytes[place] * scale[o];
    }
  }

  kernels->run_rows (out, in, rows,
      &(StageIntegerLayer){ type == STAGE_TENSOR_I8 ? (void *) bytes : (void *) steps, type, scale,
          bias, inputs, outputs, floor });
  for (size_t cell = 0; cell < rows * outputs; cell++) {
    size_t r = cell / outputs, o = cell % outputs;
    double expected = bias[o];

    for (size_t i = 0; i < inputs; i++)
      expected += (double) in[r * inputs + i] * weights[o * inputs + i];
    /* Rounding both sides gives a deviation of 0.41 steps of either, times the other's length. */
    g_assert_cmpfloat_with_epsilon (
        out[cell], fmax (expected, floor), (double) inputs / STAGE_INTEGER_LENGTH);
  }
}

static void
test_integer_dense (gconstpointer data)
{
  const StageIntegerKernels *kernels = STAGE_KERNELS_FOR (stage_integer_kernels, twin_isa (data));

  for (int bytes = 0; bytes < 2; bytes++) {
    StageTensorType type = bytes ? STAGE_TENSOR_I8 : STAGE_TENSOR_I16;

    for (size_t rows = 1; rows <= MAX_ROWS; rows++)
      check_integer_dense (
          kernels, type, STAGE_INTEGER_MIN_INPUTS + 2 * (rows - 1), rows % 3 ? 96 : 128, rows);
    check_integer_dense (kernels, type, STAGE_INTEGER_MAX_INPUTS, 32, 9);
  }
}

enum {
  PLANE = 64
};

static void
plain_plane_layer (float (*out)[PLANE], float (*in)[PLANE], const StageIntegerLayer *layer)
{
  const int16_t *steps = layer->steps;

  for (size_t cell = 0; cell < layer->outputs * PLANE; cell++) {
    size_t o = cell / PLANE, at = cell % PLANE;
    double sum = 0;

    for (size_t i = 0; i < layer->inputs; i++) {
      int step = steps[(i / 2 * layer->outputs + o) * 2 + i % 2];
      sum += step * rint (in[i][at] * (double) STAGE_PLANE_STEPS);
    }
    sum = sum * layer->scales[o] + layer->biases[o];
    out[o][at] = (float) CLAMP (sum, layer->floor, STAGE_PLANE_LARGEST);
  }
}

/* With the largest inputs and weights, no sum may wrap. */
static void
test_planes (gconstpointer data)
{
  enum {
    MOST = STAGE_PLANE_MOST_INPUTS,
    UNITS = 12,
    LAST_UNITS = 4
  };
  const StageIntegerKernels *kernels = STAGE_KERNELS_FOR (stage_integer_kernels, twin_isa (data));
  static float in[MOST][PLANE], out[UNITS][PLANE], plain[2][UNITS][PLANE];
  float random[UNITS * MOST], scales[UNITS], biases[UNITS];
  const float *planes[MOST], most = STAGE_PLANE_LARGEST;
  int16_t steps[UNITS * MOST];

  twin_fill (scales, UNITS, 1e-8f, 2e-6f, 1);
  twin_fill (biases, UNITS, -1, 1, 2);
  for (size_t i = 0; i < MOST; i++)
    planes[i] = in[i];
  for (int largest = 0; largest < 2; largest++) {
    const StageIntegerLayer layers[] = {
      { steps, STAGE_TENSOR_I16, scales, biases, MOST, UNITS, largest ? -most : 0 },
      { steps, STAGE_TENSOR_I16, scales, biases, UNITS, LAST_UNITS, -INFINITY },
    };

    twin_fill (random, G_N_ELEMENTS (random), -128, largest ? -128 : 127, 3);
    twin_fill ((float *) in, sizeof in / sizeof (float), largest ? most : -most, most, 4);
    for (size_t i = 0; i < G_N_ELEMENTS (steps); i++)
      steps[i] = (int16_t) random[i];
    plain_plane_layer (plain[0], in, &layers[0]);
    plain_plane_layer (plain[1], plain[0], &layers[1]);
    for (size_t count = 1; count <= 2; count++) {
      kernels->run_planes ((float *) out, planes, PLANE, layers, count);
      twin_assert_close (
          (float *) out, (float *) plain[count - 1], layers[count - 1].outputs * PLANE, 1e-3);
    }
  }
}

static void
test_activations (gconstpointer data)
{
  float in[LENGTH], actual[3][LENGTH], expected[3][LENGTH];
  double squares = 0;

  twin_fill (in, LENGTH, -8, 8, 4);
  in[0] = -200;
  for (size_t i = 0; i < LENGTH; i++)
    squares += in[i] * in[i];
  for (size_t i = 0; i < LENGTH; i++) {
    actual[0][i] = actual[1][i] = in[i];
    expected[0][i] = fmaxf (in[i], 0);
    expected[1][i] = (float) (1 / (1 + exp (-(double) in[i])));
    expected[2][i] = (float) (in[i] / sqrt (squares / LENGTH + STAGE_NORM_EPSILON));
  }
  kernels_of (data)->relu (actual[0], LENGTH);
  kernels_of (data)->sigmoid (actual[1], LENGTH);
  kernels_of (data)->normalize (actual[2], in, LENGTH);
  for (size_t i = 0; i < G_N_ELEMENTS (actual); i++)
    twin_assert_close (actual[i], expected[i], LENGTH, 1e-5);
}

static void
plain_softmax (float *values)
{
  double sum = 0;
  for (size_t i = 0; i < LENGTH; i++)
    sum += exp ((double) values[i]);
  for (size_t i = 0; i < LENGTH; i++)
    values[i] = (float) (exp ((double) values[i]) / sum);
}

static void
test_softmax (gconstpointer data)
{
  float actual[LENGTH], expected[LENGTH];

  twin_fill (actual, LENGTH, 295, 300, 5); /* beyond what expf() can take */
  actual[7] = -1e30f;
  memcpy (expected, actual, sizeof actual);
  kernels_of (data)->softmax (actual, LENGTH);
  plain_softmax (expected);
  twin_assert_close (actual, expected, LENGTH, 1e-5);
  g_assert_cmpfloat (actual[7], ==, 0);
}

static void
test_attend (gconstpointer data)
{
  float keys[32 * LENGTH], values[LENGTH * 32], query[32], actual[32], expected[32] = { 0 };
  float scores[LENGTH], weights[LENGTH];
  StageAttentionHead head = { keys, values, G_N_ELEMENTS (query), LENGTH };

  twin_fill (keys, G_N_ELEMENTS (keys), -1, 1, 6);
  twin_fill (values, G_N_ELEMENTS (values), -1, 1, 7);
  twin_fill (query, head.size, -1, 1, 8);
  twin_fill (scores, LENGTH, -2, 2, 9);
  memcpy (weights, scores, sizeof scores);
  for (size_t slot = 0; slot < LENGTH; slot++)
    for (size_t i = 0; i < head.size; i++)
      weights[slot] += query[i] * keys[i * LENGTH + slot];
  plain_softmax (weights);
  for (size_t slot = 0; slot < LENGTH; slot++)
    for (size_t i = 0; i < head.size; i++)
      expected[i] += weights[slot] * values[slot * head.size + i];

  kernels_of (data)->attend (actual, query, &head, scores);
  twin_assert_close (actual, expected, head.size, 2e-5);
}

/* The twins above rest on this conversion. The values are IEEE 754's. */
static void
test_halves (void)
{
  g_assert_cmpfloat (stage_half_to_float (0x3c00), ==, 1);
  g_assert_cmpfloat (stage_half_to_float (0xc100), ==, -2.5);
  g_assert_cmpfloat (stage_half_to_float (0x7bff), ==, 65504);
  g_assert_cmpfloat (stage_half_to_float (0x0400), ==, 0x1p-14);
  g_assert_cmpfloat (stage_half_to_float (0x0001), ==, 0x1p-24);
  g_assert_true (isinf (stage_half_to_float (0x7c00)));
  g_assert_true (isnan (stage_half_to_float (0x7e00)));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/nn/halves", test_halves);
  twin_add ("/nn/weights", test_weights);
  twin_add ("/nn/integer-dense", test_integer_dense);
  twin_add ("/nn/planes", test_planes);
  twin_add ("/nn/activations", test_activations);
  twin_add ("/nn/softmax", test_softmax);
  twin_add ("/nn/attend", test_attend);
  return g_test_run ();
}
