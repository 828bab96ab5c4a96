/* The filter-bank engine's design and kernels, against the paper's equations as printed. */
#include <complex.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/upmix/bank.h"
#include "tests/support/audio.h"
#include "tests/support/twin.h"

enum {
  BLOCK = STAGE_BLOCK_FRAMES,
  BANDS = STAGE_BANK_MAX_BANDS,
};

typedef struct {
  StageBank bank;
  StageBankState state;
  StageBandTrack track;
  StageBands bands;
  StageBandGains gains;
  float in[2][STAGE_CHUNK_FRAMES], centers[STAGE_CHUNK_BLOCKS];
} Work;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Work, stage_free)

static Work *
work_new (StageBankPlan plan, unsigned rate_hz)
{
  Work *work = STAGE_NEW (Work, 1);
  stage_bank_design (&work->bank, plan, rate_hz);
  return work;
}

static void
split (StageIsa isa, Work *work, const Audio *in, size_t at, size_t blocks)
{
  for (int c = 0; c < 2; c++)
    memcpy (work->in[c], in->planes[c] + at, blocks * BLOCK * sizeof (float));
  STAGE_KERNELS_FOR (stage_bank_kernels, isa)
      ->split (&work->bank, &work->state, (const float *[]){ work->in[0], work->in[1] },
          &work->bands, blocks);
}

/* Channel 2 * band + side of the result. Calls take 1, 2, 3, ... blocks. */
static Audio *
split_all (StageIsa isa, StageBankPlan plan, const Audio *in)
{
  g_autoptr (Work) work = work_new (plan, in->rate_hz);
  Audio *out = audio_new (in->rate_hz, 2 * work->bank.bands, in->frames);

  for (size_t at = 0, blocks = 0; at < in->frames; at += blocks * BLOCK) {
    blocks = MIN (blocks % STAGE_CHUNK_BLOCKS + 1, (in->frames - at) / BLOCK);
    split (isa, work, in, at, blocks);
    for (size_t b = 0; b < blocks; b++)
      for (unsigned c = 0; c < out->channels; c++) {
        float *samples = out->planes[c] + at + b * BLOCK;
        float energy = 0;

        for (int i = 0; i < BLOCK; i++) {
          float right = work->bands.samples[c / 2][STAGE_BAND_RIGHT][i][b];
          samples[i] = c % 2 ? right : work->bands.samples[c / 2][STAGE_BAND_SUM][i][b] - right;
          energy += samples[i] * samples[i];
        }
        twin_assert_close (&work->bands.energies[c / 2][c % 2][b], &energy, 1, 1e-5);
      }
  }
  return out;
}

/* The twin: Eq. 32 as a chain of first-order sections, and Fig. 3 as a recursion. */
enum {
  TWIN_FRAMES = 4096
};

typedef struct {
  double complex samples[TWIN_FRAMES];
} Signal;

static void
run_allpass (Signal *signal, unsigned order, double cutoff_over_rate, bool first)
{
  for (unsigned k = first ? 2 : 1; k <= order; k += 2) {
    double complex s =
        tan (G_PI * cutoff_over_rate) * cexp (I * G_PI * (2 * k + order - 1) / (2 * order));
    double complex pole = (1 + s) / (1 - s), last_in = 0, last_out = 0;

    for (int i = 0; i < TWIN_FRAMES; i++) {
      last_out = last_in - pole * signal->samples[i] + pole * last_out;
      last_in = signal->samples[i];
      signal->samples[i] = last_out;
    }
  }
}

/* Whatever the shape of the tree, a band passes one side of some crossovers and A1 of the rest. */
static void
run_band (Signal *signal, unsigned order, const double *cutoffs_over_rate, const char *path)
{
  for (size_t m = 0; path[m]; m++) {
    g_autofree Signal *second = g_memdup2 (signal, sizeof *signal);

    run_allpass (signal, order, cutoffs_over_rate[m], true);
    if (path[m] == '.')
      continue;
    run_allpass (second, order, cutoffs_over_rate[m], false);
    for (int i = 0; i < TWIN_FRAMES; i++)
      signal->samples[i] =
          (signal->samples[i] + (path[m] == 'L' ? 1 : -1) * second->samples[i]) / 2;
  }
}

