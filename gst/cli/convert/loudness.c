#include "gst/cli/convert/loudness.h"

#include <glib/gstdio.h>
#include <math.h>
#include <unistd.h>

#include "dsp/settings/text.h"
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

static const StageChoice anchors[] = {
  { CLI_LOUDNESS_OF_PROGRAMME, "programme", "The whole track" },
  { CLI_LOUDNESS_OF_DIALOGUE, "dialogue", "Where someone speaks" },
  { 0 },
};

static const StageSetting options[] = {
  { "loudness", .kind = STAGE_SETTING_NUMBER, .unit = "LUFS", .minimum = -60, .maximum = -5 },
  { "loudness-of", .kind = STAGE_SETTING_CHOICE, .choices = anchors },
  { 0 },
};

static bool
read_option (const char *name, const char *typed, double *number, GError **error)
{
  g_autofree char *text = g_strconcat (name, "=", typed, NULL);
  g_autoptr (GError) fault = NULL;
  StageValue value;

  stage_setting_read (&(StageSettingTable){ .rows = options }, text, &value, &fault);
  *number = value.number;
  return !fault || cli_fail (error, CLI_EXIT_USAGE, "--%s", fault->message);
}

bool
cli_loudness_read_options (CliConversion *conversion, GError **error)
{
  double of = CLI_LOUDNESS_OF_PROGRAMME;

  if (!conversion->loudness_text)
    return !conversion->loudness_of_text ||
        cli_fail (error, CLI_EXIT_USAGE, "--loudness-of needs --loudness");
  if (conversion->loudness_of_text &&
      !read_option ("loudness-of", conversion->loudness_of_text, &of, error))
    return false;
  conversion->loudness_of = (CliLoudnessOf) of;
  return read_option ("loudness", conversion->loudness_text, &conversion->loudness_lufs, error);
}

static const char *
subject_of (const CliConversion *conversion)
{
  return conversion->loudness_of == CLI_LOUDNESS_OF_DIALOGUE ? "the dialogue" : "the sound";
}

static bool
measure (const CliConversion *conversion, CliReading *plain, GError **error)
{
  if (!cli_pass_measure (conversion, plain, error))
    return false;
  return isfinite (plain->lufs) ||
      cli_fail_on (error, CLI_EXIT_INPUT, conversion->file->name, "%s, so --loudness cannot apply",
          conversion->loudness_of == CLI_LOUDNESS_OF_DIALOGUE && isfinite (plain->true_peak_db)
              ? "no dialogue was found in it"
              : "it has no loudness: it is silent, under -70 LUFS or shorter than 0.4 s");
}

static double
limiting_db (CliReading plain, const CliPass *pass)
{
  return plain.true_peak_db + pass->gain_db - pass->ceiling_db;
}

/* A limiter takes back part of a gain, and the last two passes show how much. */
static CliPass
next_pass (
    const CliPass *pass, const CliPass *before, CliReading plain, double miss_lu, double over_db)
{
  CliPass next = *pass;
  double step_db = limiting_db (plain, pass) - limiting_db (plain, before);
  double risen_lu =
      pass->written.lufs - pass->ceiling_db - (before->written.lufs - before->ceiling_db);
  double lu_per_db =
      fabs (step_db) > TOLERANCE_LU ? CLAMP (risen_lu / step_db, LEAST_LU_PER_DB, 1) : 1;

  next.number++;
  if (over_db > 0)
    next.ceiling_db = fmin (pass->ceiling_db, pass->made_peak_db + CLI_PEAK_MARGIN_DB) - over_db -
        pass->number * CLI_PEAK_MARGIN_DB / 2;
  next.ceiling_db = fmax (next.ceiling_db, fmin (pass->ceiling_db, CLI_LOWEST_CEILING_DB));

  /* Gain and ceiling that fall together take the loudness down by as much. */
  double lowered_db = pass->ceiling_db - next.ceiling_db;
  next.gain_db += (miss_lu + lowered_db) / lu_per_db - lowered_db;
  next.gain_db -= fmax (limiting_db (plain, &next) - MOST_LIMITING_DB, 0);
  return next;
}

