#include "tests/bench/pieces.h"

#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define START_S 10
#define SHORTEST_S 12
/* Narrower music is mono. */
#define LEAST_SIDE_DB (-30)

static gint
compare_paths (gconstpointer a, gconstpointer b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

char **
pieces_list_files (const char *variable)
{
  const char *folders = g_getenv (variable);
  g_auto (GStrv) paths = g_strsplit (folders ? folders : "", G_SEARCHPATH_SEPARATOR_S, -1);
  GPtrArray *files = g_ptr_array_new ();

  for (char **path = paths; *path; path++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (GDir) folder = g_dir_open (*path, 0, &error);

    g_assert_no_error (error);
    for (const char *name; (name = g_dir_read_name (folder));)
      g_ptr_array_add (files, g_build_filename (*path, name, NULL));
  }
  g_ptr_array_sort (files, compare_paths);
  g_ptr_array_add (files, NULL);
  return (char **) g_ptr_array_free (files, FALSE);
}

void
pieces_for_each (unsigned seconds, void (*score) (const Audio *music, void *data), void *data)
{
  g_auto (GStrv) files = pieces_list_files ("SOUNDSTAGE_BENCH_MUSIC");
  g_autofree char *filter =
      g_strdup_printf ("atrim=start=%d:duration=%u,aresample=48000", START_S, seconds);

  for (char **file = files; *file; file++) {
    g_autoptr (Audio) music = ffmpeg_read (*file, filter);

    if (music->channels == 2 && music->frames >= (size_t) SHORTEST_S * music->rate_hz &&
        measure_side_over_mid_db (music) > LEAST_SIDE_DB)
      score (music, data);
  }
  for (unsigned piece = 0; !*files && piece < MUSIC_PIECES; piece++) {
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
