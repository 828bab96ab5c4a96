/* The voice mask's parts: features against closed forms, in each build of the kernels, and what it
 * makes of odd input and of damaged models. */
#include <complex.h>
#include <string.h>

#include "dsp/auto/auto.h"
#include "dsp/blocks/hann-fft.h"
#include "dsp/m2s/m2s.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/mask.h"
#include "tests/support/scratch.h"
#include "tests/support/twin.h"

#define KERNELS(data) STAGE_KERNELS_FOR (stage_voice_kernels, twin_isa (data))

enum {
  BINS = 48,
  CELLS = STAGE_VOICE_CELLS
};

/* Each bin is a steady partial, whose right is a quarter turn from its left and half as strong. */
static void
test_bin_powers (gconstpointer data)
{
  float *planes[STAGE_VOICE_POWERS];
  float powers[STAGE_VOICE_POWERS][BINS], in[4][BINS], state[4][BINS] = { 0 };
  const float expected[STAGE_VOICE_EARLY] = { 1.25f, 1.25f, 0.75f, 1, 0, 1.25f, 0 };

  for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
    planes[p] = powers[p];
  for (int hop = 0; hop < 3; hop++) {
    for (int k = 0; k < BINS; k++) {
      float complex left = cexpf (I * (float) (k + 0.3 * k * hop)), right = 0.5f * I * left;
      in[0][k] = crealf (left), in[1][k] = cimagf (left);
      in[2][k] = crealf (right), in[3][k] = cimagf (right);
    }
    KERNELS (data)->bin_powers (planes,
        (StageVoicePhases){ { state[0], state[1] }, { state[2], state[3] } },
        (StageSpectrum){ in[0], in[1] }, (StageSpectrum){ in[2], in[3] }, BINS);
  }
  for (size_t p = 0; p < G_N_ELEMENTS (expected); p++)
    for (size_t k = 0; k < BINS; k++)
      twin_assert_close (&powers[p][k], &expected[p], 1, 1e-5);
}

/* A click a twelfth into the window, where a period of a sine has risen to a half. */
static void
test_early_and_late (gconstpointer data)
{
  float *planes[STAGE_VOICE_POWERS];
  float powers[STAGE_VOICE_POWERS][BINS], in[2][BINS], state[4][BINS] = { 0 };
  StageSpectrum click = { in[0], in[1] };

  for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
    planes[p] = powers[p];
  for (int k = 0; k < BINS; k++) {
    in[0][k] = 0.5f * (float) cos (2 * G_PI * k / 12);
    in[1][k] = -0.5f * (float) sin (2 * G_PI * k / 12);
  }
  KERNELS (data)->bin_powers (planes,
      (StageVoicePhases){ { state[0], state[1] }, { state[2], state[3] } }, click, click, BINS);
  for (size_t k = 1; k + 1 < BINS; k++) {
    twin_assert_close (&powers[STAGE_VOICE_EARLY][k], &(float){ 1.5f * 1.5f }, 1, 1e-5);
    twin_assert_close (&powers[STAGE_VOICE_LATE][k], &(float){ 0.5f * 0.5f }, 1, 1e-5);
  }
}

/* A flat spectrum gives each cell its width, whatever the bins; and a slope over the cells is
 * spread to a line that never falls. */
