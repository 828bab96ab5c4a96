#include "gst/cli/convert/pass.h"

#include <math.h>
#include <unistd.h>

#include "gst/cli/convert/check.h"
#include "gst/cli/convert/copy.h"
#include "gst/cli/convert/fader.h"

/* Sound with no sample above this is not read back for its peaks: no codec doubles one. */
#define SAFE_PEAK_DB (-6.0)

CliPass
cli_pass_first (const CliConversion *conversion, double peak_db)
{
  return (CliPass){ .number = 1,
    .fd = conversion->output ? conversion->output->fd : STDOUT_FILENO,
    .is_pipe = !conversion->output,
    .ceiling_db = peak_db - CLI_PEAK_MARGIN_DB -
        (conversion->target.codec->is_lossless ? 0 : CLI_LOSSY_ROOM_DB) };
}

static void
report_losses (const CliConversion *conversion, const CliPass *pass, GPtrArray *losses)
{
  for (guint i = 0; pass->number == 1 && i < losses->len; i++)
    cli_warn (conversion->file->name, "leaving out %s, which convert cannot put into .%s",
        (char *) losses->pdata[i], conversion->target.format->extension);
  g_ptr_array_set_size (losses, 0);
}

static StageLayout
out_layout (const CliConversion *conversion)
{
  return stage_layout_of_mask (conversion->target.layout->mask);
}

static bool
run_chain (const CliConversion *conversion, CliReader *reader, CliSoundFunc take, void *data,
    GError **error)
{
  const CliAudioInfo *info = cli_reader_info (reader);
  g_autoptr (CliFlow) flow = cli_flow_new (
      conversion->chain->pipeline, info->rate_hz, out_layout (conversion), take, data);
  CliBlock block;

  if (!conversion->chain->by_parts)
    cli_reader_follow_layout (reader);
  while (cli_reader_next (reader, &block, error))
    if (!cli_flow_push (flow, block.samples, block.frames, info->layout, error))
      return false;
  return block.is_end && cli_flow_finish (flow, error);
}

bool
cli_pass_measure (const CliConversion *conversion, CliReading *reading, GError **error)
{
  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (conversion->file, conversion->track, error);
  g_autoptr (CliReader) reader = demuxer ? cli_reader_new (demuxer, 0, "Measuring", error) : NULL;
  g_autoptr (CliMeter) meter = reader
      ? cli_meter_new (out_layout (conversion), cli_reader_info (reader)->rate_hz,
            conversion->loudness_of, error)
      : NULL;

  if (!meter || !run_chain (conversion, reader, cli_meter_write, meter, error))
    return false;
  *reading = cli_meter_read (meter);
  return true;
}

static bool
run_faded (const CliConversion *conversion, const CliPass *pass, CliReader *reader,
    CliEncoder *encoder, GError **error)
{
  g_autoptr (CliFader) fader = cli_fader_new (out_layout (conversion),
      cli_encoder_rate_hz (encoder), pass->gain_db, pass->ceiling_db, cli_encoder_write, encoder);

  return run_chain (conversion, reader, cli_fader_write, fader, error) &&
      cli_fader_finish (fader, error);
}

static bool
run_sound (const CliConversion *conversion, const CliPass *pass, CliDemuxer *demuxer,
    CliEncoder *encoder, GError **error)
{
  g_autoptr (CliReader) reader =
      cli_reader_new (demuxer, cli_encoder_rate_hz (encoder), "Converting", error);

  if (!reader ||
      !(conversion->loudness_of
              ? run_faded (conversion, pass, reader, encoder, error)
              : run_chain (conversion, reader, cli_encoder_write, encoder, error)) ||
      !cli_encoder_finish (encoder, error))
    return false;

  unsigned damaged = cli_reader_info (reader)->damaged_packets;
  if (pass->number == 1 && damaged > 0)
    cli_warn (conversion->file->name, "damaged packets were skipped: %u", damaged);
  return true;
}

static bool
read_back (const CliConversion *conversion, CliPass *pass, const CliDemuxer *in,
    const CliMuxer *muxer, CliEncoder *encoder, GError **error)
{
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliFile) file = cli_muxer_written (muxer);
  g_autofree char *track = g_strdup_printf ("%u", cli_encoder_track_number (encoder));
  /* A few packets of a bare stream may be too little to recognise. */
  g_autoptr (CliDemuxer) out = cli_demuxer_new (file, track, NULL);

  pass->made_peak_db = 20 * log10f (cli_encoder_peak (encoder));
  pass->clipped = cli_encoder_clipped (encoder);
  pass->written = (CliReading){ -INFINITY, -INFINITY };
  if (!out)
    return true;
  cli_check_losses (in, out, losses);
  report_losses (conversion, pass, losses);

  bool is_safe = conversion->target.codec->is_lossless || pass->made_peak_db < SAFE_PEAK_DB;
  return pass->is_pipe || (is_safe && !conversion->loudness_of) ||
      cli_meter_track (out, conversion->loudness_of, &pass->written, error);
}

bool
cli_pass_run (const CliConversion *conversion, CliPass *pass, GError **error)
{
  const CliFormat *format = conversion->target.format;
  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (conversion->file, conversion->track, error);
  if (!demuxer)
    return false;

  gint64 origin_us = cli_copy_origin_us (demuxer, format, conversion->input.start_s);
  CliEncoding encoding = { conversion->input.own_rate_hz, conversion->input.bits,
    (unsigned) conversion->bitrate_kbps,
    conversion->input.start_s - (double) origin_us / G_USEC_PER_SEC,
    .gain = conversion->loudness_of ? 1 : (float) pow (10, pass->gain_db / 20) };
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliMuxer) muxer =
      cli_muxer_new (format, conversion->output_name, pass->fd, pass->is_pipe);
  g_autoptr (CliEncoder) encoder = cli_encoder_new (muxer, &conversion->target, &encoding, error);
  CliCopyPlan plan = { format, origin_us, &(CliNewTrack){ demuxer->track->index, encoder }, 1,
    .keeps_original = conversion->keeps_original };
  g_autoptr (CliCopy) copy = encoder ? cli_copy_new (demuxer, muxer, &plan, losses, error) : NULL;
  if (!copy)
    return false;
  report_losses (conversion, pass, losses);
  if (!run_sound (conversion, pass, demuxer, encoder, error) ||
      !cli_copy_finish (copy, losses, error))
    return false;
  report_losses (conversion, pass, losses);
  return read_back (conversion, pass, demuxer, muxer, encoder, error);
}
