/* The interface of everything that makes a stereo image for mono frames. */
#pragma once

#include "dsp/ps/parameters.h"
#include "dsp/settings/table.h"
#include "dsp/voice/voice.h"

typedef enum {
  STAGE_PS_DECORR,
  STAGE_PS_NEAREST,
  STAGE_PS_REGRESSION,
  STAGE_PS_AUTOREGRESSIVE,
  STAGE_PS_MASKED,
  STAGE_PS_FILE,
  STAGE_PS_GENERATORS,
} StagePsGeneratorId;

#define STAGE_PS_MAX_TEMPERATURE 20
#define STAGE_PS_MAX_GUIDANCE 10
#define STAGE_PS_MAX_STEPS 64

/* All but the first four may change live. The first need of the voice mask outgrows a decoder. */
typedef struct {
  StagePsGeneratorId generator;
  const char *model;       /* NULL for the shipped one */
  const char *parameters;  /* for `file` */
  const StageVoice *voice; /* of the stream that this is a part of, or NULL */
  double width;
  bool mono_compatible;
  unsigned seed;
  double smoothing;
  double temperature, guidance; /* negative for the model's own */
  unsigned steps;               /* 0 for the model's own */
  bool refine;                  /* false leaves the generators as the paper has them */
  bool voice_anchor;
  double speech_spread; /* a gain on it in what is spread; the remainder stays in the middle */
} StagePsSettings;

extern const StagePsSettings stage_ps_defaults;
extern const StageSettingTable stage_ps_table;

/* One frame of the mono signal. */
typedef struct {
  StageSpectrum spectrum;      /* Hann-windowed and unscaled; see StagePsBands.power_scale */
  float power[STAGE_PS_BANDS]; /* mean square, the same at every rate; 0 above Nyquist */
  double time_s;               /* the stream time of the frame's centre */
} StagePsMono;

typedef struct StagePsGeneratorClass StagePsGeneratorClass;

/* The first member of each generator's state. */
typedef struct {
  const StagePsGeneratorClass *class; /* set by stage_ps_generator_new() */
  size_t lookahead_frames;            /* fixed by create() */
  int loose_bands;                    /* see StagePsMixing; may change in configure() */
} StagePsGenerator;

/* Songs are mixed narrower than the music that generators learn from, and pan less. */
typedef struct {
  float less_width, less_panning;
} StagePsNarrowing;

/* Only create() and free() may allocate, lock or touch a file. */
struct StagePsGeneratorClass {
  StagePsNarrowing in_songs;

  /* Returns NULL and sets the error for a bad file. It keeps no pointer into its arguments.
   * configure() and reset() follow before the first frame. */
  StagePsGenerator *(*create) (
      const StagePsBands *bands, const StagePsSettings *settings, GError **error);

  /* Optional. Takes the settings that may change live; strings may be NULL. */
  void (*configure) (StagePsGenerator *generator, const StagePsSettings *settings);

  /* Optional. Forgets all frames, and starts again from the last seed that it was given. */
  void (*reset) (StagePsGenerator *generator);

  /* Takes a frame, and gives the image of the frame `lookahead_frames` before it. `image` arrives
   * centred, and may stay so while that frame lies before the reset. */
  void (*next) (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image);

  void (*free) (StagePsGenerator *generator);
};

extern const StagePsGeneratorClass stage_ps_decorr;
extern const StagePsGeneratorClass stage_ps_nearest;
extern const StagePsGeneratorClass stage_ps_file;

/* In dsp/ps/neural. */
extern const StagePsGeneratorClass stage_ps_regression;
extern const StagePsGeneratorClass stage_ps_autoregressive;
extern const StagePsGeneratorClass stage_ps_masked;

/* Makes the generator that the settings name, configured and reset. */
StagePsGenerator *stage_ps_generator_new (
    const StagePsBands *bands, const StagePsSettings *settings, GError **error);
/* The same for a class that has no name there. */
StagePsGenerator *stage_ps_generator_new_of_class (const StagePsGeneratorClass *class,
    const StagePsBands *bands, const StagePsSettings *settings, GError **error);
void stage_ps_generator_free (StagePsGenerator *generator);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StagePsGenerator, stage_ps_generator_free)

void stage_ps_generator_configure (StagePsGenerator *generator, const StagePsSettings *settings);
void stage_ps_generator_reset (StagePsGenerator *generator);
StagePsParameters stage_ps_generator_next (StagePsGenerator *generator, const StagePsMono *mono);

/* As the `generator` property spells it. */
const char *stage_ps_generator_name (StagePsGeneratorId id);
