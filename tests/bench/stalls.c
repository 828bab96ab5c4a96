#include "tests/bench/stalls.h"

#include <glib.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

#define NAP_US 2000

typedef struct {
  GThread *thread;
  int core;
  _Atomic bool stops;
  double longest_ms;
} Sleeper;

struct StallWatch {
  int count;
  Sleeper sleepers[CPU_SETSIZE];
};

static gpointer
nap_until_stopped (gpointer data)
{
  Sleeper *sleeper = data;
  cpu_set_t core;

  CPU_ZERO (&core);
  CPU_SET (sleeper->core, &core);
  if (pthread_setaffinity_np (pthread_self (), sizeof core, &core) != 0 ||
      pthread_setschedparam (pthread_self (), SCHED_FIFO, &(struct sched_param){ 1 }) != 0) {
    sleeper->longest_ms = NAN;
    return NULL;
  }
  for (gint64 last_us = g_get_monotonic_time (), now_us; !sleeper->stops; last_us = now_us) {
    g_usleep (NAP_US);
    now_us = g_get_monotonic_time ();
    sleeper->longest_ms = MAX (sleeper->longest_ms, (double) (now_us - last_us - NAP_US) / 1000);
  }
  return NULL;
}

StallWatch *
stall_watch_start (void)
{
  StallWatch *watch = g_new0 (StallWatch, 1);
  cpu_set_t cores;

  g_assert_no_errno (sched_getaffinity (0, sizeof cores, &cores));
  for (int core = 0; core < CPU_SETSIZE; core++)
    if (CPU_ISSET (core, &cores)) {
      Sleeper *sleeper = &watch->sleepers[watch->count++];

      sleeper->core = core;
      sleeper->thread = g_thread_new ("stall-watch", nap_until_stopped, sleeper);
    }
  return watch;
}

double
stall_watch_finish (StallWatch *watch)
{
  double longest_ms = NAN;

  for (Sleeper *sleeper = watch->sleepers; sleeper < watch->sleepers + watch->count; sleeper++) {
    sleeper->stops = true;
    g_thread_join (sleeper->thread);
    longest_ms = fmax (longest_ms, sleeper->longest_ms);
  }
  g_free (watch);
  return longest_ms;
}
