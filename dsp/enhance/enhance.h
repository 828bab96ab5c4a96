/* Stereo or mono to wider stereo, by an adaptive lattice (docs/methods.md). */
#pragma once

#include "dsp/settings/table.h"
#include "dsp/voice/voice.h"

#define STAGE_ENHANCE_MAX_BASS_MONO_HZ 1000.0

/* All but the first may change live. */
typedef struct {
  /* NULL, or the input's voice. Each call replaces it by the voice as the lattice gives it out. */
  StageVoiceSignals *voice;
  double amount;       /* 0 to 1 */
  bool adaptive;       /* follow the input's dissimilarity */
  bool feedback;       /* follow the output's too */
  double bass_mono_hz; /* 0 is off */
} StageEnhanceSettings;

extern const StageEnhanceSettings stage_enhance_defaults;
extern const StageSettingTable stage_enhance_table;

/* One or two channels in, two out, with no latency. */
extern const StageAlgorithm stage_enhance_algorithm;
