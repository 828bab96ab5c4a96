#include "tests/support/voice-figures.h"

#include "dsp/auto/auto.h"
#include "dsp/blocks/biquad.h"
#include "dsp/stream/stream.h"
#include "tests/support/measure.h"

#define SOURCE_RMS 0.03
#define SIBILANTS_HZ 4000

static Audio *
at_source_level (const Audio *audio, size_t frames)
{
  Audio *copy = audio_slice (audio, 0, frames);

  audio_scale (copy, SOURCE_RMS / sqrt (measure_total_power (copy)));
  return copy;
}

VoiceScene *
voice_scene_new (const Audio *speech, const Audio *music)
{
  VoiceScene *scene = g_new (VoiceScene, 1);

  scene->voice = at_source_level (speech, speech->frames);
  scene->music = at_source_level (music, speech->frames);
  scene->mix = audio_pan (scene->voice, 1 / G_SQRT2, 1 / G_SQRT2);
  audio_add (scene->mix, scene->music, 1);
  return scene;
}

void
voice_scene_free (VoiceScene *scene)
{
  audio_free (scene->voice);
  audio_free (scene->music);
  audio_free (scene->mix);
  g_free (scene);
}

static double
dot (const float *a, const float *b, size_t frames)
{
  double sum = 0;

  for (size_t i = 0; i < frames; i++)
    sum += (double) a[i] * b[i];
  return sum;
}

static double
best_gain (const float *source, const float *signal, size_t frames)
{
  return dot (source, signal, frames) / dot (source, source, frames);
}

double
voice_sdr_db (const VoiceScene *scene, const float *center, size_t frames)
{
  const float *voice = scene->voice->planes[0];
  double fitted = best_gain (voice, center, frames) * dot (voice, center, frames);

  return decibels (fitted / (dot (center, center, frames) - fitted));
}

static float *
sibilants_of (const float *signal, size_t frames, unsigned rate_hz)
{
  float *high = g_memdup2 (signal, frames * sizeof (float));

  for (int pass = 0; pass < 2; pass++) {
    StageBiquad filter = { 0 };
    stage_biquad_design (&filter, STAGE_HIGH_PASS, SIBILANTS_HZ, STAGE_BUTTERWORTH_Q, rate_hz);
    stage_biquad_process (&filter, high, high, frames);
  }
  return high;
}

double
voice_sibilants_db (const VoiceScene *scene, const float *center, size_t frames)
{
  const float *voice = scene->voice->planes[0];
  size_t whole = frames - frames % STAGE_BLOCK_FRAMES;
  g_autofree float *spoken = sibilants_of (voice, whole, scene->voice->rate_hz);
  g_autofree float *played = sibilants_of (center, whole, scene->voice->rate_hz);

  return 2 * decibels (best_gain (spoken, played, whole) / best_gain (voice, center, whole));
}

double
voice_lift_db (const VoiceScene *scene, const Audio *out)
{
  const float *voice = scene->voice->planes[0];
  double voice_gain = 0, shared = 0, power = 0;

  for (unsigned c = 0; c < 2; c++) {
    voice_gain += best_gain (voice, out->planes[c], out->frames) / G_SQRT2;
    shared += dot (scene->music->planes[c], out->planes[c], out->frames);
    power += dot (scene->music->planes[c], scene->music->planes[c], out->frames);
  }
  return 2 * decibels (voice_gain * power / shared);
}

Audio *
voice_render_lift (const Audio *in, guint64 mask, double gain_db)
{
  StageLayout layout = { in->channels, mask };
  StageAutoSettings settings = stage_auto_defaults ();
  g_autoptr (GError) error = NULL;
  g_autofree float *samples = audio_interleave (in);
  g_autofree float *lifted = g_new (float, in->frames * in->channels);

  settings.detect_mono = false;
  settings.upmix.voice_gain_db = gain_db;
  g_autoptr (StageStream) stream = stage_stream_new_switched (&stage_auto_algorithm,
      &(StageFormat){ in->rate_hz, layout, layout }, STAGE_PCM_F32, &settings, (StageSwitches){ 0 },
      &error);
  g_assert_no_error (error);
  stage_stream_render (stream, samples, in->frames, lifted);
  return audio_from_interleaved (in->rate_hz, in->channels, in->frames, lifted);
}
