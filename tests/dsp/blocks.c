/* The shared blocks, against closed forms. */
#include "dsp/blocks/biquad.h"
#include "dsp/blocks/random.h"
#include "dsp/blocks/stft.h"
#include "dsp/processor.h"
#include "tests/support/measure.h"

enum {
  RATE = 48000,
  CHUNK = STAGE_CHUNK_FRAMES
};

static void
test_fft_of_a_sine (void)
{
  enum {
    SIZE = 960,
    BIN = 37
  };
  g_autoptr (Audio) tone = audio_tone (SIZE, 1, SIZE, BIN, 1);
  StageFft *fft = stage_fft_new (SIZE);
  StageSpectrum spectrum = stage_spectrum_new (SIZE);

  for (int i = 0; i < SIZE; i++)
    tone->planes[0][i] += i % 2 ? 0.25f : 0.75f;
  stage_fft_forward (fft, tone->planes[0], spectrum);
  for (size_t k = 0; k < stage_fft_padded_bins (SIZE); k++) {
    double re = k == 0 ? SIZE / 2.0 : k == SIZE / 2 ? SIZE / 4.0 : 0;

    g_assert_cmpfloat_with_epsilon (spectrum.re[k], re, 1e-3);
    g_assert_cmpfloat_with_epsilon (spectrum.im[k], k == BIN ? -SIZE / 2.0 : 0, 1e-3);
  }
  stage_spectrum_clear (&spectrum);
  stage_fft_free (fft);
}

/* Against the definition, at sizes with each factor that a transform may have. */
static void
test_fft_of_noise (void)
{
  static const size_t sizes[] = { 32, 32 * 3 * 5, 32 * 7, 64 * 11, 32 * 13, 32 * 7 * 7 * 11 };

  for (size_t s = 0; s < G_N_ELEMENTS (sizes); s++) {
    size_t size = sizes[s];
    g_autoptr (Audio) in = audio_white (RATE, 1, size, 1 / sqrt ((double) size), s);
    g_autoptr (Audio) back = audio_new (RATE, 1, size);
    StageFft *fft = stage_fft_new (size);
    StageSpectrum spectrum = stage_spectrum_new (size);

    stage_fft_forward (fft, in->planes[0], spectrum);
    for (size_t k = 0; k <= size / 2; k += 1 + size / 100) {
      double re = 0, im = 0;

      for (size_t i = 0; i < size; i++) {
        re += in->planes[0][i] * cos (2 * G_PI * k * i / size);
        im -= in->planes[0][i] * sin (2 * G_PI * k * i / size);
      }
      g_assert_cmpfloat (hypot (spectrum.re[k] - re, spectrum.im[k] - im), <, 1e-5);
    }
    stage_fft_inverse (fft, spectrum, back->planes[0]);
    g_assert_cmpfloat (measure_error_db (back, in), <, -120);
    stage_spectrum_clear (&spectrum);
    stage_fft_free (fft);
  }
}

static void
copy_spectrum (void *size, const StageSpectrum *in, const StageSpectrum *out)
{
  stage_spectrum_copy (*out, *in, *(size_t *) size);
}

static void
test_stft_gives_the_signal_back (void)
{
  StageFraming framings[] = { { 2048, 512, 1, 1 }, { 320, 160, 1, 1 }, { 192, 48, 1, 1 } };

  for (size_t f = 0; f < G_N_ELEMENTS (framings); f++) {
    g_autoptr (Audio) in = audio_white (RATE, 1, 32 * CHUNK, 0.1, f);
    g_autoptr (Audio) out = audio_new (RATE, 1, in->frames);
    StageStft *stft = stage_stft_new (framings[f], copy_spectrum, &framings[f].size);

    for (size_t at = 0; at < in->frames; at += CHUNK)
      stage_stft_process (
          stft, (const float *[]){ in->planes[0] + at }, (float *[]){ out->planes[0] + at }, CHUNK);
    stage_stft_free (stft);
    g_autoptr (Audio) late = audio_slice (out, framings[f].size, in->frames - framings[f].size);
    g_autoptr (Audio) early = audio_slice (in, 0, late->frames);
    g_assert_cmpfloat (measure_error_db (late, early), <, -125);
  }
}

/* A low cutoff at a high rate is where single precision fails a direct form. */
static void
test_biquad_at_its_cutoff (void)
{
  const StageBiquadShape band_pass = { .band = 1 };
  const StageBiquadShape shapes[] = { STAGE_LOW_PASS, STAGE_HIGH_PASS, band_pass, STAGE_ALL_PASS };
  const double gains_db[] = { -3.0103, -3.0103, 0, 0 }, rate = 384000, hz = 40;

  for (size_t s = 0; s < G_N_ELEMENTS (shapes); s++) {
    g_autoptr (Audio) tone = audio_tone ((unsigned) rate, 1, 192000, hz, G_SQRT2);
    StageBiquad biquad = { 0 };
    double rest;

    stage_biquad_design (&biquad, shapes[s], hz, STAGE_BUTTERWORTH_Q, rate);
    stage_biquad_process (&biquad, tone->planes[0], tone->planes[0], tone->frames);
    double power = measure_tone_power (tone->planes[0] + 96000, 96000, hz / rate, &rest);
    g_assert_cmpfloat_with_epsilon (decibels (power), gains_db[s], 0.001);
    g_assert_cmpfloat (decibels (rest), <, -110);
  }
}

/* The first outputs of SplitMix64 for this seed, as its reference implementation gives them. */
static void
test_random_sequence (void)
{
  StageRandom random = stage_random_seeded (1234567);

  g_assert_cmpuint (stage_random_next (&random), ==, 6457827717110365317u);
  g_assert_cmpuint (stage_random_next (&random), ==, 3203168211198807973u);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/blocks/fft-of-a-sine", test_fft_of_a_sine);
  g_test_add_func ("/blocks/fft-of-noise", test_fft_of_noise);
  g_test_add_func ("/blocks/stft-gives-the-signal-back", test_stft_gives_the_signal_back);
  g_test_add_func ("/blocks/biquad-at-its-cutoff", test_biquad_at_its_cutoff);
  g_test_add_func ("/blocks/random-sequence", test_random_sequence);
  return g_test_run ();
}
