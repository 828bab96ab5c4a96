#include "gst/cli/convert/write.h"

#include <math.h>
#include <unistd.h>

#include "gst/cli/convert/check.h"
#include "gst/cli/convert/copy.h"
#include "gst/cli/flow.h"

/* Meters of true peaks differ by this much. */
#define MARGIN_DB 0.2
/* Room for what a codec usually adds to a limited peak. */
#define LOSSY_CEILING_DB (-1.5)
#define LOWEST_CEILING_DB (-12.0)
/* Sound with no sample above this is not read back: no codec doubles a peak. */
#define SAFE_PEAK_DB (-6.0)

enum {
  MOST_PASSES = 4
};

typedef struct {
  unsigned number;
  double ceiling_db, gain_db;
  double made_peak_db; /* of the samples that the chain gave */
  double over_db;      /* how far the output passes full scale */
} Pass;

static void
report_losses (const CliConversion *conversion, const Pass *pass, GPtrArray *losses)
{
  for (guint i = 0; pass->number == 1 && i < losses->len; i++)
    cli_warn (conversion->file->name, "leaving out %s, which convert cannot put into .%s",
        (char *) losses->pdata[i], conversion->target.format->extension);
  g_ptr_array_set_size (losses, 0);
}

static bool
run_sound (const CliConversion *conversion, const Pass *pass, CliDemuxer *demuxer,
    CliEncoder *encoder, GError **error)
{
  unsigned rate_hz = cli_encoder_rate_hz (encoder);
  g_autoptr (CliReader) reader = cli_reader_new (demuxer, rate_hz, "Converting", error);
  if (!reader)
    return false;

  g_autoptr (CliFlow) flow = cli_flow_new (conversion->chain->pipeline, rate_hz,
      stage_layout_of_mask (conversion->target.layout->mask), cli_encoder_write, encoder);
  const CliAudioInfo *info = cli_reader_info (reader);
  CliBlock block;

  if (!conversion->chain->by_parts)
    cli_reader_follow_layout (reader);
  while (cli_reader_next (reader, &block, error))
    if (!cli_flow_push (flow, block.samples, block.frames, info->layout, error))
      return false;
  if (!block.is_end || !cli_flow_finish (flow, error) || !cli_encoder_finish (encoder, error))
    return false;
  if (pass->number == 1 && info->damaged_packets > 0)
    cli_warn (conversion->file->name, "damaged packets were skipped: %u", info->damaged_packets);
  return true;
}

/* The place of the converted track among the audio, as --track counts. */
static char *
track_number (const CliMuxer *muxer)
{
  unsigned number = 0;

  for (int i = 0; i <= muxer->track->index; i++)
    number += cli_stream_is_audio (muxer->format->streams[i]);
  return g_strdup_printf ("%u", number);
}

static bool
read_back (const CliConversion *conversion, Pass *pass, const CliDemuxer *in, const CliMuxer *muxer,
    CliEncoder *encoder, GError **error)
{
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliFile) file = cli_muxer_written (muxer);
  g_autofree char *track = track_number (muxer);
  /* A few packets of a bare stream may be too little to recognise. */
  g_autoptr (CliDemuxer) out = cli_demuxer_new (file, track, NULL);

  pass->made_peak_db = 20 * log10f (cli_encoder_peak (encoder));
  pass->over_db = cli_encoder_clipped (encoder) ? pass->made_peak_db + pass->gain_db : 0;
  if (!out)
    return true;
  cli_check_losses (in, out, losses);
  report_losses (conversion, pass, losses);
  return conversion->target.codec->is_lossless || !conversion->output ||
      pass->made_peak_db < SAFE_PEAK_DB || cli_check_true_peak (out, &pass->over_db, error);
}

static bool
run_pass (const CliConversion *conversion, Pass *pass, GError **error)
{
  const CliFormat *format = conversion->target.format;
  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (conversion->file, conversion->track, error);
  if (!demuxer)
    return false;

  gint64 origin_us = cli_copy_origin_us (demuxer, format, conversion->input.start_s);
  CliEncoding encoding = { conversion->input.own_rate_hz, conversion->input.bits,
    (unsigned) conversion->bitrate_kbps,
    conversion->input.start_s - (double) origin_us / G_USEC_PER_SEC,
    (float) pow (10, pass->gain_db / 20) };
  g_autoptr (GPtrArray) losses = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliMuxer) muxer = cli_muxer_new (format, conversion->output_name,
      conversion->output ? conversion->output->fd : STDOUT_FILENO, !conversion->output);
  g_autoptr (CliEncoder) encoder = cli_encoder_new (muxer, &conversion->target, &encoding, error);
  g_autoptr (CliCopy) copy = encoder ? cli_copy_new (demuxer, muxer, encoder, format, origin_us,
                                           conversion->keeps_original, losses, error)
                                     : NULL;
  if (!copy)
    return false;
  report_losses (conversion, pass, losses);
  return run_sound (conversion, pass, demuxer, encoder, error) && cli_copy_finish (copy, error) &&
      read_back (conversion, pass, demuxer, muxer, encoder, error);
}

/* The limiter costs less loudness than a gain does, but it never touches sound that passes. */
static void
make_room (const CliConversion *conversion, Pass *pass)
{
  double room_db = pass->over_db + pass->number * MARGIN_DB;
  bool is_limited = pass->made_peak_db <= pass->ceiling_db + MARGIN_DB / 2 && pass->gain_db == 0;
  double lower_db = fmin (pass->ceiling_db, pass->made_peak_db) - room_db;

  if (is_limited && lower_db >= LOWEST_CEILING_DB && pass->number + 1 < MOST_PASSES) {
    pass->ceiling_db = lower_db;
    cli_warn (conversion->output_name,
        "it peaks %.1f dB over full scale; again, limited to %.1f dBTP", pass->over_db, lower_db);
  } else {
    pass->gain_db -= room_db;
    cli_warn (conversion->output_name, "it peaks %.1f dB over full scale; again, %.1f dB quieter",
        pass->over_db, -pass->gain_db);
  }
}

bool
cli_conversion_write (const CliConversion *conversion, GError **error)
{
  double ceiling_db = conversion->target.codec->is_lossless ? -MARGIN_DB : LOSSY_CEILING_DB;

  for (Pass pass = { .number = 1, .ceiling_db = ceiling_db };; pass.number++) {
    bool may_adjust = cli_chain_limit (conversion->chain, pass.ceiling_db);

    if (!run_pass (conversion, &pass, error))
      return false;
    if (pass.over_db <= 0)
      return true;
    if (!conversion->output || !may_adjust || pass.number == MOST_PASSES) {
      cli_warn (conversion->output_name, "it peaks %.1f dB over full scale", pass.over_db);
      return true;
    }
    make_room (conversion, &pass);
  }
}
