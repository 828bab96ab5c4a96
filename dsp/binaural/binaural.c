#include "dsp/binaural/binaural.h"

#include <math.h>
#include <string.h>

#include "dsp/binaural/balance.h"
#include "dsp/binaural/head-open.h"
#include "dsp/binaural/room.h"
#include "dsp/blocks/biquad.h"
#include "dsp/blocks/convolver.h"
#include "dsp/blocks/framer.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/error.h"

/* Of 10 ms, the stream around the algorithm gets 1.5 ms and two blocks. */
#define MOST_LATENCY_S 0.010
#define STREAM_LATENCY_S 0.0015
#define STREAM_LATENCY_FRAMES 32

#define LEAD_S 0.001
#define LEAST_LEAD_FRAMES 16
#define LEAST_FILTER_S 0.0105

/* An LFE is recorded 10 dB down. The cutoff is an octave above its band, as a subwoofer's might be.
 */
#define LFE_PLAYBACK_DB 10
#define LFE_CUTOFF_HZ 240
#define LFE_FILTER_DELAY_S (G_SQRT2 / (2 * G_PI * LFE_CUTOFF_HZ))

enum {
  MOST_SOURCES = STAGE_MAX_CHANNELS + STAGE_ROOM_SIGNALS
};

typedef struct {
  StageProcessor base;
  StageHead *head;
  size_t hop;

  /* The sources of sound around the head: the speakers, then the room's signals. */
  unsigned speakers, sources;
  unsigned channels[STAGE_MAX_CHANNELS];
  StageDirection directions[MOST_SOURCES];
  float source_gain;
  long yaw_deg, designed_yaw_deg;

  /* With a guide, the framer takes its sources too, after the input's. */
  const StageBinauralGuide *guide;
  bool was_guided;
  unsigned sets;
  StageRoom *rooms[2];
  StageFramer *framer;
  StageConvolver *convolver;
  StageBalance *balance;
  StageSmoother gain;

  unsigned lfes, lfe_channels[STAGE_MAX_CHANNELS];
  StageBiquad lfe_filter;
  StageHistory lfe_past;
  size_t lfe_delay_frames;
  StageSmoother lfe_gain;

  StageFft *fft;
  StageSpectrum response;
  float *taps, **reflections;
} Binaural;

bool
stage_binaural_available (void)
{
  return true;
}

/* Channels without positions stand evenly around, left and right in turn, from front to back. */
static StageDirection
unpositioned (unsigned channel, unsigned channels)
{
  unsigned pair = channel / 2;
  double azimuth_deg = channels == 1 ? 0 : (pair + 0.5) * 360 / channels;

  return (StageDirection){ channel % 2 ? -azimuth_deg : azimuth_deg, 0 };
}

static void
place_sources (Binaural *self, StageLayout layout)
{
  if (layout.channels == 2 && !layout.mask)
    layout = STAGE_STEREO;
  for (unsigned c = 0; c < layout.channels; c++) {
    StageSpeaker speaker = stage_speaker (layout, stage_layout_speaker (layout, c));

    if (speaker.stand_ins == STAGE_LFE) {
      self->lfe_channels[self->lfes++] = c;
      continue;
    }
    self->channels[self->speakers] = c;
    self->directions[self->speakers++] = layout.mask
        ? (StageDirection){ speaker.azimuth_deg, speaker.elevation_deg }
        : unpositioned (c, layout.channels);
  }
  memcpy (self->directions + self->speakers, stage_room_directions, sizeof stage_room_directions);
  self->sources = self->speakers + STAGE_ROOM_SIGNALS;
  /* Mono counts as played on two speakers. */
  self->source_gain = layout.channels == 1 ? (float) G_SQRT2 : 1;
}

static void
turn_head (Binaural *self)
{
  stage_convolver_begin_change (self->convolver);
  for (unsigned s = 0; s < self->sources; s++) {
    StageDirection direction = self->directions[s];

    direction.azimuth_deg -= (double) self->yaw_deg;
    for (unsigned ear = 0; ear < STAGE_EARS; ear++) {
      stage_head_respond (self->head, direction, ear, self->response);
      if (s >= self->speakers)
        stage_room_colour (self->response, self->head->bins, stage_head_bin_hz (self->head));
      stage_balance_set_response (self->balance, s, ear, self->response);
      stage_fft_inverse (self->fft, self->response, self->taps);
      stage_convolver_set_filter (self->convolver, s, ear, self->taps);
    }
  }
  self->designed_yaw_deg = self->yaw_deg;
}

