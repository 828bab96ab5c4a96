/* The choice of kernels on emulated processors that lack one feature each. */
#include <stdio.h>

#include "dsp/kernels/isa.h"
#include "tests/support/shell.h"

#define PRINT_FLAG "--print-isa"

static void
test_missing_features (gconstpointer program)
{
  static const char *const lacks[] = { "avx2", "fma", "f16c" };
  g_autofree char *qemu = g_find_program_in_path ("qemu-x86_64");
  g_autofree char *quoted = g_shell_quote (program);

  if (!qemu) {
    g_test_skip ("qemu-user is not installed");
    return;
  }
  assert_prints ("avx2", "qemu-x86_64 -cpu Haswell %s " PRINT_FLAG, quoted);
  for (size_t i = 0; i < G_N_ELEMENTS (lacks); i++)
    assert_prints ("baseline", "qemu-x86_64 -cpu Haswell,-%s %s " PRINT_FLAG, lacks[i], quoted);
}

int
main (int argc, char **argv)
{
  if (g_strcmp0 (argv[1], PRINT_FLAG) == 0)
    return puts (stage_isa_name (stage_isa_supported ())) == EOF;

  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/processors/missing-features", argv[0], test_missing_features);
  return g_test_run ();
}
