/* The stream contract (docs/streams.md) as one suite. Each element's tests give it a table of
 * modes, and it runs every clause over every row. */
#pragma once

#include "tests/support/rig.h"

typedef struct {
  const char *name;        /* in the test's path */
  const char *description; /* as for rig_new() */
  unsigned in_channels;
  const char *out_caps; /* or NULL */
  /* How late a click's peak may come: 0 where the path is linear-phase, else its group delay. */
  double group_delay_s;
  /* A continuous property that changes the sound, for the clauses on automation; or NULL. */
  const char *live_property;
  /* Dear to run: the clauses use less audio and fewer rates. */
  gboolean heavy;
  /* The sound depends on the stream time too. */
  gboolean follows_time;
  /* The input passes bit for bit, so not even the limiter acts. */
  gboolean untouched;
  /* Its gain follows the input, and remembers a burst for seconds. */
  gboolean levels;
  /* Optional: sets what a description cannot hold, such as a file name. */
  void (*prepare) (GstElement *element);
} ContractMode;

/* The rows must outlive g_test_run(). */
void contract_add_modes (const ContractMode *modes, size_t count);