static bool
render_hop (void *data, const float *const *frames, float *const *ears)
{
  Binaural *self = data;
  const float *newest[MOST_SOURCES];

  if (self->yaw_deg != self->designed_yaw_deg && !stage_convolver_fading (self->convolver))
    turn_head (self);
  for (unsigned s = 0; s < self->sources; s++)
    newest[s] = frames[s] + self->head->shape.taps - self->hop;
  stage_convolver_run (self->convolver, newest, ears);
  stage_balance_run (self->balance, frames + (size_t) (self->sets - 1) * self->sources, ears);
  return true;
}

static size_t
lead_frames_at (unsigned rate_hz)
{
  return MAX (LEAST_LEAD_FRAMES, (size_t) (LEAD_S * rate_hz));
}

/* The longer the hop, the less it costs. */
static size_t
longest_hop (unsigned rate_hz)
{
  double most = (MOST_LATENCY_S - STREAM_LATENCY_S) * rate_hz - STREAM_LATENCY_FRAMES;
  size_t hop = STAGE_BLOCK_FRAMES;

  while ((double) (2 * hop + lead_frames_at (rate_hz)) <= most)
    hop *= 2;
  return hop;
}

size_t
stage_binaural_latency_frames (unsigned rate_hz)
{
  return longest_hop (rate_hz) + lead_frames_at (rate_hz);
}

static void
init_lfe (Binaural *self, unsigned rate_hz)
{
  /* In step with the bass of the centre speaker. */
  self->lfe_delay_frames = self->base.latency_frames - lround (LFE_FILTER_DELAY_S * rate_hz);
  stage_history_init (&self->lfe_past, self->lfe_delay_frames);
  stage_biquad_design (
      &self->lfe_filter, STAGE_LOW_PASS, LFE_CUTOFF_HZ, STAGE_BUTTERWORTH_Q, rate_hz);
  stage_smoother_init (&self->lfe_gain, rate_hz);
}

static StageProcessor *
binaural_create (const StageFormat *format, const void *data, GError **error)
{
  const StageBinauralSettings *settings = data;
  unsigned rate_hz = format->rate_hz;
  size_t lead_frames = lead_frames_at (rate_hz);
  size_t hop = longest_hop (rate_hz);
  size_t taps = stage_round_up ((size_t) (LEAST_FILTER_S * rate_hz), MAX (hop, 32));

  if (format->out.channels != STAGE_EARS) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "headphones have two channels, not %u",
        format->out.channels);
    return NULL;
  }
  StageHead *head =
      stage_head_open (settings->hrtf_path, (StageHeadShape){ rate_hz, taps, lead_frames }, error);
  if (!head)
    return NULL;

  Binaural *self = STAGE_NEW (Binaural, 1);
  self->base.latency_frames = stage_binaural_latency_frames (rate_hz);
  self->head = head;
  self->hop = hop;
  place_sources (self, format->in);
  self->guide = settings->guide;
  self->sets = self->guide ? 2 : 1;
  for (unsigned set = 0; set < self->sets; set++)
    self->rooms[set] = stage_room_new (self->directions, self->speakers, rate_hz);
  self->framer = stage_framer_new (
      (StageFraming){ taps, hop, self->sets * self->sources, STAGE_EARS }, render_hop, self);
  /* A turn takes one filter's length: short enough for a head tracker, and too long to click. */
  self->convolver =
      stage_convolver_new ((StageConvolution){ hop, taps, self->sources, STAGE_EARS, taps });
  self->balance = stage_balance_new (head->shape, hop, self->sources);
  stage_smoother_init (&self->gain, rate_hz);
  init_lfe (self, rate_hz);
  self->fft = stage_fft_new (taps);
  self->response = stage_spectrum_new (taps);
  self->taps = STAGE_NEW (float, taps);
  self->reflections =
      stage_planes_new ((size_t) self->sets * STAGE_ROOM_SIGNALS, STAGE_CHUNK_FRAMES);
  return &self->base;
}

