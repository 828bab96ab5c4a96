#include "gst/cli/convert/layout.h"

#include "gst/cli/convert/options.h"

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

char *
cli_layout_names (void)
{
  GString *names = g_string_new (NULL);

  for (const StageNamedLayout *row = NULL; (row = next_layout (row));)
    cli_list_append (names, ", ", row->name);
  cli_list_append (names, ", ", CLI_HEADPHONES);
  return g_string_free (names, FALSE);
}

bool
cli_layout_has_place_for (const StageNamedLayout *row, StageLayout speakers)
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

const StageNamedLayout *
cli_layout_default (
    const CliTarget *target, StageLayout speakers, bool suggests_surround, bool fills)
{
  const StageNamedLayout *five_one = stage_layout_named ("5.1");

  if (speakers.channels <= 2)
    return suggests_surround && cli_target_holds (target, five_one) ? five_one
                                                                    : stage_layout_named ("stereo");
  if (cli_layout_has_place_for (five_one, speakers) &&
      (fills || !cli_target_holds (target, five_one)))
    return five_one;
  for (const StageNamedLayout *row = NULL; (row = next_layout (row));)
    if (cli_layout_has_place_for (row, speakers) && cli_target_holds (target, row))
      return row;
  return stage_layout_named ("7.1");
}

const StageNamedLayout *
cli_layout_of_option (const char *name)
{
  return name ? stage_layout_named (g_str_equal (name, CLI_HEADPHONES) ? "stereo" : name) : NULL;
}
