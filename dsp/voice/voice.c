/* The mask hears a fold-down of the fronts, so one run of it serves all three. */
#include "dsp/voice/voice.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/voice/kernels.h"

#define WINDOW_S 0.085
/* The sides' part of the speech, from where they count to where they count wholly. Under a centred
 * voice, the music in the same bins stays below the first. */
#define SIDES_FROM 0.25f
#define SIDES_WHOLLY 0.45f
/* Of the power. Beside a centre that sounds, a mere trace of speech does not show where it is. */
#define LEAST_SPEECH_SHARE 0.05f
#define SILENT_CENTER_SHARE 1e-5f
/* Of speech: a pause changes nothing. */
#define PLACE_MEMORY_S 0.3f
/* Less than this cannot be heard in the sum. */
#define DELAY_STEP_FRAMES 0.05f

enum {
  OVERLAP = 4,
};

/* Of the speech. A layout has the first few. */
enum {
  MID,
  SIDE,
  CENTER,
  PLACES,
};

const StageVoiceSignals stage_voice_silence = { stage_silence, stage_silence, stage_silence };

struct StageVoice {
  StageVoiceState state;
  const StageBasicKernels *basic;
  const StageVoiceKernels *kernels;
  StageVoiceFronts fronts;
  StageFraming framing;
  StageStft *stft;
  size_t bins, delay_frames;
  float hop_s;
  StageSmoother heard, given; /* fade the input in, and the voice out */
  StageHistory found[PLACES];
  size_t frames_behind;
  float speech_in_sides, speech_in_center;
  float sides_weight; /* how far the mask holds for the sides */

  bool merges;
  StageVoiceMerge merge;
  StageSpectrum advance; /* turns the right side's bins back by its delay */
};

StageVoiceFronts
stage_voice_fronts (StageLayout layout)
{
  int center = layout.channels == 1 ? 0 : stage_layout_channel (layout, STAGE_FRONT_CENTER);

  if (center >= 0 && (layout.mask & STAGE_FRONT_PAIR) != STAGE_FRONT_PAIR)
    return (StageVoiceFronts){ 1, { (unsigned) center }, -1 };
  return (StageVoiceFronts){ 2, { 0, 1 }, center };
}

size_t
stage_voice_window_frames (unsigned rate_hz)
{
  return stage_fft_fast_size (WINDOW_S * rate_hz);
}

static void
follow_place (StageVoice *self, StageVoicePlace now)
{
  float speech = now.speech_in_sides + now.speech_in_center;
  float kept = 1 - self->hop_s / PLACE_MEMORY_S * (speech > 0 ? speech / now.power : 0);

  self->speech_in_sides = kept * self->speech_in_sides + now.speech_in_sides;
  self->speech_in_center = kept * self->speech_in_center + now.speech_in_center;
  speech = self->speech_in_sides + self->speech_in_center +
      (now.center_power > SILENT_CENTER_SHARE * now.power ? LEAST_SPEECH_SHARE * now.power : 0);

  float part = speech > 0 ? self->speech_in_sides / speech : 1;
  self->sides_weight = CLAMP ((part - SIDES_FROM) / (SIDES_WHOLLY - SIDES_FROM), 0, 1);
}

static void
pass_silence (void *data)
{
  StageVoice *self = data;

  stage_voice_mask_run (self->state.mask, NULL);
  if (self->fronts.center >= 0)
    follow_place (self, (StageVoicePlace){ 0 });
}

static void
find_voice (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StageVoice *self = data;
  StageVoiceMask *mask = self->state.mask;
  StageSpectrum sides[] = { in[0], in[self->fronts.side_count - 1] }, mid = out[MID];
  bool has_center = self->fronts.center >= 0;

  if (self->merges) {
    self->kernels->turn (sides[1], self->advance, self->bins);
    stage_spectrum_mix (
        sides[0], sides[0], self->merge.left_gain, sides[1], self->merge.right_gain, self->bins);
    stage_spectrum_copy (sides[1], sides[0], self->framing.size);
  }
  stage_spectrum_mix (mid, sides[0], 0.5f, sides[1], 0.5f, self->bins);
  for (int side = 0; side < 2 && has_center; side++)
    stage_spectrum_mix (sides[side], sides[side], 1, in[2], STAGE_HALF_POWER, self->bins);
  stage_voice_mask_run (mask, sides);

  const float *shares = stage_voice_mask_bins (mask, STAGE_VOICE_SPEECH);
  if (has_center) {
    follow_place (self, self->kernels->locate (mid, in[2], shares, self->bins));
    self->kernels->take_center (out[CENTER], mid, in[2], shares, self->sides_weight, self->bins);
  }
  self->kernels->weigh (mid, mid, shares, 0, self->sides_weight, self->bins);
  if (self->framing.outputs > SIDE) {
    float lean = self->sides_weight * stage_voice_mask_cells (mask)->lean;

    stage_spectrum_mix (out[SIDE], sides[0], 0.5f, sides[1], 0.5f, self->bins);
    self->kernels->weigh (out[SIDE], out[SIDE], shares, 0, lean, self->bins);
  }
}

static void
design_advance (StageVoice *self, float delay_frames)
{
  self->merge.right_delay_frames = delay_frames;
  stage_spectrum_of_advance (self->advance, self->framing.size, delay_frames);
}