static void
test_cells (gconstpointer data)
{
  static const size_t sizes[] = { 512, 4096, 9216 };

  for (size_t i = 0; i < G_N_ELEMENTS (sizes); i++) {
    StageVoiceCells *cells = stage_voice_cells_new (48000, sizes[i]);
    size_t bins = stage_fft_padded_bins (sizes[i]);
    g_autofree float *flat = g_new0 (float, bins + STAGE_VOICE_BIN_MARGIN);
    StageVoiceCellPowers sums = { 0 };
    double bin_hz = 48000.0 / (double) sizes[i], total_hz = 0;
    float slope[CELLS], *planes[STAGE_VOICE_POWERS];

    for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
      planes[p] = flat;
    for (size_t k = 0; k < bins; k++)
      flat[k] = (float) bin_hz;
    KERNELS (data)->pool (&sums, planes, cells->reaches);
    for (size_t cell = 0; cell < CELLS; cell++) {
      total_hz += sums.of[STAGE_VOICE_SURPRISE][cell];
      slope[cell] = (float) cell / CELLS;
    }
    /* A triangle that reaches over 2.25 bins is sampled to within 5 %. */
    g_assert_cmpfloat_with_epsilon (sums.of[STAGE_VOICE_MID][100], 11.72, 0.05 * 11.72);
    g_assert_cmpfloat_with_epsilon (total_hz, 15650, 100);

    KERNELS (data)->spread (flat, slope, cells->ramps);
    g_assert_cmpfloat_with_epsilon (flat[lround (750 / bin_hz)], 64.0 / CELLS, 1e-5);
    g_assert_cmpfloat (flat[bins - 1], ==, slope[CELLS - 1]);
    for (size_t k = 1; k < bins; k++)
      g_assert_cmpfloat (flat[k], >=, flat[k - 1]);
    stage_voice_cells_free (cells);
  }
}

/* A panned source, which a centred one of three times its mid's power then joins. */
static void
test_describe (gconstpointer data)
{
  const float before[STAGE_VOICE_POWERS] = { 1, 0.25f, 0.5f };
  const float after[STAGE_VOICE_POWERS] = { 4, 0.25f, 0.5f, 0, 1, 2, -1, 2, 8 };
  const float ratios[STAGE_VOICE_FEATURES] = { 16, 4 * 4, 4, 4, 16 * 0.0635f, 0.0635f / 0.251f,
    0.75f * 0.75f, 0.251f * 0.251f, exp2f (4 * (0.75f - 0.5f)), exp2f (4 * -0.375f),
    0.501f * 0.501f, 2.001f * 2.001f };
  StageVoiceCellPowers powers;
  StageVoiceAverages averages = { 0 };
  StageVoiceRows rows;

  for (int step = 0; step < 2; step++) {
    for (size_t p = 0; p < STAGE_VOICE_POWERS; p++)
      for (size_t cell = 0; cell < CELLS; cell++)
        powers.of[p][cell] = (step ? after : before)[p];
    KERNELS (data)->describe (&rows, &averages, &powers, 1000, step ? 0 : 1, step ? 0 : 1);
  }
  g_assert_cmpfloat (KERNELS (data)->total_power (&powers), ==, 4.25 * CELLS);
  for (size_t f = 0; f < STAGE_VOICE_FEATURES; f++)
    for (size_t cell = 0; cell < CELLS; cell++)
      twin_assert_close (
          &rows.of[f][STAGE_VOICE_HALO_CELLS + cell], &(float){ log2f (ratios[f]) / 4 }, 1, 1e-3);
}

static float
sigmoid (float x)
{
  return 1 / (1 + expf (-x));
}

