#include "gst/cli/batch/batch.h"

#include <sys/stat.h>

#include "gst/cli/batch/find.h"
#include "gst/cli/batch/format.h"
#include "gst/cli/batch/jobs.h"
#include "gst/cli/batch/names.h"
#include "gst/cli/batch/report.h"
#include "gst/cli/convert/listen.h"
#include "gst/cli/convert/measure.h"
#include "gst/cli/progress.h"

/* Of a conversion's time, roughly. */
#define LISTENING_SHARE 0.2
#define ALBUM_HAS_FAILED "another file of its album has failed"

/* One round of jobs: over the waiting items one by one, or as one album. */
typedef struct {
  const CliOptions *options;
  GPtrArray *waiting;
  bool is_album;
  CliProgress *progress;
  double *shares; /* that each job has done */
  double done_bytes, total_bytes;
  char *refusal; /* of the options */
  CliExit code;
} Round;

static void
round_clear (Round *round)
{
  g_clear_pointer (&round->waiting, g_ptr_array_unref);
  g_clear_pointer (&round->progress, cli_progress_free);
  g_free (round->shares);
  g_free (round->refusal);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Round, round_clear)

static CliItem **
items_of (const Round *round, unsigned job, unsigned *count)
{
  *count = round->is_album ? round->waiting->len : 1;
  return (CliItem **) round->waiting->pdata + job;
}

/* A file counts by its size, and a pipe as one byte. */
static void
advance (Round *round, unsigned job, double share)
{
  double bytes = round->is_album ? round->total_bytes
                                 : (double) ((CliItem *) round->waiting->pdata[job])->size + 1;

  round->done_bytes += MAX (share - round->shares[job], 0) * bytes;
  round->shares[job] = MAX (share, round->shares[job]);
  cli_progress_set (round->progress, round->done_bytes / round->total_bytes);
}

static double
share_done (const CliOptions *options, const CliNews *news)
{
  double fraction = g_ascii_strtod (news->text, NULL), start = LISTENING_SHARE;
  double middle = options->loudness_of ? (1 + start) / 2 : start;

  if (g_str_equal (news->path, CLI_LISTENING))
    return start * fraction;
  if (g_str_equal (news->path, CLI_MEASURING))
    return start + (middle - start) * fraction;
  return middle + (1 - middle) * fraction;
}

static void
take_news (void *data, unsigned job, const CliNews *news)
{
  Round *round = data;
  unsigned count;
  CliItem **items = items_of (round, job, &count), *item = *items;

  for (unsigned i = 1; i < count; i++)
    if (g_str_equal (news->path, items[i]->input) || g_str_equal (news->path, items[i]->output))
      item = items[i];
  if (news->kind == CLI_NEWS_PROGRESS) {
    advance (round, job, share_done (round->options, news));
  } else if (news->kind == CLI_NEWS_FORMAT) {
    cli_item_take_format (item, news->text);
  } else if (news->kind == CLI_NEWS_WRITTEN) {
    item->is_written = true;
  } else if (news->kind == CLI_NEWS_TRACK) {
    cli_item_note (&item->tracks, news->text);
  } else if (news->kind == CLI_NEWS_WARNING) {
    cli_progress_erase (round->progress);
    cli_warn (news->path, "%s", news->text);
    cli_item_note (&item->warnings, news->text);
  } else {
    g_free (item->reason);
    item->reason = g_strdup (news->text);
  }
}

static bool
is_about (const char *reason, const char *path)
{
  g_autofree char *name = g_filename_display_name (path), *start = g_strconcat (name, ": ", NULL);

  return reason && g_str_has_prefix (reason, start);
}

/* Not every error starts with the input's name. */
static void
fail_item (const CliOptions *options, CliItem *item, CliExit code, const char *reason)
{
  g_autofree char *name = g_filename_display_name (item->input);
  bool is_named = !options->output_dir || is_about (reason, item->input);
  char *whole = is_named ? g_strdup (reason) : g_strconcat (name, ": ", reason, NULL);

  g_free (item->reason);
  item->reason = whole;
  item->state = CLI_ITEM_FAILED;
  item->code = code;
}

static bool
identify (void *data, unsigned job, GError **error)
{
  const Round *round = data;

  return cli_batch_identify (round->options, round->waiting->pdata[job], error);
}

static void
end_identifying (void *data, unsigned job, CliExit code)
{
  Round *round = data;
  CliItem *item = round->waiting->pdata[job];

  if (code != CLI_EXIT_OK)
    fail_item (round->options, item, code, item->reason ? item->reason : "its process failed");
  else if (!item->format)
    item->state = CLI_ITEM_SKIPPED;
  advance (round, job, 1);
}

static bool
convert (void *data, unsigned job, GError **error)
{
  const Round *round = data;
  unsigned count;
  CliItem **items = items_of (round, job, &count);
  g_autofree CliTask *tasks = g_new (CliTask, count);

  for (unsigned i = 0; i < count; i++)
    tasks[i] = (CliTask){ items[i]->input, items[i]->output, items[i]->format,
      items[i]->keeps_format, items[i]->is_done };
  return cli_conversion_run (round->options, tasks, count, error);
}