/* Ends with the pass that met the goal. */
static bool
search (const CliConversion *conversion, CliReading plain, CliPass *pass, GError **error)
{
  for (CliPass before = *pass;;) {
    if (!cli_pass_run (conversion, pass, error))
      return false;

    double miss_lu = conversion->loudness_lufs - pass->written.lufs;
    double over_db = pass->written.true_peak_db - (MOST_TRUE_PEAK_DB - CLI_PEAK_MARGIN_DB * 3 / 4);
    if (fabs (miss_lu) <= TOLERANCE_LU && over_db <= 0)
      return true;
    if (!isfinite (miss_lu) || pass->number == MOST_PASSES ||
        (miss_lu > TOLERANCE_LU && limiting_db (plain, pass) > MOST_LIMITING_DB - TOLERANCE_LU))
      return cli_fail_on (error, CLI_EXIT_INPUT, conversion->file->name,
          "%s cannot reach %g LUFS with true peaks under %g dBTP: with a gain of %+.1f dB it "
          "measures %.1f LUFS and %.1f dBTP",
          subject_of (conversion), conversion->loudness_lufs, MOST_TRUE_PEAK_DB, pass->gain_db,
          pass->written.lufs, pass->written.true_peak_db);

    CliPass next = next_pass (pass, &before, plain, miss_lu, over_db);
    before = *pass;
    *pass = next;
  }
}

/* A pipe cannot be read back or written twice, so the search goes into a nameless file. */
static bool
search_then_send (const CliConversion *conversion, CliReading plain, CliPass *pass, GError **error)
{
  g_autofree char *path = NULL;
  g_autoptr (GError) fault = NULL;
  CliPass trial = *pass;

  trial.is_pipe = false;
  trial.fd = g_file_open_tmp ("soundstage-XXXXXX", &path, &fault);
  if (fault)
    return cli_fail (error, CLI_EXIT_OUTPUT, "%s", fault->message);
  g_unlink (path);

  bool found = search (conversion, plain, &trial, error);
  close (trial.fd);
  trial.fd = pass->fd;
  trial.is_pipe = true;
  trial.number++;
  *pass = trial;
  return found && cli_pass_run (conversion, &trial, error);
}

static void
report (const CliConversion *conversion, CliReading plain, const CliPass *pass)
{
  g_autofree char *limited = limiting_db (plain, pass) >= 0.05
      ? g_strdup_printf (" and peaks limited by up to %.1f dB", limiting_db (plain, pass))
      : g_strdup ("");

  cli_warn (conversion->output_name,
      "%s measured %.1f LUFS; with a gain of %+.1f dB%s, it measures %.1f LUFS, and the true peak "
      "is %.1f dBTP",
      subject_of (conversion), plain.lufs, pass->gain_db, limited, pass->written.lufs,
      pass->written.true_peak_db);
}

bool
cli_write_at_loudness (const CliConversion *conversion, GError **error)
{
  CliPass pass = cli_pass_first (conversion, MOST_TRUE_PEAK_DB);
  CliReading plain;

  if (conversion->file->size < 0)
    return cli_fail (error, CLI_EXIT_USAGE,
        "--loudness must hear all of the input first, which it cannot from pipe to pipe; name a "
        "file for IN or OUT, or level as it plays with --preset broadcast");
  if (!cli_chain_give_up_limiter (conversion->chain, &pass.ceiling_db, error) ||
      !measure (conversion, &plain, error))
    return false;
  pass.gain_db = conversion->loudness_lufs - plain.lufs;
  if (!(pass.is_pipe ? search_then_send : search) (conversion, plain, &pass, error))
    return false;
  report (conversion, plain, &pass);
  return true;
}
