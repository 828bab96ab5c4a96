#include "gst/cli/convert/peaks.h"

#include <math.h>

#include "gst/cli/convert/pass.h"

enum {
  MOST_PASSES = 4
};

/* The limiter costs less loudness than a gain does, but it never touches sound that passes. */
static void
make_room (const CliConversion *conversion, CliPass *pass, double over_db)
{
  double room_db = over_db + pass->number * CLI_PEAK_MARGIN_DB;
  bool is_limited =
      pass->made_peak_db <= pass->ceiling_db + CLI_PEAK_MARGIN_DB / 2 && pass->gain_db == 0;
  double lower_db = fmin (pass->ceiling_db, pass->made_peak_db) - room_db;

  if (is_limited && lower_db >= CLI_LOWEST_CEILING_DB && pass->number + 1 < MOST_PASSES) {
    pass->ceiling_db = lower_db;
    cli_warn (conversion->output_name,
        "it peaks %.1f dB over full scale; again, limited to %.1f dBTP", over_db, lower_db);
  } else {
    pass->gain_db -= room_db;
    cli_warn (conversion->output_name, "it peaks %.1f dB over full scale; again, %.1f dB quieter",
        over_db, -pass->gain_db);
  }
}

bool
cli_write_within_full_scale (const CliConversion *conversion, GError **error)
{
  for (CliPass pass = cli_pass_first (conversion, 0);; pass.number++) {
    bool may_adjust = cli_chain_limit (conversion->chain, pass.ceiling_db);

    if (!cli_pass_run (conversion, &pass, error))
      return false;

    double over_db = pass.clipped ? pass.made_peak_db + pass.gain_db : pass.written.true_peak_db;
    if (over_db <= 0)
      return true;
    if (!conversion->output || !may_adjust || pass.number == MOST_PASSES) {
      cli_warn (conversion->output_name, "it peaks %.1f dB over full scale", over_db);
      return true;
    }
    make_room (conversion, &pass, over_db);
  }
}
