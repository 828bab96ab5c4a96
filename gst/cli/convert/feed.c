#include "gst/cli/convert/feed.h"

#include <math.h>

typedef struct {
  CliDemuxer *demuxer; /* NULL where it is the company's */
  CliReader *reader;
  double time_s; /* infinite for a sound that has ended or is copied */
} Source;

struct CliFeed {
  const CliConversion *conversion;
  unsigned part;
  CliProgress *progress;
  Source sources[];
};

CliDemuxer *
cli_take_open (CliFile *file, unsigned number, GError **error)
{
  g_autofree char *track = g_strdup_printf ("%u", number);

  return cli_demuxer_new (file, track, error);
}

static bool
open_source (CliFeed *feed, unsigned s, const CliFeedSetup *setup, GError **error)
{
  const CliSound *sound = &feed->conversion->sounds[s];
  const CliTake *take = &sound->takes[feed->part];
  CliFile *file = feed->conversion->parts[feed->part].file;
  Source *source = &feed->sources[s];
  CliDemuxer *demuxer = setup->company;

  if (!demuxer || file->size >= 0) {
    if (!(demuxer = source->demuxer = cli_take_open (file, take->number, error)))
      return false;
    demuxer->reads_all =
        setup->company && (setup->company->reads_all || feed->conversion->sound_count > 1);
  }
  source->reader = cli_reader_new_selected (
      demuxer, &take->selection, setup->rates_hz ? setup->rates_hz[s] : 0, error);
  if (!source->reader)
    return false;
  if (setup->follows_layout && !sound->chain->by_parts)
    cli_reader_follow_layout (source->reader);
  else if (feed->part > 0)
    cli_reader_mix_into (source->reader, sound->first);
  source->time_s = cli_reader_info (source->reader)->start_s;
  return true;
}

CliFeed *
cli_feed_new (
    const CliConversion *conversion, unsigned part, const CliFeedSetup *setup, GError **error)
{
  g_autoptr (CliFeed) feed =
      g_malloc0 (sizeof (CliFeed) + conversion->sound_count * sizeof (Source));

  *feed = (CliFeed){ conversion, part, setup->progress };
  for (unsigned s = 0; s < conversion->sound_count; s++) {
    feed->sources[s].time_s = INFINITY;
    if (!conversion->sounds[s].is_copied && !open_source (feed, s, setup, error)) {
      g_prefix_error (error, "%s", conversion->sounds[s].prefix);
      return NULL;
    }
  }
  return g_steal_pointer (&feed);
}

void
cli_feed_free (CliFeed *feed)
{
  for (unsigned s = 0; s < feed->conversion->sound_count; s++) {
    g_clear_pointer (&feed->sources[s].reader, cli_reader_free);
    g_clear_pointer (&feed->sources[s].demuxer, cli_demuxer_free);
  }
  g_free (feed);
}

const CliAudioInfo *
cli_feed_info (const CliFeed *feed, unsigned sound)
{
  return cli_reader_info (feed->sources[sound].reader);
}

bool
cli_feed_next (CliFeed *feed, CliFed *fed, GError **error)
{
  Source *source = feed->sources;

  for (unsigned s = 1; s < feed->conversion->sound_count; s++)
    if (feed->sources[s].time_s < source->time_s)
      source = &feed->sources[s];
  *fed = (CliFed){ (unsigned) (source - feed->sources), .is_over = source->time_s == INFINITY };
  if (fed->is_over || (!cli_reader_next (source->reader, &fed->block, error) && !fed->block.is_end))
    return false;
  fed->info = cli_reader_info (source->reader);
  fed->time_s = source->time_s + (double) fed->block.frames / fed->info->rate_hz;
  source->time_s = fed->block.is_end ? INFINITY : fed->time_s;
  if (!fed->block.is_end)
    cli_progress_set (
        feed->progress, (feed->part + fed->block.progress) / feed->conversion->part_count);
  return true;
}

CliDemuxer *
cli_feed_steal_demuxer (CliFeed *feed)
{
  CliDemuxer **demuxer = &feed->sources->demuxer;

  return *demuxer && (*demuxer)->format->nb_streams > (*demuxer)->stream_count
      ? g_steal_pointer (demuxer)
      : NULL;
}
