#include "dsp/binaural/room.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/basic.h"

#define SOUND_M_PER_S 343.0
#define SPEAKER_DISTANCE_M 1.8
/* From the listener, who sits off centre so that the two sides' reflections differ. */
#define FRONT_WALL_M 3.0
#define BACK_WALL_M 3.5
#define LEFT_WALL_M 2.4
#define RIGHT_WALL_M 2.7
#define WALL_GAIN 0.8
/* Reflected bass would only boom, and walls take the treble. */
#define LOWEST_HZ 300
#define HIGHEST_HZ 7000
/* About this share of music's loudness lies between the two. */
#define LOUDNESS_SHARE 0.6

enum {
  MOST_BOUNCES = 2,
  IMAGES = 2 * MOST_BOUNCES * (MOST_BOUNCES + 1),
};

/* In the order of quarter_of(). */
const StageDirection stage_room_directions[STAGE_ROOM_SIGNALS] = {
  { 55, 0 },
  { -55, 0 },
  { 125, 0 },
  { -125, 0 },
};

typedef struct {
  size_t delay_frames;
  float gain;
  unsigned signal;
} Image;

typedef struct {
  StageHistory past;
  size_t silent_frames;
  Image images[IMAGES];
} Source;

struct StageRoom {
  unsigned count;
  Source *sources;
  double power; /* of a speaker's reflections over its own, on average */
  StageSmoother amount;
};

static unsigned
quarter_of (double ahead_m, double left_m)
{
  return 2 * (ahead_m < 0) + (left_m < 0);
}

/* Along one axis, with walls at `wall_m` and `-opposite_m`. The sign of `bounces` is the side. */
static double
mirrored (double at_m, int bounces, double wall_m, double opposite_m)
{
  return bounces * (wall_m + opposite_m) + (bounces % 2 ? wall_m - opposite_m - at_m : at_m);
}

/* Returns the power of the reflections. */
static double
source_init (Source *source, StageDirection direction, unsigned rate_hz)
{
  double azimuth = direction.azimuth_deg * G_PI / 180, up = direction.elevation_deg * G_PI / 180;
  double reach_m = SPEAKER_DISTANCE_M * cos (up), power = 0;
  size_t longest = 0;
  Image *image = source->images;

  for (int along = -MOST_BOUNCES; along <= MOST_BOUNCES; along++)
    for (int across = -MOST_BOUNCES; across <= MOST_BOUNCES; across++) {
      int bounces = abs (along) + abs (across);
      if (bounces == 0 || bounces > MOST_BOUNCES)
        continue;
      double ahead_m = mirrored (reach_m * cos (azimuth), along, FRONT_WALL_M, BACK_WALL_M);
      double left_m = mirrored (reach_m * sin (azimuth), across, LEFT_WALL_M, RIGHT_WALL_M);
      double path_m = hypot (hypot (ahead_m, left_m), SPEAKER_DISTANCE_M * sin (up));

      image->delay_frames = lround ((path_m - SPEAKER_DISTANCE_M) / SOUND_M_PER_S * rate_hz);
      image->gain = (float) (pow (WALL_GAIN, bounces) * SPEAKER_DISTANCE_M / path_m);
      image->signal = quarter_of (ahead_m, left_m);
      longest = MAX (longest, image->delay_frames);
      power += image->gain * image->gain;
      image++;
    }
  stage_history_init (&source->past, longest);
  return power;
}

StageRoom *
stage_room_new (const StageDirection *speakers, unsigned count, unsigned rate_hz)
{
  StageRoom *room = STAGE_NEW (StageRoom, 1);

  room->count = count;
  room->sources = STAGE_NEW (Source, count);
  for (unsigned c = 0; c < count; c++)
    room->power += source_init (&room->sources[c], speakers[c], rate_hz) / count;
  stage_smoother_init (&room->amount, rate_hz);
  return room;
}

void
stage_room_free (StageRoom *room)
{
  for (unsigned c = 0; c < room->count; c++)
    stage_history_clear (&room->sources[c].past);
  stage_free (room->sources);
  stage_free (room);
}

/* Second-order Butterworth, at `ratio` times its cutoff. A high-pass is this at minus the inverse.
 */
static float complex
low_pass (float ratio)
{
  return (1 - ratio * ratio - I * (float) G_SQRT2 * ratio) / (1 + ratio * ratio * ratio * ratio);
}

void
stage_room_colour (StageSpectrum response, size_t bins, double bin_hz)
{
  response.re[0] = 0;
  for (size_t k = 1; k < bins; k++) {
    float hz = (float) (k * bin_hz);
    float complex bin = (response.re[k] + I * response.im[k]) * low_pass (hz / HIGHEST_HZ) *
        low_pass (-LOWEST_HZ / hz);

    response.re[k] = crealf (bin);
    response.im[k] = cimagf (bin);
  }
}

float
stage_room_configure (StageRoom *room, double amount)
{
  stage_smoother_set (&room->amount, (float) amount);
  return (float) (1 / sqrt (1 + LOUDNESS_SHARE * room->power * amount * amount));
}

void
stage_room_reset (StageRoom *room)
{
  for (unsigned c = 0; c < room->count; c++)
    stage_history_reset (&room->sources[c].past);
  stage_smoother_snap (&room->amount);
}

void
stage_room_process (
    StageRoom *room, const float *const *in, float *const *reflections, size_t frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  stage_silence_planes (reflections, STAGE_ROOM_SIGNALS, frames);
  for (unsigned c = 0; c < room->count; c++) {
    Source *source = &room->sources[c];

    if (stage_stays_silent (&source->silent_frames, source->past.length, &in[c], 1, frames))
      continue;
    const float *now = stage_history_push (&source->past, in[c], frames);
    for (const Image *image = source->images; image < source->images + IMAGES; image++) {
      float *sum = reflections[image->signal];
      basic->mix (sum, sum, 1, now - image->delay_frames, image->gain, frames);
    }
  }
  stage_glide_scale (&room->amount, reflections, STAGE_ROOM_SIGNALS, frames);
}
