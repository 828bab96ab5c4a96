#include "dsp/upmix/onsets.h"

#include "dsp/blocks/smoother.h"
#include "dsp/upmix/spectral-kernels.h"

#define QUICK_TIME_CONSTANT_S 0.001
#define SLOW_TIME_CONSTANT_S 0.03
/* In power: about 8 dB. */
#define ONSET_RISE 6.0f
/* A codec puts noise before a beat, which is an onset too, but a far weaker one. */
#define ATTACK_S 0.002
#define STRONGER_RISE 10.0f

void
stage_onsets_init (StageOnsets *onsets, double rate_hz, size_t window_frames, bool yields)
{
  double block_s = STAGE_BLOCK_FRAMES / rate_hz;

  onsets->quick_weight = (float) stage_average_weight (block_s, QUICK_TIME_CONSTANT_S);
  onsets->slow_weight = (float) stage_average_weight (block_s, SLOW_TIME_CONSTANT_S);
  onsets->window_frames = window_frames;
  onsets->attack_frames = (size_t) (ATTACK_S * rate_hz);
  onsets->yields = yields;
  stage_onsets_reset (onsets);
}

void
stage_onsets_reset (StageOnsets *onsets)
{
  onsets->quick = onsets->slow = onsets->attack = 0;
  onsets->age_frames = onsets->window_frames;
}

bool
stage_onsets_advance (StageOnsets *onsets, const float *const *window, size_t hop)
{
  const StageSpectralKernels *kernels = STAGE_KERNELS (stage_spectral_kernels);
  size_t end = onsets->window_frames;
  bool began = false;

  onsets->age_frames = MIN (onsets->age_frames + hop, end);
  for (size_t at = end - hop; at < end; at += STAGE_BLOCK_FRAMES) {
    float energy = kernels->treble_energy (window[0] + at, window[1] + at);

    onsets->quick += onsets->quick_weight * (energy - onsets->quick);
    if (onsets->age_frames <= end - at + onsets->attack_frames)
      onsets->attack = MAX (onsets->attack, onsets->quick);

    bool outdone = onsets->yields && onsets->quick > STRONGER_RISE * onsets->attack;
    if ((onsets->age_frames == end || outdone) && onsets->quick > ONSET_RISE * onsets->slow) {
      onsets->age_frames = end - at;
      onsets->attack = onsets->quick;
      began = true;
    }
    onsets->slow += onsets->slow_weight * (energy - onsets->slow);
  }
  return began;
}
