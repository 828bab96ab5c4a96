#include "gst/cli/ebur.h"

#include <math.h>

#include "gst/cli/media/libav.h"

ebur128_state *
cli_ebur_new (StageLayout layout, unsigned rate_hz, CliWeightFunc *weigh, int modes)
{
  ebur128_state *meter =
      cli_allocated (ebur128_init (layout.channels, rate_hz, modes | EBUR128_MODE_HISTOGRAM));

  /* It takes a weight as the name of a direction that has it. */
  for (unsigned c = 0; c < layout.channels; c++) {
    double weight = weigh (layout, stage_layout_speaker (layout, c));

    ebur128_set_channel (meter, c,
        weight == 0       ? EBUR128_UNUSED
            : weight == 1 ? EBUR128_Mp000
            : weight == 2 ? EBUR128_DUAL_MONO
                          : EBUR128_Mp090);
  }
  return meter;
}

double
cli_ebur_true_peak_db (ebur128_state *meter)
{
  double most = 0;

  for (unsigned c = 0; c < meter->channels; c++) {
    double peak = 0;

    ebur128_true_peak (meter, c, &peak);
    most = fmax (most, peak);
  }
  return 20 * log10 (most);
}
