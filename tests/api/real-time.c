/* The functions that soundstage.h calls real-time allocate nothing and take no lock. */
#include <dlfcn.h>
#include <pthread.h>

#include "dsp/binaural/binaural.h"
#include "tests/support/allocations.h"
#include "tests/support/library.h"

enum {
  RATE_HZ = 48000,
  BLOCK_FRAMES = 500
};

static volatile size_t locks;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
__attribute__ ((visibility ("default"))) void
g_mutex_lock (GMutex *mutex)
{
  static void (*real) (GMutex *);

  if (!real)
    real = dlsym (RTLD_NEXT, "g_mutex_lock");
  locks++;
  real (mutex);
}

__attribute__ ((visibility ("default"))) int
pthread_mutex_lock (pthread_mutex_t *mutex)
{
  static int (*real) (pthread_mutex_t *);

  if (!real)
    real = dlsym (RTLD_NEXT, "pthread_mutex_lock");
  locks++;
  return real (mutex);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

/* One signal in the front pair alone, for long enough that the verdict changes. */
static void
test_route (gconstpointer route)
{
  g_auto (GStrv) words = g_strsplit (route, " ", 3);
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, 3 * (size_t) RATE_HZ, 0.1, 1);
  g_autoptr (Audio) out = audio_new (RATE_HZ, 8, BLOCK_FRAMES);
  size_t allocations_before = allocations;
  Soundstage *s = library_new (RATE_HZ, words[0], words[1], words[2]);

  g_assert_cmpuint (allocations, >, allocations_before);
  allocations_before = allocations;
  size_t locks_before = locks;
  for (size_t at = 0; at < noise->frames; at += BLOCK_FRAMES) {
    const float *in[8] = { noise->planes[0] + at, noise->planes[0] + at };

    if (at == BLOCK_FRAMES)
      soundstage_reset (s);
    soundstage_set_number (s, "level", at > RATE_HZ);
    soundstage_set_number (s, "yaw", soundstage_get_number (s, "yaw") + 1);
    soundstage_set_number (s, "colour", (double) soundstage_latency (s));
    soundstage_process (s, in, out->planes, BLOCK_FRAMES);
    soundstage_detected (s);
  }
  g_assert_cmpuint (allocations, ==, allocations_before);
  g_assert_cmpuint (locks, ==, locks_before);
  soundstage_free (s);
  g_assert_cmpuint (locks, >, locks_before);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/real-time/mono", "mono 5.1 preset=music", test_route);
  g_test_add_data_func ("/real-time/stereo", "stereo 7.1 true-peak=true", test_route);
  g_test_add_data_func ("/real-time/padded", "7.1 5.1 fill=true", test_route);
  if (stage_binaural_available ())
    g_test_add_data_func ("/real-time/headphones", "5.1 headphones fill=true", test_route);
  return g_test_run ();
}
