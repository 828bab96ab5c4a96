#include "dsp/stream/stream.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/limiter.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/fpu.h"
#include "dsp/kernels/samples.h"
#include "dsp/stream/dry.h"
#include "dsp/stream/handover.h"

struct StageStream {
  const StageAlgorithm *algorithm;
  const StageSampleKernels *kernels;
  StageFormat format;
  StagePcm pcm;
  size_t in_frame_bytes, out_frame_bytes, delay_frames;

  StageProcessor *processor;
  StageLimiter *limiter;
  StageDry dry;
  StageSmoother dry_share;
  StageSwitches switches;
  StageLimitMode limit_mode; /* as the limiter has it */
  bool true_peak;

  bool started, has_run, carries_on;
  /* Frames since the start. `fed` includes the silence that a drain adds. */
  uint64_t accepted, fed, processed, delivered;

  /* The stream that this one replaces. Both outlast their use, since freeing is the owner's. */
  StageStream *old;
  StageHandover *handover;
  bool takes_over;
  StageSmoother opening; /* of the input, since a start in the middle of a sound would ring on */

  /* A chunk each. */
  float **in_planes;
  float *interleaved, *dry_interleaved;
  char *staged;
};

StageStream *
stage_stream_new_switched (const StageAlgorithm *algorithm, const StageFormat *format, StagePcm pcm,
    const void *settings, StageSwitches switches, GError **error)
{
  g_return_val_if_fail (
      format->rate_hz >= STAGE_MIN_RATE_HZ && format->rate_hz <= STAGE_MAX_RATE_HZ, NULL);
  size_t most_channels = MAX (format->in.channels, format->out.channels);
  g_return_val_if_fail (most_channels <= STAGE_MAX_CHANNELS, NULL);

  StageProcessor *processor = algorithm->create (format, settings, error);
  if (!processor)
    return NULL;

  StageStream *stream = STAGE_NEW (StageStream, 1);
  stream->algorithm = algorithm;
  stream->kernels = STAGE_KERNELS (stage_sample_kernels);
  stream->format = *format;
  stream->pcm = pcm;
  stream->in_frame_bytes = format->in.channels * stage_pcm_bytes (pcm);
  stream->out_frame_bytes = format->out.channels * stage_pcm_bytes (pcm);
  stream->processor = processor;
  stream->limiter = stage_limiter_new (format->rate_hz, format->out, switches.true_peak);
  stream->true_peak = switches.true_peak;
  stream->delay_frames = processor->latency_frames + stage_limiter_latency_frames (stream->limiter);
  stage_dry_init (&stream->dry, format, pcm, stream->delay_frames);
  stage_smoother_init (&stream->dry_share, format->rate_hz);
  stage_smoother_init (&stream->opening, format->rate_hz);

  stream->in_planes = stage_planes_new (format->in.channels, STAGE_CHUNK_FRAMES);
  stream->interleaved =
      stage_alloc (most_channels * STAGE_CHUNK_FRAMES + STAGE_INTERLEAVE_SLACK, sizeof (float));
  stream->dry_interleaved = stage_alloc (STAGE_CHUNK_FRAMES, format->out.channels * sizeof (float));
  stream->staged = stage_alloc (STAGE_CHUNK_FRAMES, stream->out_frame_bytes);
  stage_stream_configure (stream, settings, switches);
  return stream;
}

StageStream *
stage_stream_new (const StageAlgorithm *algorithm, const StageFormat *format, StagePcm pcm,
    const void *settings, GError **error)
{
  return stage_stream_new_switched (
      algorithm, format, pcm, settings, STAGE_DEFAULT_SWITCHES, error);
}

void
stage_stream_free (StageStream *stream)
{
  if (!stream)
    return;
  stage_stream_free (stream->old);
  stage_handover_free (stream->handover);
  stream->algorithm->free (stream->processor);
  stage_limiter_free (stream->limiter);
  stage_dry_clear (&stream->dry);
  stage_free (stream->in_planes);
  stage_free (stream->interleaved);
  stage_free (stream->dry_interleaved);
  stage_free (stream->staged);
  stage_free (stream);
}

void
stage_stream_reset (StageStream *stream)
{
  stream->started = stream->carries_on = stream->takes_over = false;
  stream->accepted = stream->fed = stream->processed = stream->delivered = 0;
}

void
stage_stream_carry_on (StageStream *stream)
{
  stream->carries_on = stream->has_run && stream->algorithm->skip;
}

void
stage_stream_join (StageStream *stream)
{
  if (stream->algorithm->join)
    stream->algorithm->join (stream->processor);
}

/* State is cleared as late as this so that settings given after a reset need no glide. */
static void
start (StageStream *stream)
{
  if (stream->started)
    return;
  (stream->carries_on ? stream->algorithm->skip : stream->algorithm->reset) (stream->processor);
  stage_limiter_reset (stream->limiter);
  stage_dry_reset (&stream->dry);
  stage_smoother_jump (&stream->opening, 1);
  stream->started = stream->has_run = true;
}

