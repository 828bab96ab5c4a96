/* The parts of the plot. Each fills its box, and puts its heading and its scales around it. */
#pragma once

#include "gst/cli/analyze/analyze.h"
#include "gst/cli/analyze/plot/canvas.h"

#define PANEL_HEADING_SIZE 15
#define PANEL_HEADING_RISE 16

void panel_goniometer (cairo_t *cairo, Box box, const CliAnalysis *analysis);
void panel_levels (cairo_t *cairo, Box box, const CliAnalysis *analysis);

/* By band over time. */
void panel_position (cairo_t *cairo, Box box, const CliAnalysis *analysis);
void panel_coherence (cairo_t *cairo, Box box, const CliAnalysis *analysis);

void panel_loudness (cairo_t *cairo, Box box, const CliAnalysis *analysis);
