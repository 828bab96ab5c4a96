/* soundstage convert: any file into stereo, wider stereo, surround or sound for headphones. */
#include <stdio.h>
#include <unistd.h>

#include "dsp/auto/plan.h"
#include "gst/cli/convert/loudness.h"
#include "gst/cli/convert/peaks.h"

#define HEADPHONES "headphones"

enum {
  MOST_KBPS = 10000
};

static void
conversion_clear (CliConversion *conversion)
{
  g_free (conversion->layout);
  g_free (conversion->preset);
  g_free (conversion->track);
  g_free (conversion->codec);
  g_free (conversion->format);
  g_free (conversion->loudness_text);
  g_free (conversion->loudness_of_text);
  g_strfreev (conversion->settings);
  g_clear_pointer (&conversion->output, cli_output_free);
  g_clear_pointer (&conversion->file, cli_file_free);
  g_clear_pointer (&conversion->chain, cli_chain_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (CliConversion, conversion_clear)

/* The usual row of each name in turn, from the fewest channels up. NULL starts and ends. */
static const StageNamedLayout *
next_layout (const StageNamedLayout *last)
{
  unsigned channels = last ? stage_layout_of_mask (last->mask).channels : 0;

  for (; channels <= STAGE_MAX_CHANNELS; channels++, last = NULL)
    for (const StageNamedLayout *row = last ? last + 1 : stage_layouts; row->name; row++)
      if (stage_layout_is_usual (row) && stage_layout_of_mask (row->mask).channels == channels)
        return row;
  return NULL;
}

static char *
layout_names (void)
{
  GString *names = g_string_new (NULL);

  for (const StageNamedLayout *row = NULL; (row = next_layout (row));)
    cli_list_append (names, ", ", row->name);
  cli_list_append (names, ", ", HEADPHONES);
  return g_string_free (names, FALSE);
}

static bool
parse_options (int argc, char **argv, CliConversion *conversion, GError **error)
{
  g_autofree char *formats = cli_format_names (NULL);
  g_autofree char *layouts = layout_names ();
  g_autofree char *summary = g_strdup_printf (
      "Turns mono into stereo and stereo into 5.1, unless --layout says otherwise.\n"
      "IN and OUT may be -, for standard input and output. The extension of OUT names its format:\n"
      "  %s",
      formats);
  const GOptionEntry entries[] = {
    { "layout", 'l', 0, G_OPTION_ARG_STRING, &conversion->layout, layouts, "LAYOUT" },
    { "fill", 0, 0, G_OPTION_ARG_NONE, &conversion->fill,
        "Make sound for speakers that surround input lacks or leaves silent", NULL },
    { "preset", 'p', 0, G_OPTION_ARG_STRING, &conversion->preset,
        "Such as film, music, speech, night or broadcast", "NAME" },
    { "set", 's', 0, G_OPTION_ARG_FILENAME_ARRAY, &conversion->settings,
        "Tune autoupmix, or use the element named in its place; repeatable",
        "[ELEMENT.]PROPERTY=VALUE" },
    { "loudness", 0, 0, G_OPTION_ARG_STRING, &conversion->loudness_text,
        "One gain that makes the output this loud, with true peaks under -1 dBTP", "LUFS" },
    { "loudness-of", 0, 0, G_OPTION_ARG_STRING, &conversion->loudness_of_text,
        "programme, or dialogue to measure only where someone speaks", "WHAT" },
    CLI_TRACK_OPTION (&conversion->track),
    { "keep-original", 'k', 0, G_OPTION_ARG_NONE, &conversion->keeps_original,
        "Keep the untouched track beside the new one", NULL },
    { "format", 0, 0, G_OPTION_ARG_STRING, &conversion->format, "In place of OUT's extension",
        "NAME" },
    { "codec", 'c', 0, G_OPTION_ARG_STRING, &conversion->codec,
        "Where the format has a choice, such as eac3 in mkv", "NAME" },
    { "bitrate", 'b', 0, G_OPTION_ARG_INT, &conversion->bitrate_kbps,
        "Of a lossy format, for all channels together", "KBPS" },
    { "allow-cut", 0, 0, G_OPTION_ARG_NONE, &conversion->allows_cut,
        "Convert what there is of a file that is cut short", NULL },
    CLI_FORCE_OPTION (&conversion->force),
    { "verbose", 'v', 0, G_OPTION_ARG_NONE, &conversion->verbose, "Print the chain", NULL },
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "IN OUT", summary, entries, error) ||
      !cli_loudness_read_options (conversion, error))
    return false;
  if (conversion->layout && !stage_layout_named (conversion->layout) &&
      !g_str_equal (conversion->layout, HEADPHONES))
    return cli_fail (error, CLI_EXIT_USAGE, "there is no layout '%s'; choose from %s",
        conversion->layout, layouts);
  if (g_str_equal (argv[2], "-") && !conversion->format)
    return cli_fail (error, CLI_EXIT_USAGE, "standard output needs --format, one of %s", formats);
  if (g_str_equal (argv[2], "-") && isatty (STDOUT_FILENO))
    return cli_fail (error, CLI_EXIT_OUTPUT, "standard output: is a terminal");
  return (conversion->bitrate_kbps >= 0 && conversion->bitrate_kbps <= MOST_KBPS) ||
      cli_fail (error, CLI_EXIT_USAGE, "--bitrate is in kbit/s, up to %d", MOST_KBPS);
}

static CliFile *
open_input (const char *path, bool may_be_cut, GError **error)
{
  /* Opening a named pipe would wait for its writer. */
  if (!g_str_equal (path, "-") && g_file_test (path, G_FILE_TEST_EXISTS) &&
      !g_file_test (path, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR)) {
    cli_fail_on (error, CLI_EXIT_INPUT, path, "is not a regular file; pipe it into -");
    return NULL;
  }
  return cli_file_open (path, may_be_cut, error);
}

static StageSurveyResult
verdict_unheard (StageLayout layout)
{
  return (StageSurveyResult){ .varies = true,
    .content = layout.channels == 1 ? STAGE_CONTENT_MONO
        : layout.channels == 2      ? STAGE_CONTENT_STEREO
                                    : STAGE_CONTENT_MULTICHANNEL };
}

/* Listens to the whole track, or of a pipe only looks at the start. */
static bool
survey_input (CliConversion *conversion, StageSurveyResult *verdict, GError **error)
{
  conversion->file->remembers = true;

  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (conversion->file, conversion->track, error);
  g_autoptr (CliReader) reader = demuxer ? cli_reader_new (demuxer, 0, "Listening", error) : NULL;
  if (!reader)
    return false;

  const CliAudioInfo *info = cli_reader_info (reader);
  bool listens = conversion->file->size >= 0;
  g_autoptr (StageSurvey) survey = stage_survey_new (info->rate_hz, info->layout);
  CliBlock block = { .is_end = true };

  if (!conversion->chain->by_parts && g_strcmp0 (conversion->layout, "stereo") != 0 &&
      g_strcmp0 (conversion->layout, "mono") != 0)
    stage_survey_seek_matrix (survey);
  while (listens && cli_reader_next (reader, &block, error))
    cli_survey_write (survey, block.samples, block.frames, info->layout.channels);
  conversion->file->remembers = false;
  conversion->input = *info;
  if (conversion->chain->by_parts)
    conversion->input.widest = info->layout;
  *verdict = listens && conversion->input.widest.channels == info->layout.channels &&
          cli_chain_takes_verdict (conversion->chain, info->layout)
      ? stage_survey_result (survey)
      : verdict_unheard (conversion->input.widest);
  return block.is_end;
}

static bool
has_place_for (const StageNamedLayout *row, StageLayout speakers)
{
  uint64_t missing = speakers.mask & ~row->mask;

  /* One pair of surrounds goes by either name, and a rear centre can play from a free pair. */
  if (row->mask & STAGE_REAR_PAIR & ~speakers.mask)
    missing &= speakers.mask & STAGE_SIDE_PAIR && !(row->mask & STAGE_SIDE_PAIR)
        ? ~(uint64_t) STAGE_SIDE_PAIR
        : ~(uint64_t) STAGE_REAR_CENTER;
  else if (row->mask & STAGE_SIDE_PAIR & ~speakers.mask)
    missing &=
        row->mask & STAGE_REAR_PAIR ? ~(uint64_t) STAGE_REAR_CENTER : ~(uint64_t) STAGE_REAR_PAIR;
  return speakers.mask && !missing;
}

/* Surround gets the smallest layout that has a place for each speaker and that the format holds. */
static const StageNamedLayout *
default_layout (const CliConversion *conversion, StageContent content)
{
  const StageNamedLayout *five_one = stage_layout_named ("5.1");
  StageLayout speakers = conversion->input.widest;

  if (speakers.channels <= 2)
    return cli_target_holds (&conversion->target, five_one) &&
            cli_chain_suggests_surround (conversion->chain, content)
        ? five_one
        : stage_layout_named ("stereo");
  if (has_place_for (five_one, speakers) &&
      (conversion->fill || !cli_target_holds (&conversion->target, five_one)))
    return five_one;
  for (const StageNamedLayout *row = NULL; (row = next_layout (row));)
    if (has_place_for (row, speakers) && cli_target_holds (&conversion->target, row))
      return row;
  return stage_layout_named ("7.1");
}

static void
announce (const CliConversion *conversion, const CliChainGoal *goal)
{
  const char *name = conversion->file->name, *layout = conversion->target.layout->name;
  const char *disguise = cli_disguise_describe (goal->input.content);
  StageLayout speakers = conversion->input.widest;
  g_autofree char *chain = cli_chain_describe (conversion->chain);
  g_autofree char *output_name = g_filename_display_name (conversion->output_name);
  GstElement *upmix = conversion->chain->elements[CLI_STEP_UPMIX5];
  int engine = STAGE_UPMIX_SPECTRAL;
  gboolean fills = TRUE;

  if (disguise)
    cli_warn (name, "taking it as mono, since %s", disguise);
  if (goal->input.inverted)
    cli_warn (name, STAGE_INVERTED_HINT);
  if (conversion->chain->decodes_matrix)
    cli_warn (name, "decoding it as Dolby Surround or Pro Logic II; --set matrix=off would not");
  if (upmix)
    g_object_get (upmix, "engine", &engine, NULL);
  if (conversion->chain->by_parts)
    cli_warn (name, "using %s in place of autoupmix%s", chain,
        engine == STAGE_UPMIX_FILTERBANK ? ", with engine=filterbank" : "");
  if (conversion->fill && !conversion->chain->elements[CLI_STEP_AUTOUPMIX])
    cli_warn (name, "--fill does not change the sound: it is for surround input");
  cli_chain_warn_of_idle (conversion->chain, name,
      (StageFormat){ conversion->input.rate_hz, conversion->input.layout, goal->out }, speakers);
  if (speakers.channels > 2 && !conversion->layout &&
      !has_place_for (conversion->target.layout, speakers))
    cli_warn (name, "its %u channels are mixed into %s", speakers.channels, layout);
  if (speakers.channels > 2 && goal->out.channels > 2)
    g_object_get (conversion->chain->last, "fill", &fills, NULL);
  if (!fills && goal->input.content == STAGE_CONTENT_PADDED)
    cli_warn (name, "only its front pair has sound; --fill would upmix that");
  else if (!fills && goal->out.channels > speakers.channels)
    cli_warn (name, "some speakers of %s stay silent; --fill would make sound for them", layout);
  if (conversion->verbose)
    fprintf (conversion->output ? stdout : stderr, "%s: %s, %s, %s\n", output_name, chain,
        goal->for_headphones ? HEADPHONES : layout, conversion->target.codec->label);
}

static bool
plan (CliConversion *conversion, GError **error)
{
  CliTarget *target = &conversion->target;
  CliChainGoal goal = { .fill = conversion->fill,
    .for_headphones = g_strcmp0 (conversion->layout, HEADPHONES) == 0 };

  if ((conversion->layout &&
          !cli_target_set_layout (target,
              stage_layout_named (goal.for_headphones ? "stereo" : conversion->layout), error)) ||
      !survey_input (conversion, &goal.input, error) ||
      (!conversion->layout &&
          !cli_target_set_layout (target, default_layout (conversion, goal.input.content), error)))
    return false;
  if (conversion->bitrate_kbps && target->codec->is_lossless)
    return cli_fail (
        error, CLI_EXIT_USAGE, "--bitrate cannot apply: %s is lossless", target->codec->label);
  goal.rate_hz = conversion->input.rate_hz;
  goal.out = stage_layout_of_mask (target->layout->mask);
  if (!cli_chain_complete (conversion->chain, &goal, error))
    return false;
  announce (conversion, &goal);
  return true;
}

bool
cli_convert (int argc, char **argv, GError **error)
{
  g_auto (CliConversion) self = { .output_name = "standard output" };

  if (!parse_options (argc, argv, &self, error) ||
      !cli_target_init (&self.target, argv[2], self.format, self.codec, error) ||
      !(self.chain = cli_chain_new (self.settings, self.preset, error)) ||
      !(self.file = open_input (argv[1], self.allows_cut, error)))
    return false;
  if (!g_str_equal (argv[2], "-")) {
    self.output_name = argv[2];
    self.output = cli_output_new (argv[2], argv[1], self.force, error);
    /* Nothing appears before the end anyway, so a pipe may as well be read as a file is. */
    if (!self.output || (self.file->size < 0 && !cli_file_spool (self.file, argv[2], error)))
      return false;
  }
  return plan (&self, error) &&
      (self.loudness_of ? cli_write_at_loudness : cli_write_within_full_scale) (&self, error) &&
      (!self.output || cli_output_commit (self.output, error));
}
