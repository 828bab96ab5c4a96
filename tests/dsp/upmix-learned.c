/* Learned steering's kernels against plain twins and closed forms.
 * tests/train/test_steering.py compares the network and its matrices with PyTorch's. */
#include <complex.h>

#include "dsp/upmix/learned/feature-kernels.h"
#include "dsp/upmix/learned/kernels.h"
#include "tests/support/twin.h"

enum {
  SIZE = 4096,
  BINS = SIZE / 2 + 16,
  BANDS = STAGE_STEERING_BANDS,
};

#define FEATURE_KERNELS(data) STAGE_KERNELS_FOR (stage_feature_kernels, twin_isa (data))
#define KERNELS(data) STAGE_KERNELS_FOR (stage_steering_kernels, twin_isa (data))

typedef struct {
  StageSteeringBands bands;
  float samples[2 + STAGE_ALL_STEMS][2][BINS];
  StageSpectrum in[2], stems[STAGE_ALL_STEMS];
  StageBandCovariances covariances;
  StageBandMatrices matrices;
} Work;

/* With random input spectra, and their covariances. */
static Work *
work_new (gconstpointer data)
{
  Work *work = g_new0 (Work, 1);

  stage_steering_bands_init (&work->bands, 48000, SIZE);
  twin_fill ((float *) work->samples, (size_t) 4 * BINS, -1, 1, 1);
  for (int c = 0; c < 2; c++)
    work->in[c] = (StageSpectrum){ work->samples[c][0], work->samples[c][1] };
  for (int s = 0; s < STAGE_ALL_STEMS; s++)
    work->stems[s] = (StageSpectrum){ work->samples[2 + s][0], work->samples[2 + s][1] };
  FEATURE_KERNELS (data)->gather (work->in, &work->bands, &work->covariances);
  return work;
}

static void
work_free (Work *work)
{
  stage_steering_bands_clear (&work->bands);
  g_free (work);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Work, work_free)

/* At every rate and window, each bin is in one band, and a vector's bins are in as few bands. */
static void
test_bands (void)
{
  static const double rates_hz[] = { 8000, 11025, 44100, 48000, 96000, 384000 };
  static const double windows_s[] = { 0.01, 0.045, 0.085, 0.2 };

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz) * G_N_ELEMENTS (windows_s); i++) {
    double rate_hz = rates_hz[i / G_N_ELEMENTS (windows_s)];
    size_t size = stage_fft_fast_size (windows_s[i % G_N_ELEMENTS (windows_s)] * rate_hz);
    StageSteeringBands bands;

    stage_steering_bands_init (&bands, rate_hz, size);
    g_assert_cmpuint (bands.first_bins[0], ==, 0);
    g_assert_cmpuint (bands.first_bins[bands.count], ==, size / 2 + 1);
    for (size_t band = 0; band < bands.count; band++)
      g_assert_cmpuint (bands.first_bins[band], <, bands.first_bins[band + 1]);
    for (size_t k = 1; k < bands.bins; k++) {
      g_assert_cmpuint ((unsigned) (bands.band_below[k] - bands.band_below[k - 1]), <=, 1);
      g_assert_true (bands.way_to_next[k] >= 0 && bands.way_to_next[k] < 1);
    }
    stage_steering_bands_clear (&bands);
  }
}

static void
test_gather (gconstpointer data)
{
  g_autoptr (Work) work = work_new (data);

  for (size_t band = 0; band < BANDS; band++) {
    double complex left = 0, right = 0, cross = 0;

    for (size_t k = work->bands.first_bins[band]; k < work->bands.first_bins[band + 1]; k++) {
      double complex l = work->in[0].re[k] + I * work->in[0].im[k];
      double complex r = work->in[1].re[k] + I * work->in[1].im[k];
      left += l * conj (l);
      right += r * conj (r);
      cross += l * conj (r);
    }
    const double expected[] = { creal (left), creal (right), creal (cross), cimag (cross) };
    for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++)
      twin_assert_close (
          &work->covariances.parts[part][band], (float[]){ (float) expected[part] }, 1, 1e-5);
  }
}

