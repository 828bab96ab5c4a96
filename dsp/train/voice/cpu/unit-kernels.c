#include "dsp/train/voice/cpu/unit-kernels.h"

#include "dsp/kernels/vector.h"
#include "dsp/nn/kernels.h"

enum {
  BAND_VECTORS = STAGE_VOICE_BAND_CELLS / STAGE_LANES
};

/* Compilers split these conversions into single lanes. */
STAGE_INLINE StageVec
load_bytes (const int8_t *from)
{
#if STAGE_LANES == 16
  return _mm512_cvtepi32_ps (_mm512_cvtepi8_epi32 (_mm_loadu_si128 ((const __m128i *) from)));
#else
#define AT(lane) from[lane]
  return __builtin_convertvector((StageVecInt){ STAGE_EACH_LANE (AT) }, StageVec);
#endif
}

STAGE_INLINE StageVec
load_shorts (const int16_t *from)
{
#if STAGE_LANES == 16
  return _mm512_cvtepi32_ps (_mm512_cvtepi16_epi32 (_mm256_loadu_si256 ((const __m256i *) from)));
#else
  return __builtin_convertvector((StageVecInt){ STAGE_EACH_LANE (AT) }, StageVec);
#endif
}

STAGE_INLINE StageVec
relu (StageVec v)
{
  return vec_max (v, vec_splat (0));
}

STAGE_INLINE void
add_to (float *sum, StageVec v)
{
  vec_store (sum, vec_load (sum) + v);
}

static void
widen (float *padded_patches, const int8_t *patches, size_t count)
{
  for (size_t p = 0; p < count; p++)
    for (size_t i = 0; i < STAGE_VOICE_PATCH_SIZE; i += STAGE_LANES)
      vec_store (padded_patches + p * STAGE_VOICE_PADDED_PATCH_SIZE + i,
          load_bytes (patches + p * STAGE_VOICE_PATCH_SIZE + i) *
              (1.0f / STAGE_VOICE_FEATURE_STEPS));
}

static void
activate (float *values, const float *biases, size_t rows, size_t units)
{
  for (size_t r = 0; r < rows; r++, values += units)
    for (size_t u = 0; u < units; u += STAGE_LANES)
      vec_store (values + u, relu (vec_load (values + u) + vec_load (biases + u)));
}

static void
activate_backward (
    float *gradient, float *bias_gradient, const float *values, size_t rows, size_t units)
{
  for (size_t r = 0; r < rows; r++, values += units, gradient += units)
    for (size_t u = 0; u < units; u += STAGE_LANES) {
      StageVec own = vec_select (vec_load (values + u) > 0, vec_load (gradient + u), vec_splat (0));

      vec_store (gradient + u, own);
      if (bias_gradient)
        add_to (bias_gradient + u, own);
    }
}

static void
remember (const StageVoiceMemory *memory, float *out, const float *in)
{
  const StageVoiceMemory m = *memory;

  for (size_t row = 0; row < m.steps * m.rows; row++)
    for (size_t u = 0, i = row * m.units; u < m.units; u += STAGE_LANES, i += STAGE_LANES) {
      float *gate = m.gates + row * m.parts * m.units + u;
      StageVec share = vec_sigmoid (vec_load (gate)), state = vec_load (m.states + i);

      state += share * (vec_load (gate + m.units) - state);
      vec_store (gate, share);
      vec_store (m.states + m.rows * m.units + i, state);
      vec_store (out + i,
          m.parts == 2 ? vec_load (in + i) + state : state * relu (vec_load (gate + 2 * m.units)));
    }
}

static void
remember_backward (const StageVoiceMemory *memory, const float *gradient, float *carried)
{
  const StageVoiceMemory m = *memory;

  for (size_t step = m.steps; step-- > 0;)
    for (size_t r = 0, row = step * m.rows; r < m.rows; r++, row++)
      for (size_t u = 0, i = row * m.units; u < m.units; u += STAGE_LANES, i += STAGE_LANES) {
        float *gate = m.gates + row * m.parts * m.units + u;
        StageVec of_state = vec_load (gradient + i);
        StageVec state = vec_load (m.states + m.rows * m.units + i);

        if (m.parts == 3) {
          StageVec passed = vec_load (gate + 2 * m.units);

          vec_store (gate + 2 * m.units, vec_select (passed > 0, of_state * state, vec_splat (0)));
          of_state *= relu (passed);
        }
        of_state += vec_load (carried + r * m.units + u);
        StageVec of_candidate = of_state * vec_load (gate);
        vec_store (gate, of_candidate * (vec_load (gate + m.units) - state));
        vec_store (gate + m.units, of_candidate);
        vec_store (carried + r * m.units + u, of_state - of_candidate);
      }
}

static void
normalize_backward (float *in_gradient, const float *gradient, const float *in, size_t count)
{
  StageVec squares = { 0 }, products = { 0 };

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    squares += vec_load (in + i) * vec_load (in + i);
    products += vec_load (in + i) * vec_load (gradient + i);
  }
  float power = vec_sum (squares) / (float) count + STAGE_NORM_EPSILON;
  float along = vec_sum (products) / (float) count / power;
  StageVec gain = 1 / vec_sqrt (vec_splat (power));

  for (size_t i = 0; i < count; i += STAGE_LANES)
    add_to (in_gradient + i, gain * (vec_load (gradient + i) - along * vec_load (in + i)));
}

