/* soundstage convert: any file into stereo, wider stereo or surround. */
#include <stdio.h>

#include "gst/cli/convert-copy.h"
#include "gst/cli/convert-pipeline.h"
#include "gst/cli/convert-unread.h"
#include "gst/cli/disguise.h"
#include "gst/cli/input.h"
#include "gst/cli/output.h"
#include "gst/cli/progress.h"
#include "gst/cli/reader.h"

enum {
  MOST_KBPS = 10000
};

typedef struct {
  const char *input_path, *output_path;
  char *layout_name, *preset;
  char **settings;
  int bitrate_kbps;
  gboolean force, allow_cut, verbose;
} Options;

static void
options_clear (Options *options)
{
  g_free (options->layout_name);
  g_free (options->preset);
  g_strfreev (options->settings);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)

static bool
parse_options (int argc, char **argv, Options *options, GError **error)
{
  g_autofree char *formats = cli_format_names ();
  g_autofree char *layouts = cli_layout_names ();
  g_autofree char *summary = g_strdup_printf (
      "Turns mono into stereo and stereo into 5.1, unless --layout says otherwise.\n"
      "The extension of OUT names its format:\n  %s",
      formats);
  const GOptionEntry entries[] = {
    { "layout", 'l', 0, G_OPTION_ARG_STRING, &options->layout_name, layouts, "LAYOUT" },
    { "preset", 'p', 0, G_OPTION_ARG_STRING, &options->preset,
        "Such as film, music, speech or low-latency", "NAME" },
    { "set", 's', 0, G_OPTION_ARG_FILENAME_ARRAY, &options->settings,
        "Use this element, with this setting; repeatable", "ELEMENT.PROPERTY=VALUE" },
    { "bitrate", 'b', 0, G_OPTION_ARG_INT, &options->bitrate_kbps,
        "Of a lossy format, for all channels together", "KBPS" },
    { "allow-cut", 0, 0, G_OPTION_ARG_NONE, &options->allow_cut,
        "Convert what there is of a file that is cut short", NULL },
    CLI_FORCE_OPTION (&options->force),
    { "verbose", 'v', 0, G_OPTION_ARG_NONE, &options->verbose, "Print the chain", NULL },
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "IN OUT", summary, entries, error))
    return false;
  options->input_path = argv[1];
  options->output_path = argv[2];
  return (options->bitrate_kbps >= 0 && options->bitrate_kbps <= MOST_KBPS) ||
      cli_fail (error, CLI_EXIT_USAGE, "--bitrate is in kbit/s, up to %d", MOST_KBPS);
}

static bool
check_input (const Options *options, GError **error)
{
  const char *path = options->input_path;

  if (!cli_input_check_readable (path, error))
    return false;
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "is not a regular file");
  return options->allow_cut || cli_input_check (path, error);
}

/* True stereo shows itself at its first sound, so only disguised mono is read to the end. A file
 * that fails here counts as stereo, and the conversion itself reports what is wrong with it. */
static StageDisguise
find_disguise (const char *path)
{
  g_autoptr (CliReader) reader = cli_reader_open (path, 0, NULL);
  if (!reader || cli_reader_info (reader)->layout.channels != 2)
    return STAGE_DISGUISE_NONE;

  g_autoptr (CliProgress) progress = cli_progress_new ("Checking for mono");
  CliDisguise disguise;
  const float *samples;
  size_t frames;

  cli_disguise_init (&disguise, cli_reader_info (reader)->rate_hz);
  while (cli_reader_next (reader, &samples, &frames, NULL)) {
    if (frames == 0 || !cli_disguise_write (&disguise, samples, frames))
      return cli_disguise_verdict (&disguise);
    cli_progress_set (progress, cli_reader_fraction (reader));
  }
  return STAGE_DISGUISE_NONE;
}

static const CliLayout *
default_layout (const CliChain *chain, StageLayout speakers, const CliFormat *format)
{
  if (speakers.channels > 2)
    return cli_layout_around (speakers);

  bool surround =
      format->codec->most_channels > 2 && cli_chain_suggests_surround (chain, speakers.channels);
  return cli_layout_by_name (surround ? "5.1" : "stereo", NULL);
}

