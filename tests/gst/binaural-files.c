/* Users' SOFA files in binaural: good ones of several kinds, and bad ones. */
#include <glib/gstdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dsp/speakers.h"
#include "tests/support/binaural-figures.h"
#include "tests/support/measure.h"
#include "tests/support/scratch.h"
#include "tests/support/shell.h"

/* A made-up head: towards the left, the left ear gets louder and the right one later. */
#define SIDE_DB 8.0
#define SIDE_US 600.0
#define TRAVEL_S 0.004

enum {
  RATE = 48000,
  STEP_DEG = 20
};

typedef struct {
  unsigned rate_hz;
  gboolean cartesian, delays_apart;
  double gain;
} Style;

static const Style plain = { RATE, FALSE, FALSE, 1 };

static void
add_measurement (SofaFile *file, Style style, double azimuth_deg, double side, double distance_m)
{
  double angle = azimuth_deg * G_PI / 180;
  double spherical[] = { azimuth_deg, 0, distance_m };
  double cartesian[] = { distance_m * cos (angle), distance_m * sin (angle), 0 };

  g_array_append_vals (file->positions, style.cartesian ? cartesian : spherical, 3);
  for (int ear = 0; ear < 2; ear++) {
    double towards = ear ? -side / 2 : side / 2;
    double delay = (TRAVEL_S - towards * SIDE_US * 1e-6) * style.rate_hz;
    double apart = style.delays_apart ? delay : 0;
    size_t start = file->responses->len;

    g_array_append_val (file->delays, apart);
    g_array_set_size (file->responses, start + file->taps);
    g_array_index (file->responses, double, start + lround (delay - apart)) =
        style.gain * gain_of_db (towards * SIDE_DB);
  }
}

/* One ring, and a nearer one with the ears swapped, which must not be heard. */
static SofaFile *
made_up_head (Style style)
{
  SofaFile *file = sofa_file_new (style.rate_hz, style.delays_apart ? 1 : style.rate_hz / 200);

  if (style.cartesian)
    file->position_type = "cartesian";
  for (int azimuth_deg = 0; azimuth_deg < 360; azimuth_deg += STEP_DEG) {
    add_measurement (file, style, azimuth_deg, -sin (azimuth_deg * G_PI / 180), 0.3);
    add_measurement (file, style, azimuth_deg, sin (azimuth_deg * G_PI / 180), 1.5);
  }
  return file;
}

static Rig *
rig_with (const char *path)
{
  Rig *rig = rig_new ("binaural room=0", NULL);

  g_object_set (rig->element, "hrtf", path, NULL);
  return rig;
}

/* Most of these lie between its measurements, and the last is above them all. */
static void
assert_made_up_head (Rig *rig)
{
  static const double azimuths_deg[] = { 30, -30, 0, 110, -110, 45 };
  g_autoptr (GPtrArray) clicks = binaural_clicks (rig, RATE, 6, 0x37 | STAGE_TOP_FRONT_LEFT);
  EarError error = { 0 };

  for (guint c = 0; c < clicks->len; c++) {
    const Audio *ears = clicks->pdata[c];
    double side = sin (azimuths_deg[c] * G_PI / 180);
    EarDifferences expected = { .time_us = side * SIDE_US };

    for (int band = 0; band < EAR_BANDS; band++)
      expected.level_db[band] = side * SIDE_DB;
    binaural_compare (&error, binaural_differences (ears), expected);
    g_assert_cmpfloat (fabs (decibels (measure_total_power (ears) * ears->frames)), <, 2);
  }
  g_assert_cmpfloat (error.time_us, <=, 30);
  g_assert_cmpfloat (error.level_db, <=, 1);
}

