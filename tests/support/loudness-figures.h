/* How a filter changes the loudness of several pieces. */
#pragma once

#include <math.h>

typedef struct {
  double least_lu, most_lu;
} LoudnessChanges;

#define NO_LOUDNESS_CHANGES ((LoudnessChanges){ INFINITY, -INFINITY })

static inline void
loudness_changes_add (LoudnessChanges *changes, double change_lu)
{
  changes->least_lu = fmin (changes->least_lu, change_lu);
  changes->most_lu = fmax (changes->most_lu, change_lu);
}

static inline double
loudness_worst_lu (LoudnessChanges changes)
{
  return fmax (changes.most_lu, -changes.least_lu);
}

/* The worst that is left after the best fixed gain. Peers are judged by this, since they do not
 * set out to keep the loudness, and a user can turn them up or down. */
static inline double
loudness_matched_lu (LoudnessChanges changes)
{
  return (changes.most_lu - changes.least_lu) / 2;
}
