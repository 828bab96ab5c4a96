/* soundstage analyze: the stereo image and the loudness of a file. */
#include "gst/cli/analyze/analyze.h"

#include <math.h>
#include <stdio.h>

#include "gst/cli/json.h"
#include "gst/cli/media/demuxer.h"

enum {
  JSON_VERSION = 1
};

typedef struct {
  const char *key, *label, *unit;
  int decimals;
  double value;
} Figure;

typedef struct {
  Figure figures[16]; /* ended by one with no key */
} Figures;

static Figures
overall_figures (const CliAnalysis *analysis)
{
  const StageImage *image = &analysis->image;
  const StageDialogue *dialogue = &analysis->dialogue;
  bool is_dual_mono = analysis->survey.content == STAGE_CONTENT_DUAL_MONO;

  return (Figures){ {
      { "duration_s", "Duration", " s", 3, (double) analysis->frames / analysis->rate_hz },
      { "loudness_lufs", "Loudness", " LUFS", 1, analysis->loudness_lufs },
      { "loudness_range_lu", "Loudness range", " LU", 1, analysis->loudness_range_lu },
      { "dialogue_loudness_lufs", "Dialogue", " LUFS", 1, dialogue->speech_lufs },
      { "dialogue_gated_lufs", "With its bed", " LUFS", 1, dialogue->gated_lufs },
      { "dialogue_to_rest_lu", "Over the rest", " LU", 1, dialogue->over_rest_lu },
      { "dialogue_share", "Dialogue share", " of the time", 2, dialogue->share },
      { "peak_db", "Peak", " dBFS", 2, analysis->peak_db },
      { "true_peak_db", "True peak", " dBTP", 2, analysis->true_peak_db },
      { "balance_db", "Balance", " dB, left over right", 2, stage_powers_iid_db (image->whole) },
      { "correlation", "Correlation", "", 3, stage_powers_correlation (image->whole) },
      { "icc", "ICC", "", 3, image->icc },
      { "icc_lag_ms", "Lag of the ICC", " ms, right after left", 2, 1000 * image->icc_lag_s },
      { "mono_lean_db", "Mono's lean", " dB, left over right", 2,
          is_dual_mono ? analysis->survey.lean_db : NAN },
      { "mono_skew_ms", "Mono's skew", " ms, right after left", 3,
          is_dual_mono ? analysis->survey.skew_ms : NAN },
  } };
}

static Figures
speaker_figures (const CliAnalysis *analysis, unsigned channel)
{
  return (Figures){ {
      { "rms_db", "RMS dBFS", NULL, 2, analysis->speakers[channel].rms_db },
      { "peak_db", "Peak dBFS", NULL, 2, analysis->speakers[channel].peak_db },
  } };
}

static Figures
band_figures (const CliAnalysis *analysis, unsigned band)
{
  StagePowers powers = analysis->image.mean.bands[band];

  return (Figures){ {
      { "low_hz", "From Hz", NULL, 0, stage_ps_band_hz (band) },
      { "high_hz", "To Hz", NULL, 0, fmin (stage_ps_band_hz (band + 1), analysis->rate_hz / 2.0) },
      { "rms_db", "RMS dBFS", NULL, 2, 10 * log10 ((powers.left + powers.right) / 2) },
      { "iid_db", "IID dB", NULL, 2, stage_powers_iid_db (powers) },
      { "ic", "IC", NULL, 3, stage_powers_correlation (powers) },
  } };
}

static void
print_value (const Figure *figure, int width, const char *none)
{
  if (isfinite (figure->value))
    printf ("%*.*f", width, figure->decimals, figure->value);
  else
    printf ("%*s", width, none);
}

/* The first row of a table brings the headings. */
static void
print_row (Figures row, bool first, const char *heading, const char *name)
{
  if (first) {
    printf ("\n%-7s", heading);
    for (const Figure *figure = row.figures; figure->key; figure++)
      printf ("%11s", figure->label);
    putchar ('\n');
  }
  printf ("%-7s", name);
  for (const Figure *figure = row.figures; figure->key; figure++)
    print_value (figure, 11, "-");
  putchar ('\n');
}

