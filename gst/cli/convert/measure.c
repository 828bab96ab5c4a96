#include "gst/cli/convert/measure.h"

#include "gst/cli/convert/feed.h"
#include "gst/cli/flow.h"

static bool
push_part (const CliConversion *conversion, unsigned part, GPtrArray *flows, CliProgress *progress,
    GError **error)
{
  g_autoptr (CliFeed) feed = cli_feed_new (
      conversion, part, &(CliFeedSetup){ .progress = progress, .follows_layout = true }, error);
  CliFed fed = { 0 };

  while (feed && cli_feed_next (feed, &fed, error))
    if (!fed.block.is_end &&
        !cli_flow_push (
            flows->pdata[fed.sound], fed.block.samples, fed.block.frames, fed.info->layout, error))
      return false;
  return fed.is_over;
}

bool
cli_measure (const CliConversion *conversion, CliReading *readings, GError **error)
{
  g_autoptr (GPtrArray) meters = g_ptr_array_new_with_free_func ((GDestroyNotify) cli_meter_free);
  g_autoptr (GPtrArray) flows = g_ptr_array_new_with_free_func ((GDestroyNotify) cli_flow_free);
  g_autoptr (CliProgress) progress = cli_progress_new (CLI_MEASURING);

  CLI_FOR_EACH_CONVERTED (sound, conversion) {
    const CliChainGoal *goal = &sound->goal;
    CliMeter *meter =
        cli_meter_new (goal->out, goal->rate_hz, conversion->options->loudness_of, error);

    if (!meter)
      return false;
    g_ptr_array_add (meters, meter);
    g_ptr_array_add (flows,
        cli_flow_new (sound->chain->pipeline, goal->rate_hz, goal->out, cli_meter_write, meter));
  }
  for (unsigned p = 0; p < conversion->part_count; p++)
    if (!push_part (conversion, p, flows, progress, error))
      return false;
  for (unsigned s = 0; s < flows->len; s++) {
    if (!cli_flow_finish (flows->pdata[s], error))
      return false;
    readings[s] = cli_meter_read (meters->pdata[s]);
  }
  return true;
}
