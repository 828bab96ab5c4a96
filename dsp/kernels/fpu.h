/* Flush-to-zero around processing: denormals would make silence cost more than sound. */
#pragma once

#include <stdint.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

typedef uint64_t StageFpuMode;

static inline StageFpuMode
stage_fpu_mode (void)
{
  StageFpuMode mode = 0;
#if defined(__x86_64__)
  mode = _mm_getcsr ();
#elif defined(__aarch64__)
  __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
#endif
  return mode;
}

static inline void
stage_fpu_set_mode (StageFpuMode mode)
{
#if defined(__x86_64__)
  _mm_setcsr ((unsigned) mode);
#elif defined(__aarch64__)
  __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
#endif
}

/* Returns the mode to set again afterwards. */
static inline StageFpuMode
stage_fpu_flush_denormals (void)
{
#if defined(__x86_64__)
  const StageFpuMode flush = 0x8040; /* FTZ and DAZ */
#else
  const StageFpuMode flush = 1 << 24; /* FZ */
#endif
  StageFpuMode before = stage_fpu_mode ();
  stage_fpu_set_mode (before | flush);
  return before;
}
