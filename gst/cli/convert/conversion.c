#include "gst/cli/convert/conversion.h"

#include "gst/cli/convert/album.h"
#include "gst/cli/convert/loudness.h"
#include "gst/cli/convert/pass.h"
#include "gst/cli/convert/peaks.h"
#include "gst/cli/convert/plan.h"
#include "gst/cli/convert/untouched.h"
#include "gst/cli/news.h"

static void
conversion_clear (CliConversion *conversion)
{
  for (unsigned s = 0; s < conversion->sound_count; s++) {
    g_clear_pointer (&conversion->sounds[s].chain, cli_chain_free);
    g_free (conversion->sounds[s].takes);
    g_free (conversion->sounds[s].prefix);
  }
  for (unsigned p = 0; p < conversion->part_count; p++) {
    g_clear_pointer (&conversion->parts[p].heard, cli_demuxer_free);
    g_clear_pointer (&conversion->parts[p].output, cli_output_free);
    g_clear_pointer (&conversion->parts[p].file, cli_file_free);
  }
  g_free (conversion->sounds);
  g_free (conversion->parts);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CliConversion, conversion_clear)

static bool
open_files (CliPart *part, const CliOptions *options, GError **error)
{
  const CliTask *task = &part->task;

  /* Opening a named pipe would wait for its writer. */
  if (!g_str_equal (task->input, "-") && g_file_test (task->input, G_FILE_TEST_EXISTS) &&
      !g_file_test (task->input, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR))
    return cli_fail_on (
        error, CLI_EXIT_INPUT, task->input, "is not a regular file; pipe it into -");
  if (!(part->file = cli_file_open (task->input, options->allows_cut, error)))
    return false;
  /* Each demuxer reads the start of a pipe again, until the plan is made. */
  part->file->remembers = true;
  part->output_name = g_str_equal (task->output, "-") ? "standard output" : task->output;
  if (g_str_equal (task->output, "-"))
    return true;
  part->output = (options->output_dir ? cli_output_new_in_tree : cli_output_new) (
      task->output, task->input, options->force || task->is_done, error);
  /* Nothing appears before the end anyway, so a pipe may as well be read as a file is. */
  return part->output &&
      (part->file->size >= 0 || cli_file_spool (part->file, task->output, error));
}

static bool
check_track_count (
    const CliConversion *conversion, const CliPart *part, unsigned count, GError **error)
{
  if (count == 1)
    return true;
  if (conversion->options->gapless)
    return cli_fail_on (error, CLI_EXIT_USAGE, part->file->name,
        "--gapless takes one track of each file, and --track names %u", count);
  if (!part->target.format->holds_tracks)
    return cli_fail_on (error, CLI_EXIT_USAGE, part->file->name,
        "--track names %u tracks, and .%s holds one; use .mka or .mkv", count,
        part->target.format->extension);
  return part->file->size >= 0 ||
      cli_fail (error, CLI_EXIT_USAGE,
          "--track names %u tracks, and only one goes from pipe to pipe; name a file for IN or OUT",
          count);
}

static bool
add_sounds (CliConversion *conversion, const GArray *numbers, GError **error)
{
  const CliOptions *options = conversion->options;

  conversion->sounds = g_new0 (CliSound, numbers->len);
  while (conversion->sound_count < numbers->len) {
    unsigned number = g_array_index (numbers, unsigned, conversion->sound_count);
    CliSound *sound = &conversion->sounds[conversion->sound_count++];

    sound->takes = g_new0 (CliTake, conversion->part_count);
    sound->prefix = numbers->len > 1 ? g_strdup_printf ("track %u: ", number) : g_strdup ("");
    if (!(sound->chain = cli_chain_new (options->settings, options->preset, error)))
      return false;
  }
  return true;
}

static bool
find_takes (CliConversion *conversion, unsigned p, GError **error)
{
  CliPart *part = &conversion->parts[p];
  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (part->file, NULL, error);
  g_autoptr (GArray) numbers =
      demuxer ? cli_demuxer_find_tracks (demuxer, conversion->options->tracks, error) : NULL;

  if (!numbers || !check_track_count (conversion, part, numbers->len, error) ||
      (p == 0 && !add_sounds (conversion, numbers, error)))
    return false;
  part->has_company = demuxer->format->nb_chapters > 0;
  for (unsigned i = 0, number = 0, s = 0; i < demuxer->stream_count; i++) {
    const AVStream *stream = demuxer->format->streams[i];

    number += cli_stream_is_audio (stream);
    part->has_video |= cli_stream_is_video (stream);
    if (s < conversion->sound_count && number == g_array_index (numbers, unsigned, s))
      conversion->sounds[s++].takes[p] = (CliTake){ number, stream->index,
        stream->codecpar->codec_id, (unsigned) stream->codecpar->ch_layout.nb_channels,
        cli_untouched_fits (conversion->options, part, stream), .target = part->target };
    else
      part->has_company |= !cli_stream_is_cover (stream);
  }
  return true;
}

static bool
write_parts (CliConversion *conversion, GError **error)
{
  if (cli_untouched_is_all (conversion))
    return conversion->options->dry_run || cli_untouched_clone (conversion, error);
  if (conversion->options->loudness_of)
    return cli_write_at_loudness (conversion, error);
  return conversion->options->dry_run ? cli_pass_rehearse (conversion, error)
                                      : cli_write_within_full_scale (conversion, error);
}

static bool
commit (const CliConversion *conversion, GError **error)
{
  cli_album_warn_of_misfits (conversion);
  for (const CliPart *part = conversion->parts; part < conversion->parts + conversion->part_count;
       part++) {
    if (!part->output || part->task.is_done)
      continue;
    if (!cli_output_commit (part->output, error))
      return false;
    cli_news_send (CLI_NEWS_WRITTEN, part->task.input, "");
  }
  return true;
}

bool
cli_conversion_run (
    const CliOptions *options, const CliTask *tasks, unsigned task_count, GError **error)
{
  g_auto (CliConversion) self = { options, g_new0 (CliPart, task_count), .part_count = task_count };

  for (unsigned p = 0; p < task_count; p++) {
    CliPart *part = &self.parts[p];

    part->task = tasks[p];
    if (!cli_target_init (
            &part->target, part->task.output, part->task.format, options->codec, error) ||
        (p == 0 && !cli_chain_check_settings (options->settings, error)) ||
        !open_files (part, options, error) || !find_takes (&self, p, error))
      return false;
  }
  if (!cli_plan (&self, error))
    return false;
  if (options->gapless)
    cli_album_warn_of_formats (&self);
  return write_parts (&self, error) && (options->dry_run || commit (&self, error));
}
