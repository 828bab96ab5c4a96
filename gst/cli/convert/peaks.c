#include "gst/cli/convert/peaks.h"

#include <math.h>

#include "gst/cli/convert/pass.h"

enum {
  MOST_PASSES = 4
};

static double
over_db (const CliLevel *level)
{
  return fmax (level->clipped ? level->made_peak_db + level->gain_db : -INFINITY,
      level->written.true_peak_db);
}

/* The limiter costs less loudness than a gain does, but it never touches sound that passes. */
static void
make_room (const char *name, CliSound *sound, unsigned pass_number)
{
  CliLevel *level = &sound->level;
  double by_db = over_db (level), room_db = by_db + pass_number * CLI_PEAK_MARGIN_DB;
  bool is_limited =
      level->made_peak_db <= level->ceiling_db + CLI_PEAK_MARGIN_DB / 2 && level->gain_db == 0;
  double lower_db = fmin (level->ceiling_db, level->made_peak_db) - room_db;

  if (is_limited && lower_db >= CLI_LOWEST_CEILING_DB && pass_number + 1 < MOST_PASSES) {
    level->ceiling_db = lower_db;
    cli_warn (name, "%sit peaks %.1f dB over full scale; again, limited to %.1f dBTP",
        sound->prefix, by_db, lower_db);
  } else {
    level->gain_db -= room_db;
    cli_warn (name, "%sit peaks %.1f dB over full scale; again, %.1f dB quieter", sound->prefix,
        by_db, -level->gain_db);
  }
}

bool
cli_write_within_full_scale (CliConversion *conversion, GError **error)
{
  const char *name = conversion->parts->output_name;
  bool again = true;

  for (CliPass pass = cli_pass_first (conversion, 0); again; pass.number++) {
    bool may_adjust = !pass.is_pipe && pass.number < MOST_PASSES;

    CLI_FOR_EACH_CONVERTED (sound, conversion)
      may_adjust &= cli_chain_limit (sound->chain, sound->level.ceiling_db);
    if (!cli_pass_run (conversion, &pass, error))
      return false;
    again = false;
    CLI_FOR_EACH_CONVERTED (sound, conversion) {
      if (over_db (&sound->level) <= 0)
        continue;
      again = may_adjust;
      if (again)
        make_room (name, sound, pass.number);
      else
        cli_warn (
            name, "%sit peaks %.1f dB over full scale", sound->prefix, over_db (&sound->level));
    }
  }
  return true;
}
