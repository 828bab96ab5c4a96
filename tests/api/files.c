/* The library as a file: what it exports and needs, and which other files it reads. */
#include <string.h>

#include "dsp/binaural/binaural.h"
#include "tests/support/library.h"
#include "tests/support/shell.h"

static void
assert_refused (const char *out_layout, const char *settings, const char *cause)
{
  char error[1000];

  g_assert_null (soundstage_new (48000, "stereo", out_layout, settings, error, sizeof error));
  assert_contains (error, cause);
}

static void
test_model_path_comes_first (void)
{
  shell_run ("mkdir -p empty models && echo damaged > models/steering.gguf");
  g_setenv ("SOUNDSTAGE_MODEL_PATH", "empty", TRUE);
  soundstage_free (library_new (48000, "stereo", "5.1", NULL));
  g_setenv ("SOUNDSTAGE_MODEL_PATH", "empty:models", TRUE);
  assert_refused ("5.1", NULL, "models/steering.gguf");
  g_unsetenv ("SOUNDSTAGE_MODEL_PATH");
}

static void
test_head (void)
{
  g_setenv ("SOUNDSTAGE_HRTF", "from the environment.sofa", TRUE);
  assert_refused ("headphones", NULL, "SOUNDSTAGE_HRTF=from the environment.sofa: No such");
  assert_refused ("headphones", "hrtf='$from the settings.sofa'", "$from the settings.sofa");
  soundstage_free (library_new (48000, "stereo", "5.1", NULL));
  g_setenv ("SOUNDSTAGE_HRTF", "", TRUE);
  soundstage_free (library_new (48000, "stereo", "headphones", NULL));
}

/* Which models were read from files shows in the process's map. */
static void
test_models_are_built_in (void)
{
  G_GNUC_UNUSED g_autoptr (Soundstage) s = library_new (48000, "stereo", "5.1", "preset=music");
  g_autofree char *map = NULL;

  g_assert_true (g_file_get_contents ("/proc/self/maps", &map, NULL, NULL));
  assert_contains (map, "/libsoundstage.so.0");
  g_assert_null (strstr (map, ".gguf"));
}

static void
test_links (void)
{
  g_autofree char *needs = shell_text ("readelf -d \"$SOUNDSTAGE_LIBRARY\"");

  assert_contains (needs, "[libsoundstage.so.0]");
  assert_contains (needs, "NODELETE");
  g_assert_null (strstr (needs, "libgst"));
  g_assert_null (strstr (needs, "libgobject"));
  g_assert_true ((strstr (needs, "libfftw") != NULL) == g_str_equal (STAGE_LICENCE, "GPL"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/files/model-path-comes-first", test_model_path_comes_first);
  if (stage_binaural_available ())
    g_test_add_func ("/files/head", test_head);
  g_test_add_func ("/files/models-are-built-in", test_models_are_built_in);
  g_test_add_func ("/files/links", test_links);
  return g_test_run ();
}
