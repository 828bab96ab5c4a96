#include "gst/cli/convert/lane.h"

#include "gst/cli/convert/fader.h"

typedef struct {
  CliEncoder *encoder;
  /* Set before any of the next part goes into the chain, so before any comes out. */
  _Atomic guint64 end_frames;
} Stretch;

struct CliLane {
  const CliConversion *conversion;
  const CliSound *sound;
  CliFlow *flow;
  CliFader *fader; /* or NULL */
  unsigned begun_parts;
  guint64 pushed_frames;

  /* The flow's second thread's, until it is finished. */
  guint64 written_frames;
  _Atomic unsigned finished_parts;
  Stretch stretches[];
};

CliLane *
cli_lane_new (const CliConversion *conversion, const CliSound *sound)
{
  CliLane *lane = g_malloc0 (sizeof (CliLane) + conversion->part_count * sizeof (Stretch));

  lane->conversion = conversion;
  lane->sound = sound;
  for (unsigned p = 0; p < conversion->part_count; p++)
    lane->stretches[p].end_frames = G_MAXUINT64;
  return lane;
}

void
cli_lane_free (CliLane *lane)
{
  if (!lane)
    return;
  g_clear_pointer (&lane->flow, cli_flow_free);
  g_clear_pointer (&lane->fader, cli_fader_free);
  g_free (lane);
}

static bool
finish_part (CliLane *lane, GError **error)
{
  if (!cli_encoder_finish (lane->stretches[lane->finished_parts].encoder, error))
    return false;
  lane->finished_parts++;
  return true;
}

static bool
deal (void *data, const float *samples, size_t frames, GError **error)
{
  CliLane *lane = data;

  for (size_t done = 0, count; done < frames; done += count) {
    const Stretch *stretch = &lane->stretches[lane->finished_parts];
    guint64 room = stretch->end_frames - lane->written_frames;

    count = (size_t) MIN (frames - done, room);
    lane->written_frames += count;
    if (count == 0 ? !finish_part (lane, error)
                   : !cli_encoder_write (stretch->encoder,
                         samples + done * lane->sound->goal.out.channels, count, error))
      return false;
  }
  return true;
}

void
cli_lane_begin_part (CliLane *lane, CliEncoder *encoder)
{
  const CliSound *sound = lane->sound;
  unsigned rate_hz = cli_encoder_rate_hz (encoder), part = lane->begun_parts++;

  lane->stretches[part].encoder = encoder;
  if (part > 0) {
    lane->stretches[part - 1].end_frames = lane->pushed_frames;
    return;
  }
  if (lane->conversion->options->loudness_of)
    lane->fader = cli_fader_new (
        sound->goal.out, rate_hz, sound->level.gain_db, sound->level.ceiling_db, deal, lane);
  lane->flow = cli_flow_new (sound->chain->pipeline, rate_hz, sound->goal.out,
      lane->fader ? cli_fader_write : deal, lane->fader ? (void *) lane->fader : lane);
}

bool
cli_lane_push (CliLane *lane, const CliFed *fed, GError **error)
{
  lane->pushed_frames += fed->block.frames;
  if (!fed->block.is_end)
    return cli_flow_push (
        lane->flow, fed->block.samples, fed->block.frames, fed->info->layout, error);
  if (lane->begun_parts < lane->conversion->part_count)
    return true;
  if (!cli_flow_finish (lane->flow, error) ||
      (lane->fader && !cli_fader_finish (lane->fader, error)))
    return false;
  while (lane->finished_parts < lane->begun_parts)
    if (!finish_part (lane, error))
      return false;
  return true;
}

unsigned
cli_lane_finished_parts (const CliLane *lane)
{
  return lane->finished_parts;
}
