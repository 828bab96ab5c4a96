/* Placement on mixes as engineers make them, and on the surround masters in the folders of
 * SOUNDSTAGE_BENCH_MASTERS. */
#include "tests/bench/bench.h"
#include "tests/support/recordings.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-scenes.h"

#define START_OF_MASTER "atrim=duration=120,aresample=48000"
/* The LFE is left out, and 7.1's two pairs become one. */
#define AS_FIVE ",pan=5.0|FL=FL|FR=FR|FC=FC|BL=BL+SL|BR=BR+SR"
#define COLUMNS "Upmixer | Lo/Ro (%) | Lt/Rt (%) | Lt/Rt, no turn (%)"

static const struct {
  const char *name, *description;
} upmixers[] = {
  { "`autoupmix`", "autoupmix" },
  { "the same, from MP3", FROM_MP3 "autoupmix" },
  { "the same, `matrix=on`", "autoupmix matrix=on" },
  { "the same, `matrix=off`", "autoupmix matrix=off" },
  { "the same, `engine=filterbank`", "autoupmix engine=filterbank" },
  { "FFmpeg `surround`", FFMPEG_SURROUND },
  { "the same, fitted to the masters", FFMPEG_FITTED_SURROUND },
  { "plain stereo", "pan=5.0|FL=FL|FR=FR" },
};

typedef struct {
  double sums[G_N_ELEMENTS (upmixers)][UPMIX_FOLDS];
  double taken_for_matrix[UPMIX_FOLDS];
  unsigned count;
} Scores;

static void
score (Scores *scores, const Audio *mix)
{
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++)
    for (UpmixFold fold = 0; fold < UPMIX_FOLDS; fold++)
      scores->sums[i][fold] += upmix_misplaced_in (upmixers[i].description, mix, fold);
  for (UpmixFold fold = 0; fold < UPMIX_FOLDS; fold++) {
    g_autoptr (Audio) stereo = upmix_fold (mix, fold);
    scores->taken_for_matrix[fold] += 100 * upmix_share_taken_for_matrix (stereo);
  }
  scores->count++;
}

static void
print_row (const char *name, const double sums[UPMIX_FOLDS], unsigned count)
{
  table_row ("%s | %.1f | %.1f | %.1f", name, sums[UPMIX_LO_RO] / count, sums[UPMIX_LT_RT] / count,
      sums[UPMIX_LT_RT_UNTURNED] / count);
}

static void
print (const Scores *scores, const char *what)
{
  g_autofree char *title = g_strdup_printf ("Misplaced in %u %s", scores->count, what);

  table_begin (title, COLUMNS);
  for (size_t i = 0; i < G_N_ELEMENTS (upmixers); i++)
    print_row (upmixers[i].name, scores->sums[i], scores->count);
  print_row ("time for which `detected` is `matrix`", scores->taken_for_matrix, scores->count);
}

/* Of the first audio stream, or 0 for a file that has none. */
static unsigned
count_channels (const char *path)
{
  g_autofree char *url = g_strconcat ("file:", path, NULL), *text = NULL;
  const char *arguments[] = { "ffprobe", "-v", "quiet", "-select_streams", "a:0", "-show_entries",
    "stream=channels", "-of", "csv=p=0", url, NULL };

  g_spawn_sync (
      NULL, (char **) arguments, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &text, NULL, NULL, NULL);
  return text ? (unsigned) g_ascii_strtoull (text, NULL, 10) : 0;
}

static void
score_folder (Scores *scores, const char *path)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GDir) folder = g_dir_open (path, 0, &error);

  if (!folder)
    g_printerr ("%s\n", error->message);
  for (const char *name; folder && (name = g_dir_read_name (folder));) {
    g_autofree char *file = g_build_filename (path, name, NULL);

    if (count_channels (file) < FIVE_CHANNELS) {
      g_printerr ("%s: left out, since it is no recording of five or more channels\n", file);
      continue;
    }
    g_autoptr (Audio) mix = ffmpeg_read (file, START_OF_MASTER AS_FIVE);
    score (scores, mix);
  }
}

void
bench_masters (void)
{
  const char *folders = g_getenv ("SOUNDSTAGE_BENCH_MASTERS");
  g_auto (GStrv) paths = g_strsplit (folders ? folders : "", G_SEARCHPATH_SEPARATOR_S, -1);
  Scores made = { 0 }, real = { 0 };

  for (unsigned number = 0; number < upmix_scene_count (UPMIX_MASTER); number++)
    score (&made, upmix_scene (UPMIX_MASTER, number));
  print (&made, "mixes in the manner of masters");
  for (char **path = paths; *path; path++)
    score_folder (&real, *path);
  if (real.count > 0)
    print (&real, "real masters");
}
