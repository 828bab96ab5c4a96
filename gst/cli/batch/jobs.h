/* Runs each job in a process of its own, so that a file which brings a decoder down stops no other,
 * and all that a job has allocated ends with it. The caller must have no second thread, and so must
 * not have started GStreamer. */
#pragma once

#include "gst/cli/command.h"
#include "gst/cli/news.h"

typedef struct {
  /* In the job's process. Its error arrives as news. */
  bool (*work) (void *data, unsigned job, GError **error);
  /* In the caller's. */
  void (*take) (void *data, unsigned job, const CliNews *news);
  void (*end) (void *data, unsigned job, CliExit code);
} CliJobFuncs;

/* Starts them in order, and returns when all have ended. They do not outlive the caller. */
void cli_jobs_run (const CliJobFuncs *funcs, void *data, unsigned count, unsigned at_once);