static void
test_split_is_the_tree (gconstpointer data)
{
  /* Per crossover: its Low side, its High side, or the compensating section. */
  static const char *const two[] = { "LL", "HL", ".H" };
  static const char *const three[] = { "LL.", "HL.", ".HL", ".HH" };
  static const char *const four[] = { "LLL.", "HLL.", ".HL.", "..HL", "..HH" };
  static const char *const five[] = { "LLL..", "HLL..", ".HL..", "..HLL", "..HHL", "..H.H" };
  static const struct {
    StageUpmixFilterbank filterbank;
    unsigned rate_hz, order;
    const char *const *paths;
    double cutoffs_hz[5];
  } cases[] = {
    { STAGE_UPMIX_FB1, 16000, 3, three, { 220, 1000, 4000 } },
    { STAGE_UPMIX_FB2, 48000, 3, five, { 220, 500, 1000, 2000, 5000 } },
    { STAGE_UPMIX_FB3, 384000, 5, five, { 220, 500, 1000, 2000, 5000 } },
    { STAGE_UPMIX_FB3, 8000, 5, four, { 220, 500, 1000, 2000 } },
    { STAGE_UPMIX_FB1, 8000, 3, two, { 220, 1000 } },
    { STAGE_UPMIX_FB1, 44100, 1, three, { 220, 1000, 4000 } },
    { STAGE_UPMIX_FB2, 96000, 1, five, { 220, 500, 1000, 2000, 5000 } },
  };

  for (size_t n = 0; n < G_N_ELEMENTS (cases); n++) {
    g_autoptr (Audio) in = audio_white (cases[n].rate_hz, 2, TWIN_FRAMES, 0.3, n);
    StageBankPlan plan = stage_bank_plan (cases[n].filterbank);

    if (cases[n].order == 1)
      plan.order = 1;
    g_autoptr (Audio) out = split_all (twin_isa (data), plan, in);
    g_autofree Signal *signal = g_new (Signal, 1);
    double cutoffs[5];
    float expected[TWIN_FRAMES];

    g_assert_cmpuint (out->channels / 2, ==, strlen (cases[n].paths[0]) + 1);
    for (int m = 0; m < 5; m++)
      cutoffs[m] = cases[n].cutoffs_hz[m] / cases[n].rate_hz;
    for (unsigned c = 0; c < out->channels; c++) {
      for (int i = 0; i < TWIN_FRAMES; i++)
        signal->samples[i] = in->planes[c % 2][i];
      run_band (signal, cases[n].order, cutoffs, cases[n].paths[c / 2]);
      for (int i = 0; i < TWIN_FRAMES; i++)
        expected[i] = (float) creal (signal->samples[i]);
      twin_assert_close (out->planes[c], expected, TWIN_FRAMES, 1e-5);
    }
  }
}

typedef struct {
  double sum_db, power_sum_db, group_delay_ms;
} Reconstruction;

static Reconstruction
reconstruction_at (const Audio *impulses, double hz)
{
  double complex turn = cexp (-2 * I * G_PI * hz / impulses->rate_hz), sum = 0, moment = 0;
  double power = 0;

  for (unsigned c = 0; c < impulses->channels; c += 2) {
    double complex response = 0, phase = 1;
    for (size_t i = 0; i < impulses->frames; i++) {
      response += impulses->planes[c][i] * phase;
      moment += (double) i * impulses->planes[c][i] * phase;
      phase *= turn;
    }
    sum += response;
    power += pow (cabs (response), 2);
  }
  return (Reconstruction){ 2 * decibels (cabs (sum)), decibels (power),
    1000 * creal (moment / sum) / impulses->rate_hz };
}

