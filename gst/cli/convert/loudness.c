#include "gst/cli/convert/loudness.h"

#include <math.h>
#include <unistd.h>

#include "gst/cli/convert/measure.h"
#include "gst/cli/convert/pass.h"

#define MOST_TRUE_PEAK_DB (-1.0)
#define TOLERANCE_LU 0.12
/* Past this, a limiter leaves nothing of the sound, and adds next to no loudness. */
#define MOST_LIMITING_DB 24
/* A limiter gives at least so much loudness for each dB more. */
#define LEAST_LU_PER_DB 0.1

enum {
  MOST_PASSES = 10
};

static const char *
subject_of (const CliConversion *conversion)
{
  bool is_album = conversion->part_count > 1;

  if (conversion->options->loudness_of == CLI_LOUDNESS_OF_DIALOGUE)
    return is_album ? "the album's dialogue" : "the dialogue";
  return is_album ? "the album" : "the sound";
}

static bool
check_plain (
    const CliConversion *conversion, const CliSound *sound, CliReading plain, GError **error)
{
  return isfinite (plain.lufs) ||
      cli_fail_on (error, CLI_EXIT_INPUT, conversion->parts->file->name,
          "%s%s, so --loudness cannot apply", sound->prefix,
          conversion->options->loudness_of == CLI_LOUDNESS_OF_DIALOGUE &&
                  isfinite (plain.true_peak_db)
              ? "no dialogue was found in it"
              : "it has no loudness: it is silent, under -70 LUFS or shorter than 0.4 s");
}

static double
limiting_db (CliReading plain, const CliLevel *level)
{
  return plain.true_peak_db + level->gain_db - level->ceiling_db;
}

/* A limiter takes back part of a gain, and the last two passes show how much. */
static CliLevel
next_level (const CliLevel *level, const CliLevel *before, unsigned pass_number, CliReading plain,
    double miss_lu, double over_db)
{
  CliLevel next = *level;
  double step_db = limiting_db (plain, level) - limiting_db (plain, before);
  double risen_lu =
      level->written.lufs - level->ceiling_db - (before->written.lufs - before->ceiling_db);
  double lu_per_db =
      fabs (step_db) > TOLERANCE_LU ? CLAMP (risen_lu / step_db, LEAST_LU_PER_DB, 1) : 1;

  if (over_db > 0)
    next.ceiling_db = fmin (level->ceiling_db, level->made_peak_db + CLI_PEAK_MARGIN_DB) - over_db -
        pass_number * CLI_PEAK_MARGIN_DB / 2;
  next.ceiling_db = fmax (next.ceiling_db, fmin (level->ceiling_db, CLI_LOWEST_CEILING_DB));

  /* Gain and ceiling that fall together take the loudness down by as much. */
  double lowered_db = level->ceiling_db - next.ceiling_db;
  next.gain_db += (miss_lu + lowered_db) / lu_per_db - lowered_db;
  next.gain_db -= fmax (limiting_db (plain, &next) - MOST_LIMITING_DB, 0);
  return next;
}

