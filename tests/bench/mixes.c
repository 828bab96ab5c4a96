/* Where finished mixes go, at their own level and with the limiter at work. */
#include "tests/bench/bench.h"
#include "tests/bench/pieces.h"
#include "tests/support/loudness-figures.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-placement.h"

#define PIECE_S 120

static const struct {
  const char *name, *description;
} upmixers[] = {
  { "`autoupmix`", "autoupmix" },
  { "`upmix5`", "upmix5" },
  { "FFmpeg `surround`", FFMPEG_SURROUND },
  { "the same, fitted to the masters", FFMPEG_FITTED_SURROUND },
};

typedef struct {
  Tally center, correlation, surrounds, loudness;
} Row;

typedef struct {
  Row rows[G_N_ELEMENTS (upmixers)];
  Tally matrix_percent;
  unsigned ever_matrix;
} Scores;

static void
score_piece (const Audio *music, void *data)
{
  Scores *scores = data;
  Row *rows = scores->rows;
  double as_matrix = upmix_share_taken_for_matrix (music);

  tally_add (&scores->matrix_percent, 100 * as_matrix);
  scores->ever_matrix += as_matrix > 0;
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++) {
    g_autoptr (Audio) out = upmix_render (upmixers[i].description, music);
    UpmixBalance balance = upmix_balance (music, out);

    tally_add (&rows[i].center, balance.center_percent);
    tally_add (&rows[i].correlation, balance.front_correlation);
    tally_add (&rows[i].surrounds, balance.surrounds_db);
    tally_add (&rows[i].loudness, balance.loudness_lu);
  }
}

void
bench_mixes (void)
{
  Scores scores = { 0 };
  const Row *rows = scores.rows;

  pieces_for_each (PIECE_S, score_piece, &scores);
  g_autofree char *title = g_strdup_printf ("%u mixes at their own level", rows->center.count);
  table_begin (title,
      "Upmixer | In the centre (%) | Front pair's correlation | Surrounds (dB) | Loudness (LU) | "
      "At the best gain");
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++)
    table_row ("%s | %s | %s | %s | %s | %.2f", upmixers[i].name,
        tally_text (&rows[i].center, 0).text, tally_text (&rows[i].correlation, 2).text,
        tally_text (&rows[i].surrounds, 1).text, tally_text (&rows[i].loudness, 2).text,
        loudness_matched_lu ((LoudnessChanges){ rows[i].loudness.least, rows[i].loudness.most }));
  table_begin ("Taken for matrix-encoded", "Mixes | Share of the time (%)");
  table_row ("%u | %s", scores.ever_matrix, tally_text (&scores.matrix_percent, 1).text);
}
