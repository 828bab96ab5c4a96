#include "dsp/auto/disguise.h"

#include "dsp/kernels/basic.h"
#include "dsp/processor.h"

/* A disguise splits the input into a signal and a rest that should be empty. Values are powers. */
typedef struct {
  float left_gain, right_gain;
  float empty_ratio; /* rest over signal: below it, the rest is nothing */
  float noise_floor; /* a rest below it may be noise, and is no proof of stereo */
  float noise_ratio; /* such a rest, this far under the signal, counts as nothing too */
} Disguise;

/* The floors let through separate dither in two 16-bit channels, and the hiss of an unused input.
 * The ratios are far below any stereo that was meant. */
static const Disguise disguises[] = {
  [STAGE_DISGUISE_SAME] = { 0.5f, 0.5f, 1e-8f, 5e-10f, 2e-7f },
  [STAGE_DISGUISE_LEFT_ONLY] = { (float) (1 / G_SQRT2), 0, 1e-6f, 1e-7f, 3e-5f },
  [STAGE_DISGUISE_RIGHT_ONLY] = { 0, (float) (1 / G_SQRT2), 1e-6f, 1e-7f, 3e-5f },
};

void
stage_disguise_reset (StageDisguiseDetector *detector)
{
  *detector = (StageDisguiseDetector){ STAGE_DISGUISE_NONE, 0 };
}

void
stage_disguise_gains (StageDisguise disguise, float *left, float *right)
{
  *left = disguises[disguise].left_gain;
  *right = disguises[disguise].right_gain;
}

static bool
fits (const Disguise *disguise, float signal, float rest)
{
  return rest <
      signal * (rest < disguise->noise_floor ? disguise->noise_ratio : disguise->empty_ratio);
}

void
stage_disguise_update (StageDisguiseDetector *detector, const float *left, const float *right,
    size_t frames, unsigned rate_hz)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float mid[STAGE_CHUNK_FRAMES], side[STAGE_CHUNK_FRAMES];

  basic->sum_difference (mid, side, left, right, 0.5f, frames);
  float left_power = basic->dot (left, left, frames) / frames;
  float right_power = basic->dot (right, right, frames) / frames;
  const float signals[] = { basic->dot (mid, mid, frames) / frames, left_power, right_power };
  const float rests[] = { basic->dot (side, side, frames) / frames, right_power, left_power };

  StageDisguise suspect = detector->suspect;
  if (suspect != STAGE_DISGUISE_NONE) {
    if (fits (&disguises[suspect], signals[suspect], rests[suspect]))
      detector->held_s += (double) frames / rate_hz;
    else if (rests[suspect] >= disguises[suspect].noise_floor)
      stage_disguise_reset (detector);
    return;
  }
  for (suspect = 0; suspect < STAGE_DISGUISE_NONE; suspect++)
    if (fits (&disguises[suspect], signals[suspect], rests[suspect]))
      detector->suspect = suspect;
}
