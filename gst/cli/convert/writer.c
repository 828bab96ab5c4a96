#include "gst/cli/convert/writer.h"

#include <math.h>

#include "gst/cli/convert/feed.h"
#include "gst/cli/copy/check.h"
#include "gst/cli/copy/tags.h"

/* Sound with no sample above this is not read back for its peaks: no codec doubles one. */
#define SAFE_PEAK_DB (-6.0)

static void
report_losses (const CliWriter *writer, GPtrArray *losses)
{
  const CliPart *part = &writer->conversion->parts[writer->part];

  for (guint i = 0, first; writer->pass->number == 1 && i < losses->len; i++)
    if (g_ptr_array_find_with_equal_func (losses, losses->pdata[i], g_str_equal, &first) &&
        first == i)
      cli_warn (part->file->name, "leaving out %s, which convert cannot put into .%s",
          (char *) losses->pdata[i], part->target.format->extension);
}

static void
report_bitrates (const CliWriter *writer)
{
  const CliConversion *conversion = writer->conversion;

  for (unsigned s = 0; writer->pass->number == 1 && s < conversion->sound_count; s++) {
    const CliEncoder *encoder = writer->tracks[s].encoder;
    g_autofree char *remark = encoder ? cli_encoder_bitrate_remark (encoder) : NULL;

    if (remark)
      cli_warn (
          conversion->parts[writer->part].file->name, "%s%s", conversion->sounds[s].prefix, remark);
  }
}

static void
report_titles (const CliWriter *writer)
{
  const CliConversion *conversion = writer->conversion;

  for (unsigned s = 0; writer->pass->number == 1 && s < conversion->sound_count; s++) {
    const CliNewTrack *track = &writer->tracks[s];
    g_autoptr (AVDictionary) tags =
        cli_tags_of_track (writer->demuxer, writer->demuxer->format->streams[track->index]);
    const char *old = cli_tag (tags, "title");
    const char *new =
        track->encoder ? cli_tag (cli_encoder_stream (track->encoder)->metadata, "title") : old;
    g_autofree char *shown = g_utf8_make_valid (new ? new : "", -1);

    if (old && g_strcmp0 (old, new) != 0)
      cli_warn (conversion->parts[writer->part].file->name,
          "%sits title named the old sound, and becomes \"%s\"", conversion->sounds[s].prefix,
          shown);
  }
}

static gint64
origin_us (const CliWriter *writer)
{
  const CliConversion *conversion = writer->conversion;
  double start_s = INFINITY;

  for (unsigned s = 0; s < conversion->sound_count; s++)
    start_s = fmin (start_s, conversion->sounds[s].takes[writer->part].input.start_s);
  if (cli_options_want_excerpt (conversion->options))
    return llround (start_s * G_USEC_PER_SEC);
  return cli_copy_origin_us (
      writer->demuxer, conversion->parts[writer->part].target.format, start_s);
}

static bool
add_track (CliWriter *writer, unsigned s, gint64 origin_us, GError **error)
{
  const CliOptions *options = writer->conversion->options;
  const CliSound *sound = &writer->conversion->sounds[s];
  const CliTake *take = &sound->takes[writer->part];
  CliEncoding encoding = { .rate_hz = take->input.own_rate_hz,
    .bits = take->input.bits,
    .bitrate_kbps = (unsigned) options->bitrate_kbps,
    .start_s = take->input.start_s - (double) origin_us / G_USEC_PER_SEC,
    .gain = options->loudness_of ? 1 : (float) pow (10, sound->level.gain_db / 20),
    .stated = take->stated };

  writer->tracks[s].index = take->index;
  return sound->is_copied ||
      (writer->tracks[s].encoder =
              cli_encoder_new (writer->muxer, &take->target, &encoding, error));
}

CliWriter *
cli_writer_new (CliConversion *conversion, unsigned p, const CliPass *pass, GError **error)
{
  const CliPart *part = &conversion->parts[p];
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliWriter) writer =
      g_malloc0 (sizeof (CliWriter) + conversion->sound_count * sizeof (CliNewTrack));

  *writer = (CliWriter){ conversion, pass, .part = p };
  if (!(writer->demuxer = cli_take_open (part->file, conversion->sounds->takes[p].number, error)))
    return NULL;

  CliCopyPlan plan = { .origin_us = origin_us (writer),
    .tracks = writer->tracks,
    .track_count = conversion->sound_count,
    .keeps_original = conversion->options->keeps_original,
    .is_excerpt = cli_options_want_excerpt (conversion->options),
    .heard = part->heard };
  writer->muxer = cli_muxer_new (part->target.format, part->output_name,
      part->output && pass->fd >= 0 ? part->output->fd : pass->fd, pass->is_pipe);
  for (unsigned s = 0; s < conversion->sound_count; s++)
    if (!add_track (writer, s, plan.origin_us, error))
      return NULL;
  if (!(writer->copy = cli_copy_new (writer->demuxer, writer->muxer, &plan, losses, error)))
    return NULL;
  report_losses (writer, losses);
  report_titles (writer);
  /* A rehearsal does not get to the end, where that is said. */
  if (pass->fd < 0)
    report_bitrates (writer);
  return g_steal_pointer (&writer);
}

void
cli_writer_free (CliWriter *writer)
{
  if (!writer)
    return;
  cli_copy_free (writer->copy);
  for (unsigned s = 0; s < writer->conversion->sound_count; s++)
    g_clear_pointer (&writer->tracks[s].encoder, cli_encoder_free);
  g_clear_pointer (&writer->muxer, cli_muxer_free);
  g_clear_pointer (&writer->demuxer, cli_demuxer_free);
  g_free (writer);
}

static bool
read_back (CliWriter *writer, unsigned s, CliMeter *meter, GPtrArray *losses, GError **error)
{
  const CliOptions *options = writer->conversion->options;
  CliSound *sound = &writer->conversion->sounds[s];
  const CliEncoder *encoder = writer->tracks[s].encoder;
  g_autoptr (CliFile) file = cli_muxer_written (writer->muxer);
  /* A few packets of a bare stream may be too little to recognise. */
  g_autoptr (CliDemuxer) out =
      cli_take_open (file, encoder ? cli_encoder_track_number (encoder) : 1, NULL);

  writer->demuxer->track = writer->demuxer->format->streams[writer->tracks[s].index];
  if (out)
    cli_check_losses (writer->demuxer, out, cli_options_want_excerpt (options), losses);
  if (!encoder)
    return true;

  double peak_db = 20 * log10f (cli_encoder_peak (encoder));
  bool is_safe = sound->takes[writer->part].target.codec->is_lossless || peak_db < SAFE_PEAK_DB;
  sound->level.made_peak_db = fmax (sound->level.made_peak_db, peak_db);
  sound->level.clipped |= cli_encoder_clipped (encoder);
  return !out || writer->pass->is_pipe || (is_safe && !options->loudness_of) ||
      cli_meter_add_track (meter, out, writer->conversion->part_count == 1, error);
}

bool
cli_writer_finish (CliWriter *writer, CliMeter *const *meters, GError **error)
{
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);

  if (!cli_copy_advance (writer->copy, INFINITY, error) ||
      !cli_copy_finish (writer->copy, losses, error))
    return false;
  for (unsigned s = 0; s < writer->conversion->sound_count; s++)
    if (!read_back (writer, s, meters[s], losses, error))
      return false;
  report_losses (writer, losses);
  report_bitrates (writer);
  return true;
}
