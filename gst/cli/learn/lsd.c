/* soundstage lsd DIR */
#include "dsp/m2s/evaluation/lsd.h"

#include <stdio.h>

#include "dsp/m2s/features.h"
#include "gst/cli/learn/music.h"

static bool
score_track (void *scorer, const CliTrack *track, GError **error)
{
  stage_m2s_scorer_add (scorer, track->stereo, track->frames);
  return true;
}

static void
print_envelope_row (const char *name, StageM2sEnvelopeLsd lsd)
{
  printf ("| %s | %.2f | %.2f | %.2f | %.2f |\n", name, lsd.mids_own_db, lsd.best_fixed_offset_db,
      lsd.predicted_db, lsd.rendered_db);
}

static void
print_report (const StageM2sScores *scores)
{
  printf ("%u tracks, %u frames\n\n", scores->tracks, scores->frames);
  puts (
      "| LSD of the side's envelope (dB) | Mid's own | Best fixed offset | dnn | dnn, rendered |");
  puts ("| --- | --- | --- | --- | --- |");
  print_envelope_row ("Level and shape", scores->level_and_shape);
  print_envelope_row ("Shape alone", scores->shape);
  printf ("\nLSD of left and right: %.2f dB; mono has %.2f dB\n", scores->rendered_lsd_db,
      scores->mono_lsd_db);
  printf ("Worst balance: %.3f dB\n", scores->worst_balance_db);
  printf ("Worst downmix error: %.0f dB\n", scores->worst_downmix_error_db);
}

bool
cli_lsd (int argc, char **argv, GError **error)
{
  g_autofree char *model_path = NULL;
  g_autofree char *split_names = NULL;
  const GOptionEntry options[] = {
    { "model", 'm', 0, G_OPTION_ARG_FILENAME, &model_path,
        "The model to score (default: the shipped one)", "FILE" },
    CLI_SPLIT_OPTION (&split_names),
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "DIR",
          "Downmixes the stereo music in DIR, widens it with m2sfilter's dnn method, and prints "
          "the log spectral distortion against the original.",
          options, error))
    return false;

  g_autoptr (StageM2sScorer) scorer = stage_m2s_scorer_new (model_path, error);
  if (!scorer ||
      !cli_music_walk (
          argv[1], split_names, STAGE_M2S_FEATURE_RATE_HZ, "Scoring", score_track, scorer, error))
    return false;

  StageM2sScores scores = stage_m2s_scorer_finish (scorer);
  if (scores.frames == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, argv[1], "the downmix of the music is silent");
  print_report (&scores);
  return true;
}
