/* The goniometer and the speaker levels. */
#include <math.h>

#include "gst/cli/analyze/plot/panels.h"

/* The goniometer zooms past the rarest peaks. */
#define SHOWN_SHARE 0.9999
#define LEVEL_FLOOR_DB (-60)

enum {
  LEVEL_STEP_DB = 12,
  MOST_NAMED_SPEAKERS = 12,
};

typedef struct {
  const StageScope *scope;
  int radius; /* in cells */
  double most;
} Cloud;

/* Blurred a little, so that the thin line of a mono signal stays visible. */
static double
density (const Cloud *cloud, int column, int row)
{
  int first = STAGE_SCOPE_CELLS / 2 - cloud->radius;
  double sum = 0;

  for (int down = -1; down <= 1; down++)
    for (int across = -1; across <= 1; across++) {
      int y = first + row + down, x = first + column + across;

      if (y >= 0 && y < STAGE_SCOPE_CELLS && x >= 0 && x < STAGE_SCOPE_CELLS)
        sum += (double) cloud->scope->counts[y][x] * (down ? 0.5 : 1) * (across ? 0.5 : 1);
    }
  return sum;
}

static Colour
cloud_cell (const void *data, int column, int row)
{
  static const Ramp glow = { 5, { PANEL_RGB, 0x0f4a44, 0x1f9c7c, SIGNAL_RGB, 0xf0fff4 } };
  const Cloud *cloud = data;

  return colour_on_ramp (&glow, log1p (density (cloud, column, row)) / log1p (cloud->most));
}

static void
draw_graticule (cairo_t *cairo, double x, double y, double radius)
{
  static const char *const axes[] = { "+S", "L", "M", "R", "−S" };

  cairo_set_operator (cairo, CAIRO_OPERATOR_LIGHTEN);
  for (size_t i = 0; i < G_N_ELEMENTS (axes); i++) {
    double right = -cos ((double) i * G_PI / 4), down = -sin ((double) i * G_PI / 4);

    canvas_line (
        cairo, x - right * radius, y - down * radius, x + right * radius, y + down * radius);
    canvas_label (
        cairo, x + right * (radius + 16), y + down * (radius + 14), ALIGN_CENTRE, "%s", axes[i]);
  }
  canvas_set_colour (cairo, colour_of (GRID_RGB));
  cairo_arc (cairo, x, y, radius, 0, 2 * G_PI);
  cairo_stroke (cairo);
  cairo_set_operator (cairo, CAIRO_OPERATOR_OVER);
}

void
panel_goniometer (cairo_t *cairo, Box box, const CliAnalysis *analysis)
{
  const double margin = 30;
  double radius = box.width / 2 - margin, x = box.x + box.width / 2, y = box.y + box.height / 2;
  Cloud cloud = { analysis->scope, (int) stage_scope_radius (analysis->scope, SHOWN_SHARE), 1 };
  int cells = 2 * cloud.radius;

  for (int row = 0; row < cells; row++)
    for (int column = 0; column < cells; column++)
      cloud.most = fmax (cloud.most, density (&cloud, column, row));

  canvas_heading (cairo, box.x, box.y - PANEL_HEADING_RISE, PANEL_HEADING_SIZE, "Goniometer");
  canvas_fill (cairo, box, colour_of (PANEL_RGB));
  canvas_cells (cairo, (Box){ x - radius, y - radius, 2 * radius, 2 * radius }, cells, cells,
      cloud_cell, &cloud);
  draw_graticule (cairo, x, y, radius);
}

static double
level_y (Box box, double level_db)
{
  return box.y + round (box.height * CLAMP (level_db / LEVEL_FLOOR_DB, 0, 1));
}

void
panel_levels (cairo_t *cairo, Box box, const CliAnalysis *analysis)
{
  const double scale_width = 34, widest_bar = 44;
  Box bars = { box.x + scale_width, box.y, box.width - scale_width, box.height };
  double pitch = bars.width / analysis->channels, bottom = box.y + box.height;
  double width = fmin (widest_bar, 0.62 * pitch);

  canvas_heading (cairo, box.x, box.y - PANEL_HEADING_RISE, PANEL_HEADING_SIZE, "Speaker levels");
  canvas_label (
      cairo, box.x + box.width, box.y - PANEL_HEADING_RISE, ALIGN_RIGHT, "RMS and peak, dBFS");
  canvas_fill (cairo, bars, colour_of (PANEL_RGB));
  for (int db = -LEVEL_STEP_DB; db >= LEVEL_FLOOR_DB; db -= LEVEL_STEP_DB) {
    canvas_line (cairo, bars.x, level_y (box, db), bars.x + bars.width, level_y (box, db));
    canvas_label (cairo, bars.x - 6, level_y (box, db), ALIGN_RIGHT, "−%d", -db);
  }
  for (unsigned c = 0; c < analysis->channels; c++) {
    const CliSpeakerLevel *level = &analysis->speakers[c];
    double middle = bars.x + (c + 0.5) * pitch, left = round (middle - width / 2);
    double peak_y = level_y (box, level->peak_db), rms_y = level_y (box, level->rms_db);

    canvas_fill (cairo, (Box){ left, peak_y, width, bottom - peak_y },
        colour_between (colour_of (PANEL_RGB), colour_of (SIGNAL_RGB), 0.3));
    canvas_fill (cairo, (Box){ left, rms_y, width, bottom - rms_y }, colour_of (SIGNAL_RGB));
    if (analysis->channels <= MOST_NAMED_SPEAKERS)
      canvas_label (cairo, middle, bottom + 14, ALIGN_CENTRE, "%s", level->name);
  }
}
