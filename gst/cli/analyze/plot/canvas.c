#include "gst/cli/analyze/plot/canvas.h"

#include <math.h>

#define LABEL_SIZE 13

enum {
  MOST_TIME_TICKS = 9
};

Colour
colour_of (guint32 rgb)
{
  return (Colour){ (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0 };
}

Colour
colour_between (Colour from, Colour to, double share)
{
  share = CLAMP (share, 0, 1);
  return (Colour){ from.red + share * (to.red - from.red),
    from.green + share * (to.green - from.green), from.blue + share * (to.blue - from.blue) };
}

Colour
colour_on_ramp (const Ramp *ramp, double position)
{
  double steps = fmin (fmax (position, 0), 1) * (ramp->count - 1);
  unsigned below = MIN ((unsigned) steps, ramp->count - 2);

  return colour_between (
      colour_of (ramp->stops[below]), colour_of (ramp->stops[below + 1]), steps - below);
}

void
canvas_set_colour (cairo_t *cairo, Colour colour)
{
  cairo_set_source_rgb (cairo, colour.red, colour.green, colour.blue);
}

void
canvas_fill (cairo_t *cairo, Box box, Colour colour)
{
  canvas_set_colour (cairo, colour);
  cairo_rectangle (cairo, box.x, box.y, box.width, box.height);
  cairo_fill (cairo);
}

void
canvas_line (cairo_t *cairo, double x0, double y0, double x1, double y1)
{
  canvas_set_colour (cairo, colour_of (GRID_RGB));
  cairo_set_line_width (cairo, 1);
  cairo_move_to (cairo, floor (x0) + 0.5, floor (y0) + 0.5);
  cairo_line_to (cairo, floor (x1) + 0.5, floor (y1) + 0.5);
  cairo_stroke (cairo);
}

static void
show_text (cairo_t *cairo, double x, double y, double align, double size, const char *text)
{
  const double middle_above_baseline = 0.36;
  cairo_text_extents_t extents;

  cairo_set_font_size (cairo, size);
  cairo_text_extents (cairo, text, &extents);
  cairo_move_to (
      cairo, round (x - align * extents.x_advance), round (y + middle_above_baseline * size));
  cairo_show_text (cairo, text);
  cairo_new_path (cairo);
}

void
canvas_label (cairo_t *cairo, double x, double y, double align, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  canvas_set_colour (cairo, colour_of (LABEL_RGB));
  cairo_select_font_face (cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  show_text (cairo, x, y, align, LABEL_SIZE, text);
}

void
canvas_heading (cairo_t *cairo, double x, double y, double size, const char *text)
{
  canvas_set_colour (cairo, colour_of (TEXT_RGB));
  cairo_select_font_face (cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
  show_text (cairo, x, y, ALIGN_LEFT, size, text);
}

void
canvas_cells (cairo_t *cairo, Box box, int columns, int rows, CellFunc *cell, const void *data)
{
  g_autofree guint32 *pixels = g_new (guint32, (gsize) columns * rows);

  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++) {
      Colour colour = cell (data, column, row);

      pixels[row * columns + column] = (guint32) lround (255 * colour.red) << 16 |
          (guint32) lround (255 * colour.green) << 8 | (guint32) lround (255 * colour.blue);
    }

  cairo_surface_t *image = cairo_image_surface_create_for_data (
      (guchar *) pixels, CAIRO_FORMAT_RGB24, columns, rows, columns * (int) sizeof *pixels);
  cairo_save (cairo);
  cairo_translate (cairo, box.x, box.y);
  cairo_scale (cairo, box.width / columns, box.height / rows);
  cairo_set_source_surface (cairo, image, 0, 0);
  cairo_pattern_set_extend (cairo_get_source (cairo), CAIRO_EXTEND_PAD);
  cairo_pattern_set_filter (
      cairo_get_source (cairo), columns > box.width ? CAIRO_FILTER_GOOD : CAIRO_FILTER_NEAREST);
  cairo_rectangle (cairo, 0, 0, columns, rows);
  cairo_fill (cairo);
  cairo_restore (cairo);
  cairo_surface_destroy (image);
}

void
canvas_time_scale (cairo_t *cairo, Box box, double duration_s)
{
  static const int steps_s[] = { 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600 };
  double bottom = box.y + box.height;
  int step_s = 1;

  for (size_t i = 0; duration_s > (double) MOST_TIME_TICKS * step_s; i++)
    step_s = i < G_N_ELEMENTS (steps_s) ? steps_s[i] : 2 * step_s;
  for (int s = 0; s <= duration_s; s += step_s) {
    double x = box.x + box.width * s / duration_s;

    canvas_line (cairo, x, bottom, x, bottom + 4);
    canvas_label (cairo, x, bottom + 14, ALIGN_CENTRE, "%d:%02d", s / 60, s % 60);
  }
}