static void
print_text (const CliAnalysis *analysis)
{
  Figures overall = overall_figures (analysis);
  const char *disguise = cli_disguise_describe (analysis->survey.content);

  printf ("%-16s%s\n", "File", analysis->name);
  printf ("%-16s%u at %u Hz\n", "Channels", analysis->channels, analysis->rate_hz);
  for (const Figure *figure = overall.figures; figure->key; figure++) {
    printf ("%-16s", figure->label);
    print_value (figure, 0, "-");
    puts (isfinite (figure->value) ? figure->unit : "");
  }
  printf ("%-16s%s\n", "Disguised mono", disguise ? disguise : "no");
  if (analysis->survey.content == STAGE_CONTENT_PADDED)
    printf ("%-16s%s\n", "Padded stereo", "only the front pair has sound");
  for (unsigned c = 0; c < analysis->channels; c++)
    print_row (speaker_figures (analysis, c), c == 0, "Speaker", analysis->speakers[c].name);
  for (unsigned b = 0; b < analysis->image.band_count; b++) {
    char number[16];

    g_snprintf (number, sizeof number, "%u", b + 1);
    print_row (band_figures (analysis, b), b == 0, "Band", number);
  }
}

static void
print_json_string (const char *text)
{
  g_autoptr (GString) json = g_string_new (NULL);

  cli_json_append_string (json, text);
  fputs (json->str, stdout);
}

static void
print_json_members (Figures members, const char *separator)
{
  for (const Figure *figure = members.figures; figure->key; figure++) {
    printf ("%s\"%s\": ", figure == members.figures ? "" : separator, figure->key);
    print_value (figure, 0, "null");
  }
}

static void
print_json (const CliAnalysis *analysis)
{
  StageContent content = analysis->survey.content;
  const char *disguise = content == STAGE_CONTENT_DUAL_MONO ? "\"same\""
      : content == STAGE_CONTENT_LEFT_ONLY                  ? "\"left-only\""
      : content == STAGE_CONTENT_RIGHT_ONLY                 ? "\"right-only\""
                                                            : "null";

  printf ("{\n  \"version\": %d,\n  \"file\": ", JSON_VERSION);
  print_json_string (analysis->name);
  printf (",\n  \"channels\": %u,\n  \"rate_hz\": %u,\n  \"frames\": %zu,\n  ", analysis->channels,
      analysis->rate_hz, analysis->frames);
  print_json_members (overall_figures (analysis), ",\n  ");
  printf (",\n  \"disguised_mono\": %s,\n  \"padded_stereo\": %s,\n  \"speakers\": [", disguise,
      content == STAGE_CONTENT_PADDED ? "true" : "false");
  for (unsigned c = 0; c < analysis->channels; c++) {
    printf ("%s\n    {\"name\": \"%s\", ", c ? "," : "", analysis->speakers[c].name);
    print_json_members (speaker_figures (analysis, c), ", ");
    putchar ('}');
  }
  printf ("\n  ],\n  \"bands\": [");
  for (unsigned b = 0; b < analysis->image.band_count; b++) {
    printf ("%s\n    {", b ? "," : "");
    print_json_members (band_figures (analysis, b), ", ");
    putchar ('}');
  }
  puts ("\n  ]\n}");
}

bool
cli_analyze (int argc, char **argv, GError **error)
{
  gboolean json = FALSE, force = FALSE;
  g_autofree char *plot_path = NULL;
  g_autofree char *track = NULL;
  const GOptionEntry options[] = {
    { "json", 'j', 0, G_OPTION_ARG_NONE, &json, "Print the figures as JSON", NULL },
    { "plot", 'p', 0, G_OPTION_ARG_FILENAME, &plot_path,
        "Draw a goniometer, the speaker levels, and image and loudness over time", "PNG" },
    CLI_TRACK_OPTION (&track),
    { "force", 'f', 0, G_OPTION_ARG_NONE, &force, "Replace PNG if it exists", NULL },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (CliOutput) plot = NULL;

  if (!cli_parse (argc, argv, "IN",
          "Measures loudness, peaks, balance and correlation, as a whole and by band. It finds\n"
          "the dialogue, and tells whether a stereo file is really mono.",
          options, error))
    return false;
#ifndef HAVE_PLOTS
  if (plot_path)
    return cli_fail (error, CLI_EXIT_FAILED, "--plot needs a build with cairo (-Dplots=enabled)");
#endif
  if (plot_path && !(plot = cli_output_new (plot_path, argv[1], force, error)))
    return false;

  g_autoptr (CliAnalysis) analysis = cli_analysis_new (argv[1], track, plot != NULL, error);
  if (!analysis)
    return false;
#ifdef HAVE_PLOTS
  if (plot && !cli_analysis_plot (analysis, plot, error))
    return false;
#endif
  (json ? print_json : print_text) (analysis);
  return true;
}
