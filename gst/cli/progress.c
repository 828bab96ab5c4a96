#include "gst/cli/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "gst/cli/news.h"

#define BAR_PERIOD_US (G_USEC_PER_SEC / 10)
#define LINE_PERIOD_US (10 * G_USEC_PER_SEC)

enum {
  BAR_COLUMNS = 30
};

struct CliProgress {
  char *label;
  bool terminal;
  int drawn_columns;
  gint64 start_us, next_us;
};

CliProgress *
cli_progress_new (const char *label)
{
  CliProgress *progress = g_new0 (CliProgress, 1);

  progress->label = g_strdup (label);
  progress->terminal = isatty (STDERR_FILENO) || cli_news_is_sent ();
  progress->start_us = g_get_monotonic_time ();
  progress->next_us = progress->start_us + (progress->terminal ? 0 : LINE_PERIOD_US);
  return progress;
}

void
cli_progress_erase (CliProgress *progress)
{
  if (progress->drawn_columns > 0)
    fprintf (stderr, "\r%*s\r", progress->drawn_columns, "");
  progress->drawn_columns = 0;
}

void
cli_progress_free (CliProgress *progress)
{
  cli_progress_erase (progress);
  g_free (progress->label);
  g_free (progress);
}

void
cli_progress_set (CliProgress *progress, double fraction)
{
  gint64 now_us = g_get_monotonic_time ();

  if (now_us < progress->next_us)
    return;
  progress->next_us = now_us + (progress->terminal ? BAR_PERIOD_US : LINE_PERIOD_US);
  fraction = CLAMP (fraction, 0, 1);

  char number[G_ASCII_DTOSTR_BUF_SIZE];
  if (cli_news_send (
          CLI_NEWS_PROGRESS, progress->label, g_ascii_dtostr (number, sizeof number, fraction)))
    return;

  char left[32] = "", bar[BAR_COLUMNS + 1] = "";
  double elapsed_s = (double) (now_us - progress->start_us) / G_USEC_PER_SEC;
  if (elapsed_s > 1 && fraction > 0.001) {
    int left_s = (int) (elapsed_s * (1 - fraction) / fraction);
    g_snprintf (left, sizeof left, ", %d:%02d left", left_s / 60, left_s % 60);
  }
  if (!progress->terminal) {
    fprintf (stderr, "%s: %.0f %%%s\n", progress->label, 100 * fraction, left);
    return;
  }
  memset (bar, '#', (size_t) (fraction * BAR_COLUMNS));
  progress->drawn_columns = fprintf (
      stderr, "\r%s [%-*s] %3.0f %%%-14s", progress->label, BAR_COLUMNS, bar, 100 * fraction, left);
}

void
cli_progress_note (CliProgress *progress, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *line = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  cli_progress_erase (progress);
  fprintf (stderr, "%s\n", line);
}
