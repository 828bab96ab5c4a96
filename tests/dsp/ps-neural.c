/* The neural generators' features, streaming and loading, on the tiny stored models. */
#include <math.h>
#include <string.h>

#include "dsp/blocks/random.h"
#include "dsp/nn/models.h"
#include "dsp/ps/generator.h"
#include "dsp/ps/neural/examples.h"
#include "dsp/ps/neural/network.h"
#include "dsp/ps/neural/stylist.h"
#include "tests/support/audio.h"
#include "tests/support/scratch.h"

enum {
  FRAMES = 40,
};

static StagePsMono
random_frame (StageRandom *random, float gain)
{
  StagePsMono mono = { 0 };
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    mono.power[b] = gain * (float) exp (stage_random_gaussian (random) - 0.2 * b);
  return mono;
}

static void
test_features_ignore_level_and_silence (void)
{
  StageRandom loud_random = stage_random_seeded (1), quiet_random = loud_random;
  StagePsFeatures loud = { 0 }, quiet = { 0 };

  for (int t = 0; t < 200; t++) {
    g_assert_true (stage_ps_features_update (&loud, random_frame (&loud_random, 1).power));
    g_assert_false (stage_ps_features_update (&quiet, (float[STAGE_PS_BANDS]){ 0 }));
    g_assert_true (stage_ps_features_update (&quiet, random_frame (&quiet_random, 1e-9f).power));
    for (int kind = 0; kind < STAGE_PS_FEATURE_KINDS; kind++)
      for (int b = 0; b < STAGE_PS_BANDS; b++)
        g_assert_cmpint (abs (loud.steps[kind][b] - quiet.steps[kind][b]), <=, 1);
  }
}

/* The models depend on these scales. One band holds all the power, and rises by 6 dB. */
static void
test_feature_scales (void)
{
  StagePsFeatures features = { 0 };

  stage_ps_features_update (&features, (float[STAGE_PS_BANDS]){ [3] = 1 });
  stage_ps_features_update (&features, (float[STAGE_PS_BANDS]){ [3] = 3.981f });
  g_assert_cmpfloat (features.steps[STAGE_PS_SHARE][3], ==, 64);
  g_assert_cmpfloat (features.steps[STAGE_PS_SHARE][4], ==, -107);
  g_assert_cmpfloat (features.steps[STAGE_PS_FLUX][3], ==, 64);
  g_assert_cmpfloat (features.steps[STAGE_PS_CONTRAST][3], ==, 32);
  g_assert_cmpfloat (features.steps[STAGE_PS_RESTLESSNESS][3], ==, 2);
}

static void
test_examples (void)
{
  g_autoptr (Audio) noise = audio_white (STAGE_PS_RATE_HZ, 1, FRAMES * STAGE_PS_HOP, 0.1, 1);
  memset (noise->planes[0], 0, sizeof (float) * 10 * STAGE_PS_HOP);
  g_autoptr (Audio) stereo = audio_pan (noise, 1, -0.5);
  g_autofree float *samples = audio_interleave (stereo);
  size_t count;
  g_autofree StagePsExample *rows = stage_ps_examples (samples, stereo->frames, 1, &count);

  g_assert_cmpuint (count, ==, FRAMES - 10);
  for (size_t i = 0; i < count; i++) {
    g_assert_cmpfloat (stage_ps_iid_steps_db[rows[i].iid_step[20]], ==, 6);
    g_assert_cmpfloat (stage_ps_ic_steps[rows[i].ic_step[20]], ==, -1);
    g_assert_cmpint (memcmp (rows[i].clean, rows[i].degraded, sizeof rows[i].clean), !=, 0);
  }
}

static char *
stored_model (StagePsGeneratorId id, int version)
{
  g_autofree char *name = g_strdup_printf ("ps-%s-v%d.gguf", stage_ps_generator_name (id), version);
  return g_test_build_filename (G_TEST_DIST, "data", name, NULL);
}

static StagePsGenerator *
open_model (StagePsGeneratorId id, const char *path, GError **error)
{
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  StagePsSettings settings = stage_ps_defaults;

  settings.generator = id;
  settings.model = path;
  settings.steps = 3;
  return stage_ps_generator_new (&bands, &settings, error);
}

static void
generate (StagePsGenerator *generator, StagePsParameters images[FRAMES])
{
  StageRandom random = stage_random_seeded (2);

  for (int t = 0; t < FRAMES; t++) {
    StagePsMono mono = random_frame (&random, 1);
    images[t] = stage_ps_generator_next (generator, &mono);
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      g_assert_true (fabsf (images[t].iid_db[b]) <= 50 && fabsf (images[t].ic[b]) <= 1);
  }
}