static void
test_network_kernels (gconstpointer data)
{
  float verdicts[STAGE_VOICE_BANDS][STAGE_VOICE_VERDICT_SIZE];
  float patches[STAGE_VOICE_BANDS][STAGE_VOICE_FEATURES][STAGE_VOICE_PATCH_CELLS];
  float shares[CELLS], expected[CELLS];

  twin_fill ((float *) verdicts, sizeof verdicts / sizeof (float), -1, 1, 1);
  twin_fill ((float *) patches, sizeof patches / sizeof (float), -1, 1, 2);
  for (size_t cell = 0; cell < CELLS; cell++) {
    size_t band = cell / STAGE_VOICE_BAND_CELLS, place = cell % STAGE_VOICE_BAND_CELLS;
    float logit = verdicts[band][place];
    for (size_t f = 0; f < STAGE_VOICE_FEATURES; f++)
      logit += verdicts[band][STAGE_VOICE_BAND_CELLS + f] *
          patches[band][f][STAGE_VOICE_HALO_CELLS + place];
    expected[cell] = sigmoid (logit);
  }
  verdicts[0][0] = NAN;
  expected[0] = 0;
  KERNELS (data)->decide (shares, (float *) verdicts, STAGE_VOICE_VERDICT_SIZE, (float *) patches,
      STAGE_VOICE_FEATURES);
  twin_assert_close (shares, expected, CELLS, 1e-5);

  enum {
    ROWS = 4,
    WIDTH = CELLS / ROWS
  };
  float gates[ROWS][2][WIDTH];

  twin_fill ((float *) gates, sizeof gates / sizeof (float), -9, 9, 3);
  for (size_t i = 0; i < CELLS; i++)
    expected[i] +=
        sigmoid (gates[i / WIDTH][0][i % WIDTH]) * (gates[i / WIDTH][1][i % WIDTH] - expected[i]);
  KERNELS (data)->remember (shares, (float *) gates, WIDTH, ROWS);
  twin_assert_close (shares, expected, CELLS, 1e-4);
}

/* Noise that jumps between silence, next to nothing and the most that a stream lets in. */
static void
assert_shares_are_in_range (const char *path, unsigned rate_hz, double window_s, unsigned channels)
{
  static const double levels[] = { 0, 0.1, 1e-20, 8, 1e-9, 1e-7, 0, 8 };
  size_t size = stage_fft_fast_size (window_s * rate_hz);
  g_autoptr (GError) error = NULL;
  StageVoiceMask *mask =
      stage_voice_mask_new (path, rate_hz, (StageFraming){ size, size / 4, channels, 0 }, &error);
  StageHannFft transforms[2];
  float largest = 0;

  g_assert_no_error (error);
  for (size_t c = 0; c < 2; c++)
    stage_hann_fft_init (&transforms[c], size);
  for (size_t hop = 0; hop < 2 * G_N_ELEMENTS (levels); hop++) {
    StageSpectrum spectra[2];
    for (size_t c = 0; c < channels; c++) {
      twin_fill (transforms[c].frame, size, -levels[hop / 2], levels[hop / 2], 2 * hop + c);
      spectra[c] = stage_hann_fft_run (&transforms[c]);
    }
    stage_voice_mask_run (mask, spectra);
    const float *shares = stage_voice_mask_bins (mask, hop % STAGE_VOICE_KINDS);
    for (size_t k = 0; k < stage_fft_padded_bins (size); k++) {
      g_assert_true (shares[k] >= 0 && shares[k] <= 1);
      largest = MAX (largest, shares[k]);
    }
  }
  g_assert_cmpfloat (largest, >, 0);
  for (size_t c = 0; c < 2; c++)
    stage_hann_fft_clear (&transforms[c]);
  stage_voice_mask_free (mask);
}

static void
test_any_framing (gconstpointer name)
{
  g_autofree char *path = name ? g_test_build_filename (G_TEST_DIST, "data", name, NULL) : NULL;

  assert_shares_are_in_range (path, 8000, 0.01, 1);
  assert_shares_are_in_range (path, 8000, 0.2, 2);
  assert_shares_are_in_range (path, 44100, 0.085, 2);
  assert_shares_are_in_range (path, 384000, 0.01, 2);
  assert_shares_are_in_range (path, 384000, 0.2, 1);
}