static void
test_own_head (void)
{
  static const Style styles[] = {
    { RATE, FALSE, FALSE, 1 },
    { 44100, TRUE, TRUE, 30000 },
    { 192000, FALSE, FALSE, -1e-4 },
  };

  for (size_t s = 0; s < G_N_ELEMENTS (styles); s++) {
    g_autoptr (SofaFile) file = made_up_head (styles[s]);
    g_autofree char *path = sofa_file_write (file, "my 'own' h\303\251ad ! .sofa");
    g_autoptr (Rig) rig = rig_with (path);

    assert_made_up_head (rig);
  }
}

static void
test_change_while_playing (void)
{
  g_autoptr (SofaFile) file = made_up_head (plain);
  g_autofree char *path = sofa_file_write (file, "next.sofa");
  g_autoptr (Audio) noise = audio_white (RATE, 2, RATE / 4, 0.05, 1);
  g_autoptr (Rig) fresh = rig_with (path);
  g_autoptr (Audio) expected = rig_render (fresh, noise);
  g_autoptr (Rig) rig = rig_with ("");

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  rig_push (rig, noise, 1000);
  g_object_set (rig->element, "hrtf", path, NULL);
  rig_push (rig, noise, 1000);
  g_autoptr (Audio) out = rig_finish (rig);
  /* After the cross-fade. The balance carries on from the old head's. */
  g_autoptr (Audio) second = audio_slice (out, 3 * noise->frames / 2, noise->frames / 2);
  g_autoptr (Audio) settled = audio_slice (expected, noise->frames / 2, noise->frames / 2);
  g_assert_cmpfloat (measure_error_db (second, settled), <, -30);
}

static gpointer
listen_with (gpointer path)
{
  g_autoptr (Rig) rig = rig_with (path);

  assert_made_up_head (rig);
  return NULL;
}

static void
test_load_at_once (void)
{
  g_autoptr (SofaFile) file = made_up_head (plain);
  g_autofree char *path = sofa_file_write (file, "wanted.sofa");
  GThread *threads[6];

  for (size_t t = 0; t < G_N_ELEMENTS (threads); t++)
    threads[t] = g_thread_new ("listener", listen_with, path);
  for (size_t t = 0; t < G_N_ELEMENTS (threads); t++)
    g_thread_join (threads[t]);
}

static void
assert_refused (const char *path, const char *cause)
{
  g_autoptr (Rig) rig = rig_with (path);
  rig_assert_refuses (rig, path, cause);
}

static void
assert_bytes_refused (const char *bytes, size_t size, const char *cause)
{
  g_autofree char *path = scratch_path ("bad.sofa");

  g_remove (path);
  g_assert_true (g_file_set_contents (path, bytes, size, NULL));
  assert_refused (path, cause);
}

/* The head that another instance holds is not that of the file which took its name. */
static void
test_replaced (void)
{
  g_autoptr (SofaFile) file = made_up_head (plain);
  g_autofree char *path = sofa_file_write (file, "bad.sofa");
  g_autoptr (Rig) holder = rig_with (path);

  assert_made_up_head (holder);
  assert_bytes_refused ("RIFF", 4, "not a SOFA file");
}

static void
test_not_a_file (void)
{
  g_autofree char *missing = scratch_path ("missing.sofa");
  g_autofree char *folder = scratch_path (".");
  g_autofree char *fifo = scratch_path ("fifo.sofa");

  g_assert_no_errno (mkfifo (fifo, 0600));
  assert_refused (missing, g_strerror (ENOENT));
  assert_refused (folder, "not a regular file");
  assert_refused (fifo, "not a regular file");
}

static void
test_too_large (void)
{
  g_autoptr (SofaFile) file = made_up_head (plain);
  g_autofree char *path = sofa_file_write (file, "large.sofa");

  g_assert_no_errno (truncate (path, (128 << 20) + 1));
  assert_refused (path, "limit of 128 MiB");
}

static void
test_cut (void)
{
  g_autofree char *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (DEFAULT_SOFA, &bytes, &size, NULL));
  assert_bytes_refused (bytes, 0, "empty");
  for (size_t kept = 1; kept < size; kept = 2 * kept + 1)
    assert_bytes_refused (bytes, kept, "cut short");
  assert_bytes_refused (bytes, size - 1, "cut short");
}