static bool
same_images (const StagePsParameters *a, const StagePsParameters *b, size_t count)
{
  bool same = true;
  for (size_t t = 0; t < count; t++)
    for (int band = 0; band < STAGE_PS_BANDS; band++)
      same &= a[t].iid_db[band] == b[t].iid_db[band] && a[t].ic[band] == b[t].ic[band];
  return same;
}

/* However many steps it takes, the first image comes exactly when the look-ahead says. */
static void
test_masked_lookahead (void)
{
  static const unsigned steps[] = { 1, 2, 3, 7, STAGE_PS_MAX_STEPS };
  g_autofree char *path = stored_model (STAGE_PS_MASKED, 2);
  g_autoptr (StagePsGenerator) generator = open_model (STAGE_PS_MASKED, path, NULL);
  StagePsParameters images[FRAMES], centred = stage_ps_centred ();
  StagePsSettings settings = stage_ps_defaults;

  for (size_t i = 0; i < G_N_ELEMENTS (steps); i++) {
    settings.steps = steps[i];
    stage_ps_generator_configure (generator, &settings);
    stage_ps_generator_reset (generator);
    generate (generator, images);
    for (size_t t = 0; t < FRAMES; t++)
      g_assert_true (same_images (&images[t], &centred, 1) == (t < generator->lookahead_frames));
  }
}

static void
test_settings_act_live (gconstpointer data)
{
  StagePsGeneratorId id = GPOINTER_TO_UINT (data);
  g_autofree char *path = stored_model (id, 2);
  g_autoptr (StagePsGenerator) generator = open_model (id, path, NULL);
  StagePsParameters unchanged[FRAMES], images[FRAMES];
  const StagePsSettings first = { .seed = 1, .temperature = 1, .guidance = 0, .steps = 3 };
  StagePsSettings later[] = { first, first, first, first, first };

  later[2].seed = 2;
  later[3].temperature = 0;
  later[4].guidance = STAGE_PS_MAX_GUIDANCE;
  for (size_t i = 0; i < G_N_ELEMENTS (later); i++) {
    stage_ps_generator_configure (generator, &first);
    stage_ps_generator_reset (generator);
    generate (generator, images);
    stage_ps_generator_configure (generator, &later[i]);
    generate (generator, i == 0 ? unchanged : images);
    if (i > 0)
      g_assert_true (same_images (images, unchanged, FRAMES) == (i == 1));
  }
}

/* A copy of the stored model, with one tensor's bytes set to a pattern. */
static char *
spoil (StagePsGeneratorId id, int version, const char *tensor_name, uint8_t pattern)
{
  g_autofree char *stored = stored_model (id, version);
  char *path = scratch_path ("spoilt.gguf"), *data;
  size_t size;

  g_assert_true (g_file_get_contents (stored, &data, &size, NULL));
  g_autoptr (GBytes) bytes = g_bytes_new_take (data, size);
  g_autoptr (StageGguf) file = stage_gguf_parse (bytes, stored, NULL);
  const StageTensor *tensor = stage_gguf_find_tensor (file, tensor_name, 0, 0, NULL);
  memset ((void *) tensor->data, pattern,
      stage_tensor_bytes (tensor->type, tensor->rows * tensor->columns));
  g_assert_true (g_file_set_contents_full (path, data, (gssize) size, 0, 0600, NULL));
  return path;
}

static void
check_bad_tensor (StagePsGeneratorId id, int version, const char *tensor)
{
  const uint8_t not_a_number = 0xff, huge = 0x7b;
  StagePsParameters images[FRAMES];
  g_autoptr (GError) error = NULL;
  g_autofree char *broken = spoil (id, version, tensor, not_a_number);

  g_assert_null (open_model (id, broken, &error));
  g_assert_true (strstr (error->message, broken) && strstr (error->message, "not finite"));

  g_autofree char *absurd = spoil (id, version, tensor, huge);
  g_autoptr (StagePsGenerator) generator = open_model (id, absurd, NULL);
  generate (generator, images);
}

