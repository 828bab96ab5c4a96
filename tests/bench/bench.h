/* The benchmark's sections, and the tables they print. */
#pragma once

#include <glib.h>

void bench_m2sfilter (void);
void bench_upmix5 (void);
void bench_masters (void);
void bench_mixes (void);
void bench_spatialenhance (void);
void bench_psdecode (void);
void bench_voice (void);
void bench_level (void);
void bench_binaural (void);
void bench_speed (void);
void bench_blocks (void);
void bench_convert (void);
void bench_live (void);
void bench_endurance (void);

/* Starts a Markdown table. `columns` is like "Filter | Colour (dB)". */
void table_begin (const char *title, const char *columns);
/* Cells likewise. */
void table_row (const char *format, ...) G_GNUC_PRINTF (1, 2);
