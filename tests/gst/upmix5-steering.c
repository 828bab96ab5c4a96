/* What the spectral engine does beyond the papers: learned steering, the voice, and DC.
 * The limits on placement hold the shipped model to sources that it never learned from. */
#include <string.h>

#include "dsp/nn/gguf-writer.h"
#include "dsp/upmix/upmix.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-scenes.h"

#define SPECTRAL "upmix5 engine=spectral"
#define LEARNED SPECTRAL " separation=learned"
#define DECODING LEARNED " matrix=on"
#define RATE_HZ 48000
#define FIVE_MASK 0x37

static void
assert_same_loudness (const Audio *out, const Audio *in)
{
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (out, FIVE_MASK), measure_loudness_lufs (in, 0), 0.5);
}

static void
test_placement (void)
{
  g_assert_cmpfloat (upmix_misplaced_percent (LEARNED, UPMIX_BAND, UPMIX_LO_RO), <=, 12);
  g_assert_cmpfloat (upmix_misplaced_percent (LEARNED, UPMIX_FILM, UPMIX_LT_RT), <=, 13);
  g_assert_cmpfloat (upmix_misplaced_percent (LEARNED, UPMIX_FILM, UPMIX_LT_RT_UNTURNED), <=, 13);
}

static void
test_placement_in_masters (void)
{
  g_assert_cmpfloat (upmix_misplaced_percent ("autoupmix", UPMIX_MASTER, UPMIX_LO_RO), <=, 27);
  g_assert_cmpfloat (upmix_misplaced_percent ("autoupmix", UPMIX_MASTER, UPMIX_LT_RT), <=, 22);
}

/* Sound that is half in the right speaker is half misplaced, whatever its level. */
static void
test_placement_measure (void)
{
  g_autoptr (Audio) truth = audio_white (RATE_HZ, FIVE_CHANNELS, RATE_HZ, 0.1, 1);
  g_autoptr (Audio) upmix = audio_new (RATE_HZ, FIVE_CHANNELS, RATE_HZ);

  for (unsigned c = 1; c < FIVE_CHANNELS; c++)
    memset (truth->planes[c], 0, RATE_HZ * sizeof (float));
  for (unsigned c = 0; c < 2; c++)
    memcpy (upmix->planes[c], truth->planes[0], RATE_HZ * sizeof (float));
  g_assert_cmpfloat_with_epsilon (upmix_misplaced_against (truth, truth), 0, 1e-6);
  g_assert_cmpfloat_with_epsilon (upmix_misplaced_against (truth, upmix), 50, 1e-6);
}

/* One model serves every rate, window and level. */
static void
test_formats (void)
{
  static const struct {
    const char *description, *filter;
  } formats[] = {
    { DECODING, "volume=-70dB" },
    { DECODING, "aresample=8000" },
    { DECODING, "aresample=192000" },
    { DECODING " window=10", "anull" },
    { DECODING " window=200", "aresample=44100" },
  };
  /* Each speaker's voice in turn: one word in each second. */
  static const double gains[FIVE_CHANNELS][2] = { { 1, 0 }, { 0, 1 }, { 0.7, 0.7 }, { -0.87, 0.49 },
    { -0.49, 0.87 } };
  g_autoptr (Audio) turns = audio_new (RATE_HZ, 2, (size_t) FIVE_CHANNELS * RATE_HZ);

  for (size_t i = 0; i < turns->frames; i++)
    for (int c = 0; c < 2; c++)
      if (i % RATE_HZ < RATE_HZ * 3 / 4)
        turns->planes[c][i] =
            (float) gains[i / RATE_HZ][c] * upmix_speech ()->planes[0][i % RATE_HZ];
  for (size_t f = 0; f < G_N_ELEMENTS (formats); f++) {
    g_autoptr (Audio) in = ffmpeg_filter (turns, formats[f].filter);
    g_autoptr (Audio) out = upmix_render (formats[f].description, in);

    for (unsigned c = 0; c < FIVE_CHANNELS; c++) {
      g_autoptr (Audio) turn = audio_slice (out, (size_t) c * in->rate_hz, in->rate_hz * 9 / 10);
      g_assert_cmpfloat (measure_share (turn, c), >=, 0.9);
    }
  }
}

/* The network sways the share that `center` asks for, but each step of it still acts. */
static void
test_center_is_shared (void)
{
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece += 2) {
    g_autoptr (Audio) in = audio_slice (upmix_music (piece), 0, (size_t) 3 * RATE_HZ);
    g_autoptr (Audio) voice = upmix_voice_at (1, 1);
    double last_share = -1;

    audio_add (in, voice, 2);
    for (int quarters = 0; quarters <= 4; quarters++) {
      g_autofree char *description =
          g_strdup_printf (LEARNED " center=%d.%d", quarters / 4, quarters % 4 * 25);
      g_autoptr (Audio) out = upmix_render (description, in);
      Audio fronts = { RATE_HZ, 2, out->frames, out->planes };

      g_assert_cmpfloat (measure_share (out, CENTER), >, last_share + 0.01);
      last_share = measure_share (out, CENTER);
      assert_same_loudness (out, in);
      if (quarters == 0)
        g_assert_cmpfloat (last_share, ==, 0);
      if (quarters <= 1)
        g_assert_cmpfloat (measure_side_over_mid_db (&fronts), <, -3);
    }
  }
}

