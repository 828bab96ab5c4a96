/* Prints quality and speed beside FFmpeg's and GStreamer's own filters, as Markdown. */
#include <gst/gst.h>
#include <stdio.h>

#include "dsp/kernels/isa.h"
#include "tests/bench/bench.h"

static const struct {
  const char *name;
  void (*run) (void);
  gboolean by_default;
} sections[] = {
  { "m2sfilter", bench_m2sfilter, TRUE },
  { "upmix5", bench_upmix5, TRUE },
  { "masters", bench_masters, TRUE },
  { "mixes", bench_mixes, TRUE },
  { "spatialenhance", bench_spatialenhance, TRUE },
  { "psdecode", bench_psdecode, TRUE },
  { "voice", bench_voice, TRUE },
  { "level", bench_level, TRUE },
  { "binaural", bench_binaural, TRUE },
  { "speed", bench_speed, TRUE },
  { "convert", bench_convert, TRUE },
  { "blocks", bench_blocks, FALSE },
  { "live", bench_live, FALSE },
  { "endurance", bench_endurance, FALSE },
};

void
table_begin (const char *title, const char *columns)
{
  printf ("\n### %s\n\n| %s |\n| ---", title, columns);
  for (const char *c = columns; *c; c++)
    if (*c == '|')
      printf (" | ---");
  printf (" |\n");
}

void
table_row (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *cells = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  printf ("| %s |\n", cells);
  fflush (stdout);
}

int
main (int argc, char **argv)
{
  gboolean wanted[G_N_ELEMENTS (sections)] = { FALSE };

  gst_init (&argc, &argv);
  for (int a = 1; a < argc; a++) {
    gsize s = 0;
    while (s < G_N_ELEMENTS (sections) && !g_str_equal (argv[a], sections[s].name))
      s++;
    if (s == G_N_ELEMENTS (sections)) {
      g_printerr ("There is no section '%s'. The sections are:", argv[a]);
      for (s = 0; s < G_N_ELEMENTS (sections); s++)
        g_printerr (" %s", sections[s].name);
      g_printerr ("\n");
      return 2;
    }
    wanted[s] = TRUE;
  }

  printf ("Soundstage %s, %s kernels\n", STAGE_VERSION, stage_isa_name (stage_isa ()));
  for (gsize s = 0; s < G_N_ELEMENTS (sections); s++)
    if (argc > 1 ? wanted[s] : sections[s].by_default)
      sections[s].run ();
  return 0;
}