/* Eq. 27 and 28, and the delays of Fig. 6 b). */
static void
test_doubly_complementary (void)
{
  static const unsigned rates_hz[] = { 8000, 11025, 44100, 48000, 384000 };
  static const double worst_delays_ms[] = { 1.8, 2.6, 4.3 };

  for (StageUpmixFilterbank bank = STAGE_UPMIX_FB1; bank <= STAGE_UPMIX_FB3; bank++)
    for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
      g_autoptr (Audio) in = audio_new (rates_hz[r], 2, stage_round_up (rates_hz[r] / 25, BLOCK));
      double worst_ms = 0;

      in->planes[0][0] = 1;
      g_autoptr (Audio) impulses = split_all (stage_isa (), stage_bank_plan (bank), in);
      for (int step = 0; step <= 30; step++) {
        Reconstruction at =
            reconstruction_at (impulses, 10 * pow (rates_hz[r] / 20.0, step / 30.0));
        g_assert_cmpfloat_with_epsilon (at.sum_db, 0, 0.01);
        g_assert_cmpfloat_with_epsilon (at.power_sum_db, 0, 0.01);
        worst_ms = MAX (worst_ms, at.group_delay_ms);
      }
      g_test_message ("bank %d at %u Hz: %.2f ms", bank + 1, rates_hz[r], worst_ms);
      if (rates_hz[r] >= 44100)
        g_assert_cmpfloat_with_epsilon (worst_ms, worst_delays_ms[bank], 0.1);
    }
}

/* Eq. 16, 17, 20, 21 and 25, and VBAP with its angles. */
static void
twin_pan (double left_power, double right_power, double center, float gains[STAGE_GAINS])
{
  double left = sqrt (left_power / (left_power + right_power));
  double right = sqrt (right_power / (left_power + right_power));
  double angle = asin (sin (G_PI / 6) * (right - left) / (right + left));
  double side = center * sin (fabs (angle)) / sin (G_PI / 6);
  double speakers[] = { (1 - center) * left + (angle < 0 ? side : 0),
    (1 - center) * right + (angle > 0 ? side : 0),
    center * sin (G_PI / 6 - fabs (angle)) / sin (G_PI / 6) };

  for (int s = 0; s < 3; s++)
    gains[s] = (float) (speakers[s] / hypot (hypot (speakers[0], speakers[1]), speakers[2]) /
        (left + right));
  gains[STAGE_GAIN_AMBIENCE] = (float) (right / (left + right));
}

static void
test_steer (gconstpointer data)
{
  const float weight = 0.3f;
  g_autoptr (Work) work = work_new (stage_bank_plan (STAGE_UPMIX_FB2), 48000);
  double powers[BANDS][2] = { { 0 } };
  float last[BANDS][STAGE_GAINS] = { { 0 } };

  for (size_t blocks = 1; blocks <= STAGE_CHUNK_BLOCKS; blocks++) {
    for (size_t b = 0; b < blocks; b++)
      work->centers[b] = (float) ((blocks + b) % 5) / 4;
    twin_fill (
        (float *) work->bands.energies, sizeof work->bands.energies / sizeof (float), 0, 1, blocks);
    STAGE_KERNELS_FOR (stage_bank_kernels, twin_isa (data))
        ->steer (&work->track, &work->bands, BANDS, weight, work->centers, &work->gains, blocks);
    for (size_t i = 0; i < blocks * BANDS; i++) {
      size_t b = i / BANDS, band = i % BANDS;
      float energy[] = { work->bands.energies[band][0][b], work->bands.energies[band][1][b] };
      double *power = powers[band];
      float gains[STAGE_GAINS];

      for (int c = 0; c < 2; c++)
        power[c] = (1 - weight) * power[c] + weight * energy[c];
      twin_pan (power[0], power[1], work->centers[b], gains);
      double onset = weight * (energy[0] + energy[1]) / (power[0] + power[1]);
      for (int g = 0; g < STAGE_GAINS; g++) {
        float rise = (float) ((gains[g] - last[band][g]) * (1 - onset * onset));
        twin_assert_close (&work->gains.end[g][band][b], &gains[g], 1, 1e-5);
        twin_assert_close (&work->gains.rise[g][band][b], &rise, 1, 1e-5);
        last[band][g] = gains[g];
      }
    }
  }
}