StageVoice *
stage_voice_new (unsigned rate_hz, StageLayout layout, size_t latency_frames, GError **error)
{
  size_t size = stage_voice_window_frames (rate_hz), hop = size / OVERLAP;
  StageVoiceMask *mask =
      stage_voice_mask_new (NULL, rate_hz, (StageFraming){ size, hop, 2, 0 }, error);

  g_assert (latency_frames >= size);
  if (!mask)
    return NULL;

  StageVoice *self = STAGE_NEW (StageVoice, 1);
  self->state = (StageVoiceState){ .mask = mask, .window_frames = size };
  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->kernels = STAGE_KERNELS (stage_voice_kernels);
  self->fronts = stage_voice_fronts (layout);
  unsigned fronts = self->fronts.side_count + (self->fronts.center >= 0);
  self->framing = (StageFraming){ size, hop, fronts, fronts };
  self->stft = stage_stft_new (self->framing, find_voice, self);
  stage_stft_on_silence (self->stft, pass_silence);
  self->bins = stage_fft_padded_bins (size);
  self->delay_frames = latency_frames - size;
  self->hop_s = (float) hop / (float) rate_hz;
  stage_smoother_init (&self->heard, rate_hz);
  stage_smoother_init (&self->given, rate_hz);
  for (int place = 0; place < PLACES; place++)
    stage_history_init (&self->found[place], self->delay_frames);
  self->advance = stage_spectrum_new (size);
  design_advance (self, 0);
  return self;
}

void
stage_voice_free (StageVoice *self)
{
  if (!self)
    return;
  stage_voice_mask_free (self->state.mask);
  stage_stft_free (self->stft);
  for (int place = 0; place < PLACES; place++)
    stage_history_clear (&self->found[place]);
  stage_spectrum_clear (&self->advance);
  stage_free (self);
}

static void
start_listening (StageVoice *self)
{
  stage_stft_reset (self->stft);
  for (int place = 0; place < PLACES; place++)
    stage_history_reset (&self->found[place]);
  self->speech_in_sides = self->speech_in_center = 0;
  stage_smoother_jump (&self->heard, 0);
  stage_smoother_set (&self->heard, 1);
  stage_smoother_jump (&self->given, 1);
}

void
stage_voice_reset (StageVoice *self, StageVoiceWish wish)
{
  stage_voice_mask_reset (self->state.mask);
  start_listening (self);
  stage_smoother_snap (&self->heard);
  self->state.listens = wish != STAGE_VOICE_UNWANTED;
  stage_smoother_jump (&self->given, self->state.listens);
  self->sides_weight = 1;
  self->frames_behind = 0;
  stage_voice_want (self, wish);
}

void
stage_voice_want (StageVoice *self, StageVoiceWish wish)
{
  bool wanted = wish != STAGE_VOICE_UNWANTED;

  stage_stft_mute (self->stft, wish != STAGE_VOICE_SIGNALS_WANTED);
  /* One window to fill, and one for the mask to find the voice. */
  if (wish != STAGE_VOICE_SIGNALS_WANTED)
    self->frames_behind = 2 * self->framing.size + self->delay_frames;
  if (wanted && !self->state.listens)
    start_listening (self);
  stage_smoother_set (&self->given, wanted);
  self->state.listens = !stage_glide_rests_at (&self->given, 0);

  const StageVoiceCellShares *shares = stage_voice_mask_cells (self->state.mask);
  for (StageVoiceKind kind = 0; kind < STAGE_VOICE_KINDS; kind++)
    self->basic->mix (self->state.side_shares.of[kind], shares->of[kind], self->sides_weight,
        shares->of[kind], 0, STAGE_VOICE_CELLS);
  self->state.side_shares.lean = shares->lean;
}

void
stage_voice_merge (StageVoice *self, const StageVoiceMerge *merge)
{
  self->merges = merge != NULL;
  if (!merge)
    return;
  self->merge.left_gain = merge->left_gain;
  self->merge.right_gain = merge->right_gain;
  float delay_frames = DELAY_STEP_FRAMES * roundf (merge->right_delay_frames / DELAY_STEP_FRAMES);
  if (delay_frames != self->merge.right_delay_frames)
    design_advance (self, delay_frames);
}

bool
stage_voice_has_caught_up (const StageVoice *self)
{
  return self->frames_behind == 0;
}

StageVoiceSignals
stage_voice_process (StageVoice *self, const float *const *in, size_t frames)
{
  if (!self->state.listens)
    return stage_voice_silence;

  float copies[3][STAGE_CHUNK_FRAMES], *fronts[3], *found[PLACES];
  for (unsigned i = 0; i < self->framing.inputs; i++)
    fronts[i] = memcpy (copies[i], in[i < 2 ? (int) self->fronts.sides[i] : self->fronts.center],
        frames * sizeof (float));
  for (int place = 0; place < PLACES; place++)
    found[place] = stage_history_extend (&self->found[place], frames);
  stage_glide_scale (&self->heard, fronts, self->framing.inputs, frames);
  stage_stft_process (self->stft, (const float *const *) fronts, found, frames);

  for (int place = 0; place < PLACES; place++)
    found[place] -= self->delay_frames;
  stage_glide_scale (&self->given, found, self->framing.outputs, frames);
  self->frames_behind -= MIN (frames, self->frames_behind);
  return (StageVoiceSignals){ found[MID], found[SIDE], found[CENTER] };
}

const StageVoiceState *
stage_voice_state (const StageVoice *self)
{
  return &self->state;
}
