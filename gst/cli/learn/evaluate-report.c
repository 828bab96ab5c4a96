#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "gst/cli/learn/evaluate.h"

static void
print_cell (double value, int decimals)
{
  if (isfinite (value))
    printf (" %7.*f |", decimals, value);
  else
    printf (" %7s |", "-");
}

static void
print_table (const StagePsTable *evaluation, bool rendered)
{
  printf ("\n| %-14s |     D_F |       E |%s  Steady | Lean dB | Bass dB |\n",
      rendered ? "Rendered audio" : "Parameters", rendered ? "" : "   E_min |");
  printf ("| -------------- | ------: | ------: |%s ------: | ------: | ------: |\n",
      rendered ? "" : " ------: |");
  for (size_t i = 0; i < evaluation->row_count; i++) {
    const StagePsRow *row = &evaluation->rows[i];
    if (!rendered && row->widen)
      continue;

    StagePsFigures figures =
        stage_ps_table_figures (evaluation, rendered ? &row->rendered : &row->parameters);
    printf ("| %-14s |", row->name);
    print_cell (figures.frechet, 3);
    print_cell (figures.error, 3);
    if (!rendered)
      print_cell (figures.least_error, 3);
    print_cell (figures.steadiness, 2);
    print_cell (figures.lean_db, 2);
    print_cell (figures.bass_side_db, 1);
    putchar ('\n');
  }
}

void
cli_evaluation_print_table (const StagePsTable *evaluation)
{
  StagePsFigures mono = stage_ps_table_mono_figures (evaluation);

  printf ("%zu excerpts of %zu track%s, ", evaluation->excerpts, evaluation->tracks,
      evaluation->tracks == 1 ? "" : "s");
  if (evaluation->seed < 0)
    printf ("a seed for each");
  else
    printf ("seed %" PRId64, evaluation->seed);
  printf (", K = %d. D_F and E are ratios to mono's %.2f and %.3f.\n", evaluation->renditions,
      mono.frechet, mono.error);
  print_table (evaluation, true);
  print_table (evaluation, false);
}

static void
print_member (const char *name, double value, const char *after)
{
  if (isfinite (value))
    printf ("\"%s\": %.6g%s", name, value, after);
  else
    printf ("\"%s\": null%s", name, after);
}

static void
print_figures (const char *name, StagePsFigures figures, bool with_least_error)
{
  printf ("      \"%s\": { ", name);
  print_member ("frechet", figures.frechet, ", ");
  print_member ("error", figures.error, ", ");
  if (with_least_error)
    print_member ("min_error", figures.least_error, ", ");
  print_member ("steadiness", figures.steadiness, ", ");
  print_member ("lean_db", figures.lean_db, ", ");
  print_member ("bass_side_db", figures.bass_side_db, " }");
}

void
cli_evaluation_print_json (const StagePsTable *evaluation)
{
  StagePsFigures mono = stage_ps_table_mono_figures (evaluation);

  printf ("{\n  \"tracks\": %zu,\n  \"excerpts\": %zu,\n  \"renditions\": %d,\n",
      evaluation->tracks, evaluation->excerpts, evaluation->renditions);
  printf ("  \"seed\": %" PRId64 ",\n  \"mono\": { ", evaluation->seed);
  print_member ("frechet", mono.frechet, ", ");
  print_member ("error", mono.error, " },\n  \"rows\": {\n");
  for (size_t i = 0; i < evaluation->row_count; i++) {
    const StagePsRow *row = &evaluation->rows[i];

    printf ("    \"%s\": {\n", row->name);
    print_figures ("rendered", stage_ps_table_figures (evaluation, &row->rendered), false);
    if (!row->widen) {
      puts (",");
      print_figures ("parameters", stage_ps_table_figures (evaluation, &row->parameters), true);
    }
    printf ("\n    }%s\n", i + 1 < evaluation->row_count ? "," : "");
  }
  puts ("  }\n}");
}
