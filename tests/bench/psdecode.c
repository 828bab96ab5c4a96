/* psdecode's quality on held-out music, and what its index costs. */

#include "dsp/blocks/random.h"
#include "dsp/ps/index-builder.h"
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/ps-figures.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

#define RATE_HZ 48000
#define PIECE_S 40
#define PAPER_ENTRIES 500000
/* About as far as a key moves from one frame to the next few. */
#define JITTER_DB 1.0

static void
print_quality (const Audio *mono)
{
  static const char *const elements[] = { "psdecode", "psdecode mono-compatible=true",
    "psdecode generator=decorr" };
  static const char *const peers[] = { "adecorrelate=seed=1", FFMPEG_HAAS };
  g_autoptr (Audio) copied = audio_pan (mono, 1, 1);

  table_begin ("Parametric stereo on held-out music",
      "Filter | Loudness (LU) | Colour (dB) | Downmix error (dB) | Downmix colour (dB) | "
      "Balance (dB) | ICC");
  for (size_t i = 0; i < G_N_ELEMENTS (elements) + G_N_ELEMENTS (peers); i++) {
    bool ours = i < G_N_ELEMENTS (elements);
    const char *filter = ours ? elements[i] : peers[i - G_N_ELEMENTS (elements)];
    g_autoptr (Audio) out = ours ? render (filter, NULL, mono) : ffmpeg_filter (copied, filter);
    g_autoptr (Audio) downmix = audio_downmix (out, 0.5, 0.5);
    g_autofree char *loudness = m2s_loudness_cell (mono, out, !ours);

    table_row ("%s`%s` | %s | %.2f | %.0f | %.2f | %+.2f | %.2f", ours ? "" : "FFmpeg ", filter,
        loudness, measure_colour_db (mono, out), m2s_downmix_error_db (mono, out, 0.5),
        measure_colour_db (mono, downmix), measure_balance_db (out), measure_stereo_icc (out));
  }
}

/* The benchmark has no corpus, so it stands in jittered copies of the shipped entries. */
static void
write_large_index (const char *path)
{
  g_autoptr (StagePsIndexBuilder) builder = stage_ps_index_builder_new (PAPER_ENTRIES);
  g_auto (StagePsIndex) shipped = { 0 };
  StageRandom random = stage_random_seeded (1);

  g_assert_true (stage_ps_index_open (&shipped, NULL, NULL));
  for (size_t i = 0; i < PAPER_ENTRIES; i++) {
    size_t entry = stage_random_next (&random) % shipped.entries;
    StagePsKey key = shipped.keys[entry];
    StagePsParameters image;

    for (int b = 0; b < STAGE_PS_KEY_BANDS; b++) {
      long steps = key.steps[b] +
          lround (JITTER_DB * STAGE_PS_KEY_STEPS_PER_DB * stage_random_gaussian (&random));
      key.steps[b] = (int8_t) CLAMP (steps, INT8_MIN, INT8_MAX);
    }
    stage_ps_index_read (&shipped, entry, &image);
    stage_ps_index_builder_add (builder, &key, &image);
  }

  g_autoptr (StageGgufWriter) file = stage_ps_index_builder_finish (builder, NULL);
  g_assert_true (stage_gguf_writer_save (file, path, NULL));
}

/* From making the element to its first output, with the index not yet mapped. */
static void
measure_start (const char *element, const Audio *mono, double *wall_ms, double *megabytes)
{
  g_autoptr (Audio) opening = audio_slice (mono, 0, RATE_HZ / 8);
  double heap_before = (double) measure_heap_bytes () / 1e6;
  gint64 start_us = g_get_monotonic_time ();
  g_autoptr (Rig) rig = rig_new (element, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE_HZ, 1);
  rig_push (rig, opening, 1024);
  *wall_ms = (double) (g_get_monotonic_time () - start_us) / 1000;
  *megabytes = (double) measure_heap_bytes () / 1e6 - heap_before;
}

static void
print_index (const char *name, const char *path, const Audio *stereo, const Audio *mono)
{
  g_autofree char *element =
      path ? g_strdup_printf ("psdecode model=\"%s\"", path) : g_strdup ("psdecode");
  g_auto (StagePsIndex) index = { 0 };
  double start_ms, megabytes;

  measure_start (element, mono, &start_ms, &megabytes);
  g_assert_true (stage_ps_index_open (&index, path, NULL));
  table_row ("%s | %zu | %.1f | %.2f | %.0f | %.2f", name, index.entries,
      100 * ps_search_recall (&index, stereo), cost_in_gstreamer_ms (element, mono), start_ms,
      megabytes);
}

void
bench_psdecode (void)
{
  const size_t piece_frames = (size_t) PIECE_S * RATE_HZ;
  g_autoptr (Audio) stereo = audio_new (RATE_HZ, 2, HELD_OUT_PIECES * piece_frames);
  g_autofree char *large_path = scratch_path ("large-index.gguf");

  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++) {
    g_autoptr (Audio) music = ps_held_out_music (piece, PIECE_S, RATE_HZ);

    for (int c = 0; c < 2; c++)
      memcpy (stereo->planes[c] + piece * piece_frames, music->planes[c],
          MIN (music->frames, piece_frames) * sizeof (float));
  }

  g_autoptr (Audio) mono = audio_downmix (stereo, 0.5, 0.5);
  print_quality (mono);
  write_large_index (large_path);
  table_begin ("The index of psdecode",
      "Index | Entries | Recall (%) | CPU (ms per s) | Start-up (ms) | Heap per instance (MB)");
  print_index ("shipped", NULL, stereo, mono);
  print_index ("the paper's size (jittered copies)", large_path, stereo, mono);
}
