#include "dsp/blocks/random.h"

#include <glib.h>
#include <math.h>

uint64_t
stage_random_next (StageRandom *random)
{
  uint64_t bits = random->state += 0x9e3779b97f4a7c15u;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9u;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebu;
  return bits ^ (bits >> 31);
}

double
stage_random_uniform (StageRandom *random)
{
  return ((double) (stage_random_next (random) >> 12) + 0.5) * 0x1p-52;
}

double
stage_random_gaussian (StageRandom *random)
{
  double radius = sqrt (-2 * log (stage_random_uniform (random)));
  return radius * cos (2 * G_PI * stage_random_uniform (random));
}
