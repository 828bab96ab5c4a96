/* Run-time choice between the builds of each table of kernels. */
#pragma once

typedef enum {
  STAGE_ISA_BASELINE, /* SSE2 on x86-64, NEON on arm64 */
  STAGE_ISA_AVX2,     /* with FMA and F16C */
  STAGE_ISA_AVX512,   /* F, VL, DQ and BW */
} StageIsa;

/* The best set that this processor runs; it runs all lower ones too. */
StageIsa stage_isa_supported (void);

/* The set in use: the best one, unless SOUNDSTAGE_ISA names a lower one. */
StageIsa stage_isa (void);

const char *stage_isa_name (StageIsa isa);

/* STAGE_DECLARE_KERNELS (Type, table) declares each build of a table, and
 * STAGE_KERNELS_FOR (table, isa) picks one. */
#ifdef __x86_64__
#define STAGE_DECLARE_KERNELS(Type, table) \
  extern const Type table##_baseline, table##_avx2, table##_avx512
#define STAGE_KERNELS_FOR(table, isa) \
  ((isa) == STAGE_ISA_AVX512        ? &table##_avx512 \
          : (isa) == STAGE_ISA_AVX2 ? &table##_avx2 \
                                    : &table##_baseline)
#else
#define STAGE_DECLARE_KERNELS(Type, table) extern const Type table##_baseline
#define STAGE_KERNELS_FOR(table, isa) ((void) (isa), &table##_baseline)
#endif

#define STAGE_KERNELS(table) STAGE_KERNELS_FOR (table, stage_isa ())
