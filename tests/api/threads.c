/* What soundstage.h allows at the same time. ThreadSanitizer runs this too. */
#include <stdatomic.h>
#include <stdbool.h>

#include "tests/support/library.h"
#include "tests/support/measure.h"

enum {
  RATE_HZ = 48000,
  THREADS = 4
};

/* Each makes its instances, so that planning, models and lists are shared too. */
static gpointer
render_alone (gpointer in)
{
  Audio *out = NULL;

  for (int round = 0; round < 3; round++) {
    g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "7.1", "preset=music level=true");

    g_assert_nonnull (soundstage_setting_at (0));
    g_clear_pointer (&out, audio_free);
    out = library_process (s, in, round);
  }
  return out;
}

static void
test_instances_are_independent (void)
{
  g_autoptr (GPtrArray) inputs = g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free);
  GThread *threads[THREADS];

  for (int t = 0; t < THREADS; t++) {
    g_ptr_array_add (inputs, audio_pink (RATE_HZ, 2, RATE_HZ / 3, 0.1, t));
    threads[t] = g_thread_new ("host", render_alone, inputs->pdata[t]);
  }
  for (int t = 0; t < THREADS; t++) {
    g_autoptr (Audio) out = g_thread_join (threads[t]);
    g_autoptr (Audio) expected = render_alone (inputs->pdata[t]);
    assert_same_audio (out, expected);
  }
}

static atomic_bool audio_has_ended;

static gpointer
turn_knobs (gpointer s)
{
  for (int turn = 0; !audio_has_ended; turn++) {
    g_assert_cmpint (soundstage_set_number (s, "center-gain", -(turn % 20)), ==, SOUNDSTAGE_OK);
    g_assert_cmpint (soundstage_set (s, "preset", turn % 2 ? "night" : "broadcast"), ==, 0);
    g_assert_nonnull (soundstage_detected (s));
  }
  soundstage_set (s, "preset", "night");
  soundstage_set (s, "center-gain", "3");
  return NULL;
}

/* The last values are those that count. */
static void
test_set_while_processing (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", NULL);
  g_autoptr (Soundstage) made = library_new (RATE_HZ, "stereo", "5.1", "center-gain=3 level=1");
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 2, RATE_HZ / 2, 0.1, 1);
  GThread *control = g_thread_new ("control", turn_knobs, s);

  for (guint32 round = 1; round < 8; round++) {
    audio_free (library_process (s, in, round));
    soundstage_reset (s);
  }
  audio_has_ended = true;
  g_thread_join (control);

  g_autoptr (Audio) out = library_process (s, in, 0);
  g_autoptr (Audio) expected = library_process (made, in, 0);
  assert_same_audio (out, expected);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/threads/instances-are-independent", test_instances_are_independent);
  g_test_add_func ("/threads/set-while-processing", test_set_while_processing);
  return g_test_run ();
}
