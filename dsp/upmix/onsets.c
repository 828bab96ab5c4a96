#include "dsp/upmix/onsets.h"

#include "dsp/blocks/smoother.h"
#include "dsp/kernels/basic.h"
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

/* Takes a block that begins `age_frames` before the window's end. Returns whether an onset does. */
static inline bool
follow_block (StageOnsets *onsets, float energy, size_t age_frames)
{
  onsets->quick = (1 - onsets->quick_weight) * onsets->quick + onsets->quick_weight * energy;
  if (onsets->age_frames <= age_frames + onsets->attack_frames)
    onsets->attack = MAX (onsets->attack, onsets->quick);

  bool begins = onsets->quick > ONSET_RISE * onsets->slow &&
      (onsets->age_frames == onsets->window_frames ||
          (onsets->yields && onsets->quick > STRONGER_RISE * onsets->attack));
  if (begins) {
    onsets->age_frames = age_frames;
    onsets->attack = onsets->quick;
  }
  onsets->slow = (1 - onsets->slow_weight) * onsets->slow + onsets->slow_weight * energy;
  return begins;
}

bool
stage_onsets_advance (StageOnsets *onsets, const float *const *window, size_t hop)
{
  const size_t end = onsets->window_frames;
  StageOnsets state = *onsets; /* so that it stays in registers */
  float energies[STAGE_CHUNK_FRAMES / STAGE_BLOCK_FRAMES] = { 0 };
  bool began = false;

  state.age_frames = MIN (state.age_frames + hop, end);
  for (size_t at = end - hop; at < end && (window || state.slow > STAGE_NEGLIGIBLE);
       at += STAGE_CHUNK_FRAMES) {
    size_t blocks = MIN (end - at, STAGE_CHUNK_FRAMES) / STAGE_BLOCK_FRAMES;

    if (window)
      STAGE_KERNELS (stage_spectral_kernels)
          ->treble_energies (energies, window[0] + at, window[1] + at, blocks);
    for (size_t b = 0; b < blocks; b++)
      began |= follow_block (&state, energies[b], end - at - b * STAGE_BLOCK_FRAMES);
  }
  *onsets = state;
  return began;
}
