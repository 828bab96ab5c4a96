/* No algorithm allocates between its creation and its end, inside the FFT library or anywhere else.
 */
#include "dsp/auto/auto.h"
#include "dsp/binaural/binaural.h"
#include "dsp/enhance/enhance.h"
#include "dsp/layouts.h"
#include "dsp/level/leveller.h"
#include "dsp/m2s/m2s.h"
#include "dsp/ps/decoder.h"
#include "dsp/stream/stream.h"
#include "dsp/upmix/upmix.h"
#include "tests/support/allocations.h"
#include "tests/support/audio.h"

#define LAYOUT_7_1 ((StageLayout){ 8, 0xc3f })

/* `changed` differs from `settings` in what may change live. */
static void
assert_no_allocation (const StageAlgorithm *algorithm, StageLayout in, StageLayout out,
    const void *settings, const void *changed)
{
  static const unsigned rates[] = { 8000, 11025, 22050, 32000, 44100, 48000, 88200, 96000, 176400,
    192000, 352800, 384000, 54321 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates); r++) {
    const size_t frames = (size_t) rates[r] / 8 / STAGE_CHUNK_FRAMES * STAGE_CHUNK_FRAMES;
    g_autoptr (Audio) noise = audio_white (rates[r], 1, frames * in.channels, 0.5, 1);
    g_autofree float *result = g_new (float, 2 * frames * out.channels);
    g_autoptr (GError) error = NULL;
    size_t before = allocations;
    g_autoptr (StageStream) stream = stage_stream_new (
        algorithm, &(StageFormat){ rates[r], in, out }, STAGE_PCM_F32, settings, &error);

    g_assert_no_error (error);
    g_assert_cmpuint (allocations, >, before);
    before = allocations;
    size_t written = stage_stream_write (stream, noise->planes[0], frames, result);
    stage_stream_configure (stream, changed, (StageSwitches){ .bypass = true, .limit = true });
    stage_stream_render (stream, noise->planes[0], frames, result + written * out.channels);
    if (allocations != before)
      g_error ("%zu allocations at %u Hz", allocations - before, rates[r]);
  }
}

static void
test_m2s (gconstpointer method)
{
  StageM2sSettings settings = stage_m2s_defaults;
  settings.method = GPOINTER_TO_INT (method);
  StageM2sSettings changed = settings;
  changed.spread = (StageM2sSpread){ 1, 100, 3000 };
  changed.focus = STAGE_M2S_FOCUS_TONALITY;
  changed.side_gains.speech = 2;
  assert_no_allocation (&stage_m2s_algorithm, STAGE_MONO, STAGE_STEREO, &settings, &changed);
}

static void
test_ps (gconstpointer generator)
{
  StagePsSettings settings = stage_ps_defaults;
  settings.generator = GPOINTER_TO_INT (generator);
  StagePsSettings changed = settings;
  changed.mono_compatible = true;
  changed.seed++;
  assert_no_allocation (&stage_ps_algorithm, STAGE_MONO, STAGE_STEREO, &settings, &changed);
}

static void
test_upmix (gconstpointer engine)
{
  StageUpmixSettings settings = stage_upmix_defaults;
  settings.engine = GPOINTER_TO_INT (engine);
  StageUpmixSettings changed = settings;
  changed.lfe = STAGE_UPMIX_LFE_REDIRECT;
  changed.rear_delay_ms = STAGE_UPMIX_MAX_REAR_DELAY_MS;
  assert_no_allocation (&stage_upmix_algorithm, STAGE_STEREO, LAYOUT_7_1, &settings, &changed);
  settings.downmix = changed.downmix = STAGE_UPMIX_DOWNMIX_EXACT;
  assert_no_allocation (
      &stage_upmix_algorithm, STAGE_STEREO, stage_layout_of_mask (0x33c3f), &settings, &changed);
}

static void
test_enhance (void)
{
  assert_no_allocation (&stage_enhance_algorithm, STAGE_MONO, STAGE_STEREO, &stage_enhance_defaults,
      &(StageEnhanceSettings){ .amount = 1, .bass_mono_hz = 200 });
}

/* Padded 5.1 goes down every route: `source` sends its front pair down the mono route too. */
static void
test_auto (gconstpointer input_mask)
{
  uint64_t mask = GPOINTER_TO_UINT (input_mask);
  StageAutoSettings settings = stage_auto_defaults ();

  settings.fill = true;
  settings.assume = STAGE_CONTENT_PADDED;
  StageAutoSettings changed = settings;
  changed.source = STAGE_SOURCE_DIFFERENCE;
  changed.level = true;
  changed.m2s.spread.width = 1;
  changed.upmix.center = 1;
  changed.upmix.voice_gain_db = 6;
  changed.upmix.matrix = STAGE_UPMIX_MATRIX_ON;
  assert_no_allocation (&stage_auto_algorithm, stage_layout_of_mask (mask),
      stage_layout_of_mask (stage_layout_named ("7.1.4")->mask), &settings, &changed);
}

static void
test_leveller (void)
{
  assert_no_allocation (&stage_leveller_algorithm, LAYOUT_7_1, LAYOUT_7_1, &stage_leveller_defaults,
      &(StageLevelSettings){ .loudness_lufs = -40 });
}

static void
test_binaural (void)
{
  assert_no_allocation (&stage_binaural_algorithm, LAYOUT_7_1, STAGE_STEREO,
      &stage_binaural_defaults, &(StageBinauralSettings){ .room = 1, .yaw_deg = 47 });
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/allocation/m2s/spectral", GINT_TO_POINTER (STAGE_M2S_SPECTRAL), test_m2s);
  g_test_add_data_func ("/allocation/m2s/fir", GINT_TO_POINTER (STAGE_M2S_FIR), test_m2s);
  g_test_add_data_func ("/allocation/m2s/dnn", GINT_TO_POINTER (STAGE_M2S_DNN), test_m2s);
  for (StagePsGeneratorId id = 0; id < STAGE_PS_FILE; id++) {
    g_autofree char *path = g_strconcat ("/allocation/ps/", stage_ps_generator_name (id), NULL);
    g_test_add_data_func (path, GINT_TO_POINTER (id), test_ps);
  }
  g_test_add_data_func (
      "/allocation/upmix/filterbank", GINT_TO_POINTER (STAGE_UPMIX_FILTERBANK), test_upmix);
  g_test_add_data_func (
      "/allocation/upmix/spectral", GINT_TO_POINTER (STAGE_UPMIX_SPECTRAL), test_upmix);
  g_test_add_func ("/allocation/enhance", test_enhance);
  g_test_add_data_func ("/allocation/auto/mono", GUINT_TO_POINTER (0), test_auto);
  g_test_add_data_func ("/allocation/auto/5.1", GUINT_TO_POINTER (0x3f), test_auto);
  g_test_add_func ("/allocation/leveller", test_leveller);
  if (stage_binaural_available ())
    g_test_add_func ("/allocation/binaural", test_binaural);
  return g_test_run ();
}
