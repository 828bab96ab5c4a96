/* psdecode's neural generators, with the shipped models. */
#include <string.h>

#include "tests/support/contract.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/scratch.h"

static const ContractMode modes[] = {
  { "regression", "psdecode generator=regression", 1, .live_property = "width", .heavy = TRUE },
  { "autoregressive", "psdecode generator=autoregressive", 1, .live_property = "width",
      .heavy = TRUE },
  { "masked", "psdecode generator=masked", 1, .live_property = "width", .heavy = TRUE },
};

static Audio *
mono_music (void)
{
  g_autoptr (Audio) stereo = recording_music (0, 3);
  return audio_downmix (stereo, 0.25, 0.25);
}

static Audio *
render_with (const ContractMode *mode, const char *properties, const Audio *in)
{
  g_autofree char *description = g_strjoin (" ", mode->description, properties, NULL);
  return render (description, NULL, in);
}

static void
test_seeds (gconstpointer mode)
{
  g_autoptr (Audio) in = mono_music ();
  g_autoptr (Audio) first = render_with (mode, "seed=7", in);
  g_autoptr (Audio) again = render_with (mode, "seed=7", in);
  g_autoptr (Audio) other = render_with (mode, "seed=8", in);

  assert_same_audio (again, first);
  g_assert_cmpfloat (measure_error_db (other, first), >, -20);
}

static void
test_default_mix (gconstpointer mode)
{
  g_autoptr (Audio) in = mono_music ();
  g_autoptr (Audio) copied = audio_pan (in, 1, 1);
  g_autoptr (Audio) out = render_with (mode, "", in);
  g_autoptr (Audio) side = audio_downmix (out, 0.5, -0.5);

  g_assert_cmpfloat (decibels (measure_total_power (side) / measure_total_power (in)), >, -25);
  g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 3);
  g_assert_cmpfloat (
      fabs (measure_loudness_lufs (out, 0) - measure_loudness_lufs (copied, 0)), <, 1);

  /* 30 dB down, by a gain that rounds nothing: the least difference can change a draw. */
  audio_scale (in, 1.0 / 32);
  g_autoptr (Audio) quiet = render_with (mode, "", in);
  audio_scale (quiet, 32);
  g_assert_cmpfloat (measure_error_db (quiet, out), <, -60);
}

/* At the highest rate, where the buffers are largest. */
static void
test_memory (gconstpointer data)
{
  const ContractMode *mode = data;
  g_autoptr (Audio) in = audio_white (384000, 1, 1000, 0.1, 1);
  size_t before = measure_heap_bytes ();
  g_autoptr (Rig) rig = rig_new (mode->description, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, in->rate_hz, 1);
  rig_push (rig, in, in->frames);
  g_test_message ("%zu bytes", measure_heap_bytes () - before);
  g_assert_cmpuint (measure_heap_bytes (), <, before + 20000000);
}

static void
assert_refused (const ContractMode *mode, const char *path, const char *cause)
{
  g_autoptr (Rig) rig = rig_new (mode->description, NULL);

  g_object_set (rig->element, "model", path, NULL);
  rig_assert_refuses (rig, path, cause);
}

static void
test_bad_models (gconstpointer data)
{
  const ContractMode *mode = data;
  g_autofree char *name = g_strdup_printf ("ps-%s-v1.gguf", mode->name);
  g_autofree char *stored = g_test_build_filename (G_TEST_DIST, "data", name, NULL);
  g_autofree char *other = g_test_build_filename (G_TEST_DIST, "data", "ps-features-v1.gguf", NULL);
  g_autofree char *path = scratch_path (name);
  g_autofree char *bytes = NULL;
  const char key[] = "soundstage.version";
  size_t size;

  assert_refused (mode, path, "No such file");
  assert_refused (mode, other, "of kind 'ps-features'");
  g_assert_true (g_file_get_contents (stored, &bytes, &size, NULL));
  g_assert_true (g_file_set_contents (path, bytes, (gssize) size / 2, NULL));
  assert_refused (mode, path, "cut short");
  g_assert_true (g_file_set_contents (path, "RIFF", -1, NULL));
  assert_refused (mode, path, "not a GGUF file");
  ((char *) memmem (bytes, size, key, strlen (key)))[strlen (key) + sizeof (guint32)] = 99;
  g_assert_true (g_file_set_contents (path, bytes, (gssize) size, NULL));
  assert_refused (mode, path, "too new");
}

static void
add_test (const ContractMode *mode, const char *name, GTestDataFunc test)
{
  g_autofree char *path = g_strdup_printf ("/psdecode/%s/%s", mode->name, name);
  g_test_add_data_func (path, mode, test);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (modes); i++) {
    add_test (&modes[i], "bad-models", test_bad_models);
    add_test (&modes[i], "default-mix", test_default_mix);
    add_test (&modes[i], "memory", test_memory);
    if (!g_str_equal (modes[i].name, "regression"))
      add_test (&modes[i], "seeds", test_seeds);
  }
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
