/* The measures of headphone rendering (docs/measurements.md). */
#pragma once

#include "tests/support/rig.h"
#include "tests/support/sofa-file.h"

#define FFMPEG_SOFALIZER "sofalizer=sofa=" DEFAULT_SOFA

/* Adds a test, unless this build has no libmysofa. */
void binaural_add_test (const char *path, GTestFunc test);

/* Float input with these speakers. */
void binaural_set_input (Rig *rig, unsigned rate_hz, unsigned channels, guint64 mask);

/* Sends a click on each channel in turn, and returns what the ears get of each. */
GPtrArray *binaural_clicks (Rig *rig, unsigned rate_hz, unsigned channels, guint64 mask);

enum {
  EAR_BANDS = 22 /* third octaves from 100 Hz to 12.5 kHz */
};

/* Both are positive for a sound on the left. */
typedef struct {
  double time_us;             /* the peak of the cross-correlation below 1.5 kHz */
  double level_db[EAR_BANDS]; /* NaN in a band near Nyquist or beyond */
} EarDifferences;

EarDifferences binaural_differences (const Audio *ears);

typedef struct {
  double time_us, level_db;
} EarError;

/* Raises `worst` to the distance between the two. */
void binaural_compare (EarError *worst, EarDifferences ours, EarDifferences expected);

/* The level error of the worst band, with each ear filtered by the reference's other one. A filter
 * on both ears then drops out, even where it tilts a band in which one ear has a notch. */
double binaural_ratio_error_db (const Audio *ears, const Audio *reference);

/* Of `binaural room=0` with the default head against its file, over the speakers of a layout. One
 * that stands between two measurements is held against their mean. In a few other directions, such
 * as 55 degrees, one band is up to 2 dB off: see binaural_ratio_error_db(). */
EarError binaural_error (const SofaFile *file, unsigned rate_hz, guint64 mask);

typedef struct {
  double loudness_lu, matched_loudness_lu; /* see loudness-figures.h */
  double colour_db;                        /* of the mean response */
  double piece_colour_db;                  /* the worst piece */
  double matched_colour_db; /* the same after a fixed equaliser that makes the mean response flat */
} BinauralFidelity;

/* Stereo music at its own level, through an element, or through FFmpeg where a filter graph with
 * FFMPEG_SOFALIZER is given. */
BinauralFidelity binaural_fidelity (const char *description);
