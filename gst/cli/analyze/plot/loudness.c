/* Loudness over time, with the speech marked. */
#include <math.h>

#include "dsp/level/meter.h"
#include "gst/cli/analyze/plot/panels.h"

enum {
  FLOOR_LUFS = -60,
  STEP_LU = 12,
  SPEECH_RGB = 0xf7a95c,
};

static double
height_of (Box box, double lufs)
{
  return box.height * (1 - CLAMP (lufs / FLOOR_LUFS, 0, 1));
}

static void
draw_key (cairo_t *cairo, double x, double y, guint32 rgb, const char *text)
{
  canvas_fill (cairo, (Box){ x, y - 5, 10, 10 }, colour_of (rgb));
  canvas_label (cairo, x + 16, y, ALIGN_LEFT, "%s", text);
}

void
panel_loudness (cairo_t *cairo, Box box, const CliAnalysis *analysis)
{
  const StageDialogue *dialogue = &analysis->dialogue;
  double duration_s = (double) analysis->frames / analysis->rate_hz;
  double heading_y = box.y - PANEL_HEADING_RISE, right = box.x + box.width;

  canvas_heading (cairo, box.x, heading_y, PANEL_HEADING_SIZE, "Loudness (LUFS)");
  draw_key (cairo, right - 260, heading_y, SPEECH_RGB, "someone speaks");
  draw_key (cairo, right - 110, heading_y, SIGNAL_RGB, "nobody does");
  canvas_fill (cairo, box, colour_of (PANEL_RGB));
  for (int lufs = -STEP_LU; lufs > FLOOR_LUFS; lufs -= STEP_LU) {
    double y = round (box.y + box.height - height_of (box, lufs));

    canvas_line (cairo, box.x, y, right, y);
    canvas_label (cairo, box.x - 8, y, ALIGN_RIGHT, "−%d", -lufs);
  }
  for (int x = 0; x < box.width && dialogue->span_count > 0; x++) {
    size_t at = (size_t) ((x + 0.5) / box.width * duration_s / dialogue->span_s);
    StageLoudnessSpan span = dialogue->spans[MIN (at, dialogue->span_count - 1)];
    double height = height_of (box, stage_lufs_of_power (span.power));

    canvas_fill (cairo, (Box){ box.x + x, box.y + box.height - height, 1, height },
        colour_between (colour_of (SIGNAL_RGB), colour_of (SPEECH_RGB), span.spoken_share));
  }
  canvas_time_scale (cairo, box, duration_s);
}