/* `layout` is the user's choice, or NULL. */
static bool
plan (CliConversion *conversion, CliChain *chain, const CliFormat *format, const CliLayout *layout,
    const Options *options, GError **error)
{
  StageLayout speakers = conversion->input->speakers;
  CliTarget *target = &conversion->target;

  /* autoupmix finds disguised mono by itself. */
  if (speakers.channels == 2 && !chain->elements[CLI_STEP_AUTOUPMIX])
    conversion->disguise = find_disguise (options->input_path);
  if (conversion->disguise != STAGE_DISGUISE_NONE)
    speakers = STAGE_MONO;
  if (!cli_target_init (
          target, format, layout ? layout : default_layout (chain, speakers, format), error))
    return false;
  if (conversion->bitrate_kbps && !target->codec->bitrate_unit_bps)
    return cli_fail (
        error, CLI_EXIT_USAGE, "--bitrate cannot apply: %s is lossless", target->codec->name);
  return cli_chain_complete (
      chain, speakers.channels, target->layout->speakers.channels, options->preset, error);
}

static void
announce (const CliConversion *conversion, const Options *options)
{
  const CliSurvey *input = conversion->input;
  const CliTarget *target = &conversion->target;
  g_autofree char *input_name = g_filename_display_name (options->input_path);
  g_autofree char *output_name = g_filename_display_name (options->output_path);
  g_autofree char *chain = cli_chain_describe (conversion->chain);
  CliHolds holds = target->format->holds;

  if (conversion->disguise != STAGE_DISGUISE_NONE)
    fprintf (stderr, "soundstage: %s: taking it as mono, since %s\n", input_name,
        cli_disguise_describe (conversion->disguise));
  if (target->stored != target->layout)
    fprintf (stderr, "soundstage: %s: storing %s as %s with a silent LFE, as %s needs\n",
        output_name, target->layout->name, target->stored->name, target->codec->name);
  if (!(holds & CLI_HOLDS_TAGS) && gst_tag_list_get_tag_size (input->tags, GST_TAG_TITLE))
    cli_warn_left_out (input, "the tags");
  if (!(holds & CLI_HOLDS_PICTURES) && gst_tag_list_get_tag_size (input->tags, GST_TAG_IMAGE))
    cli_warn_left_out (input, "the cover picture");
  if (!(holds & CLI_HOLDS_CHAPTERS) && input->has_chapters)
    cli_warn_left_out (input, "the chapters");
  if (gst_tag_list_get_tag_size (input->tags, GST_TAG_ATTACHMENT))
    cli_warn_left_out (input, "the attached files");
  cli_warn_of_unread (input, target->format);
  if (options->verbose)
    printf ("%s: %s, %s, %s\n", output_name, chain, target->stored->name, target->codec->name);
}

static bool
write_output (
    const CliConversion *conversion, const Options *options, CliOutput *output, GError **error)
{
  CliWritten written = { .path = options->output_path, .fd = cli_output_fd (output) };
  CliHeaderFix *fix_header = conversion->target.format->fix_header;

  if (!cli_conversion_run (conversion, &written, error))
    return false;
  if (written.frames == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, options->input_path, "has no audio");
  return (options->allow_cut ||
             cli_input_check_decoded (
                 options->input_path, (double) written.frames / written.rate_hz, error)) &&
      (!fix_header || fix_header (&written, error)) && cli_output_commit (output, error);
}

bool
cli_convert (int argc, char **argv, GError **error)
{
  g_auto (Options) options = { 0 };
  const CliLayout *layout = NULL;

  if (!parse_options (argc, argv, &options, error) ||
      (options.layout_name && !(layout = cli_layout_by_name (options.layout_name, error))))
    return false;
  const CliFormat *format = cli_format_by_extension (options.output_path, error);
  if (!format)
    return false;
  cli_find_own_plugin ();
  g_autoptr (CliChain) chain = cli_chain_new (options.settings, error);
  if (!chain || !check_input (&options, error))
    return false;
  g_autoptr (CliOutput) output =
      cli_output_new (options.output_path, options.input_path, options.force, error);
  if (!output)
    return false;
  g_autoptr (CliSurvey) input = cli_survey_new (options.input_path, error);
  if (!input)
    return false;

  CliConversion conversion = {
    .input = input,
    .disguise = STAGE_DISGUISE_NONE,
    .chain = chain,
    .bitrate_kbps = (unsigned) options.bitrate_kbps,
  };
  if (!plan (&conversion, chain, format, layout, &options, error))
    return false;
  announce (&conversion, &options);
  return write_output (&conversion, &options, output, error);
}
