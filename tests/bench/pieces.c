#include "tests/bench/pieces.h"

#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define START_S 10
#define SHORTEST_S 12
/* Narrower music is mono. */
#define LEAST_SIDE_DB (-30)

static void
score_folder (const char *path, unsigned seconds, void (*score) (const Audio *, void *), void *data)
{
  g_autofree char *filter =
      g_strdup_printf ("atrim=start=%d:duration=%u,aresample=48000", START_S, seconds);
  g_autoptr (GError) error = NULL;
  g_autoptr (GDir) folder = g_dir_open (path, 0, &error);

  g_assert_no_error (error);
  for (const char *name; (name = g_dir_read_name (folder));) {
    g_autofree char *file = g_build_filename (path, name, NULL);
    g_autoptr (Audio) music = ffmpeg_read (file, filter);

    if (music->channels == 2 && music->frames >= (size_t) SHORTEST_S * music->rate_hz &&
        measure_side_over_mid_db (music) > LEAST_SIDE_DB)
      score (music, data);
  }
}

void
pieces_for_each (unsigned seconds, void (*score) (const Audio *music, void *data), void *data)
{
  const char *folders = g_getenv ("SOUNDSTAGE_BENCH_MUSIC");
  g_auto (GStrv) paths = g_strsplit (folders ? folders : "", G_SEARCHPATH_SEPARATOR_S, -1);

  for (char **path = paths; *path; path++)
    score_folder (*path, seconds, score, data);
  for (unsigned piece = 0; !*paths && piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) music = recording_music (piece, seconds);
    score (music, data);
  }
}

void
tally_add (Tally *tally, double value)
{
  tally->least = tally->count ? MIN (tally->least, value) : value;
  tally->most = tally->count ? MAX (tally->most, value) : value;
  tally->sum += value;
  tally->count++;
}

TallyText
tally_text (const Tally *tally, int decimals)
{
  TallyText cell;

  g_snprintf (cell.text, sizeof cell.text, "%.*f (%.*f to %.*f)", decimals,
      tally->sum / tally->count, decimals, tally->least, decimals, tally->most);
  return cell;
}