static CliItemState
state_of_success (const CliOptions *options, const CliItem *item)
{
  bool is_copied = true;

  for (guint i = 0; item->tracks && i < item->tracks->len; i++)
    is_copied &= g_str_has_suffix (item->tracks->pdata[i], "\t");
  if (item->is_done)
    return CLI_ITEM_EXISTS;
  return options->dry_run ? CLI_ITEM_PLANNED : is_copied ? CLI_ITEM_COPIED : CLI_ITEM_CONVERTED;
}

static void
end_converting (void *data, unsigned job, CliExit code)
{
  Round *round = data;
  unsigned count;
  CliItem **items = items_of (round, job, &count);
  g_autofree char *reason = g_steal_pointer (&items[0]->reason);
  const CliItem *culprit = NULL;

  advance (round, job, 1);
  cli_progress_erase (round->progress);
  for (unsigned i = 0; i < count; i++)
    if (is_about (reason, items[i]->input) || is_about (reason, items[i]->output))
      culprit = items[i];
  for (unsigned i = 0; i < count; i++) {
    if (code == CLI_EXIT_OK || items[i]->is_written || (items[i]->is_done && items[i] != culprit))
      items[i]->state = state_of_success (round->options, items[i]);
    else if (culprit && items[i] != culprit)
      fail_item (round->options, items[i], code, ALBUM_HAS_FAILED);
    else
      fail_item (round->options, items[i], code, reason ? reason : "its process failed");
    cli_batch_report (round->options, items[i]);
  }
}

static void
run_round (const CliOptions *options, GArray *items, const char *label, const CliJobFuncs *funcs,
    bool is_album)
{
  g_auto (Round) round = { options, g_ptr_array_new (), is_album, cli_progress_new (label),
    .shares = g_new0 (double, items->len) };

  for (guint i = 0; i < items->len; i++)
    if (CLI_ITEM (items, i)->state == CLI_ITEM_WAITING) {
      g_ptr_array_add (round.waiting, CLI_ITEM (items, i));
      round.total_bytes += (double) CLI_ITEM (items, i)->size + 1;
    }
  cli_jobs_run (funcs, &round, is_album ? MIN (round.waiting->len, 1) : round.waiting->len,
      options->output_dir ? (unsigned) options->jobs : 1);
}

static bool
check_options (void *data, unsigned job, GError **error)
{
  const CliOptions *options = ((Round *) data)->options;

  return cli_chain_check_settings (options->settings, error) &&
      (!options->preset || cli_chain_check_preset (options->preset, error));
}

static void
take_refusal (void *data, unsigned job, const CliNews *news)
{
  g_free (((Round *) data)->refusal);
  ((Round *) data)->refusal = g_strdup (news->text);
}

static void
end_checking (void *data, unsigned job, CliExit code)
{
  ((Round *) data)->code = code;
}

/* A mistake that every file would fail by is said once. */
static bool
check_before_work (const CliOptions *options, GError **error)
{
  g_auto (Round) round = { .options = options };

  cli_jobs_run (&(CliJobFuncs){ check_options, take_refusal, end_checking }, &round, 1, 1);
  return round.code == CLI_EXIT_OK ||
      cli_fail (error, round.code, "%s", round.refusal ? round.refusal : "a process failed");
}

/* An album is converted whole if any of it is missing, and not at all if any of it has failed. */
static void
settle_before_work (const CliOptions *options, GArray *items)
{
  const CliItem *broken = NULL;
  bool is_all_done = true;
  struct stat status;

  for (guint i = 0; i < items->len; i++) {
    CliItem *item = CLI_ITEM (items, i);

    item->is_done = item->output && !options->force && stat (item->output, &status) == 0 &&
        S_ISREG (status.st_mode);
    is_all_done &= item->is_done || item->state != CLI_ITEM_WAITING;
    broken = item->state == CLI_ITEM_FAILED && options->gapless ? item : broken;
  }
  for (guint i = 0; i < items->len; i++) {
    CliItem *item = CLI_ITEM (items, i);

    if (item->is_done && (!options->gapless || is_all_done || broken))
      item->state = CLI_ITEM_EXISTS;
    else if (broken && item->state == CLI_ITEM_WAITING)
      fail_item (options, item, broken->code, ALBUM_HAS_FAILED);
    if (item->state != CLI_ITEM_WAITING)
      cli_batch_report (options, item);
  }
}

static bool
gather (const CliOptions *options, GArray *items, GError **error)
{
  if (!options->output_dir) {
    CliItem item = { g_strdup (options->operands[0]), g_strdup (options->operands[1]),
      .format = options->format };

    g_array_append_val (items, item);
    return true;
  }
  if (!check_before_work (options, error) || !cli_batch_find (options, items, error))
    return false;
  run_round (
      options, items, "Looking", &(CliJobFuncs){ identify, take_news, end_identifying }, false);
  if (!cli_batch_name_outputs (options, items, error))
    return false;
  settle_before_work (options, items);
  return true;
}

bool
cli_batch_run (const CliOptions *options, GError **error)
{
  g_autoptr (GArray) items = cli_items_new ();

  if (!gather (options, items, error))
    return false;
  run_round (options, items, options->dry_run ? "Planning" : "Converting",
      &(CliJobFuncs){ convert, take_news, end_converting }, options->gapless);
  return cli_batch_sum_up (options, items, error);
}
