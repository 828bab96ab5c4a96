/* Headphone rendering beside FFmpeg's sofalizer, both with libmysofa's default head. */
#include "dsp/binaural/binaural.h"
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/support/binaural-figures.h"
#include "tests/support/recordings.h"
#include "tests/support/upmix-figures.h"

#define AUDIO_S 120

static void
print_ears (void)
{
  static const struct {
    const char *name;
    guint64 mask;
  } layouts[] = { { "stereo", 0x3 }, { "5.1", 0x3f }, { "7.1.4", 0x33c3f } };
  g_autoptr (SofaFile) file = sofa_file_read (DEFAULT_SOFA);

  table_begin ("Headphones: the ears against the file", "Layout | Time (µs) | Level (dB)");
  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    EarError error = binaural_error (file, 48000, layouts[i].mask);
    table_row ("%s | %.0f | %.2f", layouts[i].name, error.time_us, error.level_db);
  }
}

static void
print_music (void)
{
  static const struct {
    const char *name, *description;
  } renderers[] = {
    { "`binaural`", "binaural" },
    { "FFmpeg `sofalizer`", FFMPEG_SOFALIZER },
    { "`autoupmix layout=headphones`", "autoupmix layout=headphones" },
    { "FFmpeg `surround` into `sofalizer`", FFMPEG_SURROUND "," FFMPEG_SOFALIZER },
  };

  table_begin ("Headphones: music",
      "Renderer | Loudness (LU) | At the best gain | Colour (dB) | Worst piece (dB) | "
      "With the best equaliser");
  for (size_t i = 0; i < G_N_ELEMENTS (renderers); i++) {
    BinauralFidelity found = binaural_fidelity (renderers[i].description);
    table_row ("%s | %.2f | %.2f | %.2f | %.2f | %.2f", renderers[i].name, found.loudness_lu,
        found.matched_loudness_lu, found.colour_db, found.piece_colour_db, found.matched_colour_db);
  }
}

/* Less the cost of its first second, which is mostly that of loading the head. */
static double
running_cost_ms (
    double (*cost_ms) (const char *, const Audio *), const char *filter, const Audio *in)
{
  g_autoptr (Audio) start = audio_slice (in, 0, in->rate_hz);
  return (cost_ms (filter, in) * AUDIO_S - cost_ms (filter, start)) / (AUDIO_S - 1);
}

static void
print_speed (void)
{
  static const unsigned channels[] = { 2, 6 };

  table_begin ("Headphones: speed", "Channels | CPU (ms per s) | `sofalizer` | Times as fast");
  for (size_t i = 0; i < G_N_ELEMENTS (channels); i++) {
    g_autoptr (Audio) in = audio_white (48000, channels[i], (size_t) 48000 * AUDIO_S, 0.03, 1);
    double ours = running_cost_ms (cost_in_gstreamer_ms, "binaural", in);
    double theirs = running_cost_ms (cost_in_ffmpeg_ms, FFMPEG_SOFALIZER, in);

    table_row ("%u | %.2f | %.2f | %.2f", channels[i], ours, theirs, theirs / ours);
  }
}

void
bench_binaural (void)
{
  if (!stage_binaural_available ()) {
    g_print ("\nThis build has no libmysofa, and so no binaural.\n");
    return;
  }
  print_ears ();
  print_music ();
  print_speed ();
}
