/* A way for the spectral engine to take the two spectra of a window apart into stems. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/blocks/framer.h"
#include "dsp/upmix/engine.h"

/* The first member of each separation's state. */
typedef struct {
  size_t stems;  /* that the newest window fills: STAGE_STEMS, unless sound may go behind */
  bool matrixed; /* the input counts as matrix-encoded */
} StageSeparation;

/* The window that a separation is to learn from. */
typedef struct {
  const StageSpectrum *in;
  bool full;           /* until one is, the audio's start is in it */
  bool silent;         /* digitally: `in` is not filled, and no mix() follows */
  float anchor;        /* from 0 to 1: how far voice-anchor is on */
  const float *speech; /* each bin's share of what the anchor holds, where the anchor is not 0 */
} StageWindow;

/* The functions after free() are optional. */
typedef struct {
  size_t most_stems;
  bool yields_to_stronger_onsets; /* see StageOnsets */

  StageSeparation *(*create) (const StageFormat *format, StageFraming framing,
      const StageUpmixSettings *settings, GError **error);
  /* Writes the stems of a window, or of its `early` part, which lies before an onset. */
  void (*mix) (StageSeparation *self, bool early, const StageSpectrum *in, StageSteering steering,
      const StageSpectrum *stems);
  void (*free) (StageSeparation *self);

  void (*configure) (StageSeparation *self, const StageUpmixSettings *settings);
  /* Forgets the audio, and unless it is the same programme, what that has shown. */
  void (*reset) (StageSeparation *self, bool same_programme);
  /* Keeps what it knows now, for the early parts. Without this, windows are never cut. */
  void (*hold) (StageSeparation *self);
  /* Sees each whole window before mix(). */
  void (*advance) (StageSeparation *self, StageWindow window, StageSteering steering);
} StageSeparationClass;

extern const StageSeparationClass stage_separation_by_coherence, stage_separation_by_level,
    stage_separation_by_filters, stage_separation_learned;