/* With no centre and no surrounds to feed, there is nothing to steer. */
static void
test_nowhere_to_steer (void)
{
  g_autoptr (Audio) in = audio_slice (upmix_music (0), 0, RATE_HZ);
  g_autoptr (Audio) out = render (LEARNED " center=0", "audio/x-raw,channels=3", in);
  Audio fronts = { RATE_HZ, 2, out->frames, out->planes };

  g_assert_cmpfloat (measure_error_db (&fronts, in), <=, -100);
}

static void
test_voice_anchor (gconstpointer separation)
{
  g_autofree char *phantom = g_strconcat (separation, " center=0", NULL);
  g_autofree char *anchored = g_strconcat (phantom, " voice-anchor=true", NULL);
  g_autoptr (Audio) voice = upmix_voice_at (1, 1);
  g_autoptr (Audio) music = audio_slice (upmix_music (1), 0, (size_t) 3 * RATE_HZ);
  g_autoptr (Audio) of_voice = upmix_render (anchored, voice);
  g_autoptr (Audio) of_music = upmix_render (anchored, music);

  g_assert_cmpfloat (measure_share (of_voice, CENTER), >=, 0.95);
  assert_same_loudness (of_voice, voice);
  g_assert_cmpfloat (measure_share (of_music, CENTER), <=, 0.05);

  /* Without a centre speaker, there is nowhere to move a voice to. */
  g_autoptr (Audio) quad = render (anchored, "audio/x-raw,channels=4", voice);
  g_autoptr (Audio) plain_quad = render (phantom, "audio/x-raw,channels=4", voice);
  assert_same_audio (quad, plain_quad);
}

static void
test_voice_gain (gconstpointer separation)
{
  g_autofree char *raised = g_strconcat (separation, " center=0.5 voice-gain=6", NULL);
  g_autoptr (Audio) voice = upmix_voice_at (1, 1);
  g_autoptr (Audio) music = audio_slice (upmix_music (1), 0, (size_t) 3 * RATE_HZ);
  g_autoptr (Audio) of_voice = upmix_render (raised, voice);
  g_autoptr (Audio) of_music = upmix_render (raised, music);

  g_assert_cmpfloat_with_epsilon (
      decibels (measure_total_power (of_voice) / measure_total_power (voice)), 5.5, 0.6);
  assert_same_loudness (of_music, music);
}

/* Once the step at its start has passed, DC adds itself to the front pair and changes nothing. */
static void
test_offset (gconstpointer separation)
{
  static const float offsets[][2] = { { 0.1f, 0.1f }, { 0.1f, -0.1f }, { 0, 0.2f } };

  for (size_t i = 0; i < G_N_ELEMENTS (offsets); i++) {
    g_autoptr (Audio) in = upmix_voice_at (1, 0);

    for (int c = 0; c < 2; c++)
      for (size_t n = 0; n < in->frames; n++)
        in->planes[c][n] += offsets[i][c];
    g_autoptr (Audio) out = upmix_render (separation, in);
    g_autoptr (Audio) settled = audio_slice (out, RATE_HZ, (size_t) RATE_HZ * 3 / 2);
    for (int c = 0; c < 2; c++)
      for (size_t n = 0; n < settled->frames; n++)
        settled->planes[c][n] -= offsets[i][c];
    g_assert_cmpfloat (upmix_isolation_db (settled, FRONT_LEFT), >=, 30);
  }
}

static Rig *
rig_with_model (const char *path)
{
  Rig *rig = rig_new (LEARNED, NULL);

  g_object_set (rig->element, "model", path, NULL);
  return rig;
}

static void
assert_refused (const char *path, const char *cause)
{
  g_autoptr (Rig) rig = rig_with_model (path);
  g_autoptr (Audio) in = audio_new (RATE_HZ, 2, 1024);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 2);
  g_assert_cmpint (gst_harness_push (rig->harness, rig_next_buffer (rig, in)), <, GST_FLOW_EOS);
  g_autofree char *message = rig_pop_error (rig);
  if (!message || !strstr (message, cause) || !strstr (message, path))
    g_error ("'%s' does not name the file and '%s'", message, cause);
}

