#include "dsp/ps/neural/kernels.h"

#include <float.h>

#include "dsp/kernels/vector.h"

static void
peak_logits (StagePsCellPlane *logits, StagePsAxis axis, const StagePsCellPlane *outputs,
    const float *const *estimates, float weight, bool add, size_t count)
{
  for (size_t c = 0; c < count; c += STAGE_LANES) {
    StageVec sharpness = vec_exp (
        vec_min (vec_load (outputs[axis.steps] + c), vec_splat (STAGE_PS_MAX_LOG_SHARPNESS)));
    StageVec peak = { 0 }, fall = sharpness * axis.spacing;

    for (int e = 0; e < axis.estimates; e++)
      peak += vec_load (outputs[axis.steps + 1 + e] + c) * vec_load (estimates[e] + c);
    peak = (peak - axis.first) / axis.spacing;
    for (int step = 0; step < axis.steps; step++) {
      StageVec logit =
          weight * (vec_load (outputs[step] + c) - fall * vec_abs ((float) step - peak));

      vec_store (logits[step] + c, add ? logit + vec_load (logits[step] + c) : logit);
    }
  }
}

static void
draw (float *drawn, float *probabilities, StagePsCellPlane *logits, int steps,
    const float *uniforms, size_t count)
{
  for (size_t c = 0; c < count; c += STAGE_LANES) {
    StageVec top = vec_load (logits[0] + c), total = { 0 };

    for (int step = 1; step < steps; step++)
      top = vec_max (top, vec_load (logits[step] + c));
    for (int step = 0; step < steps; step++) {
      StageVec term = vec_softmax_term (vec_load (logits[step] + c) - top);

      vec_store (logits[step] + c, term);
      total += term;
    }

    StageVec left = vec_load (uniforms + c) * total, chosen = vec_load (drawn + c), share = { 0 };
    for (int step = 0; step < steps; step++) {
      StageVec term = vec_load (logits[step] + c);
      StageVecInt takes = (left >= 0) & (term > 0);

      chosen = vec_select (takes, vec_splat ((float) step), chosen);
      share = vec_select (takes, term, share);
      left -= term;
    }
    vec_store (drawn + c, chosen);
    vec_store (probabilities + c, vec_load (probabilities + c) * share / (total + FLT_MIN));
  }
}

static size_t
find_largest (const float *values, size_t count)
{
  const size_t last = (count - 1) / STAGE_LANES * STAGE_LANES;
  StageVec tops[2] = { vec_select (vec_iota () < (float) (count - last),
                           vec_at_least (vec_load (values + last), -FLT_MAX), vec_splat (-FLT_MAX)),
    vec_splat (-FLT_MAX) };

  for (size_t i = 0; i < last; i += STAGE_LANES) {
    StageVec top = vec_max (tops[0], vec_at_least (vec_load (values + i), -FLT_MAX));

    /* Two in turn halve the chain of dependent comparisons. */
    tops[0] = tops[1];
    tops[1] = top;
  }
  float top = vec_largest (vec_max (tops[0], tops[1]));
  size_t place = 0;

  while (place < last && !vec_any (vec_load (values + place) == top))
    place += STAGE_LANES;
  while (place + 1 < count && values[place] != top)
    place++;
  return place;
}

const StagePsDrawKernels STAGE_KERNEL_TABLE (stage_ps_draw_kernels) = {
  .peak_logits = peak_logits,
  .draw = draw,
  .find_largest = find_largest,
};
