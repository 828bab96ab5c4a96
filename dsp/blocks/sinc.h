/* The taps of a filter that gives the values between samples. */
#pragma once

#include <glib.h>
#include <math.h>

/* Under a Hann window that ends `reach_frames` to either side. */
static inline double
stage_windowed_sinc (double distance_frames, unsigned reach_frames)
{
  double angle = G_PI * distance_frames;
  return angle == 0 ? 1 : sin (angle) / angle * (0.5 + 0.5 * cos (angle / reach_frames));
}
