/* Runs a fuzz target without libFuzzer: on each stored file, and on seeded damage to it. */
#include <glib.h>

#include "dsp/blocks/random.h"
#include "tests/fuzz/target.h"

#define ROUNDS 150

static void
test_file (gconstpointer path)
{
  static const uint8_t awkward[] = { 0, 1, 32, 0x7b, 0x7f, 0x80, 0xff, '\n', '=', '[', '"', '\\' };
  StageRandom random = stage_random_seeded (1);
  g_autofree char *original = NULL;
  size_t size;

  g_assert_true (g_file_get_contents (path, &original, &size, NULL));
  LLVMFuzzerTestOneInput ((const uint8_t *) original, size);
  for (int round = 0; round < ROUNDS; round++) {
    g_autofree uint8_t *data = g_memdup2 (original, size);
    size_t reach = round % 3 ? MIN (size, FUZZ_HEADER_BYTES) : size;

    for (int change = 0; change <= round % 4; change++) {
      uint64_t bits = stage_random_next (&random);
      data[bits % reach] = awkward[(bits >> 32) % G_N_ELEMENTS (awkward)];
    }
    LLVMFuzzerTestOneInput (data, size);
  }
}

static void
add_files (const char *folder, const char *tests)
{
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);

  for (const char *name; entries && (name = g_dir_read_name (entries));) {
    g_autofree char *test = g_strconcat (tests, "/", name, NULL);
    g_autofree char *path = g_build_filename (folder, name, NULL);

    if (g_str_has_suffix (name, FUZZ_SUFFIX))
      g_test_add_data_func_full (test, g_strdup (path), test_file, g_free);
    else
      add_files (path, test);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_autofree char *folder = g_test_build_filename (G_TEST_DIST, "data", NULL);

  add_files (folder, "/fuzz");
  return g_test_run ();
}
