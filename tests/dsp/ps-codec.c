/* The parametric-stereo encoder and decoder, against closed forms. */
#include "dsp/blocks/random.h"
#include "dsp/ps/decoder.h"
#include "dsp/ps/decorrelator.h"
#include "dsp/ps/evaluation/excerpt.h"
#include "tests/support/measure.h"
#include "tests/support/process.h"

#define RATE_HZ STAGE_PS_RATE_HZ

static StagePsExcerpt *
analyse (const Audio *stereo)
{
  g_autofree float *samples = audio_interleave (stereo);
  return stage_ps_excerpt_new (samples, stereo->frames, stereo->rate_hz);
}

/* Over the frames that lie wholly in the signal. */
static StagePsParameters
mean_image (const StagePsParameters *images, size_t frames)
{
  StagePsParameters mean = { 0 };

  for (size_t t = STAGE_PS_OVERLAP; t < frames; t++)
    stage_ps_blend (&mean, &images[t], 1.0f / (float) (t + 1 - STAGE_PS_OVERLAP));
  return mean;
}

static void
test_bands (void)
{
  StagePsBands paper = stage_ps_bands (44100);

  g_assert_cmpuint (paper.size, ==, 4096);
  g_assert_cmpuint (paper.hop, ==, 1024);
  for (int b = 0; b <= STAGE_PS_BANDS; b++) {
    double erbs = 21.4 * log10 (1 + 0.00437 * 22050) * b / 34;
    double hz = (pow (10, erbs / 21.4) - 1) / 0.00437;
    g_assert_cmpint (paper.edges[b], ==, lround (hz * 4096 / 44100));
  }

  for (unsigned rate_hz = STAGE_MIN_RATE_HZ; rate_hz <= STAGE_MAX_RATE_HZ;
       rate_hz += rate_hz / 97) {
    StagePsBands bands = stage_ps_bands (rate_hz);

    g_assert_cmpfloat_with_epsilon ((double) bands.hop / rate_hz * 44100 / 1024, 1, 0.06);
    g_assert_cmpuint (bands.edges[1], >, 0);
    g_assert_cmpuint (bands.edges[STAGE_PS_BANDS], <=, bands.size / 2);
  }
}

static void
test_quantiser (void)
{
  StageRandom random = stage_random_seeded (1);
  StagePsParameters image = stage_ps_centred (), back;
  uint8_t tokens[STAGE_PS_BANDS];

  image.iid_db[1] = -60;
  image.iid_db[2] = 60;
  image.ic[2] = -1;
  stage_ps_quantise (&image, tokens);
  g_assert_cmpuint (tokens[0], ==, 8 * 15);
  g_assert_cmpuint (tokens[1], ==, 0);
  g_assert_cmpuint (tokens[2], ==, 31 * 8 - 1);

  for (int trial = 0; trial < 100; trial++) {
    for (int b = 0; b < STAGE_PS_BANDS; b++) {
      image.iid_db[b] = (float) (110 * stage_random_uniform (&random) - 55);
      image.ic[b] = (float) (2 * stage_random_uniform (&random) - 1);
    }
    stage_ps_quantise (&image, tokens);
    stage_ps_dequantise (tokens, &back);
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      for (int step = 0; step < STAGE_PS_IID_STEPS; step++) {
        g_assert_cmpfloat (fabsf (back.iid_db[b] - image.iid_db[b]), <=,
            fabsf (stage_ps_iid_steps_db[step] - image.iid_db[b]));
        g_assert_cmpfloat (fabsf (back.ic[b] - image.ic[b]), <=,
            fabsf (stage_ps_ic_steps[step % STAGE_PS_IC_STEPS] - image.ic[b]));
      }
  }
}

static void
test_encoder (void)
{
  static const struct {
    double left, right, other_in_right, iid_db, ic;
  } cases[] = {
    { 1, 0.5, 0, 6.02, 1 },
    { 1, -1, 0, 0, -1 },
    { 1, 0.6, 0.8, 0, 0.6 },
    { 0, 1, 0, -50, 0 },
    { 0, 0, 0, 0, 1 },
  };
  g_autoptr (Audio) source = audio_white (RATE_HZ, 1, RATE_HZ, 0.1, 1);
  g_autoptr (Audio) other = audio_white (RATE_HZ, 1, RATE_HZ, 0.1, 2);
  g_autoptr (Audio) other_right = audio_pan (other, 0, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) stereo = audio_pan (source, cases[i].left, cases[i].right);
    audio_add (stereo, other_right, cases[i].other_in_right);
    g_autoptr (StagePsExcerpt) excerpt = analyse (stereo);
    StagePsParameters mean = mean_image (excerpt->truth, excerpt->frames);

    for (int b = 24; b < STAGE_PS_BANDS; b++) {
      g_assert_cmpfloat_with_epsilon (mean.iid_db[b], cases[i].iid_db, 0.4);
      g_assert_cmpfloat_with_epsilon (mean.ic[b], cases[i].ic, 0.04);
    }
  }
}

