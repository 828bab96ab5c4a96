/* The plot's colours, and the few things that it draws with. */
#pragma once

#include <cairo.h>
#include <glib.h>

typedef struct {
  double red, green, blue;
} Colour;

typedef struct {
  double x, y, width, height;
} Box;

/* Colours at equal steps from 0 to 1. */
typedef struct {
  unsigned count;
  guint32 stops[5];
} Ramp;

enum {
  PAGE_RGB = 0x14171c,
  PANEL_RGB = 0x07090c,
  GRID_RGB = 0x39414d,
  LABEL_RGB = 0x9aa5b4,
  TEXT_RGB = 0xe8ecf2,
  SIGNAL_RGB = 0x3fd6a0,
};

/* What share of a text lies to the left of its position. */
#define ALIGN_LEFT 0.0
#define ALIGN_CENTRE 0.5
#define ALIGN_RIGHT 1.0

Colour colour_of (guint32 rgb);
Colour colour_between (Colour from, Colour to, double share);
Colour colour_on_ramp (const Ramp *ramp, double position);

void canvas_set_colour (cairo_t *cairo, Colour colour);
void canvas_fill (cairo_t *cairo, Box box, Colour colour);
/* In the grid's colour. */
void canvas_line (cairo_t *cairo, double x0, double y0, double x1, double y1);

/* `y` is the middle of the line of text. */
void canvas_label (cairo_t *cairo, double x, double y, double align, const char *format, ...)
    G_GNUC_PRINTF (5, 6);
void canvas_heading (cairo_t *cairo, double x, double y, double size, const char *text);

/* Under the box. */
void canvas_time_scale (cairo_t *cairo, Box box, double duration_s);

/* Stretches `columns` by `rows` cells, the first at the top left, over the box. */
typedef Colour CellFunc (const void *data, int column, int row);
void canvas_cells (
    cairo_t *cairo, Box box, int columns, int rows, CellFunc *cell, const void *data);