static void
twin_join (const Work *work, unsigned bands, size_t frame, float share, float stems[STAGE_STEMS])
{
  size_t block = frame / BLOCK, i = frame % BLOCK;

  memset (stems, 0, STAGE_STEMS * sizeof (float));
  for (unsigned band = 0; band < bands; band++) {
    float right = work->bands.samples[band][STAGE_BAND_RIGHT][i][block];
    float left = work->bands.samples[band][STAGE_BAND_SUM][i][block] - right;
    float gains[STAGE_GAINS];

    for (int g = 0; g < STAGE_GAINS; g++)
      gains[g] = work->gains.end[g][band][block] -
          work->gains.rise[g][band][block] * (float) (BLOCK - 1 - i) / BLOCK;
    float ambience =
        share * (gains[STAGE_GAIN_AMBIENCE] * left - (1 - gains[STAGE_GAIN_AMBIENCE]) * right);
    stems[STAGE_STEM_LEFT] += gains[STAGE_GAIN_LEFT] * (left + right) + ambience;
    stems[STAGE_STEM_RIGHT] += gains[STAGE_GAIN_RIGHT] * (left + right) - ambience;
    stems[STAGE_STEM_CENTER] += gains[STAGE_GAIN_CENTER] * (left + right);
    stems[STAGE_STEM_AMBIENCE_LEFT] += ambience;
    stems[STAGE_STEM_AMBIENCE_RIGHT] -= ambience;
  }
}

static void
test_join (gconstpointer data)
{
  g_autoptr (Work) work = work_new (stage_bank_plan (STAGE_UPMIX_FB2), 48000);
  g_autoptr (Audio) stems = audio_new (48000, STAGE_STEMS, STAGE_CHUNK_FRAMES);

  twin_fill ((float *) &work->bands, sizeof work->bands / sizeof (float), -1, 1, 1);
  twin_fill ((float *) &work->gains, sizeof work->gains / sizeof (float), -1, 1, 2);
  for (unsigned bands = 4; bands <= BANDS; bands += 2) {
    STAGE_KERNELS_FOR (stage_bank_kernels, twin_isa (data))
        ->join (&work->bands, bands, &work->gains, 0.6f, stems->planes, STAGE_CHUNK_BLOCKS);
    for (size_t i = 0; i < STAGE_CHUNK_FRAMES; i++) {
      float expected[STAGE_STEMS];

      twin_join (work, bands, i, 0.6f, expected);
      for (int s = 0; s < STAGE_STEMS; s++)
        twin_assert_close (&stems->planes[s][i], &expected[s], 1, 1e-5);
    }
  }
}

typedef struct {
  double mean, deviation;
} PositionError;