static void
test_describe (gconstpointer data)
{
  g_autoptr (Work) work = work_new (data);
  const StageBandCovariances *seen = &work->covariances;
  StageBandPlane features[STAGE_TRAITS];
  float *planes[STAGE_TRAITS];

  for (int trait = 0; trait < STAGE_TRAITS; trait++)
    planes[trait] = features[trait];
  for (int reach = 0; reach <= STAGE_MAX_REACH_BANDS; reach += 4) {
    FEATURE_KERNELS (data)->describe (seen, reach, seen, planes);
    for (int band = 0; band < (int) work->bands.count; band++) {
      double c[STAGE_COVARIANCE_PARTS] = { 0 };

      for (int near = MAX (band - reach, 0); near <= MIN (band + reach, BANDS - 1); near++)
        for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++)
          c[part] += seen->parts[part][near];
      double power = c[0] + c[1], determinant = c[0] * c[1] - c[2] * c[2] - c[3] * c[3];
      double level = (seen->parts[0][band] + seen->parts[1][band]) * (2.0 * reach + 1) / power;
      const double expected[] = { 2 * (c[0] - c[1]) / power, 4 * c[2] / power - 1,
        2 * sqrt (2 * fabs (c[3]) / power + 3e-4) - 1,
        log2 (4 * determinant / (power * power) + 3e-4) / 3 + 1, log2 (level + 3e-4) / 2,
        log2 (1 - 2 * c[2] / power + 3e-4) / 3 + 1, 6 * c[3] / power };

      /* The kernel's logarithm is up to 0.087 low. */
      for (int f = 0; f < STAGE_TRAITS; f++)
        g_assert_cmpfloat_with_epsilon (features[f][band], expected[f],
            f >= STAGE_TRAIT_DIFFUSENESS && f <= STAGE_TRAIT_SIDE ? 0.044 : 1e-4);
    }
  }
}

static void
test_mix (gconstpointer data)
{
  g_autoptr (Work) work = work_new (data);

  twin_fill ((float *) work->matrices.gains, sizeof work->matrices / sizeof (float), -1, 1, 2);
  KERNELS (data)->mix (work->in, &work->bands, &work->matrices, work->stems, STAGE_ALL_STEMS);
  for (int s = 0; s < STAGE_ALL_STEMS; s++) {
    for (size_t k = 0; k < BINS; k++) {
      float way = work->bands.way_to_next[k], expected[2] = { 0 };

      for (int c = 0; c < 2; c++) {
        const float *gains = work->matrices.gains[s][c] + work->bands.band_below[k];
        expected[0] += ((1 - way) * gains[0] + way * gains[1]) * work->in[c].re[k];
        expected[1] += ((1 - way) * gains[0] + way * gains[1]) * work->in[c].im[k];
      }
      twin_assert_close (
          (float[]){ work->stems[s].re[k], work->stems[s].im[k] }, expected, 2, 1e-5);
    }
  }
}

/* Two channels can be solved for any two sources: with the right shares, each stem has its own
 * source whole and none of the other. */
static void
test_solve (gconstpointer data)
{
  static const struct {
    int share, stem;
    float left, right;
  } places[] = {
    { STAGE_SHARE_LEFT, STAGE_STEM_LEFT, 1, 0 },
    { STAGE_SHARE_RIGHT, STAGE_STEM_RIGHT, 0, 1 },
    { STAGE_SHARE_MIDDLE, STAGE_STEM_CENTER, 0.70711f, 0.70711f },
    { STAGE_SHARE_BEHIND_LEFT, STAGE_STEM_BEHIND_LEFT, 0.8718f, -0.4899f },
    { STAGE_SHARE_BEHIND_RIGHT, STAGE_STEM_BEHIND_RIGHT, 0.4899f, -0.8718f },
  };
  const size_t count = G_N_ELEMENTS (places);
  const float powers[] = { 0.3f, 0.7f };
  g_autoptr (Work) work = work_new (data);

  for (size_t i = 0; i < count * count; i++) {
    const size_t pair[] = { i / count, i % count };
    StageBandPlane outputs[STAGE_STEERING_OUTPUTS];
    StageBandCovariances seen = { 0 };
    float loudness = 0;

    if (pair[0] == pair[1])
      continue;
    twin_fill ((float *) outputs, (size_t) STAGE_SHARES * BANDS, -30, -25, i);
    twin_fill (
        outputs[STAGE_SHARES], (size_t) (STAGE_STEERING_OUTPUTS - STAGE_SHARES) * BANDS, -3, 3, i);
    for (int n = 0; n < 2; n++) {
      float left = places[pair[n]].left, right = places[pair[n]].right;

      for (int band = 0; band < BANDS; band++) {
        outputs[places[pair[n]].share][band] = logf (powers[n]);
        seen.parts[STAGE_POWER_LEFT][band] += powers[n] * left * left;
        seen.parts[STAGE_POWER_RIGHT][band] += powers[n] * right * right;
        seen.parts[STAGE_CROSS_REAL][band] += powers[n] * left * right;
      }
      loudness += powers[n] * (right < 0 ? 1.41f : 1);
    }
    KERNELS (data)->solve (
        (const StageBandPlane *) outputs, &seen, (StageSteering){ 1, 0.64f }, 1, &work->matrices);

    for (int n = 0; n < 2 * STAGE_ALL_STEMS; n++) {
      float left = places[pair[n % 2]].left, right = places[pair[n % 2]].right;
      float whole = sqrtf ((right < 0 ? 1.41f : 1) / loudness);

      for (int band = 0; band < BANDS; band++)
        g_assert_cmpfloat_with_epsilon (work->matrices.gains[n / 2][0][band] * left +
                work->matrices.gains[n / 2][1][band] * right,
            n / 2 == places[pair[n % 2]].stem ? whole : 0, 0.005);
    }
  }
}

