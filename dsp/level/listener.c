/* The fronts are measured in the mask's own cells, which costs no transform. */
#include "dsp/level/listener.h"

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/level/steadiness.h"

#define TICK_S (512 / 48000.0)
/* The other channels are averaged so long, which puts them level with the window's middle. */
#define OTHERS_TIME_S 0.03

/* Someone speaks where the voice has the first share of a syllable's power, and surely with the
 * second on top. In a song it needs more, since the mask takes some of any singer for speech. */
#define SYLLABLE_S 0.08
#define SPOKEN_SHARE 0.15
#define SURE_SHARE 0.6
/* In power, against the present: a blast that has ended must not hide the word after it. */
#define LOUDEST_PAST 6
#define FAINTEST_SPEECH 1e-8
#define SONG_MEMORY_S 4
#define SONG_WEIGHT 3
/* A fresh mask takes some openings of music for a word, so it is believed little by little. */
#define OPENING_S 0.4

struct StageListener {
  const StageVoiceMask *mask;
  StageMeter *meter;
  uint64_t other_channels; /* than the fronts */
  size_t tick_frames;
  double tick_s, others_weight;
  float cell_weights[STAGE_VOICE_CELLS];

  size_t frames;
  double others, recent_all, recent_voice, sung_share, doubt;
  StageSteadiness steadiness;
  StageHearing hearing;
};

size_t
stage_listener_tick_frames (unsigned rate_hz)
{
  return STAGE_CHUNK_FRAMES * (size_t) MAX (lround (TICK_S * rate_hz / STAGE_CHUNK_FRAMES), 1);
}

StageListener *
stage_listener_new (unsigned rate_hz, StageLayout layout, const StageVoice *voice)
{
  StageListener *self = STAGE_NEW (StageListener, 1);
  StageVoiceFronts fronts = stage_voice_fronts (layout);
  double size = (double) stage_voice_state (voice)->window_frames;

  self->mask = stage_voice_state (voice)->mask;
  self->meter = stage_meter_new (rate_hz, layout);
  self->other_channels = fronts.center < 0 ? UINT64_MAX : ~((uint64_t) 1 << fronts.center);
  for (unsigned side = 0; side < fronts.side_count; side++)
    self->other_channels &= ~((uint64_t) 1 << fronts.sides[side]);
  self->tick_frames = stage_listener_tick_frames (rate_hz);
  self->tick_s = (double) self->tick_frames / rate_hz;
  self->others_weight = stage_average_weight ((double) STAGE_CHUNK_FRAMES / rate_hz, OTHERS_TIME_S);
  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++)
    self->cell_weights[cell] = (float) (stage_k_weight (stage_voice_cell_hz (cell), rate_hz) /
        (STAGE_HANN_MEAN_SQUARE * size * size));
  return self;
}

void
stage_listener_free (StageListener *self)
{
  if (self)
    stage_meter_free (self->meter);
  stage_free (self);
}

void
stage_listener_reset (StageListener *self, const StageListener *earlier)
{
  stage_meter_reset (self->meter);
  self->frames = 0;
  self->others = self->recent_all = self->recent_voice = 0;
  self->sung_share = earlier ? earlier->sung_share : 0;
  self->doubt = 1;
  self->steadiness = earlier ? earlier->steadiness : (StageSteadiness){ 0 };
}

/* Returns the power of what is sung. */
static double
weigh_cells (StageListener *self)
{
  const StageVoiceCellPowers *powers = stage_voice_mask_powers (self->mask);
  const StageVoiceCellShares *shares = stage_voice_mask_cells (self->mask);
  float all = 0, speech = 0, voice = 0, singing = 0, with_side = 1 + shares->lean * shares->lean;

  for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++) {
    float mid = self->cell_weights[cell] * powers->of[STAGE_VOICE_MID][cell];
    float share = shares->of[STAGE_VOICE_SPEECH][cell],
          sung = shares->of[STAGE_VOICE_SINGING][cell];

    all += mid + self->cell_weights[cell] * powers->of[STAGE_VOICE_SIDE][cell];
    speech += share * mid;
    voice += share * share * mid;
    singing += sung * sung * mid;
  }
  self->hearing.all = all + self->others;
  self->hearing.speech = with_side * speech;
  self->hearing.voice = with_side * voice;
  return singing;
}

static void
hear (StageListener *self)
{
  StageHearing *hearing = &self->hearing;
  double singing = weigh_cells (self), weight = self->tick_s / SYLLABLE_S;
  double sung_share = singing > 0 ? singing / hearing->all : 0;

  self->doubt = fmax (self->doubt - self->tick_s / OPENING_S, 0);
  double kept = (1 - weight) * fmin (LOUDEST_PAST * hearing->all / self->recent_all, 1);
  self->recent_all = kept * self->recent_all + weight * hearing->all;
  self->recent_voice = kept * self->recent_voice + weight * hearing->voice;
  self->sung_share += self->tick_s / SONG_MEMORY_S * (sung_share - self->sung_share);
  double share = hearing->voice > FAINTEST_SPEECH ? self->recent_voice / self->recent_all : 0;
  hearing->sureness = CLAMP (
      (share - SPOKEN_SHARE - SONG_WEIGHT * self->sung_share - self->doubt) / SURE_SHARE, 0, 1);
  hearing->is_steady =
      stage_steadiness_hear (&self->steadiness, stage_voice_mask_powers (self->mask), self->tick_s);
}

const StageHearing *
stage_listener_feed (StageListener *self, const float *const *in, size_t frames)
{
  if (!stage_meter_feed (self->meter, in, frames))
    return NULL;
  self->others += self->others_weight *
      (stage_meter_chunk_power (self->meter, self->other_channels) - self->others);
  self->frames = (self->frames + STAGE_CHUNK_FRAMES) % self->tick_frames;
  if (self->frames > 0)
    return NULL;
  hear (self);
  return &self->hearing;
}

const StageMeter *
stage_listener_meter (const StageListener *self)
{
  return self->meter;
}