/* Ends with the pass in which every sound met the goal. */
static bool
search (CliConversion *conversion, const CliReading *plain, CliPass *pass, GError **error)
{
  const double goal_lufs = conversion->options->loudness_lufs;
  g_autofree CliLevel *before = g_new (CliLevel, conversion->sound_count);

  for (unsigned s = 0; s < conversion->sound_count; s++)
    before[s] = conversion->sounds[s].level;
  for (bool again = true; again; pass->number++) {
    if (!cli_pass_run (conversion, pass, error))
      return false;
    again = false;
    for (unsigned s = 0; s < conversion->sound_count; s++) {
      CliSound *sound = &conversion->sounds[s];
      CliLevel level = sound->level;
      double miss_lu = goal_lufs - level.written.lufs;
      double over_db =
          level.written.true_peak_db - (MOST_TRUE_PEAK_DB - CLI_PEAK_MARGIN_DB * 3 / 4);

      if (fabs (miss_lu) <= TOLERANCE_LU && over_db <= 0)
        continue;
      if (!isfinite (miss_lu) || pass->number == MOST_PASSES ||
          (miss_lu > TOLERANCE_LU &&
              limiting_db (plain[s], &level) > MOST_LIMITING_DB - TOLERANCE_LU))
        return cli_fail_on (error, CLI_EXIT_INPUT, conversion->parts->file->name,
            "%s%s cannot reach %g LUFS with true peaks under %g dBTP: with a gain of %+.1f dB it "
            "measures %.1f LUFS and %.1f dBTP",
            sound->prefix, subject_of (conversion), goal_lufs, MOST_TRUE_PEAK_DB, level.gain_db,
            level.written.lufs, level.written.true_peak_db);
      sound->level = next_level (&level, &before[s], pass->number, plain[s], miss_lu, over_db);
      before[s] = level;
      again = true;
    }
  }
  return true;
}

/* A pipe cannot be read back or written twice, so the search goes into a nameless file. */
static bool
search_in_scratch (
    CliConversion *conversion, const CliReading *plain, CliPass *pass, GError **error)
{
  CliPass trial = { pass->number, .fd = cli_open_nameless (g_get_tmp_dir ()) };

  if (trial.fd < 0)
    return cli_fail_on (error, CLI_EXIT_OUTPUT, g_get_tmp_dir (),
        "cannot make a temporary file: %s", g_strerror (errno));

  bool found = search (conversion, plain, &trial, error);
  close (trial.fd);
  pass->number = trial.number;
  return found;
}

static void
report (const CliConversion *conversion, const CliSound *sound, CliReading plain)
{
  const CliLevel *level = &sound->level;
  g_autofree char *limited = limiting_db (plain, level) >= 0.05
      ? g_strdup_printf (" and peaks limited by up to %.1f dB", limiting_db (plain, level))
      : g_strdup ("");
  const CliPart *part = conversion->parts;

  while (part->task.is_done)
    part++;
  cli_warn (part->output_name,
      "%s%s measured %.1f LUFS; with a gain of %+.1f dB%s, it measures %.1f LUFS, and the true "
      "peak is %.1f dBTP",
      sound->prefix, subject_of (conversion), plain.lufs, level->gain_db, limited,
      level->written.lufs, level->written.true_peak_db);
}

bool
cli_write_at_loudness (CliConversion *conversion, GError **error)
{
  CliPass pass = cli_pass_first (conversion, MOST_TRUE_PEAK_DB);
  g_autofree CliReading *plain = g_new0 (CliReading, conversion->sound_count);
  CliSound *sounds = conversion->sounds;

  if (conversion->parts->file->size < 0)
    return cli_fail (error, CLI_EXIT_USAGE,
        "--loudness must hear all of the input first, which it cannot from pipe to pipe; name a "
        "file for IN or OUT, or level as it plays with --preset broadcast");
  for (unsigned s = 0; s < conversion->sound_count; s++)
    if (!cli_chain_give_up_limiter (sounds[s].chain, &sounds[s].level.ceiling_db, error))
      return false;
  if (conversion->options->dry_run)
    return cli_pass_rehearse (conversion, error);
  if (!cli_measure (conversion, plain, error))
    return false;
  for (unsigned s = 0; s < conversion->sound_count; s++) {
    if (!check_plain (conversion, &sounds[s], plain[s], error))
      return false;
    sounds[s].level.gain_db = conversion->options->loudness_lufs - plain[s].lufs;
  }
  if (!(pass.is_pipe ? search_in_scratch : search) (conversion, plain, &pass, error))
    return false;
  for (unsigned s = 0; s < conversion->sound_count; s++)
    report (conversion, &sounds[s], plain[s]);
  return !pass.is_pipe || cli_pass_run (conversion, &pass, error);
}
