#include "gst/cli/media/growth.h"

#include <math.h>

#include "dsp/processor.h"
#include "gst/cli/media/bounds.h"

bool
cli_growth_add (double *made_up_s, const CliDemuxer *demuxer, const AVFrame *frame, double gap_s,
    GError **error)
{
  int rate_hz = frame->sample_rate;
  bool is_slow = rate_hz >= CLI_LOWEST_RATE_HZ && rate_hz < STAGE_MIN_RATE_HZ;

  if (gap_s <= 0 && !is_slow)
    return true;

  gint64 bytes = MAX (demuxer->file->size, demuxer->offset);
  double limit_s = CLI_FREE_SILENCE_S + (double) bytes / CLI_BYTES_PER_SILENT_S;
  double weight =
      (double) CLAMP (rate_hz, CLI_SILENCE_RATE_HZ, STAGE_MAX_RATE_HZ) / CLI_SILENCE_RATE_HZ;

  *made_up_s += weight * fmax (gap_s, 0) + (is_slow ? (double) frame->nb_samples / rate_hz : 0);
  return *made_up_s <= limit_s ||
      cli_fail_on (error, CLI_EXIT_INPUT, demuxer->file->name,
          "%s at least %.0f seconds at %d Hz, and the limit for %" G_GINT64_FORMAT " bytes is %.0f",
          gap_s > 0 ? "its timestamps leave gaps of" : "its few bytes stand for",
          *made_up_s / weight, rate_hz, bytes, limit_s / weight);
}
