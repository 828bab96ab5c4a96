/* m2sfilter's quality beside FFmpeg's ways of making stereo from mono. */
#include "tests/bench/bench.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

#define RATE_HZ 48000
#define NOISE_FRAMES (10 * (size_t) RATE_HZ)

static const struct {
  const char *name, *filter;
  gboolean in_ffmpeg;
} candidates[] = {
  { "m2sfilter", "m2sfilter", FALSE },
  { "m2sfilter tonality", "m2sfilter focus=tonality", FALSE },
  { "m2sfilter fir", "m2sfilter method=fir", FALSE },
  { "m2sfilter dnn", "m2sfilter method=dnn", FALSE },
  { "FFmpeg `adecorrelate`", "adecorrelate=seed=1", TRUE },
  { "FFmpeg `haas`, with equal delays", FFMPEG_HAAS, TRUE },
};

static Audio *
widen (size_t candidate, const Audio *mono)
{
  if (!candidates[candidate].in_ffmpeg)
    return render (candidates[candidate].filter, NULL, mono);
  g_autoptr (Audio) copied = audio_pan (mono, 1, 1);
  return ffmpeg_filter (copied, candidates[candidate].filter);
}

static void
print_quality (void)
{
  g_autoptr (Audio) pink = audio_pink (RATE_HZ, 1, NOISE_FRAMES, 0.1, 1);
  g_autoptr (Audio) speech = recording_speech ();

  table_begin ("Mono to stereo",
      "Filter | Downmix error (dB) | Downmix colour (dB) | Colour (dB) | Balance (dB) | ICC | "
      "Speech ICC | Speech loudness (LU)");
  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++) {
    g_autoptr (Audio) out = widen (i, pink);
    g_autoptr (Audio) downmix = audio_downmix (out, 0.5, 0.5);
    g_autoptr (Audio) spoken = widen (i, speech);
    g_autofree char *loudness = m2s_loudness_cell (speech, spoken, candidates[i].in_ffmpeg);

    table_row ("%s | %.0f | %.2f | %.2f | %+.2f | %.2f | %.2f | %s", candidates[i].name,
        m2s_downmix_error_db (pink, out, 0.5), measure_colour_db (pink, downmix),
        measure_colour_db (pink, out), measure_balance_db (out), measure_stereo_icc (out),
        measure_stereo_icc (spoken), loudness);
  }
}

static void
print_widths (void)
{
  static const char *const widths[] = { "0.1", "0.25", "0.5", "1" };
  static const char *const focus_modes[] = { "none", "energy", "tonality" };
  g_autoptr (Audio) white = audio_white (RATE_HZ, 1, NOISE_FRAMES, 0.05, 1);

  table_begin ("m2sfilter: ICC of white noise, full band", "Width | No focus | Energy | Tonality");
  for (size_t w = 0; w < G_N_ELEMENTS (widths); w++) {
    double icc[G_N_ELEMENTS (focus_modes)];

    for (size_t f = 0; f < G_N_ELEMENTS (focus_modes); f++) {
      g_autofree char *description = g_strdup_printf (
          "m2sfilter low-cutoff=0 high-cutoff=24000 width=%s focus=%s", widths[w], focus_modes[f]);
      g_autoptr (Audio) out = render (description, NULL, white);
      icc[f] = measure_stereo_icc (out);
    }
    table_row ("%s | %.3f | %.3f | %.3f", widths[w], icc[0], icc[1], icc[2]);
  }
}

void
bench_m2sfilter (void)
{
  print_quality ();
  print_widths ();
}
