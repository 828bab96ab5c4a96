/* The paper draws each bin's noise alone. Here bins come in pairs of opposite sign, two or four
 * bins apart, that enter and leave the band together. So the image is balanced for any seed, width
 * and cutoff, and the two sets of side lobes cancel outside the band. */
#include "dsp/m2s/pattern.h"

#include <glib.h>
#include <math.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"

/* Of R(k) in Eq. 6, from section 5. */
#define NOISE_DEVIATION 25.0

enum {
  GROUP_PAIRS = 4,
  GROUP_BINS = 2 * GROUP_PAIRS
};

typedef struct {
  unsigned low_bin, high_bin;
  float noise; /* at the low bin */
} Pair;

struct StageM2sPattern {
  size_t order, pair_count;
  double bin_hz;
  Pair *pairs;
  StageFft *fft;
  StageSpectrum response;
  float *taps;
};

/* A Gaussian value whose magnitude lies in the given quartile. */
static double
draw_from_quartile (StageRandom *random, unsigned quartile)
{
  static const double edges[GROUP_PAIRS + 1] = { 0, 0.3186, 0.6745, 1.1503, INFINITY };
  double value;

  do
    value = stage_random_gaussian (random);
  while (fabs (value) < edges[quartile] || fabs (value) >= edges[quartile + 1]);
  return value;
}

/* With a pair from each quartile, every group adds about the same power, so none stands out. */
static void
draw_group (Pair *pairs, unsigned first_bin, StageRandom *random)
{
  unsigned quartiles[GROUP_PAIRS] = { 0 };

  for (unsigned i = 0; i < GROUP_PAIRS; i++) {
    unsigned place = stage_random_next (random) % (i + 1);
    quartiles[i] = quartiles[place];
    quartiles[place] = i;
  }
  for (unsigned parity = 0; parity < 2; parity++) {
    unsigned distance = stage_random_next (random) % 2 ? 2 : 4;

    for (unsigned i = 0; i < 2; i++) {
      unsigned index = 2 * parity + i, low_bin = first_bin + parity + i * (GROUP_BINS / distance);
      double noise = NOISE_DEVIATION * draw_from_quartile (random, quartiles[index]);
      pairs[index] = (Pair){ low_bin, low_bin + distance, (float) noise };
    }
  }
}

StageM2sPattern *
stage_m2s_pattern_new (size_t order, unsigned rate_hz, unsigned seed)
{
  StageM2sPattern *pattern = STAGE_NEW (StageM2sPattern, 1);
  StageRandom random = stage_random_seeded (seed);

  pattern->order = order;
  pattern->bin_hz = (double) rate_hz / order;
  pattern->pair_count = order / 4;
  pattern->pairs = STAGE_NEW (Pair, pattern->pair_count);
  for (unsigned i = 0; i < pattern->pair_count; i += GROUP_PAIRS)
    draw_group (pattern->pairs + i, 1 + 2 * i, &random);
  pattern->fft = stage_fft_new (order);
  pattern->response = stage_spectrum_new (order);
  pattern->taps = STAGE_NEW (float, order + 1);
  return pattern;
}

void
stage_m2s_pattern_free (StageM2sPattern *pattern)
{
  stage_free (pattern->pairs);
  stage_fft_free (pattern->fft);
  stage_spectrum_clear (&pattern->response);
  stage_free (pattern->taps);
  stage_free (pattern);
}

const float *
stage_m2s_pattern_design (StageM2sPattern *pattern, StageM2sSpread spread)
{
  float noise_gain = (float) (spread.width * spread.width);

  for (size_t i = 0; i < pattern->pair_count; i++) {
    const Pair *pair = &pattern->pairs[i];
    /* Eq. 7 */
    bool in_band = pair->low_bin * pattern->bin_hz >= spread.low_cutoff_hz &&
        pair->high_bin * pattern->bin_hz <= spread.high_cutoff_hz;
    /* Eq. 6, where the delay of half the order turns the odd bins over. */
    float pan = in_band ? (float) (2 / G_PI) * atanf (noise_gain * pair->noise) : 0;

    pattern->response.re[pair->low_bin] = pair->low_bin % 2 ? -pan : pan;
    pattern->response.re[pair->high_bin] = -pattern->response.re[pair->low_bin];
  }
  /* Eq. 8. Sharing the first tap with a last one makes the length odd and the delay whole. */
  stage_fft_inverse (pattern->fft, pattern->response, pattern->taps);
  pattern->taps[0] /= 2;
  pattern->taps[pattern->order] = pattern->taps[0];
  return pattern->taps;
}
