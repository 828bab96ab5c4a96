/* The quality of upmix5 beside FFmpeg's surround filter. */
#include "tests/bench/bench.h"
#include "tests/bench/pieces.h"
#include "tests/support/recordings.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-scenes.h"

#define PASSIVE_MATRIX "pan=5.0|FL=FL|FR=FR|FC=0.707*FL+0.707*FR|BL=0.5*FL-0.5*FR|BR=0.5*FR-0.5*FL"

static const struct {
  const char *name, *description;
} upmixers[] = {
  { "`upmix5`", "upmix5" },
  { "`upmix5 filterbank=fb1`", "upmix5 filterbank=fb1" },
  { "`upmix5 filterbank=fb3`", "upmix5 filterbank=fb3" },
  { "`upmix5`, the paper's settings", "upmix5 full-band=false decorrelate=false" },
  { "`upmix5 engine=spectral`", "upmix5 engine=spectral" },
  { "the same, from MP3", FROM_MP3 "upmix5 engine=spectral" },
  { "the same, `separation=coherence`", "upmix5 engine=spectral separation=coherence" },
  { "the same, the paper's settings",
      "upmix5 engine=spectral separation=level window=45 decorrelate=false" },
  { "the same, with its random filters",
      "upmix5 engine=spectral separation=filters window=45 decorrelate=false" },
  /* A source on one side alone would pass for mono with a dead channel. */
  { "`autoupmix assume=stereo`", "autoupmix assume=stereo" },
  { "a passive matrix", PASSIVE_MATRIX },
  { "FFmpeg `surround`", FFMPEG_SURROUND },
  { "the same, fitted to the masters", FFMPEG_FITTED_SURROUND },
  { "the same, `allx=4:ally=1`", FFMPEG_NARROW_SURROUND },
};

/* Beyond this, a ratio shows only rounding or digital silence. */
#define RANGE_DB 120

typedef struct {
  char text[16];
} Cell;

static Cell
db_cell (double db)
{
  Cell cell;

  if (fabs (db) > RANGE_DB)
    g_snprintf (cell.text, sizeof cell.text, db > 0 ? "> %d" : "< -%d", RANGE_DB);
  else
    g_snprintf (cell.text, sizeof cell.text, "%.1f", db);
  return cell;
}

static void
print_placement (const char *name, const char *description)
{
  table_row ("%s | %.1f | %.1f | %.1f | %.1f | %s", name,
      upmix_misplaced_percent (description, UPMIX_BAND, UPMIX_LO_RO),
      upmix_misplaced_percent (description, UPMIX_FILM, UPMIX_LT_RT),
      upmix_misplaced_percent (description, UPMIX_FILM, UPMIX_LT_RT_UNTURNED),
      MIN (upmix_lone_surround_percent (description, REAR_LEFT),
          upmix_lone_surround_percent (description, REAR_RIGHT)),
      db_cell (upmix_late_voice_db (description)).text);
}

static void
print_separation (const char *name, const char *description)
{
  Tally two_sources = { 0 };

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++)
    tally_add (&two_sources, upmix_two_sources_db (description, piece));
  table_row ("%s | %s | %s | %.1f | %s", name, db_cell (upmix_center_db (description)).text,
      db_cell (upmix_hard_pan_db (description)).text, upmix_dialogue_leak_db (description),
      tally_text (&two_sources, 1).text);
}

static void
print_fidelity (const char *name, const char *description)
{
  UpmixFidelity fidelity = upmix_fidelity (description);

  table_row ("%s | %.2f | %.2f | %.2f | %.2f | %.2f | %s", name, fidelity.loudness_lu,
      fidelity.matched_loudness_lu, fidelity.colour_db, fidelity.fold_down_db,
      upmix_musical_noise (description), db_cell (upmix_pre_echo_db (description)).text);
}

static void
print_rears (const char *name, const char *description)
{
  UpmixRears rears = upmix_rears (description);
  table_row ("%s | %.1f | %.2f | %.2f", name, rears.share_db, rears.icc, rears.balance_db);
}

static void
print_table (const char *title, const char *columns, void (*print) (const char *, const char *))
{
  table_begin (title, columns);
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++)
    print (upmixers[i].name, upmixers[i].description);
}

void
bench_upmix5 (void)
{
  print_table ("Upmix: placement",
      "Upmixer | Band (%) | Film (%) | Film, no turn (%) | Lone surround (%) | Late voice (dB)",
      print_placement);
  print_table ("Upmix: separation",
      "Upmixer | Centre (dB) | Hard pan (dB) | Dialogue leak (dB) | Two sources (dB)",
      print_separation);
  print_table ("Upmix: fidelity",
      "Upmixer | Loudness (LU) | At the best gain | Colour (dB) | Fold-down (dB) | Musical noise | "
      "Pre-echo (dB)",
      print_fidelity);
  print_table ("Upmix: rears", "Upmixer | Share (dB) | ICC | Balance (dB)", print_rears);
}
