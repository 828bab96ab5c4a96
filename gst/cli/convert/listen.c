#include "gst/cli/convert/listen.h"

#include "gst/cli/convert/feed.h"

/* A dry run of a library should not take hours. */
#define DRY_RUN_S 30.0

static CliSelection
selection_for (const CliConversion *conversion, const CliSound *sound, bool is_heard)
{
  CliSelection selection = conversion->options->selection;

  selection.splits_dual_mono = !cli_chain_knows_source (sound->chain);
  /* A pipe cannot go back from an excerpt's start. */
  if (is_heard && conversion->parts->file->size < 0)
    selection.start_s = selection.duration_s = 0;
  else if (is_heard && conversion->options->dry_run)
    selection.duration_s = selection.duration_s ? MIN (selection.duration_s, DRY_RUN_S) : DRY_RUN_S;
  return selection;
}

static StageSurvey *
start_survey (const CliOptions *options, CliSound *sound, const CliAudioInfo *info)
{
  StageSurvey *survey = stage_survey_new (info->rate_hz, info->layout);

  sound->first = sound->widest = info->layout;
  sound->goal.rate_hz = info->rate_hz;
  if (!sound->chain->by_parts && g_strcmp0 (options->layout, "stereo") != 0 &&
      g_strcmp0 (options->layout, "mono") != 0)
    stage_survey_seek_matrix (survey);
  return survey;
}

static bool
listen_to_part (CliConversion *conversion, unsigned p, GPtrArray *surveys, CliProgress *progress,
    GError **error)
{
  CliPart *part = &conversion->parts[p];

  CLI_FOR_EACH_CONVERTED (sound, conversion)
    sound->takes[p].selection = selection_for (conversion, sound, true);

  g_autoptr (CliFeed) feed =
      cli_feed_new (conversion, p, &(CliFeedSetup){ .progress = progress }, error);
  if (!feed)
    return false;
  for (unsigned s = 0; p == 0 && s < conversion->sound_count; s++)
    g_ptr_array_add (surveys,
        start_survey (conversion->options, &conversion->sounds[s], cli_feed_info (feed, s)));

  unsigned rate_hz = cli_feed_info (feed, 0)->rate_hz, album_hz = conversion->sounds->goal.rate_hz;
  if (rate_hz != album_hz)
    return cli_fail_on (error, CLI_EXIT_USAGE, part->file->name,
        "--gapless needs one rate, and this has %u Hz after %u Hz", rate_hz, album_hz);
  if (conversion->sounds->chain->by_parts &&
      cli_feed_info (feed, 0)->widest.channels != conversion->sounds->first.channels)
    return cli_fail_on (error, CLI_EXIT_USAGE, part->file->name,
        "it has other channels than the album's first file, which only autoupmix can follow");

  CliFed fed = { .is_over = true };
  while (part->file->size >= 0 && cli_feed_next (feed, &fed, error))
    cli_survey_write (
        surveys->pdata[fed.sound], fed.block.samples, fed.block.frames, fed.info->layout.channels);
  part->file->remembers = false;
  for (unsigned s = 0; s < conversion->sound_count; s++) {
    CliSound *sound = &conversion->sounds[s];
    CliTake *take = &sound->takes[p];

    take->input = *cli_feed_info (feed, s);
    take->selection = selection_for (conversion, sound, false);
    if (!sound->chain->by_parts && take->input.widest.channels > sound->widest.channels)
      sound->widest = take->input.widest;
  }
  if (part->file->size >= 0)
    part->heard = cli_feed_steal_demuxer (feed);
  return fed.is_over;
}

static StageSurveyResult
result_unheard (StageLayout layout)
{
  return (StageSurveyResult){ .varies = true,
    .content = layout.channels == 1 ? STAGE_CONTENT_MONO
        : layout.channels == 2      ? STAGE_CONTENT_STEREO
                                    : STAGE_CONTENT_MULTICHANNEL };
}

bool
cli_listen (CliConversion *conversion, GError **error)
{
  g_autoptr (GPtrArray) surveys =
      g_ptr_array_new_with_free_func ((GDestroyNotify) stage_survey_free);
  g_autoptr (CliProgress) progress = cli_progress_new (CLI_LISTENING);

  for (unsigned p = 0; p < conversion->part_count; p++)
    if (!listen_to_part (conversion, p, surveys, progress, error))
      return false;
  for (unsigned s = 0; s < conversion->sound_count; s++) {
    CliSound *sound = &conversion->sounds[s];

    sound->goal.input = conversion->parts->file->size >= 0 &&
            sound->widest.channels == sound->first.channels &&
            cli_chain_takes_survey (sound->chain, sound->first)
        ? stage_survey_result (surveys->pdata[s])
        : result_unheard (sound->widest);
  }
  return true;
}