static void
assert_weights_refused (uint32_t version, size_t columns, float value, const char *cause)
{
  g_autofree char *path = scratch_path ("wrong.gguf");
  g_autoptr (StageGgufWriter) writer = stage_gguf_writer_new ("steering", version);
  const float weights[32 * 32] = { value };

  stage_gguf_writer_add_tensor (writer, "embed.weight", STAGE_TENSOR_F32, 32, columns, weights);
  g_assert_true (stage_gguf_writer_save (writer, path, NULL));
  assert_refused (path, cause);
}

static void
test_wrong_models (void)
{
  g_autofree char *missing = scratch_path ("missing.gguf");

  assert_refused (missing, "No such file");
  assert_refused (g_test_get_filename (G_TEST_DIST, "data", "dnn-v1.gguf", NULL), "'steering'");
  assert_weights_refused (3, 32, 0, "version");
  assert_weights_refused (2, 32, 0, "embed.weight");
  assert_weights_refused (1, 31, 0, "embed.weight");
  assert_weights_refused (1, 32, NAN, "not finite");
  assert_weights_refused (1, 32, 0, "embed.bias");
}

static void
test_stored_model (gconstpointer name)
{
  g_autoptr (Rig) rig = rig_with_model (g_test_get_filename (G_TEST_DIST, "data", name, NULL));
  g_autoptr (Audio) in = upmix_voice_at (1, 1);
  g_autoptr (Audio) out = rig_render (rig, in);
  g_autoptr (Audio) of_shipped = upmix_render (LEARNED, in);

  g_assert_cmpfloat (upmix_isolation_db (out, CENTER), >=, 30);
  g_assert_cmpfloat (measure_error_db (out, of_shipped), >, -120);
}

/* The shares are those that release 0.2.0 gives with the same file. */
static void
test_version_1_sounds_the_same (void)
{
  static const double shares[FIVE_CHANNELS] = { 0.37320, 0.10627, 0.40245, 0.11444, 0.00363 };
  g_autoptr (Rig) rig =
      rig_with_model (g_test_get_filename (G_TEST_DIST, "data", "steering-v1.gguf", NULL));
  g_autoptr (Audio) in = upmix_fold (upmix_scene (UPMIX_FILM, 0), UPMIX_LT_RT);

  g_object_set (rig->element, "center", 0.6, "matrix", STAGE_UPMIX_MATRIX_ON, NULL);
  g_autoptr (Audio) out = rig_render (rig, in);
  for (unsigned c = 0; c < FIVE_CHANNELS; c++)
    g_assert_cmpfloat_with_epsilon (measure_share (out, c), shares[c], 1e-4);
}

static void
add_for_separations (const char *name, GTestDataFunc test)
{
  static const char *const descriptions[] = { LEARNED, SPECTRAL " separation=coherence",
    SPECTRAL " separation=level", SPECTRAL " separation=filters" };

  for (size_t i = 0; i < G_N_ELEMENTS (descriptions); i++) {
    g_autofree char *path =
        g_strdup_printf ("/steering/%s/%s", name, strrchr (descriptions[i], '=') + 1);
    g_test_add_data_func (path, descriptions[i], test);
  }
}

static void
test_memory (const void *description)
{
  g_autoptr (Rig) rig = rig_new (description, "audio/x-raw,channels=6");
  g_autoptr (Audio) in = audio_new (RATE_HZ, 2, 1024);
  size_t before = measure_heap_bytes ();

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 2);
  rig_push (rig, in, in->frames);
  size_t bytes = measure_heap_bytes () - before;
  if (bytes == 0) {
    g_test_skip ("a sanitizer has the heap");
    return;
  }
  g_test_message ("%zu bytes", bytes);
  g_assert_cmpuint (bytes, <, g_str_equal (description, "autoupmix") ? 3000000 : 2000000);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/steering/placement-measure", test_placement_measure);
  g_test_add_data_func ("/steering/memory/upmix5", LEARNED " voice-anchor=true", test_memory);
  g_test_add_data_func ("/steering/memory/autoupmix", "autoupmix", test_memory);
  g_test_add_func ("/steering/formats", test_formats);
  g_test_add_func ("/steering/center-is-shared", test_center_is_shared);
  g_test_add_func ("/steering/nowhere-to-steer", test_nowhere_to_steer);
  add_for_separations ("voice-anchor", test_voice_anchor);
  add_for_separations ("voice-gain", test_voice_gain);
  add_for_separations ("offset", test_offset);
  g_test_add_func ("/steering/wrong-models", test_wrong_models);
  g_test_add_data_func ("/steering/stored-model/1", "steering-v1.gguf", test_stored_model);
  g_test_add_data_func ("/steering/stored-model/2", "steering-v2.gguf", test_stored_model);
  g_test_add_func ("/steering/version-1-sounds-the-same", test_version_1_sounds_the_same);
  g_test_add_func ("/steering/placement", test_placement);
  g_test_add_func ("/steering/placement-in-masters", test_placement_in_masters);
  return g_test_run ();
}