static void
test_power_at_any_rate (void)
{
  static const unsigned rates_hz[] = { 8000, 44100, 48000, 192000 };
  const int band = 15;

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autoptr (Audio) tone =
        audio_tone (rates_hz[i], 2, rates_hz[i] / 5, stage_ps_band_hz (band + 0.5), 0.5);
    g_autoptr (StagePsExcerpt) excerpt = analyse (tone);

    g_assert_cmpfloat_with_epsilon (excerpt->mono[5].power[band], 0.125, 1e-4);
  }
}

static void
assert_decoded (const StagePsExcerpt *excerpt, const StagePsSettings *settings, float iid_db,
    float ic, float expected_iid_db, float expected_ic)
{
  g_autofree StagePsParameters *images = g_new (StagePsParameters, excerpt->frames);

  for (size_t t = 0; t < excerpt->frames; t++)
    for (int b = 0; b < STAGE_PS_BANDS; b++) {
      images[t].iid_db[b] = iid_db;
      images[t].ic[b] = ic;
    }
  g_assert_true (stage_ps_excerpt_render (excerpt, settings, NULL, images, NULL));

  StagePsParameters mean = mean_image (images, excerpt->frames);
  for (int b = 8; b < STAGE_PS_BANDS && stage_ps_band_hz (b + 1) < excerpt->bands.rate_hz / 2.0;
       b++) {
    g_assert_cmpfloat_with_epsilon (mean.iid_db[b], expected_iid_db, 0.5);
    g_assert_cmpfloat_with_epsilon (mean.ic[b], expected_ic, 0.08);
  }
}

static void
test_decoder_reaches_image (gconstpointer rate)
{
  unsigned rate_hz = GPOINTER_TO_UINT (rate);
  g_autoptr (Audio) noise = audio_white (rate_hz, 2, rate_hz, 0.1, 1);
  g_autoptr (StagePsExcerpt) excerpt = analyse (noise);
  StagePsSettings settings = stage_ps_defaults;

  assert_decoded (excerpt, &settings, 10, 0.6f, 10, 0.6f);
  assert_decoded (excerpt, &settings, 0, -0.6f, 0, -0.6f);
  settings.width = 2;
  assert_decoded (excerpt, &settings, -3, 0.6f, -6, 0.2f);
  settings.width = 1;
  settings.mono_compatible = true;
  assert_decoded (excerpt, &settings, -6, 0.4f, -6, 0.4f);
}

static void
test_decorrelator (void)
{
  g_autoptr (Audio) noise = audio_white (RATE_HZ, 1, 200 * (size_t) STAGE_CHUNK_FRAMES, 0.1, 1);
  g_autoptr (Audio) copy = audio_new (RATE_HZ, 1, noise->frames);
  StagePsDecorrelator *decorrelator = stage_ps_decorrelator_new (RATE_HZ);

  for (size_t i = 0; i < noise->frames; i += STAGE_CHUNK_FRAMES)
    stage_ps_decorrelator_process (
        decorrelator, noise->planes[0] + i, copy->planes[0] + i, STAGE_CHUNK_FRAMES);
  stage_ps_decorrelator_free (decorrelator);

  /* All-pass, hardly ducked on steady sound, and with no strong echo. */
  g_assert_cmpfloat_with_epsilon (
      decibels (measure_total_power (copy) / measure_total_power (noise)), 0, 0.5);
  g_assert_cmpfloat (measure_icc (noise->planes[0], copy->planes[0], noise->frames), <, 0.35);
}

/* Without ducking, all of the copy would be late, which is 30 % of the output at this width. */
static void
test_click (gconstpointer rate)
{
  unsigned rate_hz = GPOINTER_TO_UINT (rate);
  size_t near = rate_hz / 500;
  StagePsSettings settings = stage_ps_defaults;

  settings.generator = STAGE_PS_DECORR;
  for (size_t at = rate_hz / 5; at < rate_hz / 4; at += rate_hz / 71) {
    g_autoptr (Audio) in = audio_new (rate_hz, 1, rate_hz / 2);
    in->planes[0][at] = 0.5f;
    g_autoptr (Audio) out = process_audio (&stage_ps_algorithm, &settings, in, STAGE_STEREO);

    for (int c = 0; c < 2; c++) {
      double energy = measure_power (out->planes[c], out->frames) * (double) out->frames;
      double in_time = measure_power (out->planes[c] + at - near, 2 * near) * 2 * (double) near;

      g_assert_cmpfloat (decibels (1 - in_time / energy), <, -25);
      g_assert_cmpfloat_with_epsilon (decibels (energy / 0.25), 0, 0.2);
    }
  }
}