static void
test_bad_weights (gconstpointer data)
{
  StagePsGeneratorId id = GPOINTER_TO_UINT (data);
  bool regression = id == STAGE_PS_REGRESSION;
  const char *first[] = { "audio_in.weight", "audio_in.bias", "transformer.blocks.0.distance",
    regression ? "image_in.bias" : "head_in.bias",
    regression ? "image_out.weight" : "head_out.weight", regression ? "image_out.bias" : "styles" };
  const char *second[] = { "audio_in.bias", "audio_in.scale", "style_key.weight",
    "style_table.weight" };

  for (size_t i = 0; i < G_N_ELEMENTS (first); i++)
    check_bad_tensor (id, 1, first[i]);
  for (size_t i = 0; i < (regression ? 1 : G_N_ELEMENTS (second)); i++)
    check_bad_tensor (id, 2, second[i]);
}

/* For sound whose bands fall by `slope` each, in nepers. */
static StagePsStyle
style_for (const char *path, unsigned seed, double slope)
{
  g_autoptr (StageGguf) file = stage_model_open (path, "ps-masked", STAGE_PS_MODEL_VERSION, NULL);
  StageRandom random = stage_random_seeded (1);
  StagePsStylist stylist = { 0 };
  StagePsFeatures features = { 0 };

  g_assert_true (stage_ps_stylist_load (&stylist, file, NULL));
  stage_ps_stylist_seed (&stylist, seed);
  for (int t = 0; t < 200; t++) {
    float power[STAGE_PS_BANDS], heard[STAGE_PS_FEATURES];

    for (int b = 0; b < STAGE_PS_BANDS; b++)
      power[b] = (float) exp (0.3 * stage_random_gaussian (&random) - slope * b);
    stage_ps_features_update (&features, power);
    stage_ps_features_read (&features, heard);
    stage_ps_stylist_hear (&stylist, heard, power);
  }

  StagePsStyle style = stage_ps_stylist_choose (&stylist);
  stage_ps_stylist_clear (&stylist);
  return style;
}

/* The root mean square, in which 1 is about 6 dB. */
static double
panning_difference (StagePsStyle a, StagePsStyle b)
{
  double sum = 0;

  for (int band = 0; band < STAGE_PS_BANDS; band++)
    sum += pow (a.iid[band] - b.iid[band], 2);
  return sqrt (sum / STAGE_PS_BANDS);
}

static void
test_style_follows_music_and_seed (void)
{
  StagePsStyle dark = style_for (NULL, 1, 0.4);

  g_assert_cmpfloat (panning_difference (dark, (StagePsStyle){ 0 }), >, 0.15);
  g_assert_cmpfloat (panning_difference (dark, style_for (NULL, 1, 0.401)), <, 0.03);
  g_assert_cmpfloat (panning_difference (dark, style_for (NULL, 1, 0)), >, 0.15);
  g_assert_cmpfloat (panning_difference (dark, style_for (NULL, 2, 0.4)), >, 0.15);
}

static void
test_first_version_keeps_its_styles (void)
{
  g_autofree char *path = stored_model (STAGE_PS_MASKED, 1);
  g_autoptr (StageGguf) file = stage_gguf_open (path, "ps-masked", 1, NULL);
  const StageTensor *styles = stage_gguf_find_tensor (file, "styles", 0, 0, NULL);

  for (unsigned seed = 1; seed <= 3; seed++) {
    StagePsStyle style = style_for (path, seed, 0.1 * seed), stored;

    stage_tensor_read_row (styles, seed - 1, (float *) &stored);
    g_assert_cmpmem (&style, sizeof style, &stored, sizeof stored);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ps-neural/features/level", test_features_ignore_level_and_silence);
  g_test_add_func ("/ps-neural/features/scales", test_feature_scales);
  g_test_add_func ("/ps-neural/features/examples", test_examples);
  g_test_add_func ("/ps-neural/masked/lookahead", test_masked_lookahead);
  g_test_add_func ("/ps-neural/style/music-and-seed", test_style_follows_music_and_seed);
  g_test_add_func ("/ps-neural/style/first-version", test_first_version_keeps_its_styles);
  for (StagePsGeneratorId id = STAGE_PS_REGRESSION; id <= STAGE_PS_MASKED; id++) {
    g_autofree char *weights =
        g_strdup_printf ("/ps-neural/%s/bad-weights", stage_ps_generator_name (id));
    g_autofree char *live = g_strdup_printf ("/ps-neural/%s/live", stage_ps_generator_name (id));
    g_test_add_data_func (weights, GUINT_TO_POINTER (id), test_bad_weights);
    if (id != STAGE_PS_REGRESSION)
      g_test_add_data_func (live, GUINT_TO_POINTER (id), test_settings_act_live);
  }
  return g_test_run ();
}