static void
test_gather_shares (gconstpointer data)
{
  g_autoptr (Work) work = work_new (data);
  float shares[BINS];
  StageBandPlane means;

  twin_fill (shares, BINS, 0, 1, 3);
  FEATURE_KERNELS (data)->gather_shares (work->in, shares, &work->bands, means);
  for (size_t band = 0; band < work->bands.count; band++) {
    double shared = 0, all = 0;

    for (size_t k = work->bands.first_bins[band]; k < work->bands.first_bins[band + 1]; k++) {
      double power = pow (work->in[0].re[k] + work->in[1].re[k], 2) +
          pow (work->in[0].im[k] + work->in[1].im[k], 2);
      shared += shares[k] * power;
      all += power;
    }
    g_assert_cmpfloat_with_epsilon (means[band], shared / all, 1e-5);
  }
}

/* The centre has c^2 / (c^2 + (1 - c)^2) of the middle, and the network may sway that ratio. */
static void
test_center (gconstpointer data)
{
  static const struct {
    float center, centering, share;
  } cases[] = { { 0.5f, 0, 0.5f }, { 0.6f, 0, 0.6923f }, { 0.5f, 30, 0.982f },
    { 0.5f, -30, 0.018f }, { 0, 30, 0 }, { 1, -30, 1 } };
  g_autoptr (Work) work = work_new (data);
  StageBandPlane outputs[STAGE_STEERING_OUTPUTS];
  StageBandCovariances seen = { 0 };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    twin_fill ((float *) outputs, sizeof outputs / sizeof (float), -30, -25, i);
    for (int band = 0; band < BANDS; band++) {
      outputs[STAGE_SHARE_MIDDLE][band] = 0;
      outputs[STAGE_OUTPUT_CENTERING][band] = cases[i].centering;
      for (int part = STAGE_POWER_LEFT; part <= STAGE_CROSS_REAL; part++)
        seen.parts[part][band] = 0.5f;
    }
    KERNELS (data)->solve ((const StageBandPlane *) outputs, &seen,
        (StageSteering){ cases[i].center, 0.64f }, 0, &work->matrices);
    for (int s = STAGE_STEM_LEFT; s <= STAGE_STEM_CENTER; s++) {
      float gain = work->matrices.gains[s][0][50] + work->matrices.gains[s][1][50];
      g_assert_cmpfloat_with_epsilon (gain * gain / 2,
          s == STAGE_STEM_CENTER ? cases[i].share : (1 - cases[i].share) / 2, 0.001);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/upmix/learned/bands", test_bands);
  twin_add ("/upmix/learned/gather", test_gather);
  twin_add ("/upmix/learned/describe", test_describe);
  twin_add ("/upmix/learned/mix", test_mix);
  twin_add ("/upmix/learned/solve", test_solve);
  twin_add ("/upmix/learned/gather-shares", test_gather_shares);
  twin_add ("/upmix/learned/center", test_center);
  return g_test_run ();
}