void
stage_stream_take_over (StageStream *stream, StageStream *old)
{
  g_assert (!stream->has_run && !old->takes_over);
  start (stream);
  if (stream->algorithm->inherit)
    stream->algorithm->inherit (stream->processor, old->processor);
  stream->old = old;
  stream->handover =
      stage_handover_new (&stream->format, stream->pcm, stage_stream_held_frames (old),
          MAX (stage_stream_latency_frames (old), stage_stream_latency_frames (stream)));
  stream->takes_over = true;
  stage_smoother_jump (&stream->opening, 0);
  stage_smoother_set (&stream->opening, 1);
}

bool
stage_stream_free_old (StageStream *stream)
{
  if (stream->takes_over)
    return false;
  g_clear_pointer (&stream->old, stage_stream_free);
  g_clear_pointer (&stream->handover, stage_handover_free);
  return true;
}

size_t
stage_stream_delay_frames (const StageStream *stream)
{
  return stream->delay_frames;
}

size_t
stage_stream_latency_frames (const StageStream *stream)
{
  return stream->delay_frames + STAGE_BLOCK_FRAMES - 1;
}

size_t
stage_stream_held_frames (const StageStream *stream)
{
  return stream->takes_over ? stage_handover_held_frames (stream->handover, stream->accepted)
                            : stream->accepted - stream->delivered;
}

size_t
stage_stream_most_written_frames (const StageStream *stream, size_t frames)
{
  return frames + (stream->takes_over ? stage_stream_held_frames (stream) : STAGE_BLOCK_FRAMES - 1);
}

const StageProcessor *
stage_stream_processor (const StageStream *stream)
{
  return stream->processor;
}

size_t
stage_stream_frames_to_control (const StageStream *stream)
{
  return -stream->fed % STAGE_CHUNK_FRAMES;
}

static void
configure_limiter (StageStream *stream)
{
  stream->limit_mode = stream->processor->limit_mode;
  stage_limiter_configure (
      stream->limiter, stream->switches.limit, stream->switches.ceiling_db, stream->limit_mode);
}

void
stage_stream_configure (StageStream *stream, const void *settings, StageSwitches switches)
{
  stream->algorithm->configure (stream->processor, settings);
  stream->switches = switches;
  configure_limiter (stream);
}

void
stage_stream_locate (StageStream *stream, double stream_time_s, bool backwards)
{
  if (!stream->algorithm->locate)
    return;
  double waiting_s = (double) (stream->fed - stream->processed) / stream->format.rate_hz;
  start (stream);
  stream->algorithm->locate (
      stream->processor, stream_time_s + (backwards ? waiting_s : -waiting_s), backwards);
}

static void
steer_bypass (StageStream *stream)
{
  bool dry = (stream->switches.bypass || stream->processor->wants_bypass) && stream->dry.complete;

  stage_smoother_set (&stream->dry_share, dry ? 1 : 0);
  if (stream->processed == 0)
    stage_smoother_snap (&stream->dry_share);
}

static void
fade_towards_dry (StageStream *stream, size_t frames)
{
  size_t channels = stream->format.out.channels;

  stage_dry_read (&stream->dry, stream->processed, stream->staged, frames);
  stage_pcm_to_float (stream->pcm, stream->dry_interleaved, stream->staged, frames * channels);
  for (size_t i = 0; i < frames; i++) {
    float share = stage_smoother_advance (&stream->dry_share, 1);
    for (size_t s = i * channels; s < (i + 1) * channels; s++) {
      float wet = stream->interleaved[s], dry = stream->dry_interleaved[s];
      /* Exact at both ends, and where the two are the same. */
      stream->interleaved[s] = share == 1 ? dry : wet + share * (dry - wet);
    }
  }
}

/* What rings before the first frame and after the last is never played, and the waveform near such
 * a cut depends on that. */
static void
silence_what_is_trimmed (const StageStream *stream, float *const *planes, size_t frames)
{
  uint64_t first = stream->processor->latency_frames, end = first + stream->accepted;
  size_t before = CLAMP (first, stream->processed, stream->processed + frames) - stream->processed;
  size_t until = CLAMP (end, stream->processed, stream->processed + frames) - stream->processed;

  for (unsigned c = 0; c < stream->format.out.channels && until - before < frames; c++) {
    memset (planes[c], 0, before * sizeof (float));
    memset (planes[c] + until, 0, (frames - until) * sizeof (float));
  }
}

/* The processor runs during a bypass too, so that it is ready when the bypass ends. */
static const float *const *
run_processor (StageStream *stream, size_t frames)
{
  unsigned channels = stream->format.in.channels;
  float *const *wet = stage_limiter_input (stream->limiter, frames);

  stage_pcm_to_float (stream->pcm, stream->interleaved,
      stage_dry_frame (&stream->dry, stream->processed), frames * channels);
  stream->kernels->deinterleave (stream->in_planes, stream->interleaved, channels, frames);
  stage_glide_scale (&stream->opening, stream->in_planes, channels, frames);
  stream->algorithm->process (
      stream->processor, (const float *const *) stream->in_planes, wet, frames);
  if (stream->true_peak)
    silence_what_is_trimmed (stream, wet, frames);
  return stage_limiter_process (stream->limiter, frames);
}