STAGE_INLINE StageVec
feature (const float *patch, size_t f, size_t place)
{
  return vec_load (patch + f * STAGE_VOICE_PATCH_CELLS + STAGE_VOICE_HALO_CELLS + place);
}

/* Of a vector of cells. */
typedef struct {
  StageVec either, spoken, misses[2], weights[2];
} Judged;

STAGE_INLINE Judged
judge_cells (const float *verdicts, const float *patch, const StageVoiceSteps *steps, size_t band,
    size_t place)
{
  size_t step = band / STAGE_VOICE_BANDS, cell = band * STAGE_VOICE_BAND_CELLS + place;
  const int16_t *best = steps->best_shares + step * STAGE_VOICE_CELLS + cell;
  StageVec loudness = load_shorts (steps->loudness + cell) * (1.0f / STAGE_VOICE_LOUDNESS_STEPS);
  StageVec shares[2];

  STAGE_UNROLL
  for (size_t v = 0; v < 2; v++, verdicts += STAGE_VOICE_VERDICT_SIZE) {
    StageVec logit = vec_load (verdicts + place);

    STAGE_UNROLL
    for (size_t f = 0; f < STAGE_VOICE_FEATURES; f++)
      logit += verdicts[STAGE_VOICE_BAND_CELLS + f] * feature (patch, f, place);
    shares[v] = vec_sigmoid (logit);
  }
  return (Judged){ shares[0], shares[1],
    { shares[0] * shares[1] - load_shorts (best) * (1.0f / STAGE_VOICE_SHARE_STEPS),
        shares[0] - load_shorts (best + STAGE_VOICE_CELLS) * (1.0f / STAGE_VOICE_SHARE_STEPS) },
    { loudness * loudness * loudness, loudness } };
}

static void
judge (StageVoiceErrors *errors, float *verdicts, const float *padded_patches,
    const StageVoiceSteps *steps)
{
  StageVec sums[4] = { { 0 } };

  for (size_t band = 0; band < steps->steps * STAGE_VOICE_BANDS; band++)
    for (size_t place = 0; place < STAGE_VOICE_BAND_CELLS; place += STAGE_LANES) {
      Judged cells = judge_cells (verdicts + band * 2 * STAGE_VOICE_VERDICT_SIZE,
          padded_patches + band * STAGE_VOICE_PADDED_PATCH_SIZE, steps, band, place);

      STAGE_UNROLL
      for (size_t i = 0; i < 4; i++)
        sums[i] += cells.weights[i % 2] * cells.misses[i / 2] * cells.misses[i / 2];
    }
  for (size_t i = 0; i < 4; i++)
    errors->of[i / 2][i % 2] += vec_sum (sums[i]);
}

STAGE_INLINE void
store_verdict_gradient (float *verdict, const float *patch, const StageVec *of_logits)
{
  memset (verdict, 0, STAGE_VOICE_VERDICT_SIZE * sizeof (float));
  memcpy (verdict, of_logits, STAGE_VOICE_BAND_CELLS * sizeof (float));
  STAGE_UNROLL
  for (size_t f = 0; f < STAGE_VOICE_FEATURES; f++) {
    StageVec sum = { 0 };

    for (size_t v = 0; v < BAND_VECTORS; v++)
      sum += of_logits[v] * feature (patch, f, v * STAGE_LANES);
    verdict[STAGE_VOICE_BAND_CELLS + f] = vec_sum (sum);
  }
}

static void
judge_backward (const StageVoiceErrors *gradient, float *verdicts, const float *padded_patches,
    const StageVoiceSteps *steps)
{
  for (size_t band = 0; band < steps->steps * STAGE_VOICE_BANDS; band++) {
    const float *patch = padded_patches + band * STAGE_VOICE_PADDED_PATCH_SIZE;
    float *own = verdicts + band * 2 * STAGE_VOICE_VERDICT_SIZE;
    StageVec of_logits[2][BAND_VECTORS];

    for (size_t v = 0; v < BAND_VECTORS; v++) {
      Judged c = judge_cells (own, patch, steps, band, v * STAGE_LANES);
      StageVec of_shares[2];

      for (size_t kind = 0; kind < 2; kind++)
        of_shares[kind] = 2 * c.misses[kind] *
            (gradient->of[kind][0] * c.weights[0] + gradient->of[kind][1] * c.weights[1]);
      of_logits[0][v] = (of_shares[0] * c.spoken + of_shares[1]) * c.either * (1 - c.either) *
          (steps->knows_singing ? 1.0f : 0.0f);
      of_logits[1][v] = of_shares[0] * c.either * c.spoken * (1 - c.spoken);
    }
    store_verdict_gradient (own, patch, of_logits[0]);
    store_verdict_gradient (own + STAGE_VOICE_VERDICT_SIZE, patch, of_logits[1]);
  }
}

const StageVoiceUnitKernels STAGE_KERNEL_TABLE (stage_voice_unit_kernels) = {
  .widen = widen,
  .activate = activate,
  .activate_backward = activate_backward,
  .remember = remember,
  .remember_backward = remember_backward,
  .normalize_backward = normalize_backward,
  .judge = judge,
  .judge_backward = judge_backward,
};
