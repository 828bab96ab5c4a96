/* The two ways in which `soundstage evaluate` prints what it found. */
#pragma once

#include "dsp/ps/evaluation/table.h"

void cli_evaluation_print_table (const StagePsTable *evaluation);
void cli_evaluation_print_json (const StagePsTable *evaluation);