/* Checks that it gets the encoder's frames, and pans one of them hard left. */
typedef struct {
  StagePsGenerator generator;
  const StagePsExcerpt *expected;
  size_t frame, panned_frame;
} Spy;

static void
spy_next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Spy *spy = (Spy *) generator;
  const StagePsMono *expected = &spy->expected->mono[spy->frame];
  size_t bytes = (spy->expected->bands.size / 2 + 1) * sizeof (float);

  g_assert_cmpmem (mono->power, sizeof mono->power, expected->power, sizeof mono->power);
  g_assert_cmpmem (mono->spectrum.re, bytes, expected->spectrum.re, bytes);
  g_assert_cmpfloat (mono->time_s, ==, expected->time_s);
  if (spy->frame++ == spy->panned_frame + generator->lookahead_frames)
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      image->iid_db[b] = 50;
}

static void
spy_free (StagePsGenerator *generator)
{
}

static void
test_lookahead (gconstpointer lookahead)
{
  static const StagePsGeneratorClass spy_class = { .next = spy_next, .free = spy_free };
  g_autoptr (Audio) in = audio_white (RATE_HZ, 1, 32 * (size_t) STAGE_PS_HOP, 0.1, 1);
  g_autoptr (Audio) copied = audio_pan (in, 1, 1);
  g_autoptr (Audio) out = audio_new (RATE_HZ, 2, in->frames);
  g_autoptr (StagePsExcerpt) excerpt = analyse (copied);
  Spy spy = { { &spy_class, GPOINTER_TO_UINT (lookahead), 0 }, excerpt, 0, 10 };
  StageProcessor *decoder =
      stage_ps_decoder_new (&excerpt->bands, &spy.generator, &stage_ps_defaults, NULL);
  size_t latency = decoder->latency_frames;

  stage_ps_algorithm.configure (decoder, &stage_ps_defaults);
  stage_ps_algorithm.reset (decoder);
  for (size_t i = 0; i < in->frames; i += STAGE_CHUNK_FRAMES)
    stage_ps_algorithm.process (decoder, (const float *[]){ in->planes[0] + i },
        (float *[]){ out->planes[0] + i, out->planes[1] + i }, STAGE_CHUNK_FRAMES);
  stage_ps_algorithm.free (decoder);

  /* The right channel loses that frame, under a squared Hann window, and nothing else. */
  double centre = (double) (spy.panned_frame - 1) * STAGE_PS_HOP;
  for (size_t i = 0; i + latency < in->frames; i++) {
    double offset = ((double) i - centre) / 4096;
    double lost = fabs (offset) < 0.5 ? pow (cos (G_PI * offset), 4) / 1.5 : 0;

    g_assert_cmpfloat_with_epsilon (
        out->planes[1][i + latency], in->planes[0][i] * (1 - lost), 2e-3);
  }
}

int
main (int argc, char **argv)
{
  static const unsigned rates_hz[] = { 8000, 44100, 48000, 96000 };

  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ps/bands", test_bands);
  g_test_add_func ("/ps/quantiser", test_quantiser);
  g_test_add_func ("/ps/encoder", test_encoder);
  g_test_add_func ("/ps/power-at-any-rate", test_power_at_any_rate);
  g_test_add_func ("/ps/decorrelator", test_decorrelator);
  g_test_add_data_func ("/ps/lookahead/none", GUINT_TO_POINTER (0), test_lookahead);
  g_test_add_data_func ("/ps/lookahead/five", GUINT_TO_POINTER (5), test_lookahead);
  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autofree char *image_path = g_strdup_printf ("/ps/reaches-image/%u", rates_hz[i]);
    g_autofree char *click_path = g_strdup_printf ("/ps/click/%u", rates_hz[i]);

    g_test_add_data_func (image_path, GUINT_TO_POINTER (rates_hz[i]), test_decoder_reaches_image);
    g_test_add_data_func (click_path, GUINT_TO_POINTER (rates_hz[i]), test_click);
  }
  return g_test_run ();
}
