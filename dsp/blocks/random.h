/* Seeded random numbers (SplitMix64). GRand allocates when it is made, and an environment variable
 * can change its sequence; this is a plain value with the same sequence on every machine. */
#pragma once

#include <stdint.h>

typedef struct {
  uint64_t state;
} StageRandom;

static inline StageRandom
stage_random_seeded (uint64_t seed)
{
  return (StageRandom){ seed };
}

uint64_t stage_random_next (StageRandom *random);

/* In (0, 1). */
double stage_random_uniform (StageRandom *random);

/* Mean 0, deviation 1. */
double stage_random_gaussian (StageRandom *random);
