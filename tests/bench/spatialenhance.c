/* spatialenhance's quality beside FFmpeg's wideners. */
#include "tests/bench/bench.h"
#include "tests/support/enhance-figures.h"
#include "tests/support/recordings.h"

static const struct {
  EnhanceHost host;
  const char *description;
} wideners[] = {
  { enhance_by_element, "spatialenhance" }, { enhance_by_element, "spatialenhance amount=1" },
  { enhance_by_element, "spatialenhance feedback=false" },
  { enhance_by_element, "spatialenhance adaptive=false feedback=false" },
  { ffmpeg_filter, "stereowiden" }, { ffmpeg_filter, "extrastereo=c=0" }, /* it clips by default */
};

static const unsigned rates_hz[] = { 8000, 16000, 22050, 32000, 44100, 48000, 96000 };

void
bench_spatialenhance (void)
{
  table_begin ("Widening",
      "Filter | Narrow gain (dB) | Wide gain (dB) | Loudness (LU) | At the best gain | "
      "Downmix colour (dB)");
  for (gsize i = 0; i < G_N_ELEMENTS (wideners); i++) {
    EnhanceHost host = wideners[i].host;
    const char *description = wideners[i].description;
    LoudnessChanges changes = enhance_loudness_changes (host, description);

    table_row ("%s`%s` | %.1f | %.1f | %.2f | %.2f | %.1f", host == ffmpeg_filter ? "FFmpeg " : "",
        description, enhance_width_gain_db (host, description, ENHANCE_NARROW_DB),
        enhance_width_gain_db (host, description, 0), loudness_worst_lu (changes),
        loudness_matched_lu (changes), enhance_downmix_colour_db (host, description));
  }

  table_begin ("spatialenhance's decorrelator", "Rate (Hz) | Peak cross-correlation");
  for (gsize i = 0; i < G_N_ELEMENTS (rates_hz); i++)
    table_row ("%u | %.3f", rates_hz[i], enhance_decorrelator_icc (rates_hz[i]));
}
