/* Where finished mixes go, at their own level and with the limiter at work. */
#include "tests/bench/bench.h"
#include "tests/bench/pieces.h"
#include "tests/support/upmix-figures.h"

#define PIECE_S 120

static const struct {
  const char *name, *description;
} upmixers[] = {
  { "`autoupmix`", "autoupmix" },
  { "`upmix5`", "upmix5" },
  { "FFmpeg `surround`", FFMPEG_SURROUND },
  { "the same, `allx=4:ally=1`", FFMPEG_TUNED_SURROUND },
};

typedef struct {
  Tally center, correlation, surrounds, loudness;
} Row;

static void
score_piece (const Audio *music, void *data)
{
  Row *rows = data;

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
  Row rows[G_N_ELEMENTS (upmixers)] = { 0 };

  pieces_for_each (PIECE_S, score_piece, rows);
  g_autofree char *title = g_strdup_printf ("%u mixes at their own level", rows->center.count);
  table_begin (title,
      "Upmixer | In the centre (%) | Front pair's correlation | Surrounds (dB) | Loudness (LU)");
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++)
    table_row ("%s | %s | %s | %s | %s", upmixers[i].name, tally_text (&rows[i].center, 0).text,
        tally_text (&rows[i].correlation, 2).text, tally_text (&rows[i].surrounds, 1).text,
        tally_text (&rows[i].loudness, 2).text);
}
