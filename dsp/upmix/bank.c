/* The filters are the paper's tree of all-pass sections. Every state of that tree has the same few
 * poles, so its response is expanded in partial fractions: a weighted sum of modes. */
#include "dsp/upmix/bank.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define MAX_CROSSOVER_OVER_RATE 0.45

typedef double complex Complex;

typedef struct {
  unsigned order, crossovers;
  double warped[STAGE_BANK_MAX_BANDS - 1]; /* cutoffs, in the bilinear transform's s-plane */
  const StageBankStep *steps;
  size_t step_count;
} Tree;

/* The response of each state to the tree's input, at one place in the z-plane. */
typedef struct {
  Complex z, states[STAGE_BANK_MAX_STATES];
  unsigned count;
} Responses;

StageBankPlan
stage_bank_plan (StageUpmixFilterbank filterbank)
{
  static const StageBankPlan plans[] = {
    [STAGE_UPMIX_FB1] = { 3, 3, { 220, 1000, 4000 } },
    [STAGE_UPMIX_FB2] = { 3, 5, { 220, 500, 1000, 2000, 5000 } },
    [STAGE_UPMIX_FB3] = { 5, 5, { 220, 500, 1000, 2000, 5000 } },
  };
  return plans[filterbank];
}

/* A Butterworth filter's, in order along the half circle, so the real one is in the middle. */
static Complex
pole_of (const Tree *tree, unsigned crossover, unsigned section)
{
  Complex s = tree->warped[crossover] * I * cexp (I * G_PI * (section + 0.5) / tree->order);
  return (1 + s) / (1 - s);
}

static double
squared_size (Complex value)
{
  return creal (value * conj (value));
}

/* Returns the output of A1 or A2, and notes its states as the kernel keeps them. */
static Complex
allpass (const Tree *tree, unsigned crossover, unsigned branch, Complex in, Responses *responses)
{
  Complex z = responses->z;

  for (unsigned section = branch; section <= tree->order / 2; section += 2) {
    Complex pole = pole_of (tree, crossover, section),
            *states = responses->states + responses->count;
    bool paired = section < tree->order / 2;

    responses->count += paired ? 2 : 1;
    if (crossover >= tree->crossovers)
      continue;
    Complex out = in * (1 - pole * z) / (z - pole);
    if (paired) {
      out *= (1 - conj (pole) * z) / (z - conj (pole));
      states[1] = squared_size (1 - pole) * (in - out) / (z - 1);
    }
    states[0] = out - (paired ? squared_size (pole) : -pole) * in;
    in = out;
  }
  return in;
}

static Responses
walk (const Tree *tree, Complex z)
{
  Responses responses = { .z = z };
  Complex bands[STAGE_BANK_MAX_BANDS] = { 1 };

  for (const StageBankStep *step = tree->steps; step < tree->steps + tree->step_count; step++) {
    bool parts = step->low != step->high;
    Complex in = bands[step->low] / (parts ? 2 : 1);
    Complex a1 = allpass (tree, step->crossover, STAGE_BANK_A1, in, &responses);
    Complex a2 = parts ? allpass (tree, step->crossover, STAGE_BANK_A2, in, &responses) : 0;

    bands[step->low] = a1 + a2; /* Eq. 29 and 30 */
    bands[step->high] = a1 - a2;
  }
  return responses;
}

/* Adds the mode x[n + 1] = pole x[n] + in[n]. A complex one stands for its conjugate too, and takes
 * two places. */
static void
add_mode (StageBank *bank, const Tree *tree, Complex pole, bool paired)
{
  unsigned re = bank->modes, im = re + 1;
  Complex power = 1;

  bank->modes += paired ? 2 : 1;
  for (int i = STAGE_BLOCK_FRAMES - 1; i >= 0; i--) {
    bank->input_to_mode[i][re] = (float) creal (power);
    if (paired)
      bank->input_to_mode[i][im] = (float) cimag (power);
    power *= pole;
  }
  bank->mode_change[re] = (float) (creal (power) - 1);
  if (paired) {
    bank->mode_change[im] = bank->mode_change[re];
    bank->mode_turn[im] = (float) cimag (power);
    bank->mode_turn[re] = -bank->mode_turn[im];
  }

  /* The r of each state's term r / (z - pole). A step to each side cancels the other terms. */
  double step = 1e-5 * (1 - cabs (pole));
  Responses above = walk (tree, pole + step), below = walk (tree, pole - step);

  bank->states = above.count;
  for (unsigned s = 0; s < bank->states; s++) {
    Complex weight = (paired ? 2 : 1) * step / 2 * (above.states[s] - below.states[s]);
    bank->mode_to_state[s][re] = (float) creal (weight);
    if (paired)
      bank->mode_to_state[s][im] = (float) -cimag (weight);
  }
}

void
stage_bank_design (StageBank *bank, StageBankPlan plan, double rate_hz)
{
  bool six_bands = plan.crossovers + 1 == STAGE_BANK_MAX_BANDS;
  unsigned real = plan.order / 2;
  Tree tree = {
    .order = plan.order,
    .steps = six_bands ? stage_bank_steps_to_6 : stage_bank_steps_to_4,
    .step_count =
        six_bands ? G_N_ELEMENTS (stage_bank_steps_to_6) : G_N_ELEMENTS (stage_bank_steps_to_4),
  };

  for (unsigned m = 0; m < plan.crossovers; m++)
    if (plan.crossover_hz[m] < MAX_CROSSOVER_OVER_RATE * rate_hz)
      tree.warped[tree.crossovers++] = tan (G_PI * plan.crossover_hz[m] / rate_hz);
  memset (bank, 0, sizeof *bank);
  bank->order = plan.order;
  bank->tree_bands = plan.crossovers + 1;
  bank->bands = tree.crossovers + 1;

  /* Pairs come first, so that each starts on an even place. */
  for (unsigned m = 0; m < tree.crossovers; m++)
    for (unsigned section = 0; section < real; section++) {
      Complex pole = pole_of (&tree, m, section);

      add_mode (bank, &tree, pole, true);
      bank->sections[m][section] =
          (StageBankSection){ (float) (1 - squared_size (pole)), (float) squared_size (1 - pole) };
    }
  for (unsigned m = 0; m < plan.crossovers; m++) {
    double pole = m < tree.crossovers ? creal (pole_of (&tree, m, real)) : -1;

    if (m < tree.crossovers)
      add_mode (bank, &tree, pole, false);
    bank->sections[m][real].gain = (float) -pole;
  }
}
