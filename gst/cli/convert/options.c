#include "gst/cli/convert/options.h"

#include <unistd.h>

#include "gst/cli/convert/layout.h"
#include "gst/cli/convert/values.h"
#include "gst/cli/output.h"

enum {
  MOST_KBPS = 10000,
  MOST_JOBS = 256,
  JOBS_UNSET = G_MININT,
};

/* Options that are read further. */
typedef struct {
  char *loudness, *loudness_of, *channels, *start, *duration;
} Texts;

static void
texts_clear (Texts *texts)
{
  g_free (texts->loudness);
  g_free (texts->loudness_of);
  g_free (texts->channels);
  g_free (texts->start);
  g_free (texts->duration);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Texts, texts_clear)

void
cli_options_clear (CliOptions *options)
{
  g_free (options->layout);
  g_free (options->preset);
  g_free (options->codec);
  g_free (options->format);
  g_free (options->output_dir);
  g_strfreev (options->settings);
  g_strfreev (options->tracks);
}

static bool
parse_entries (CliOptions *options, Texts *texts, int *argc, char **argv, GError **error)
{
  g_autofree char *formats = cli_format_names (NULL), *layouts = cli_layout_names ();
  g_autofree char *summary = g_strdup_printf (
      "Turns mono into stereo and stereo into 5.1, unless --layout says otherwise.\n"
      "With --output-dir, the arguments are any number of files and folders to convert.\n"
      "IN and OUT may be -, for standard input and output. The extension of OUT names its format:\n"
      "  %s",
      formats);
  const GOptionEntry entries[] = {
    { "layout", 'l', 0, G_OPTION_ARG_STRING, &options->layout, layouts, "LAYOUT" },
    { "fill", 0, 0, G_OPTION_ARG_NONE, &options->fill,
        "Make sound for speakers that surround input lacks or leaves silent", NULL },
    { "preset", 'p', 0, G_OPTION_ARG_STRING, &options->preset,
        "Such as film, music, speech, night or broadcast", "NAME" },
    { "set", 's', 0, G_OPTION_ARG_FILENAME_ARRAY, &options->settings,
        "Tune autoupmix, or use the element named in its place; repeatable",
        "[ELEMENT.]PROPERTY=VALUE" },
    { "loudness", 0, 0, G_OPTION_ARG_STRING, &texts->loudness,
        "One gain that makes the output this loud, with true peaks under -1 dBTP", "LUFS" },
    { "loudness-of", 0, 0, G_OPTION_ARG_STRING, &texts->loudness_of,
        "programme, or dialogue to measure only where someone speaks", "WHAT" },
    { "track", 't', 0, G_OPTION_ARG_STRING_ARRAY, &options->tracks,
        "The audio track, counted from 1 or by language; repeatable (default: the main one)",
        "N|LANGUAGE|all" },
    { "channels", 0, 0, G_OPTION_ARG_STRING, &texts->channels,
        "The channels of the track that are the input, such as 3,4", "LIST" },
    { "start", 0, 0, G_OPTION_ARG_STRING, &texts->start,
        "Convert an excerpt of the sound from there on, such as 90 or 1:02:30", "TIME" },
    { "duration", 0, 0, G_OPTION_ARG_STRING, &texts->duration, "The length of that excerpt",
        "TIME" },
    { "keep-original", 'k', 0, G_OPTION_ARG_NONE, &options->keeps_original,
        "Keep the untouched track beside the new one", NULL },
    { "format", 0, 0, G_OPTION_ARG_STRING, &options->format, "In place of OUT's extension",
        "NAME" },
    { "codec", 'c', 0, G_OPTION_ARG_STRING, &options->codec,
        "Where the format has a choice, such as eac3 in mkv", "NAME" },
    { "bitrate", 'b', 0, G_OPTION_ARG_INT, &options->bitrate_kbps,
        "Of a lossy format, for all channels together", "KBPS" },
    { "output-dir", 'o', 0, G_OPTION_ARG_FILENAME, &options->output_dir,
        "Convert files and folders into this folder, where they are still missing", "DIR" },
    { "jobs", 'j', 0, G_OPTION_ARG_INT, &options->jobs,
        "Files at once (default: one for each processor)", "N" },
    { "gapless", 0, 0, G_OPTION_ARG_NONE, &options->gapless,
        "The inputs are one programme, in their order", NULL },
    { "json", 0, 0, G_OPTION_ARG_NONE, &options->json, "Print one line of JSON for each file",
        NULL },
    { "dry-run", 'n', 0, G_OPTION_ARG_NONE, &options->dry_run,
        "Say what would be done, and write nothing", NULL },
    { "allow-cut", 0, 0, G_OPTION_ARG_NONE, &options->allows_cut,
        "Convert what there is of a file that is cut short", NULL },
    CLI_FORCE_OPTION (&options->force),
    { "verbose", 'v', 0, G_OPTION_ARG_NONE, &options->verbose, "Print the chain", NULL },
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse_options (argc, argv, "IN OUT", summary, entries, error))
    return false;
  return !options->layout || stage_layout_named (options->layout) ||
      g_str_equal (options->layout, CLI_HEADPHONES) ||
      cli_fail (error, CLI_EXIT_USAGE, "there is no layout '%s'; choose from %s", options->layout,
          layouts);
}