/* Eq. 35 over the inner bands, for noise at `position` with diffuse noise `ratio_db` from it. */
static PositionError
position_error (StageUpmixFilterbank filterbank, double position, double ratio_db)
{
  enum {
    RATE_HZ = 16000,
    CHUNKS = 160,
    SETTLING_CHUNKS = 16
  };
  const StageBankKernels *kernels = STAGE_KERNELS (stage_bank_kernels);
  const size_t frames = (size_t) CHUNKS * STAGE_CHUNK_FRAMES;
  double norm = hypot (1 - position, 1 + position), sum = 0, squares = 0, count = 0;
  g_autoptr (Audio) source = audio_white (RATE_HZ, 1, frames, 0.1, 1);
  g_autoptr (Audio) ambience = audio_white (RATE_HZ, 2, frames, 0.1 / G_SQRT2, 2);
  g_autoptr (Audio) in = audio_pan (source, (1 - position) / norm, (1 + position) / norm);
  g_autoptr (Work) work = work_new (stage_bank_plan (filterbank), RATE_HZ);
  float weight = (float) stage_average_weight ((double) BLOCK / RATE_HZ, STAGE_BANK_AVERAGE_S);

  audio_add (in, ambience, gain_of_db (ratio_db));
  for (size_t chunk = 0; chunk < CHUNKS; chunk++) {
    split (stage_isa (), work, in, chunk * STAGE_CHUNK_FRAMES, STAGE_CHUNK_BLOCKS);
    kernels->steer (&work->track, &work->bands, work->bank.bands, weight, work->centers,
        &work->gains, STAGE_CHUNK_BLOCKS);
    for (unsigned band = 1; chunk >= SETTLING_CHUNKS && band + 1 < work->bank.bands; band++) {
      /* This gain is g_R / (g_L + g_R). */
      double error = 2 * work->gains.end[STAGE_GAIN_AMBIENCE][band][0] - 1 - position;
      sum += error;
      squares += error * error;
      count++;
    }
  }
  return (PositionError){ sum / count, sqrt (squares / count - pow (sum / count, 2)) };
}

/* Eq. 20 for the true powers. */
static double
expected_error (double position, double ratio_db)
{
  double ambience = pow (10, ratio_db / 10) * (1 + position * position);
  double left = sqrt (pow (1 - position, 2) + ambience);
  double right = sqrt (pow (1 + position, 2) + ambience);
  return (right - left) / (right + left) - position;
}

/* Section 4.2: ambience pulls the estimate towards the centre, the more so the stronger it is and
 * the further out the source, and the choice of bank hardly matters. */
static void
test_position_error (void)
{
  static const double ratios_db[] = { -20, -10, -5, 0 };
  double nearer_pull[G_N_ELEMENTS (ratios_db)] = { 0 };

  for (int step = 1; step <= 3; step++) {
    double position = (step % 2 ? 1 : -1) * step / 3.0, weaker_pull = 0;

    for (size_t r = 0; r < G_N_ELEMENTS (ratios_db); r++) {
      PositionError error = position_error (STAGE_UPMIX_FB2, position, ratios_db[r]);
      double pull = position > 0 ? -error.mean : error.mean;

      g_test_message (
          "at %.2f, %.0f dB: %.3f +- %.3f", position, ratios_db[r], error.mean, error.deviation);
      g_assert_cmpfloat_with_epsilon (error.mean, expected_error (position, ratios_db[r]), 0.01);
      g_assert_cmpfloat (error.deviation, <, 0.05);
      g_assert_cmpfloat (pull, >, weaker_pull);
      g_assert_cmpfloat (pull, >, nearer_pull[r]);
      weaker_pull = nearer_pull[r] = pull;
    }
    for (StageUpmixFilterbank bank = STAGE_UPMIX_FB1; bank <= STAGE_UPMIX_FB3; bank += 2)
      g_assert_cmpfloat_with_epsilon (
          position_error (bank, position, -10).mean, expected_error (position, -10), 0.01);
  }
  g_assert_cmpfloat_with_epsilon (position_error (STAGE_UPMIX_FB2, 0, 0).mean, 0, 0.01);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/upmix/bank/split-is-the-tree", test_split_is_the_tree);
  twin_add ("/upmix/bank/steer", test_steer);
  twin_add ("/upmix/bank/join", test_join);
  g_test_add_func ("/upmix/bank/doubly-complementary", test_doubly_complementary);
  g_test_add_func ("/upmix/bank/position-error", test_position_error);
  return g_test_run ();
}
