#include "gst/cli/convert/untouched.h"

#include <errno.h>
#include <libavutil/avstring.h>

#include "gst/cli/media/muxer.h"
#include "gst/cli/progress.h"

bool
cli_untouched_fits (const CliOptions *options, const CliPart *part, const AVStream *stream)
{
  const CliFormat *format = part->target.format;
  const char *codec = cli_codec_name (stream->codecpar->codec_id);
  bool is_lossless = cli_codec_is_lossless (stream->codecpar->codec_id);

  if (!options->output_dir || options->codec || options->bitrate_kbps || options->loudness_of ||
      options->selection.channel_count > 0 || cli_options_want_excerpt (options))
    return false;
  if (part->task.keeps_format)
    return true;
  /* PCM has its speakers only in its container, and an album's lossy tracks their lengths. */
  if (g_str_equal (codec, "pcm") || (options->gapless && !is_lossless))
    return false;
  /* A format of one track takes more than it should, as WAV does AC-3. */
  return (format->holds_tracks || (!is_lossless && av_match_name (codec, format->codecs))) &&
      cli_format_takes (format, stream);
}

bool
cli_untouched_is_copied (const CliConversion *conversion, const CliSound *sound)
{
  StageFormat format = { sound->goal.rate_hz, sound->first, sound->goal.out };
  bool copies = true;

  for (const CliTake *take = sound->takes; take < sound->takes + conversion->part_count; take++)
    copies &= take->can_be_copied && !take->input.changes_layout &&
        take->stored_channels == format.in.channels &&
        take->input.widest.channels == format.in.channels;
  /* Surround is given another layout only for the encoder's sake, unless it is to be filled. */
  if (format.in.channels > 2 && !conversion->options->layout &&
      !(cli_chain_fills (sound->chain) && format.out.channels > format.in.channels))
    format.out = format.in;
  return copies && format.in.channels == format.out.channels &&
      cli_chain_passes_untouched (sound->chain, format);
}

bool
cli_untouched_is_all (const CliConversion *conversion)
{
  bool is_all = true;

  for (unsigned s = 0; s < conversion->sound_count; s++)
    is_all &= conversion->sounds[s].is_copied;
  for (unsigned p = 0; p < conversion->part_count; p++)
    is_all &= conversion->parts[p].task.keeps_format;
  return is_all;
}

bool
cli_untouched_clone (const CliConversion *conversion, GError **error)
{
  g_autoptr (CliProgress) progress = cli_progress_new ("Copying");
  char bytes[CLI_IO_BUFFER_BYTES];

  for (unsigned p = 0; p < conversion->part_count; p++) {
    const CliPart *part = &conversion->parts[p];
    ssize_t count;

    for (gint64 done = 0; (count = cli_file_read (part->file, bytes, sizeof bytes, done)) > 0;
         done += count) {
      if (!cli_write_all (part->output->fd, bytes, (size_t) count))
        return cli_fail_on (error, CLI_EXIT_OUTPUT, part->output_name, "%s", g_strerror (errno));
      cli_progress_set (
          progress, (p + (double) done / (double) part->file->size) / conversion->part_count);
    }
    if (count < 0)
      return cli_fail_on (error, CLI_EXIT_INPUT, part->file->name, "%s", g_strerror (errno));
  }
  return true;
}
