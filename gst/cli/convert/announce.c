#include "gst/cli/convert/announce.h"

#include <stdio.h>

#include "dsp/auto/plan.h"
#include "gst/cli/convert/layout.h"
#include "gst/cli/news.h"

static void
warn_of_input (const char *name, const CliSound *sound)
{
  const char *disguise = cli_disguise_describe (sound->goal.input.content);

  if (disguise && !sound->is_copied)
    cli_warn (name, "%staking it as mono, since %s", sound->prefix, disguise);
  if (sound->goal.input.inverted)
    cli_warn (name, "%s" STAGE_INVERTED_HINT, sound->prefix);
  if (sound->chain->decodes_matrix)
    cli_warn (name, "%sdecoding it as Dolby Surround or Pro Logic II; --set matrix=off would not",
        sound->prefix);
}

static void
warn_of_chain (const char *name, const CliSound *sound)
{
  const CliChain *chain = sound->chain;
  g_autofree char *elements = cli_chain_describe (chain);
  int engine = STAGE_UPMIX_SPECTRAL;

  if (chain->elements[CLI_STEP_UPMIX5])
    g_object_get (chain->elements[CLI_STEP_UPMIX5], "engine", &engine, NULL);
  if (chain->by_parts)
    cli_warn (name, "%susing %s in place of autoupmix%s", sound->prefix, elements,
        engine == STAGE_UPMIX_FILTERBANK ? ", with engine=filterbank" : "");
  if (sound->goal.fill && !chain->elements[CLI_STEP_AUTOUPMIX])
    cli_warn (name, "%s--fill does not change the sound: it is for surround input", sound->prefix);
  cli_chain_warn_of_idle (chain, name, sound->prefix,
      (StageFormat){ sound->goal.rate_hz, sound->first, sound->goal.out }, sound->widest);
}

static void
warn_of_speakers (const char *name, const CliSound *sound, bool is_chosen)
{
  const StageNamedLayout *layout = sound->takes->target.layout;
  unsigned channels = sound->widest.channels;
  bool idles = channels > 2 && sound->goal.out.channels > 2 && !cli_chain_fills (sound->chain);

  if (!sound->is_copied && channels > 2 && !is_chosen &&
      !cli_layout_has_place_for (layout, sound->widest))
    cli_warn (name, "%sits %u channels are mixed into %s", sound->prefix, channels, layout->name);
  if (idles && sound->goal.input.content == STAGE_CONTENT_PADDED)
    cli_warn (name, "%sonly its front pair has sound; --fill would upmix that", sound->prefix);
  else if (idles && !sound->is_copied && sound->goal.out.channels > channels)
    cli_warn (name, "%ssome speakers of %s stay silent; --fill would make sound for them",
        sound->prefix, layout->name);
}

static void
describe (
    const CliOptions *options, const CliPart *part, const CliSound *sound, const CliTake *take)
{
  const StageNamedLayout *named = stage_layout_find (take->input.widest);
  g_autofree char *from =
      named ? g_strdup (named->name) : g_strdup_printf ("%u channels", take->input.widest.channels);
  g_autofree char *chain = sound->is_copied ? g_strdup ("") : cli_chain_describe (sound->chain);
  const char *layout = sound->is_copied ? from
      : sound->goal.for_headphones      ? CLI_HEADPHONES
                                        : take->target.layout->name;
  g_autofree char *fields = g_strdup_printf ("%u\t%s\t%s\t%s\t%s", take->number, from, layout,
      sound->is_copied ? avcodec_get_name (take->codec) : take->target.codec->name, chain);
  g_autofree char *output_name = g_filename_display_name (part->output_name);

  if (!cli_news_send (CLI_NEWS_TRACK, part->task.input, fields) && options->verbose)
    fprintf (part->output ? stdout : stderr, "%s: %s%s, %s, %s\n", output_name, sound->prefix,
        chain, layout, take->target.codec->label);
}

void
cli_announce (const CliConversion *conversion, const CliSound *sound)
{
  const char *name = conversion->parts->file->name;

  warn_of_input (name, sound);
  warn_of_chain (name, sound);
  warn_of_speakers (name, sound, conversion->options->layout != NULL);
  for (unsigned p = 0; p < conversion->part_count; p++)
    describe (conversion->options, &conversion->parts[p], sound, &sound->takes[p]);
}