static void
binaural_configure (StageProcessor *processor, const void *data)
{
  Binaural *self = (Binaural *) processor;
  const StageBinauralSettings *settings = data;

  self->yaw_deg = lround (settings->yaw_deg);
  for (unsigned set = 0; set < self->sets; set++)
    stage_smoother_set (
        &self->gain, self->source_gain * stage_room_configure (self->rooms[set], settings->room));
  /* Each ear gets half of its power, as from any speaker. */
  stage_glide_to_db (&self->lfe_gain, LFE_PLAYBACK_DB + settings->lfe_gain_db + 10 * log10 (0.5));
}

static void
binaural_skip (StageProcessor *processor)
{
  Binaural *self = (Binaural *) processor;

  turn_head (self);
  stage_convolver_reset (self->convolver);
  for (unsigned set = 0; set < self->sets; set++)
    stage_room_reset (self->rooms[set]);
  stage_framer_reset (self->framer);
  stage_balance_skip (self->balance);
  stage_smoother_snap (&self->gain);
  stage_biquad_reset (&self->lfe_filter);
  stage_history_reset (&self->lfe_past);
  stage_smoother_snap (&self->lfe_gain);
}

static void
binaural_reset (StageProcessor *processor)
{
  Binaural *self = (Binaural *) processor;

  binaural_skip (processor);
  stage_balance_reset (self->balance);
}

static void
binaural_inherit (StageProcessor *processor, StageProcessor *old)
{
  stage_balance_inherit (((Binaural *) processor)->balance, ((Binaural *) old)->balance);
}

/* It has no direction, so it goes past the head and the room. */
static void
add_lfe (Binaural *self, const float *const *in, float *const *out, size_t frames)
{
  float *bass = stage_history_extend (&self->lfe_past, frames);

  memset (bass, 0, frames * sizeof (float));
  for (unsigned c = 0; c < self->lfes; c++)
    stage_add_signal (bass, in[self->lfe_channels[c]], frames);
  stage_glide_scale (&self->lfe_gain, &bass, 1, frames);
  stage_biquad_process (&self->lfe_filter, bass, bass, frames);
  for (unsigned ear = 0; ear < STAGE_EARS; ear++)
    stage_add_signal (out[ear], bass - self->lfe_delay_frames, frames);
}

static void
find_sources (
    const Binaural *self, size_t set, const float *const *in, const float **sources, size_t frames)
{
  float *const *reflections = self->reflections + set * STAGE_ROOM_SIGNALS;

  for (unsigned s = 0; s < self->sources; s++)
    sources[s] = s < self->speakers ? in[self->channels[s]] : reflections[s - self->speakers];
  stage_room_process (self->rooms[set], sources, reflections, frames);
}

static void
binaural_process (
    StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Binaural *self = (Binaural *) processor;
  const float *sources[2 * MOST_SOURCES];

  find_sources (self, 0, in, sources, frames);
  bool is_guided = self->guide && self->guide->planes;
  if (is_guided && !self->was_guided)
    stage_room_reset (self->rooms[1]);
  self->was_guided = is_guided;
  if (is_guided)
    find_sources (self, 1, self->guide->planes, sources + self->sources, frames);
  else
    memcpy (sources + self->sources, sources, self->sources * sizeof *sources);
  stage_framer_process (self->framer, sources, out, frames);
  stage_glide_scale (&self->gain, out, STAGE_EARS, frames);
  if (self->lfes)
    add_lfe (self, in, out, frames);
}

static void
binaural_free (StageProcessor *processor)
{
  Binaural *self = (Binaural *) processor;

  stage_head_close (self->head);
  for (unsigned set = 0; set < self->sets; set++)
    stage_room_free (self->rooms[set]);
  stage_framer_free (self->framer);
  stage_convolver_free (self->convolver);
  stage_balance_free (self->balance);
  stage_history_clear (&self->lfe_past);
  stage_fft_free (self->fft);
  stage_spectrum_clear (&self->response);
  stage_free (self->taps);
  stage_free (self->reflections);
  stage_free (self);
}

const StageAlgorithm stage_binaural_algorithm = {
  .settings = &stage_binaural_table,
  .create = binaural_create,
  .configure = binaural_configure,
  .reset = binaural_reset,
  .skip = binaural_skip,
  .inherit = binaural_inherit,
  .process = binaural_process,
  .free = binaural_free,
};
