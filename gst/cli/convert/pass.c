#include "gst/cli/convert/pass.h"

#include <math.h>
#include <unistd.h>

#include "gst/cli/convert/lane.h"
#include "gst/cli/convert/writer.h"

typedef struct {
  CliConversion *conversion;
  const CliPass *pass;
  CliProgress *progress;
  /* One of each for each sound; none for one that is copied. */
  CliLane **lanes;
  CliMeter **meters;
  unsigned *rates_hz;
  GQueue writers; /* of the parts whose end is still in the chain */
} Run;

static void
run_clear (Run *run)
{
  /* The lanes go first, since their threads use the writers. */
  for (unsigned s = 0; s < run->conversion->sound_count; s++) {
    cli_lane_free (run->lanes[s]);
    g_clear_pointer (&run->meters[s], cli_meter_free);
  }
  g_queue_clear_full (&run->writers, (GDestroyNotify) cli_writer_free);
  g_clear_pointer (&run->progress, cli_progress_free);
  g_free (run->lanes);
  g_free (run->meters);
  g_free (run->rates_hz);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

CliPass
cli_pass_first (CliConversion *conversion, double peak_db)
{
  CLI_FOR_EACH_CONVERTED (sound, conversion) {
    bool is_lossless = true;

    for (unsigned p = 0; p < conversion->part_count; p++)
      is_lossless &= sound->takes[p].target.codec->is_lossless;
    sound->level.ceiling_db = peak_db - CLI_PEAK_MARGIN_DB - (is_lossless ? 0 : CLI_LOSSY_ROOM_DB);
  }
  return (CliPass){ 1, STDOUT_FILENO, .is_pipe = !conversion->parts->output };
}

static bool
begin_part (Run *run, const CliWriter *writer, GError **error)
{
  CliConversion *conversion = run->conversion;

  CLI_FOR_EACH_CONVERTED (sound, conversion) {
    size_t s = (size_t) (sound - conversion->sounds);
    unsigned rate_hz = cli_encoder_rate_hz (writer->tracks[s].encoder);

    if (writer->part == 0) {
      run->rates_hz[s] = rate_hz;
      run->lanes[s] = cli_lane_new (conversion, sound);
      run->meters[s] =
          cli_meter_new (sound->goal.out, rate_hz, conversion->options->loudness_of, error);
    }
    if (!run->meters[s])
      return false;
    if (rate_hz != run->rates_hz[s])
      return cli_fail_on (error, CLI_EXIT_USAGE, conversion->parts[writer->part].file->name,
          "--gapless needs one rate, and this would have %u Hz after %u Hz; choose one --format",
          rate_hz, run->rates_hz[s]);
    cli_lane_begin_part (run->lanes[s], writer->tracks[s].encoder);
  }
  return true;
}

static bool
feed_part (Run *run, const CliWriter *writer, GError **error)
{
  const CliFile *file = run->conversion->parts[writer->part].file;
  CliFeedSetup setup = { run->progress, run->rates_hz, true, writer->demuxer };
  g_autoptr (CliFeed) feed = cli_feed_new (run->conversion, writer->part, &setup, error);
  CliFed fed = { 0 };

  while (feed && cli_feed_next (feed, &fed, error)) {
    if ((file->size >= 0 && !cli_copy_advance (writer->copy, fed.time_s, error)) ||
        !cli_lane_push (run->lanes[fed.sound], &fed, error))
      return false;
    if (fed.block.is_end && fed.info->damaged_packets > 0 && run->pass->number == 1)
      cli_warn (file->name, "%sdamaged packets were skipped: %u",
          run->conversion->sounds[fed.sound].prefix, fed.info->damaged_packets);
  }
  return fed.is_over;
}

/* Several parts have one sound, and one part's sounds all end with it. */
static bool
finish_parts (Run *run, GError **error)
{
  const CliWriter *next;

  while ((next = g_queue_peek_head (&run->writers)) &&
      (!*run->lanes || next->part < cli_lane_finished_parts (*run->lanes))) {
    g_autoptr (CliWriter) writer = g_queue_pop_head (&run->writers);

    if (!cli_writer_finish (writer, run->meters, error))
      return false;
  }
  return true;
}

bool
cli_pass_run (CliConversion *conversion, const CliPass *pass, GError **error)
{
  unsigned count = conversion->sound_count;
  g_auto (Run) run = { conversion, pass, .lanes = g_new0 (CliLane *, count),
    .meters = g_new0 (CliMeter *, count), .rates_hz = g_new0 (unsigned, count) };

  CLI_FOR_EACH_CONVERTED (sound, conversion) {
    sound->level.made_peak_db = -INFINITY;
    sound->level.clipped = false;
  }
  for (unsigned p = 0; p < conversion->part_count; p++) {
    CliWriter *writer = cli_writer_new (conversion, p, pass, error);

    if (!writer)
      return false;
    g_queue_push_tail (&run.writers, writer);
    if (p == 0)
      run.progress = cli_progress_new ("Converting");
    if (!begin_part (&run, writer, error) || !feed_part (&run, writer, error))
      return false;
    if (p + 1 == conversion->part_count)
      g_clear_pointer (&run.progress, cli_progress_free);
    if (!finish_parts (&run, error))
      return false;
  }
  CLI_FOR_EACH_CONVERTED (sound, conversion)
    sound->level.written = cli_meter_read (run.meters[sound - conversion->sounds]);
  return true;
}

bool
cli_pass_rehearse (CliConversion *conversion, GError **error)
{
  const CliPass nowhere = { .number = 1, .fd = -1 };

  for (unsigned p = 0; p < conversion->part_count; p++) {
    g_autoptr (CliWriter) writer = cli_writer_new (conversion, p, &nowhere, error);

    if (!writer)
      return false;
  }
  return true;
}