static void
assert_head_refused (SofaFile *file, const char *cause)
{
  g_autofree char *path = sofa_file_write (file, "unsound.sofa");

  assert_refused (path, cause);
  sofa_file_free (file);
}

static void
test_foreign (void)
{
  SofaFile *room = made_up_head (plain);

  assert_refused (
      g_test_get_filename (G_TEST_DIST, "data", "dnn-v1.gguf", NULL), "not a SOFA file");
  room->convention = "SingleRoomDRIR";
  assert_head_refused (room, "must be SimpleFreeFieldHRIR");
}

static void
test_unsound (void)
{
  SofaFile *file = made_up_head (plain);
  g_array_index (file->responses, double, 1000) = NAN;
  assert_head_refused (file, "impulse responses");

  file = made_up_head (plain);
  g_array_index (file->positions, double, 4) = NAN;
  assert_head_refused (file, "source positions");

  file = made_up_head (plain);
  g_array_index (file->delays, double, 3) = 1e30;
  assert_head_refused (file, "delays");

  file = made_up_head (plain);
  file->rate_hz = 0;
  assert_head_refused (file, "sampling rate");

  file = made_up_head (plain);
  memset (file->positions->data, 0, file->positions->len * sizeof (double));
  assert_head_refused (file, "no directions");

  assert_head_refused (made_up_head ((Style){ RATE, .gain = 0 }), "silent");
}

/* NULL if the head loads. Not by gst-launch, which can hang on an error that comes this early. */
static char *
load_error (const char *path)
{
  g_autoptr (Rig) rig = rig_with (path);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 1);
  return rig_pop_error (rig);
}

/* Valid heads that libmysofa 1.3.1 cannot read. The command in the message must mend each. */
static void
test_way_out (void)
{
  static const char *const additions[] = {
    "string :Comment = \"Kunstk\303\266pfe\";",
    "Data.IR:_ChunkSizes = 1, 1, 8; Data.IR:_DeflateLevel = 1; Data.IR:_Shuffle = \"true\";",
    "Data.IR:_DeflateLevel = 1;",
    "Data.IR:_Fletcher32 = \"true\";",
  };
  g_autoptr (SofaFile) file = made_up_head (plain);
  g_autofree char *source = sofa_file_write (file, "source.sofa");
  g_autofree char *folder = scratch_path (".");
  g_autofree char *old = scratch_path ("old.sofa"), *new = scratch_path ("new.sofa");

  for (size_t i = 0; i < G_N_ELEMENTS (additions); i++) {
    shell_run ("cd '%s' && rm -f old.sofa new.sofa && ncdump '%s'"
               " | sed '/global attributes/a %s' | ncgen -k nc4 -o old.sofa",
        folder, source, additions[i]);
    g_autofree char *error = load_error (old);
    if (error) {
      assert_contains (error, "ncdump ");
      shell_run ("cd '%s' && %s", folder, strstr (error, "ncdump "));
    }

    g_autoptr (Rig) rig = rig_with (error ? new : old);
    assert_made_up_head (rig);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  binaural_add_test ("/binaural/files/own-head", test_own_head);
  binaural_add_test ("/binaural/files/change-while-playing", test_change_while_playing);
  binaural_add_test ("/binaural/files/load-at-once", test_load_at_once);
  binaural_add_test ("/binaural/files/replaced", test_replaced);
  binaural_add_test ("/binaural/files/not-a-file", test_not_a_file);
  binaural_add_test ("/binaural/files/too-large", test_too_large);
  binaural_add_test ("/binaural/files/cut", test_cut);
  binaural_add_test ("/binaural/files/way-out", test_way_out);
  binaural_add_test ("/binaural/files/foreign", test_foreign);
  binaural_add_test ("/binaural/files/unsound", test_unsound);
  return g_test_run ();
}
