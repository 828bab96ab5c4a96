/* Lays out the picture of analyze --plot. */
#include <math.h>

#include "gst/cli/analyze/plot/panels.h"

enum {
  PAGE_WIDTH = 1200,
  PAGE_HEIGHT = 940,
  MARGIN = 28,
};

static void
append_figure (GString *line, const char *name, double value, int decimals, const char *unit)
{
  if (isfinite (value))
    g_string_append_printf (line, "   ·   %s%.*f%s", name, decimals, value, unit);
}

static void
draw_title (cairo_t *cairo, const CliAnalysis *analysis)
{
  g_autofree char *name = g_path_get_basename (analysis->name);
  g_autoptr (GString) line = g_string_new (NULL);

  g_string_printf (line, "%u channel%s at %g kHz", analysis->channels,
      analysis->channels > 1 ? "s" : "", analysis->rate_hz / 1000.0);
  append_figure (line, "", analysis->loudness_lufs, 1, " LUFS");
  append_figure (line, "dialogue ", analysis->dialogue.speech_lufs, 1, " LUFS");
  append_figure (line, "true peak ", analysis->true_peak_db, 1, " dBTP");
  append_figure (line, "balance ", stage_powers_iid_db (analysis->image.whole), 1, " dB");
  append_figure (line, "correlation ", stage_powers_correlation (analysis->image.whole), 2, "");
  g_string_replace (line, "-", "−", 0);
  if (cli_disguise_describe (analysis->survey.content))
    g_string_append_printf (line, "   ·   %s", cli_disguise_describe (analysis->survey.content));
  if (analysis->channels > 2)
    g_string_append (line, "   ·   image as folded down to stereo");

  canvas_heading (cairo, MARGIN, 32, 20, name);
  canvas_label (cairo, MARGIN, 58, ALIGN_LEFT, "%s", line->str);
}

static cairo_status_t
append_part (void *png, const unsigned char *bytes, unsigned size)
{
  g_byte_array_append (png, bytes, size);
  return CAIRO_STATUS_SUCCESS;
}

bool
cli_analysis_plot (const CliAnalysis *analysis, CliOutput *output, GError **error)
{
  cairo_surface_t *page = cairo_image_surface_create (CAIRO_FORMAT_RGB24, PAGE_WIDTH, PAGE_HEIGHT);
  cairo_t *cairo = cairo_create (page);
  cairo_font_options_t *font = cairo_font_options_create ();
  GByteArray *png = g_byte_array_new ();

  /* The picture may be scaled, which colour fringes would not survive. */
  cairo_font_options_set_antialias (font, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options (cairo, font);
  cairo_font_options_destroy (font);

  canvas_fill (cairo, (Box){ 0, 0, PAGE_WIDTH, PAGE_HEIGHT }, colour_of (PAGE_RGB));
  draw_title (cairo, analysis);
  panel_goniometer (cairo, (Box){ MARGIN, 112, 360, 360 }, analysis);
  panel_levels (cairo, (Box){ MARGIN, 520, 360, 160 }, analysis);
  panel_position (cairo, (Box){ 466, 112, 706, 255 }, analysis);
  panel_coherence (cairo, (Box){ 466, 425, 706, 255 }, analysis);
  panel_loudness (cairo, (Box){ MARGIN + 34, 740, 1110, 160 }, analysis);

  cairo_status_t status = cairo_status (cairo);
  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream (page, append_part, png);
  cairo_destroy (cairo);
  cairo_surface_destroy (page);

  g_autoptr (GBytes) bytes = g_byte_array_free_to_bytes (png);
  return status == CAIRO_STATUS_SUCCESS
      ? cli_output_commit_bytes (output, bytes, error)
      : cli_fail (error, CLI_EXIT_FAILED, "cannot draw: %s", cairo_status_to_string (status));
}