static bool
read_texts (CliOptions *options, const Texts *texts, GError **error)
{
  CliSelection *selection = &options->selection;

  if (options->tracks) {
    g_autofree char *list = g_strjoinv (",", options->tracks);

    g_strfreev (options->tracks);
    options->tracks = g_strsplit (*list ? list : ",", ",", -1);
  }
  if (texts->loudness_of && !texts->loudness)
    return cli_fail (error, CLI_EXIT_USAGE, "--loudness-of needs --loudness");
  return (!texts->loudness ||
             cli_read_loudness (texts->loudness, texts->loudness_of, &options->loudness_lufs,
                 &options->loudness_of, error)) &&
      (!texts->channels || cli_read_channels (texts->channels, selection, error)) &&
      (!texts->start || cli_read_time ("start", texts->start, &selection->start_s, error)) &&
      (!texts->duration ||
          (cli_read_time ("duration", texts->duration, &selection->duration_s, error) &&
              (selection->duration_s > 0 ||
                  cli_fail (error, CLI_EXIT_USAGE, "--duration must be more than 0"))));
}

static bool
check_single (const CliOptions *options, GError **error)
{
  g_autofree char *formats = cli_format_names (NULL);

  if (options->jobs != JOBS_UNSET || options->gapless)
    return cli_fail (
        error, CLI_EXIT_USAGE, "--%s needs --output-dir", options->gapless ? "gapless" : "jobs");
  if (options->operand_count != 2)
    return cli_fail (error, CLI_EXIT_USAGE, "expected IN OUT, or --output-dir DIR IN...");
  if (!g_str_equal (options->operands[1], "-"))
    return true;
  if (!options->format)
    return cli_fail (error, CLI_EXIT_USAGE, "standard output needs --format, one of %s", formats);
  if (options->dry_run)
    return true;
  if (options->json)
    return cli_fail (error, CLI_EXIT_USAGE, "--json needs standard output for itself");
  return !isatty (STDOUT_FILENO) ||
      cli_fail (error, CLI_EXIT_OUTPUT, "standard output: is a terminal");
}

static bool
check_batch (CliOptions *options, GError **error)
{
  CliTarget target;

  if (options->operand_count == 0 || !*options->output_dir)
    return cli_fail (error, CLI_EXIT_USAGE, "expected --output-dir DIR IN...");
  for (unsigned i = 0; i < options->operand_count; i++)
    if (g_str_equal (options->operands[i], "-"))
      return cli_fail (error, CLI_EXIT_USAGE, "standard input has no name for --output-dir");
  if (options->gapless && cli_options_want_excerpt (options))
    return cli_fail (error, CLI_EXIT_USAGE, "--gapless cannot apply to excerpts");
  if (options->jobs == JOBS_UNSET)
    options->jobs = (int) MIN (g_get_num_processors (), MOST_JOBS);
  /* Matroska has every codec. */
  return cli_check_range ("jobs", options->jobs, 1, MOST_JOBS, error) &&
      cli_target_init (
          &target, "", options->format ? options->format : "mkv", options->codec, error);
}

bool
cli_options_parse (CliOptions *options, int argc, char **argv, GError **error)
{
  g_auto (Texts) texts = { 0 };

  options->jobs = JOBS_UNSET;
  if (!parse_entries (options, &texts, &argc, argv, error) || !read_texts (options, &texts, error))
    return false;
  options->operands = argv + 1;
  options->operand_count = (unsigned) argc - 1;
  if (options->keeps_original && cli_options_want_excerpt (options))
    return cli_fail (error, CLI_EXIT_USAGE,
        "--keep-original cannot apply: an excerpt holds only the converted sound");
  if (options->bitrate_kbps < 0 || options->bitrate_kbps > MOST_KBPS)
    return cli_fail (error, CLI_EXIT_USAGE, "--bitrate is in kbit/s, up to %d", MOST_KBPS);
  return options->output_dir ? check_batch (options, error) : check_single (options, error);
}
