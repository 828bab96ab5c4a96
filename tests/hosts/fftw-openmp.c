/* A host that links FFTW's OpenMP library, where the planner has no lock, starts and stops elements
 * on several threads at once. */
#include <dlfcn.h>
#include <fftw3.h>
#include <gst/check/gstharness.h>
#include <string.h>

enum {
  THREADS = 6,
  ROUNDS = 200,
};

/* Each length needs plans of its own. */
static gpointer
start_and_stop (gpointer seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (GPOINTER_TO_UINT (seed));

  for (int round = 0; round < ROUNDS; round++) {
    GstHarness *harness = gst_harness_new ("m2sfilter");

    g_object_set (harness->element, "filter-length", g_rand_int_range (random, 257, 8000), NULL);
    gst_harness_set_src_caps_str (
        harness, "audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=1");
    g_assert_true (gst_pad_has_current_caps (harness->sinkpad));
    gst_harness_teardown (harness);
  }
  return NULL;
}

static void
test_threads (void)
{
  GThread *threads[THREADS];
  Dl_info library;

  g_assert_true (fftwf_init_threads ());
  g_assert_true (dladdr (dlsym (RTLD_DEFAULT, "fftwf_make_planner_thread_safe"), &library));
  g_assert_nonnull (strstr (library.dli_fname, "fftw3f_omp"));

  for (guint t = 0; t < THREADS; t++)
    threads[t] = g_thread_new ("host", start_and_stop, GUINT_TO_POINTER (t));
  for (guint t = 0; t < THREADS; t++)
    g_thread_join (threads[t]);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/fftw-openmp/threads", test_threads);
  return g_test_run ();
}
