/* What `soundstage evaluate` found, and its two ways of printing that. */
#pragma once

#include <stdbool.h>

#include "dsp/ps/evaluation/score.h"

typedef struct {
  const char *name;
  StagePsFigures parameters, rendered; /* distances and errors as ratios to plain mono's */
} CliEvaluationRow;

typedef struct {
  size_t tracks, excerpts;
  unsigned renditions;
  StagePsFigures mono; /* not as ratios */
  const CliEvaluationRow *rows;
  size_t row_count;
} CliEvaluation;

void cli_evaluation_print_table (const CliEvaluation *evaluation);
void cli_evaluation_print_json (const CliEvaluation *evaluation);