/* Floats need no conversion, which saves a pass over them. */
static bool
interleaves_in_place (const StageStream *stream, const char *out)
{
  return stream->pcm == STAGE_PCM_F32 && stream->format.out.channels != 3 &&
      (uintptr_t) out % _Alignof(float) == 0;
}

/* Processes whole blocks within one chunk; writes the part that is neither leading delay nor past
 * the end of the input, and returns its length. */
static size_t
process (StageStream *stream, size_t frames, char *out)
{
  unsigned channels = stream->format.out.channels;
  size_t skipped = MIN (frames, stream->delay_frames + stream->delivered - stream->processed);
  size_t kept = MIN (frames - skipped, stream->accepted - stream->delivered);

  const float *const *wet = run_processor (stream, frames);
  bool fading = stage_smoother_moving (&stream->dry_share);
  char *result = stream->staged;

  if (!fading && stream->dry_share.target == 1) {
    stage_dry_read (&stream->dry, stream->processed, result, frames);
  } else if (!fading && kept == frames && stage_are_silent (wet, channels, frames)) {
    result = memset (out, 0, frames * stream->out_frame_bytes);
  } else if (!fading && kept == frames && interleaves_in_place (stream, out)) {
    result = out;
    stream->kernels->interleave ((float *) out, wet, channels, frames);
  } else {
    stream->kernels->interleave (stream->interleaved, wet, channels, frames);
    if (fading)
      fade_towards_dry (stream, frames);
    if (kept == frames)
      result = out;
    stage_pcm_from_float (stream->pcm, result, stream->interleaved, frames * channels);
  }
  if (result != out && kept > 0)
    memcpy (out, result + skipped * stream->out_frame_bytes, kept * stream->out_frame_bytes);

  stream->processed += frames;
  stream->delivered += kept;
  return kept;
}

/* Returns how many frames to process next. A fade goes block by block, so that the input's own bits
 * take over at the same frame however it is cut. */
static size_t
begin_run (StageStream *stream)
{
  if (stream->processed % STAGE_CHUNK_FRAMES == 0) {
    steer_bypass (stream);
    if (stream->limit_mode != stream->processor->limit_mode)
      configure_limiter (stream);
  }
  if (stage_smoother_moving (&stream->dry_share))
    return STAGE_BLOCK_FRAMES;
  return stream->fed - stream->fed % STAGE_BLOCK_FRAMES - stream->processed;
}

static size_t
feed (StageStream *stream, const char *in, size_t frames, char *out)
{
  StageFpuMode host_mode = stage_fpu_flush_denormals ();
  size_t written = 0;

  start (stream);
  for (size_t done = 0; done < frames;) {
    size_t run = MIN (frames - done, STAGE_CHUNK_FRAMES - stream->fed % STAGE_CHUNK_FRAMES);
    void *place = stage_dry_frame (&stream->dry, stream->fed);

    if (in)
      memcpy (place, in + done * stream->in_frame_bytes, run * stream->in_frame_bytes);
    else
      memset (place, 0, run * stream->in_frame_bytes);
    done += run;
    stream->fed += run;

    while (stream->fed - stream->processed >= STAGE_BLOCK_FRAMES)
      written += process (stream, begin_run (stream), out + written * stream->out_frame_bytes);
  }
  stage_fpu_set_mode (host_mode);
  return written;
}

/* Padding is fed, but not accepted. */
static size_t
feed_both (StageStream *stream, const char *in, size_t frames, bool is_padding, char *out)
{
  StageStream *sides[] = { [STAGE_HANDOVER_OLD] = stream->old, [STAGE_HANDOVER_NEW] = stream };
  size_t written = 0;

  stream->accepted += is_padding ? 0 : frames;
  while (stream->takes_over && frames > 0) {
    size_t run = MIN (frames, STAGE_CHUNK_FRAMES);

    stream->old->accepted += is_padding ? 0 : run;
    for (StageHandoverSide side = 0; side < 2; side++)
      stage_handover_wrote (stream->handover, side,
          feed (sides[side], in, run, stage_handover_place (stream->handover, side)));
    written += stage_handover_take (stream->handover, out + written * stream->out_frame_bytes);
    stream->takes_over = !stage_handover_is_over (stream->handover);
    in = in ? in + run * stream->in_frame_bytes : NULL;
    frames -= run;
  }
  return written + feed (stream, in, frames, out + written * stream->out_frame_bytes);
}

size_t
stage_stream_write (StageStream *stream, const void *in, size_t frames, void *out)
{
  return feed_both (stream, in, frames, false, out);
}

size_t
stage_stream_pad (StageStream *stream, size_t frames, void *out)
{
  return feed_both (stream, NULL, frames, true, out);
}

void
stage_stream_render (StageStream *stream, const void *in, size_t frames, void *out)
{
  size_t written = stage_stream_write (stream, in, frames, out);

  stage_stream_pad (stream, stage_stream_latency_frames (stream),
      (char *) out + written * stream->out_frame_bytes);
  stage_stream_reset (stream);
}
