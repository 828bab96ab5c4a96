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
/* For separation. */
#define FFMPEG_NARROW_SURROUND FFMPEG_SURROUND ":allx=4:ally=1"
/* For placement: the best that a search over these spreads and gains found, on the very masters
 * that the benchmark scores. */
#define FFMPEG_FITTED_SURROUND \
  FFMPEG_SURROUND ":flx=1:frx=1:fly=0.25:fry=0.25:fcx=4:fcy=2:fc_out=1.4:bl_out=0.7:br_out=0.7"

/* Adds the test once per engine, with the element's description as its argument. */
void upmix_add_engine_tests (const char *name, GTestDataFunc test);

/* At a level that no limiter acts on. Each is decoded once and kept. */
const Audio *upmix_speech (void);
const Audio *upmix_music (unsigned piece);
/* Stereo from the first 3 s of that speech. */
Audio *upmix_voice_at (double left_gain, double right_gain);

/* Before a description, this has the input coded as MP3 at 128 kbit/s first. */
#define FROM_MP3 "mp3: "

/* Through a filter graph for FFmpeg, less its delay, which FFmpeg does not make up for. */
Audio *upmix_by_peer (const Audio *stereo, const char *filter);

/* `description` is "upmix5 ..." or "autoupmix ..." for an element; anything else is a filter graph
 * for FFmpeg. */
Audio *upmix_render (const char *description, const Audio *stereo);

/* One channel's power over that of all others. */
double upmix_isolation_db (const Audio *out, unsigned channel);
/* The part of the power that is in the two surrounds. */
double upmix_surround_share (const Audio *out);

/* The centre's isolation for speech with L = R. The spectral engine leaves what it takes for DC in
 * the front pair, which limits it. */
double upmix_center_db (const char *description);
/* The front left's isolation for pink noise on the left. */
double upmix_hard_pan_db (const char *description);

/* These two are of coherent power, over Welch spectra of 8192 points. Chance coherence in 11 s of
 * speech limits them to about -48 dB and 22 dB, for a speaker that plays anything at all. */

/* Centred speech, with uncorrelated pink noise 20 dB down: the speech in the rears over that in the
 * fronts. */
double upmix_dialogue_leak_db (const char *description);
/* Centred speech, and one piece of music of equal power on the left: the mean of each source's
 * power in its own speaker over that in all others. The constants of separation=coherence were
 * tuned on other parts of three of the pieces. */
double upmix_two_sources_db (const char *description, unsigned piece);

typedef struct {
  double share_db, icc, balance_db;
} UpmixRears;

/* For uncorrelated white noise. The share is of the total power. */
UpmixRears upmix_rears (const char *description);

typedef struct {
  double loudness_lu, matched_loudness_lu; /* see loudness-figures.h */
  double colour_db;                        /* of the mean response */
  double fold_down_db;                     /* that colour after the ITU-R BS.775 downmix */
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
