#include "dsp/kernels/isa.h"

#include <glib.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

static const char *const isa_names[] = { "baseline", "avx2", "avx512" };

#ifdef __x86_64__
/* A virtual machine can have AVX2 without it. Not every compiler's builtin knows this one. */
static gboolean
has_f16c (void)
{
  unsigned eax, ebx, ecx, edx;

  return __get_cpuid (1, &eax, &ebx, &ecx, &edx) && (ecx & bit_F16C);
}
#endif

StageIsa
stage_isa_supported (void)
{
#ifdef __x86_64__
  if (!__builtin_cpu_supports ("avx2") || !__builtin_cpu_supports ("fma") || !has_f16c ())
    return STAGE_ISA_BASELINE;
  if (__builtin_cpu_supports ("avx512f") && __builtin_cpu_supports ("avx512vl") &&
      __builtin_cpu_supports ("avx512dq") && __builtin_cpu_supports ("avx512bw"))
    return STAGE_ISA_AVX512;
  return STAGE_ISA_AVX2;
#else
  return STAGE_ISA_BASELINE;
#endif
}

static StageIsa
choose_isa (void)
{
  const char *wanted = g_getenv ("SOUNDSTAGE_ISA");
  StageIsa best = stage_isa_supported ();

  if (!wanted || !*wanted)
    return best;
  for (StageIsa isa = 0; isa < G_N_ELEMENTS (isa_names); isa++)
    if (g_str_equal (wanted, isa_names[isa]))
      return MIN (isa, best);
  g_warning (
      "SOUNDSTAGE_ISA=%s is not baseline, avx2 or avx512; using %s", wanted, isa_names[best]);
  return best;
}

StageIsa
stage_isa (void)
{
  static gsize chosen_plus_one;

  if (g_once_init_enter (&chosen_plus_one))
    g_once_init_leave (&chosen_plus_one, choose_isa () + 1);
  return (StageIsa) (chosen_plus_one - 1);
}

const char *
stage_isa_name (StageIsa isa)
{
  return isa_names[isa];
}
