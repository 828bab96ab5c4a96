#include "gst/cli/convert/plan.h"

#include "gst/cli/convert/announce.h"
#include "gst/cli/convert/layout.h"
#include "gst/cli/convert/listen.h"
#include "gst/cli/convert/statements.h"
#include "gst/cli/convert/untouched.h"

/* For an album, the narrowest that any of its formats calls for. */
static const StageNamedLayout *
choose_layout (const CliConversion *conversion, const CliSound *sound)
{
  const StageNamedLayout *best = NULL;
  const CliPart *narrowest = NULL;
  unsigned most_channels = 0;

  if (conversion->options->layout)
    return cli_layout_of_option (conversion->options->layout);
  for (unsigned p = 0; p < conversion->part_count; p++) {
    const StageNamedLayout *layout = cli_layout_default (&sound->takes[p].target, sound->widest,
        cli_chain_suggests_surround (sound->chain, sound->goal.input.content),
        conversion->options->fill);
    unsigned channels = stage_layout_of_mask (layout->mask).channels;

    most_channels = MAX (most_channels, channels);
    if (!best || channels < stage_layout_of_mask (best->mask).channels) {
      best = layout;
      narrowest = &conversion->parts[p];
    }
  }
  if (best && stage_layout_of_mask (best->mask).channels < most_channels)
    cli_warn (narrowest->file->name, "the whole album becomes %s, since .%s holds no more",
        best->name, narrowest->target.format->extension);
  return best;
}

/* To a user, ALAC and AAC are two formats, though both are .m4a; and so are Vorbis and Opus. A film
 * gets the format's default, unless that would make lossless sound lossy. */
static void
keep_codec (
    const CliPart *part, const CliSound *sound, CliTake *take, const StageNamedLayout *layout)
{
  bool is_lossless = cli_codec_is_lossless (take->codec);
  CliTarget same;

  if ((is_lossless || !part->has_video) &&
      cli_target_init (&same, "", part->task.format, cli_codec_name (take->codec), NULL) &&
      cli_target_holds (&same, layout))
    take->target = same;
  else if (is_lossless && !cli_target_choose_lossless (&take->target, layout))
    cli_warn (part->file->name, "%sit becomes lossy, since .%s has no lossless codec for %s",
        sound->prefix, part->task.format, layout->name);
}

static bool
set_target (const CliConversion *conversion, unsigned p, CliSound *sound,
    const StageNamedLayout *layout, GError **error)
{
  const CliOptions *options = conversion->options;
  CliTake *take = &sound->takes[p];

  if (conversion->parts[p].task.keeps_format && !options->codec && !options->bitrate_kbps)
    keep_codec (&conversion->parts[p], sound, take, layout);
  return cli_target_set_layout (&take->target, layout, error) &&
      (!options->bitrate_kbps || !take->target.codec->is_lossless ||
          cli_fail (error, CLI_EXIT_USAGE, "--bitrate cannot apply: %s is lossless",
              take->target.codec->label));
}

static bool
plan_sound (const CliConversion *conversion, CliSound *sound, GError **error)
{
  const CliOptions *options = conversion->options;
  const StageNamedLayout *layout = choose_layout (conversion, sound);

  sound->goal.fill = options->fill;
  sound->goal.for_headphones = g_strcmp0 (options->layout, CLI_HEADPHONES) == 0;
  sound->goal.out = stage_layout_of_mask (layout->mask);
  cli_statements_tell_goal (conversion, sound);
  if (!cli_chain_complete (sound->chain, &sound->goal, error))
    return false;
  sound->is_copied = cli_untouched_is_copied (conversion, sound);
  for (unsigned p = 0; !sound->is_copied && p < conversion->part_count; p++)
    if (!set_target (conversion, p, sound, layout, error))
      return false;
  cli_announce (conversion, sound);
  for (unsigned p = 0; !sound->is_copied && p < conversion->part_count; p++)
    cli_statements_obey (options, &conversion->parts[p], sound, &sound->takes[p]);
  return true;
}

bool
cli_plan (CliConversion *conversion, GError **error)
{
  const StageNamedLayout *layout = cli_layout_of_option (conversion->options->layout);
  const CliPart *first = conversion->parts;
  CliTarget target = first->target;

  /* A layout that the format cannot hold need not wait for the listening. */
  if ((layout && !conversion->options->output_dir &&
          !cli_target_set_layout (&target, layout, error)) ||
      !cli_listen (conversion, error))
    return false;
  if (cli_options_want_excerpt (conversion->options) && first->has_company)
    cli_warn (first->file->name,
        "an excerpt holds the converted sound, and no other streams or chapters");
  for (CliSound *sound = conversion->sounds; sound < conversion->sounds + conversion->sound_count;
       sound++)
    if (!plan_sound (conversion, sound, error)) {
      g_prefix_error (error, "%s", sound->prefix);
      return false;
    }
  return true;
}
