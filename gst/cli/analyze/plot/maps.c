/* The image by band over time. Hue gives the figure, and brightness the level. */
#include <math.h>

#include "gst/cli/analyze/plot/panels.h"

#define SHOWN_IID_DB 12.0
/* Below the loudest cell: where a cell starts to fade, and where it is dark. */
#define BRIGHT_DB 20.0
#define DARK_DB 70.0

enum {
  LEGEND_WIDTH = 150
};

typedef struct {
  const char *heading, *low_end, *high_end;
  Ramp ramp;
  double (*position) (StagePowers powers); /* on the ramp */
} Map;

typedef struct {
  const Map *map;
  const StageImage *image;
  double loudest;
} Cells;

static Colour
map_cell (const void *data, int column, int row)
{
  const Cells *cells = data;
  StagePowers powers =
      cells->image->columns[column].bands[(int) cells->image->band_count - 1 - row];
  double power = powers.left + powers.right;

  if (power == 0)
    return colour_of (PANEL_RGB);
  return colour_between (colour_of (PANEL_RGB),
      colour_on_ramp (&cells->map->ramp, cells->map->position (powers)),
      (DARK_DB + 10 * log10 (power / cells->loudest)) / (DARK_DB - BRIGHT_DB));
}

static Colour
legend_cell (const void *ramp, int column, int row)
{
  return colour_on_ramp (ramp, (double) column / (LEGEND_WIDTH - 1));
}

static void
draw_legend (cairo_t *cairo, Box box, const Map *map)
{
  const double room_for_text = 92;
  double y = box.y - PANEL_HEADING_RISE;
  Box bar = { box.x + box.width - room_for_text - LEGEND_WIDTH, y - 5, LEGEND_WIDTH, 10 };

  canvas_cells (cairo, bar, LEGEND_WIDTH, 1, legend_cell, &map->ramp);
  canvas_label (cairo, bar.x - 8, y, ALIGN_RIGHT, "%s", map->low_end);
  canvas_label (cairo, bar.x + bar.width + 8, y, ALIGN_LEFT, "%s", map->high_end);
}

static void
draw_frequency_scale (cairo_t *cairo, Box box, unsigned bands)
{
  static const int ticks_hz[] = { 100, 300, 1000, 3000, 10000 };
  const double step = 0.01;
  double position = 0;

  for (size_t i = 0; i < G_N_ELEMENTS (ticks_hz); i++) {
    int hz = ticks_hz[i];

    while (stage_ps_band_hz (position) < hz)
      position += step;
    if (position > bands)
      break;

    double y = box.y + box.height * (1 - position / bands);
    canvas_line (cairo, box.x - 5, y, box.x - 1, y);
    canvas_label (cairo, box.x - 8, y, ALIGN_RIGHT, hz < 1000 ? "%d Hz" : "%d kHz",
        hz < 1000 ? hz : hz / 1000);
  }
}

static void
draw_map (cairo_t *cairo, Box box, const CliAnalysis *analysis, const Map *map)
{
  const StageImage *image = &analysis->image;
  double duration_s = (double) analysis->frames / analysis->rate_hz;
  size_t columns = MIN (image->column_count, (size_t) ceil (duration_s / image->column_s));
  Cells cells = { map, image, 0 };

  for (size_t i = 0; i < columns; i++)
    for (unsigned b = 0; b < image->band_count; b++)
      cells.loudest =
          fmax (cells.loudest, image->columns[i].bands[b].left + image->columns[i].bands[b].right);

  canvas_heading (cairo, box.x, box.y - PANEL_HEADING_RISE, PANEL_HEADING_SIZE, map->heading);
  canvas_cells (cairo, box, (int) columns, (int) image->band_count, map_cell, &cells);
  draw_legend (cairo, box, map);
  draw_frequency_scale (cairo, box, image->band_count);
  canvas_time_scale (cairo, box, duration_s);
}

static double
place_by_iid (StagePowers powers)
{
  return 0.5 - stage_powers_iid_db (powers) / (2 * SHOWN_IID_DB);
}

void
panel_position (cairo_t *cairo, Box box, const CliAnalysis *analysis)
{
  static const Map map = { "Position by band (IID)", "12 dB left", "12 dB right",
    { 5, { 0x1f7bff, 0x5fb0f5, 0xc9ccd2, 0xf7a95c, 0xff5a1f } }, place_by_iid };

  draw_map (cairo, box, analysis, &map);
}

/* Sound on one side alone is a point, as mono is. */
static double
place_by_ic (StagePowers powers)
{
  double ic = stage_powers_correlation (powers);
  return isnan (ic) ? 0 : (1 - ic) / 2;
}

void
panel_coherence (cairo_t *cairo, Box box, const CliAnalysis *analysis)
{
  static const Map map = { "Width by band (IC)", "+1 narrow", "−1 opposed",
    { 5, { 0x33508f, 0x27a9a0, 0xe9ee7a, 0xf79a4d, 0xf0386b } }, place_by_ic };

  draw_map (cairo, box, analysis, &map);
}
