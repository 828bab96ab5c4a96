#include <math.h>
#include <stdio.h>

#include "gst/cli/evaluate.h"

static void
print_cell (double value, int decimals)
{
  if (isfinite (value))
    printf (" %7.*f |", decimals, value);
  else
    printf (" %7s |", "-");
}

static void
print_table (const CliEvaluation *evaluation, bool rendered)
{
  printf ("\n| %-14s |     D_F |       E |%s  Steady | Lean dB |\n",
      rendered ? "Rendered audio" : "Parameters", rendered ? "" : "   E_min |");
  printf ("| -------------- | ------: | ------: |%s ------: | ------: |\n",
      rendered ? "" : " ------: |");
  for (size_t i = 0; i < evaluation->row_count; i++) {
    const CliEvaluationRow *row = &evaluation->rows[i];
    const StagePsFigures *figures = rendered ? &row->rendered : &row->parameters;

    printf ("| %-14s |", row->name);
    print_cell (figures->frechet, 3);
    print_cell (figures->error, 3);
    if (!rendered)
      print_cell (figures->least_error, 3);
    print_cell (figures->steadiness, 2);
    print_cell (figures->lean_db, 2);
    putchar ('\n');
  }
}

void
cli_evaluation_print_table (const CliEvaluation *evaluation)
{
  printf ("%zu excerpts of %zu track%s, K = %u. D_F and E are ratios to mono's %.2f and %.3f.\n",
      evaluation->excerpts, evaluation->tracks, evaluation->tracks == 1 ? "" : "s",
      evaluation->renditions, evaluation->mono.frechet, evaluation->mono.error);
  print_table (evaluation, false);
  print_table (evaluation, true);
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
print_figures (const char *name, const StagePsFigures *figures, bool with_least_error)
{
  printf ("      \"%s\": { ", name);
  print_member ("frechet", figures->frechet, ", ");
  print_member ("error", figures->error, ", ");
  if (with_least_error)
    print_member ("min_error", figures->least_error, ", ");
  print_member ("steadiness", figures->steadiness, ", ");
  print_member ("lean_db", figures->lean_db, " }");
}

void
cli_evaluation_print_json (const CliEvaluation *evaluation)
{
  printf ("{\n  \"tracks\": %zu,\n  \"excerpts\": %zu,\n  \"renditions\": %u,\n  \"mono\": { ",
      evaluation->tracks, evaluation->excerpts, evaluation->renditions);
  print_member ("frechet", evaluation->mono.frechet, ", ");
  print_member ("error", evaluation->mono.error, " },\n  \"rows\": {\n");
  for (size_t i = 0; i < evaluation->row_count; i++) {
    const CliEvaluationRow *row = &evaluation->rows[i];

    printf ("    \"%s\": {\n", row->name);
    print_figures ("parameters", &row->parameters, true);
    puts (",");
    print_figures ("rendered", &row->rendered, false);
    printf ("\n    }%s\n", i + 1 < evaluation->row_count ? "," : "");
  }
  puts ("  }\n}");
}
