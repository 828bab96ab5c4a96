/* The paper runs its tree of all-pass sections sample by sample. Every band of that tree has the
 * same few poles, so here the tree's response is expanded in partial fractions and unrolled over a
 * block: the same filters, as a matrix product that fills vectors of any width. */
#include "dsp/upmix/bank.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define MAX_CROSSOVER_OVER_RATE 0.45

typedef double complex Complex;

typedef struct {
  unsigned order, crossovers;
  double warped[STAGE_BANK_MAX_BANDS - 1]; /* cutoffs, in the bilinear transform's s-plane */
} Tree;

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

/* In order along the half circle, so the real one is in the middle. */
static Complex
butterworth_pole (const Tree *tree, unsigned crossover, unsigned index)
{
  return tree->warped[crossover] * I * cexp (I * G_PI * (index + 0.5) / tree->order);
}

/* Eq. 32 and Fig. 2: the poles go to the two all-passes in turn, and A1 gets the fewer. */
typedef enum {
  A2,
  A1
} Branch;

static Complex
allpass (const Tree *tree, unsigned crossover, Branch branch, Complex s)
{
  Complex response = 1;

  for (unsigned index = branch; index < tree->order; index += 2) {
    Complex pole = butterworth_pole (tree, crossover, index);
    response *= (pole + s) / (pole - s);
  }
  return response;
}

/* Walks from the root to a band (Fig. 3). Each branch makes up for the crossovers of the other one
 * with their A1 sections, so that the bands add up to an all-pass (Eq. 33). */
static Complex
band_response (const Tree *tree, unsigned band, Complex s)
{
  Complex response = 1;

  for (unsigned first = 0, end = tree->crossovers; first < end;) {
    unsigned split = (first + end) / 2;
    bool low = band <= split;
    Complex a1 = allpass (tree, split, A1, s), a2 = allpass (tree, split, A2, s);

    response *= (low ? a1 + a2 : a1 - a2) / 2; /* Eq. 29 and 30 */
    for (unsigned other = low ? split + 1 : first; other < (low ? end : split); other++)
      response *= allpass (tree, other, A1, s);
    if (low)
      end = split;
    else
      first = split + 1;
  }
  return response;
}

/* The r of the band's term r / (z - pole). A step to each side cancels the other terms. */
static Complex
residue (const Tree *tree, unsigned band, Complex pole)
{
  double step = 1e-5 * (1 - cabs (pole));
  Complex above = pole + step, below = pole - step;

  return step / 2 *
      (band_response (tree, band, (above - 1) / (above + 1)) -
          band_response (tree, band, (below - 1) / (below + 1)));
}

typedef double Impulses[STAGE_BANK_MAX_BANDS][STAGE_BLOCK_FRAMES];

/* Adds the state x[n + 1] = pole x[n] + in[n]. A complex one stands for its conjugate too, and
 * takes two places. */
static void
add_pole (StageBank *bank, Impulses impulses, const Tree *tree, Complex analogue, bool paired)
{
  Complex pole = (1 + analogue) / (1 - analogue), powers[STAGE_BLOCK_FRAMES + 1] = { 1 };
  unsigned re = bank->states, im = re + 1;

  bank->states += paired ? 2 : 1;
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i++)
    powers[i + 1] = powers[i] * pole;

  bank->state_change[re] = (float) (creal (powers[STAGE_BLOCK_FRAMES]) - 1);
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i++)
    bank->input_to_state[STAGE_BLOCK_FRAMES - 1 - i][re] = (float) creal (powers[i]);
  if (paired) {
    bank->state_change[im] = bank->state_change[re];
    bank->state_turn[im] = (float) cimag (powers[STAGE_BLOCK_FRAMES]);
    bank->state_turn[re] = -bank->state_turn[im];
    for (int i = 0; i < STAGE_BLOCK_FRAMES; i++)
      bank->input_to_state[STAGE_BLOCK_FRAMES - 1 - i][im] = (float) cimag (powers[i]);
  }

  for (unsigned band = 0; band < bank->bands; band++) {
    Complex weight = (paired ? 2 : 1) * residue (tree, band, pole);
    for (int i = 0; i < STAGE_BLOCK_FRAMES; i++) {
      bank->state_to_band[re][band][i] = (float) creal (weight * powers[i]);
      if (paired)
        bank->state_to_band[im][band][i] = (float) -cimag (weight * powers[i]);
      if (i > 0)
        impulses[band][i] += creal (weight * powers[i - 1]);
    }
  }
}

void
stage_bank_design (StageBank *bank, StageBankPlan plan, double rate_hz)
{
  Tree tree = { .order = plan.order };
  Impulses impulses = { { 0 } };

  for (unsigned m = 0; m < plan.crossovers; m++)
    if (plan.crossover_hz[m] < MAX_CROSSOVER_OVER_RATE * rate_hz)
      tree.warped[tree.crossovers++] = tan (G_PI * plan.crossover_hz[m] / rate_hz);
  memset (bank, 0, sizeof *bank);
  bank->bands = tree.crossovers + 1;

  /* Pairs come first, so that each starts on an even place. */
  for (unsigned m = 0; m < tree.crossovers; m++)
    for (unsigned index = 0; index < tree.order / 2; index++)
      add_pole (bank, impulses, &tree, butterworth_pole (&tree, m, index), true);
  for (unsigned m = 0; m < tree.crossovers; m++)
    add_pole (bank, impulses, &tree, -tree.warped[m], false);

  for (unsigned band = 0; band < bank->bands; band++) {
    impulses[band][0] = creal (band_response (&tree, band, 1)); /* where z is infinite */
    for (int from = 0; from < STAGE_BLOCK_FRAMES; from++)
      for (int to = from; to < STAGE_BLOCK_FRAMES; to++)
        bank->input_to_band[from][band][to] = (float) impulses[band][to - from];
  }
}