static void
test_fronts (gconstpointer data)
{
  float in[5][BINS], turned[2][BINS], taken[2][BINS], *shares = in[4];
  StageSpectrum mid = { in[0], in[1] }, center = { in[2], in[3] };
  double in_sides = 0, in_center = 0, power = 0, center_power = 0;

  twin_fill ((float *) in, 4 * BINS, -1, 1, 1);
  twin_fill (shares, BINS, 0, 1, 2);
  in[2][0] = in[3][0] = 0;
  memcpy (turned, in, sizeof turned);
  KERNELS (data)->turn ((StageSpectrum){ turned[0], turned[1] }, center, BINS);
  KERNELS (data)->take_center (
      (StageSpectrum){ taken[0], taken[1] }, mid, center, shares, 0.25f, BINS);
  for (int k = 0; k < BINS; k++) {
    double complex m = in[0][k] + I * in[1][k], c = in[2][k] + I * in[3][k];
    double sides = 2 * pow (cabs (m), 2), own = pow (cabs (c), 2);
    double gain = fmin (shares[k] * (1 + 0.75 * sides / own), 1);

    g_assert_cmpfloat (cabs (turned[0][k] + I * turned[1][k] - m * c), <, 1e-6);
    g_assert_cmpfloat (cabs (taken[0][k] + I * taken[1][k] - gain * c), <, 1e-5);
    in_sides += pow (shares[k], 4) * sides;
    in_center += pow (shares[k], 4) * own;
    power += sides + own;
    center_power += own;
  }

  StageVoicePlace place = KERNELS (data)->locate (mid, center, shares, BINS);
  twin_assert_close (
      (float[]){ place.speech_in_sides, place.speech_in_center, place.power, place.center_power },
      (float[]){ (float) in_sides, (float) in_center, (float) power, (float) center_power }, 4,
      1e-5);
}

static void
assert_refused (const StageAlgorithm *algorithm, StageLayout out, const void *settings)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (algorithm->create (&(StageFormat){ 48000, STAGE_MONO, out }, settings, &error));
  g_assert_nonnull (strstr (error->message, "voice.gguf"));
}

/* Only those who need the model miss it. */
static void
test_damaged_model (void)
{
  g_autofree char *sound_path = g_test_build_filename (G_TEST_DIST, "data", "voice-v1.gguf", NULL);
  g_autofree char *path = scratch_path ("voice.gguf"), *folder = g_path_get_dirname (path);
  g_autofree char *bytes = NULL;
  gsize length;
  StageM2sSettings settings = stage_m2s_defaults;

  g_assert_true (g_file_get_contents (sound_path, &bytes, &length, NULL));
  g_assert_true (g_file_set_contents (path, bytes, (gssize) length / 2, NULL));
  g_setenv ("SOUNDSTAGE_MODEL_PATH", folder, TRUE);

  StageProcessor *m2s = stage_m2s_algorithm.create (
      &(StageFormat){ 48000, STAGE_MONO, STAGE_STEREO }, &settings, NULL);
  stage_m2s_algorithm.configure (m2s, &settings);
  g_assert_false (m2s->outgrown);
  settings.focus = STAGE_M2S_FOCUS_VOICE;
  stage_m2s_algorithm.configure (m2s, &settings);
  g_assert_true (m2s->outgrown);
  stage_m2s_algorithm.free (m2s);

  assert_refused (&stage_m2s_algorithm, STAGE_STEREO, &settings);
  assert_refused (&stage_auto_algorithm, STAGE_MONO, stage_auto_table.defaults);
  g_unsetenv ("SOUNDSTAGE_MODEL_PATH");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/voice/bin-powers", test_bin_powers);
  twin_add ("/voice/early-and-late", test_early_and_late);
  twin_add ("/voice/cells", test_cells);
  twin_add ("/voice/describe", test_describe);
  twin_add ("/voice/network-kernels", test_network_kernels);
  twin_add ("/voice/fronts", test_fronts);
  g_test_add_data_func ("/voice/any-framing/shipped", NULL, test_any_framing);
  g_test_add_data_func ("/voice/any-framing/version-1", "voice-v1.gguf", test_any_framing);
  g_test_add_data_func ("/voice/any-framing/version-2", "voice-v2.gguf", test_any_framing);
  g_test_add_data_func ("/voice/any-framing/8-bit", "voice-v2-8-bit.gguf", test_any_framing);
  g_test_add_func ("/voice/damaged-model", test_damaged_model);
  return g_test_run ();
}
