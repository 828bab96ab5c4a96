/* Each of BS.1770's blocks is spoken or not, and is parted by the share that the mask gives it. */
#include "dsp/level/dialogue.h"

#include "dsp/blocks/memory.h"
#include "dsp/kernels/fpu.h"
#include "dsp/level/gate.h"
#include "dsp/level/listener.h"

/* Of a block: about one syllable that is surely speech. */
#define SPOKEN_SURENESS 0.15
/* With more, the mask's own errors are all that is left of the rest. */
#define MOST_OVER_REST_LU 40

/* Sums over the ticks of a step. */
typedef struct {
  double ticks, sureness, all, speech, rest;
} Step;

struct StageDialogueMeter {
  unsigned channels;
  StageVoice *voice;
  StageListener *listener;
  float **chunk;
  size_t filled;

  Step steps[STAGE_MOMENTARY_STEPS];
  uint64_t step_count, spoken_blocks, steps_per_span;
  StageGate gated, speech;
  double spoken_speech, spoken_rest;
  StageDialogue result;
};

StageDialogueMeter *
stage_dialogue_meter_new (unsigned rate_hz, StageLayout layout, GError **error)
{
  StageVoice *voice = stage_voice_new (rate_hz, layout, stage_voice_window_frames (rate_hz), error);
  if (!voice)
    return NULL;

  StageDialogueMeter *self = STAGE_NEW (StageDialogueMeter, 1);
  self->channels = layout.channels;
  self->voice = voice;
  self->listener = stage_listener_new (rate_hz, layout, voice);
  self->chunk = stage_planes_new (layout.channels, STAGE_CHUNK_FRAMES);
  self->steps_per_span = 1;
  stage_voice_reset (voice, STAGE_VOICE_SHARES_WANTED);
  stage_listener_reset (self->listener, NULL);
  return self;
}

void
stage_dialogue_meter_free (StageDialogueMeter *self)
{
  stage_listener_free (self->listener);
  stage_voice_free (self->voice);
  stage_free (self->chunk);
  stage_free (self);
}

/* When the spans run out, each two become one. */
static void
add_to_course (StageDialogueMeter *self, double power, bool spoken)
{
  StageLoudnessSpan *spans = self->result.spans;

  if (self->step_count == self->steps_per_span * STAGE_DIALOGUE_MOST_SPANS) {
    for (size_t i = 0; i < STAGE_DIALOGUE_MOST_SPANS / 2; i++)
      spans[i] = (StageLoudnessSpan){ (spans[2 * i].power + spans[2 * i + 1].power) / 2,
        (spans[2 * i].spoken_share + spans[2 * i + 1].spoken_share) / 2 };
    self->steps_per_span *= 2;
  }
  self->result.span_count = self->step_count / self->steps_per_span + 1;

  StageLoudnessSpan *last = &spans[self->result.span_count - 1];
  double earlier = (double) (self->step_count % self->steps_per_span);

  last->power = (earlier * last->power + power) / (earlier + 1);
  last->spoken_share = (earlier * last->spoken_share + spoken) / (earlier + 1);
}

static void
end_step (StageDialogueMeter *self)
{
  double power = stage_meter_power (stage_listener_meter (self->listener), STAGE_MOMENTARY_STEPS);
  Step block = { 0 };

  for (const Step *step = self->steps; step < self->steps + STAGE_MOMENTARY_STEPS; step++)
    block = (Step){ block.ticks + step->ticks, block.sureness + step->sureness,
      block.all + step->all, block.speech + step->speech, block.rest + step->rest };

  bool spoken = block.sureness > SPOKEN_SURENESS * block.ticks;
  if (spoken) {
    self->spoken_blocks++;
    self->spoken_speech += power * block.speech / block.all;
    self->spoken_rest += power * block.rest / block.all;
    stage_gate_add (&self->gated, power);
    stage_gate_add (&self->speech, power * block.speech / block.all);
  }
  add_to_course (self, power, spoken);
  self->steps[++self->step_count % STAGE_MOMENTARY_STEPS] = (Step){ 0 };
}

static void
hear_chunk (StageDialogueMeter *self)
{
  const float *const *chunk = (const float *const *) self->chunk;
  Step *step = &self->steps[self->step_count % STAGE_MOMENTARY_STEPS];

  stage_voice_process (self->voice, chunk, STAGE_CHUNK_FRAMES);
  const StageHearing *hearing = stage_listener_feed (self->listener, chunk, STAGE_CHUNK_FRAMES);
  if (hearing)
    *step = (Step){ step->ticks + 1, step->sureness + hearing->sureness, step->all + hearing->all,
      step->speech + hearing->speech, step->rest + stage_hearing_rest (hearing) };
  if (stage_meter_steps (stage_listener_meter (self->listener)) > self->step_count)
    end_step (self);
}

void
stage_dialogue_meter_write (StageDialogueMeter *self, const float *interleaved, size_t frames)
{
  StageFpuMode host_mode = stage_fpu_flush_denormals ();

  for (size_t i = 0; i < frames; i++) {
    for (unsigned c = 0; c < self->channels; c++)
      self->chunk[c][self->filled] =
          CLAMP (interleaved[i * self->channels + c], -STAGE_MAX_SAMPLE, STAGE_MAX_SAMPLE);
    self->filled = (self->filled + 1) % STAGE_CHUNK_FRAMES;
    if (self->filled == 0)
      hear_chunk (self);
  }
  stage_fpu_set_mode (host_mode);
}

const StageDialogue *
stage_dialogue_meter_read (StageDialogueMeter *self)
{
  StageDialogue *result = &self->result;
  double over_rest_lu = 10 * log10 (self->spoken_speech / self->spoken_rest);

  result->gated_lufs = stage_gate_lufs (&self->gated);
  result->speech_lufs = stage_gate_lufs (&self->speech);
  result->over_rest_lu = self->spoken_blocks > 0 ? fmin (over_rest_lu, MOST_OVER_REST_LU) : NAN;
  result->share = (double) self->spoken_blocks / (double) MAX (self->step_count, 1);
  result->span_s = (double) self->steps_per_span * STAGE_METER_STEP_S;
  return result;
}
