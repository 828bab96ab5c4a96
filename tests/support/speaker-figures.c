#include "tests/support/speaker-figures.h"

#include <string.h>

#include "dsp/blocks/part.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

#define MUSIC_S 4
#define MUSIC_RMS 0.05

Audio *
render_to_layout (const char *description, uint64_t mask, const Audio *in)
{
  g_autofree char *caps = g_strdup_printf ("audio/x-raw,channels=%u,channel-mask=(bitmask)0x%x",
      stage_layout_of_mask (mask).channels, (unsigned) mask);
  return render (description, caps, in);
}

Audio *
render_from_layout (const char *description, const Audio *in, guint64 mask, size_t buffer_frames)
{
  g_autoptr (Rig) rig = rig_new (description, NULL);

  rig_set_layout (rig, in->rate_hz, mask);
  rig_push (rig, in, buffer_frames);
  return rig_finish (rig);
}

Audio *
render_processor (const StageAlgorithm *algorithm, const void *settings, uint64_t in_mask,
    uint64_t out_mask, const Audio *in, size_t run_frames)
{
  StageFormat format = { in->rate_hz, stage_layout_of_mask (in_mask),
    stage_layout_of_mask (out_mask) };
  Audio *out = audio_new (in->rate_hz, format.out.channels, in->frames);
  StagePart part;

  g_assert_cmpuint (in->channels, ==, format.in.channels);
  g_assert_cmpuint (in->frames % run_frames, ==, 0);
  g_assert_true (stage_part_init (&part, algorithm, format, settings, NULL));
  g_assert_cmpuint (stage_part_latency_frames (&part), ==, 0);
  stage_part_reset (&part);
  for (size_t at = 0; at < in->frames; at += run_frames) {
    const float *from[STAGE_MAX_CHANNELS];
    float *to[STAGE_MAX_CHANNELS];

    for (unsigned c = 0; c < in->channels; c++)
      from[c] = in->planes[c] + at;
    for (unsigned c = 0; c < out->channels; c++)
      to[c] = out->planes[c] + at;
    stage_part_process (&part, from, to, run_frames);
  }
  stage_part_clear (&part);
  return out;
}

Audio *
audio_pick (const Audio *audio, uint64_t mask, uint64_t speakers)
{
  StageLayout layout = stage_layout_of_mask (mask);
  StageLayout picked = { (unsigned) __builtin_popcountll (mask & speakers), mask & speakers };
  Audio *out = audio_new (audio->rate_hz, picked.channels, audio->frames);

  g_assert_cmpuint (audio->channels, ==, layout.channels);
  for (unsigned c = 0; c < picked.channels; c++)
    memcpy (out->planes[c],
        audio->planes[stage_layout_channel (layout, stage_layout_speaker (picked, c))],
        audio->frames * sizeof (float));
  return out;
}

double
speakers_power (const Audio *audio, uint64_t mask, uint64_t speakers)
{
  g_autoptr (Audio) picked = audio_pick (audio, mask, speakers);
  return measure_total_power (picked);
}

double
speakers_coherent_power (const Audio *source, const Audio *audio, uint64_t mask, uint64_t speakers)
{
  g_autoptr (Audio) picked = audio_pick (audio, mask, speakers);
  double power = 0;

  for (unsigned c = 0; c < picked->channels; c++)
    power += measure_coherent_power (source->planes[0], picked->planes[c], picked->frames);
  return power;
}

double
speakers_icc (const Audio *audio, uint64_t mask, uint64_t speakers)
{
  g_autoptr (Audio) picked = audio_pick (audio, mask, speakers);
  double worst = 0;

  for (unsigned a = 0; a < picked->channels; a++)
    for (unsigned b = a + 1; b < picked->channels; b++) {
      double icc = measure_icc (picked->planes[a], picked->planes[b], picked->frames);
      g_assert_true (isfinite (icc));
      worst = MAX (worst, icc);
    }
  return worst;
}

const Audio *
quiet_music (unsigned piece)
{
  static Audio *kept[MUSIC_PIECES];

  if (!kept[piece]) {
    kept[piece] = recording_music (piece, MUSIC_S);
    audio_scale (kept[piece], MUSIC_RMS / sqrt (measure_total_power (kept[piece]) / 2));
  }
  return kept[piece];
}
