/* Soundstage turns any channel layout into any other. It widens mono, upmixes stereo, passes or
 * folds surround, renders for headphones, and keeps dialogue easy to hear. The settings and the
 * samples are those of the GStreamer element autoupmix. Unlike the element, an instance keeps its
 * rate, layouts and latency for life, and gives no warnings: ask soundstage_why_idle().
 *
 * Threads. Instances are independent of each other. Each function belongs to one of these groups:
 *
 *   [any]      From any thread at any time.
 *   [audio]    From one thread at a time for each instance.
 *   [control]  From one thread at a time for each instance. That may be the audio thread, or
 *              another while the audio thread runs.
 *   [alone]    With no other call on that instance under way.
 *
 * Those marked "real-time" allocate nothing, take no lock and touch no file.
 *
 * A bad argument gives an error or is ignored, as each function says. Only a lack of memory in a
 * function that is not real-time ends the program. Text that the library returns is in English,
 * and valid for ever.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */
#ifndef SOUNDSTAGE_H
#define SOUNDSTAGE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Soundstage Soundstage;

/* The release of the library that is running, such as "0.3.0". [any, real-time] */
const char *soundstage_version (void);

/* Makes an instance, or returns NULL and writes the cause to `error`, which may be NULL. [any]
 *
 * The rate is from 8000 to 384000 Hz. A layout is "mono", "stereo", "2.1", "3.0", "quad", "4.1",
 * "5.0", "5.1", "6.1", "7.1", "5.1.2", "5.1.4" or "7.1.4", and the output may be "headphones".
 * Channels are in WAV order: FL FR FC LFE RL RR RC SL SR TFL TFR TRL TRR, of those that the layout
 * has. 6.1 has RC, SL and SR. For another layout, such as 7.0, take one that holds it, and give
 * soundstage_process() NULL for the channels that it lacks.
 *
 * `settings` is NULL, or words such as "preset=film voice-gain=3 hrtf='my head.sofa'". Quotes,
 * backslashes and # work as in a shell, and nothing is expanded. Presets are applied first,
 * wherever they stand. They are the built-in ones: no preset file is read, but values are written
 * as in those.
 *
 * The models are built in, but files in the folders of SOUNDSTAGE_MODEL_PATH come first. Without
 * `hrtf`, headphones use the SOFA file that SOUNDSTAGE_HRTF names, or else libmysofa's. */
Soundstage *soundstage_new (unsigned rate_hz, const char *in_layout, const char *out_layout,
    const char *settings, char *error, size_t error_size);

/* Takes NULL too. [alone] */
void soundstage_free (Soundstage *s);

/* These never change, and are 0 for NULL. The latency is in frames. [any, real-time] */
size_t soundstage_latency (const Soundstage *s);
unsigned soundstage_in_channels (const Soundstage *s);
unsigned soundstage_out_channels (const Soundstage *s);

/* Takes any number of frames and gives as many, exactly the latency late. So the output starts with
 * that much silence, and that much silence after the input brings out its end. The samples do not
 * depend on how the input is cut into calls. [audio, real-time]
 *
 * `in` and `out` have a pointer for each channel, and full scale is 1. An output may be the same
 * array as any input. An input that is NULL is silent, and such an output is left out; `in` or
 * `out` itself may be NULL too. Samples that are not finite count as 0. */
void soundstage_process (Soundstage *s, const float *const *in, float *const *out, size_t frames);

/* Forgets all audio, as for a seek. What follows is what a new instance with the present settings
 * would give, but that the latency stays. [audio, real-time] */
void soundstage_reset (Soundstage *s);

/* What the newest input is: "unknown" before any, and then "mono", "dual-mono", "left-only",
 * "right-only", "stereo", "matrix", "padded" or "multichannel". [any, real-time] */
const char *soundstage_detected (const Soundstage *s);

/* After an error, every setting is as it was. */
enum {
  SOUNDSTAGE_OK = 0,
  SOUNDSTAGE_ERROR_NULL = -1,   /* an argument is NULL */
  SOUNDSTAGE_ERROR_NAME = -2,   /* there is no such setting */
  SOUNDSTAGE_ERROR_VALUE = -3,  /* the setting does not allow that value */
  SOUNDSTAGE_ERROR_FIXED = -4,  /* only soundstage_new() can set it */
  SOUNDSTAGE_ERROR_LATENCY = -5 /* it needs a longer latency than this instance has */
};

/* A sentence for any code. [any, real-time] */
const char *soundstage_error_text (int code);

/* Changes a live setting, and returns SOUNDSTAGE_OK or an error. The change is taken up within 256
 * frames, and glides in; before the first frame and after a reset, it is there at once. The name
 * may also be "preset". One is refused if it needs another value of a setting that is not live;
 * "night" and "broadcast" never do. An instance made with "preset=low-latency" refuses "level",
 * "voice-gain", "solo" and "source", unless it was made with them. [control] */
int soundstage_set (Soundstage *s, const char *name, const char *value);

/* The same with a number for the value: 0 for false and 1 for true, and for a choice, the number in
 * its SoundstageChoice. [control, real-time] */
int soundstage_set_number (Soundstage *s, const char *name, double value);

/* A setting's value as such a number; NaN for a path, an unknown name or NULL.
 * [control, real-time] */
double soundstage_get_number (const Soundstage *s, const char *name);

/* Why a setting does nothing with these layouts and the present settings, such as "level is off"
 * for "loudness"; or NULL where it counts. [control] */
const char *soundstage_why_idle (const Soundstage *s, const char *name);

typedef enum {
  SOUNDSTAGE_KIND_NUMBER = 0,
  SOUNDSTAGE_KIND_BOOLEAN = 1,
  SOUNDSTAGE_KIND_CHOICE = 2,
  SOUNDSTAGE_KIND_PATH = 3
} SoundstageKind;

typedef struct {
  int number;
  const char *name;
  const char *help;
} SoundstageChoice;

/* Later releases may add members at the end. */
typedef struct {
  const char *name;
  const char *title;
  const char *help;
  const char *unit; /* or NULL */
  SoundstageKind kind;
  int is_live;
  double minimum; /* these three as for soundstage_set_number() */
  double maximum;
  double default_value;
  const SoundstageChoice *choices; /* ended by a NULL name; NULL for the other kinds */
} SoundstageSetting;

/* These count from 0, and give NULL after the last. The order is no promise. [any] */
const SoundstageSetting *soundstage_setting_at (size_t index);
const char *soundstage_preset_at (size_t index);

#ifdef __cplusplus
}
#endif

#endif
