/* The quality measures of an upmix to 5.0 (docs/measurements.md), for our element and its peers. */
#pragma once

#include "tests/support/audio.h"

/* The channels of 5.0. */
enum {
  FRONT_LEFT,
  FRONT_RIGHT,
  CENTER,
  REAR_LEFT,
  REAR_RIGHT,
  FIVE_CHANNELS
};

#define FFMPEG_SURROUND "surround=chl_out=5.0:lfe=0"
#define FFMPEG_TUNED_SURROUND FFMPEG_SURROUND ":allx=4:ally=1"

/* Adds the test once per engine, with the element's description as its argument. */
void upmix_add_engine_tests (const char *name, GTestDataFunc test);

/* At a level that no limiter acts on. Each is decoded once and kept. */
const Audio *upmix_speech (void);
const Audio *upmix_music (unsigned piece);
/* Stereo from the first 3 s of that speech. */
Audio *upmix_voice_at (double left_gain, double right_gain);

/* Before a description, this has the input coded as MP3 at 128 kbit/s first. */
#define FROM_MP3 "mp3: "

/* `description` is "upmix5 ..." or "autoupmix ..." for an element; anything else is a filter graph
 * for FFmpeg. */
Audio *upmix_render (const char *description, const Audio *stereo);

/* One channel's power over that of all others. */
double upmix_isolation_db (const Audio *out, unsigned channel);
/* The part of the power that is in the two surrounds. */
double upmix_surround_share (const Audio *out);

double upmix_center_db (const char *description);
double upmix_hard_pan_db (const char *description);
double upmix_dialogue_leak_db (const char *description);
/* Centred speech against one piece of music on the left. */
double upmix_two_sources_db (const char *description, unsigned piece);

typedef struct {
  double share_db, icc, balance_db;
} UpmixRears;

UpmixRears upmix_rears (const char *description);

typedef struct {
  double loudness_lu, colour_db, fold_down_db;
} UpmixFidelity;

/* Over all pieces of music. */
UpmixFidelity upmix_fidelity (const char *description);

typedef struct {
  double center_percent, front_correlation, surrounds_db, loudness_lu;
} UpmixBalance;

/* Shares are of the total power, and loudness is the change from the input's. */
UpmixBalance upmix_balance (const Audio *in, const Audio *out);

/* Musical noise is a few bins standing out by chance, which raises the kurtosis of a spectrogram.
 * For steady, partly correlated noise, this is the highest kurtosis of any speaker over that of the
 * input: 1 where noise stays noise. */
double upmix_musical_noise (const char *description);

/* For bursts over a quiet, diffuse bed: the most that the bursts change any speaker in the 40 ms
 * before them, as energy over their own. */
double upmix_pre_echo_db (const char *description);
