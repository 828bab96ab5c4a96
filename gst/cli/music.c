#include "gst/cli/music.h"

#include <math.h>

#include "gst/cli/progress.h"
#include "gst/cli/reader.h"

/* Mean squares: -80 dBFS, and a side signal 60 dB under the whole. */
#define SILENT_POWER 1e-8
#define MONO_SIDE_SHARE 1e-6

static const struct {
  const char *name;
  CliSplit splits;
} split_names[] = {
  { "all", CLI_SPLIT_ALL },
  { "train", CLI_SPLIT_TRAIN },
  { "validation", CLI_SPLIT_VALIDATION },
  { "test", CLI_SPLIT_TEST },
};

/* The CRC-32 of zip and PNG. GLib has none. */
static guint32
name_crc (const char *name)
{
  guint32 crc = G_MAXUINT32;

  for (; *name; name++) {
    crc ^= (guchar) *name;
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

static CliSplit
split_of (const char *name)
{
  guint32 crc = name_crc (name);

  if (crc % 6 == 0)
    return CLI_SPLIT_TEST;
  return crc % 12 == 1 ? CLI_SPLIT_VALIDATION : CLI_SPLIT_TRAIN;
}

const char *
cli_split_name (CliSplit split)
{
  size_t i = 0;

  while (split_names[i].splits != split)
    i++;
  return split_names[i].name;
}

bool
cli_split_parse (const char *names, CliSplit *splits, GError **error)
{
  g_auto (GStrv) words = g_strsplit (names && *names ? names : "all", ",", -1);

  *splits = 0;
  for (char **word = words; *word; word++) {
    size_t i = 0;

    while (i < G_N_ELEMENTS (split_names) && !g_str_equal (*word, split_names[i].name))
      i++;
    if (i == G_N_ELEMENTS (split_names))
      return cli_fail (error, CLI_EXIT_USAGE,
          "there is no split '%s'; choose all, train, validation or test", *word);
    *splits |= split_names[i].splits;
  }
  return true;
}

/* Leaves out hidden files, and links to folders, which could form a loop. */
static bool
list_files (
    const char *folder, CliSplit splits, GPtrArray *paths, CliProgress *progress, GError **error)
{
  g_autoptr (GDir) entries = g_dir_open (folder, 0, error);

  if (!entries)
    return false;
  for (const char *name; (name = g_dir_read_name (entries));) {
    g_autofree char *path = g_build_filename (folder, name, NULL);
    g_autoptr (GError) cause = NULL;

    if (name[0] == '.')
      continue;
    if (g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
      if (split_of (name) & splits)
        g_ptr_array_add (paths, g_steal_pointer (&path));
    } else if (g_file_test (path, G_FILE_TEST_IS_DIR) &&
        !g_file_test (path, G_FILE_TEST_IS_SYMLINK)) {
      if (!list_files (path, splits, paths, progress, &cause))
        cli_progress_note (progress, "Skipped a folder: %s", cause->message);
    }
  }
  return true;
}

static int
compare_paths (const void *a, const void *b)
{
  return strcmp (*(char *const *) a, *(char *const *) b);
}

static bool
check_sound (const CliTrack *track, GError **error)
{
  double left = 0, right = 0, side = 0;

  if (track->frames < (size_t) CLI_TRACK_MIN_S * track->rate_hz)
    return cli_fail_on (
        error, CLI_EXIT_INPUT, track->path, "is shorter than %d s", CLI_TRACK_MIN_S);
  for (size_t i = 0; i < track->frames; i++) {
    float l = track->stereo[2 * i], r = track->stereo[2 * i + 1];

    left += l * l;
    right += r * r;
    side += (l - r) * (l - r);
  }
  if (left + right < 2 * SILENT_POWER * track->frames)
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "is silent");
  if (side < 2 * MONO_SIDE_SHARE * (left + right))
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "is mono: its channels are the same");
  if (fmin (left, right) < MONO_SIDE_SHARE * (left + right))
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "is mono: one channel is silent");
  return true;
}

static bool
load_track (CliTrack *track, GError **error)
{
  g_autoptr (CliReader) reader = cli_reader_open (track->path, track->rate_hz, error);

  if (!reader)
    return false;

  unsigned channels = cli_reader_info (reader)->layout.channels;
  if (channels == 1)
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "is mono");
  if (channels > 2)
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "has %u channels", channels);
  track->stereo =
      cli_reader_read (reader, (size_t) CLI_TRACK_MAX_S * track->rate_hz, &track->frames, error);
  return track->stereo && check_sound (track, error);
}

bool
cli_music_walk (const char *folder, CliSplit splits, unsigned rate_hz, const char *label,
    CliTrackFunc func, void *data, GError **error)
{
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliProgress) progress = cli_progress_new (label);
  unsigned used = 0;

  if (!list_files (folder, splits, paths, progress, error))
    return false;
  g_ptr_array_sort (paths, compare_paths);

  for (unsigned i = 0; i < paths->len; i++) {
    g_autofree char *name = g_path_get_basename (paths->pdata[i]);
    g_autoptr (GError) reason = NULL;
    CliTrack track = { .path = paths->pdata[i], .split = split_of (name), .rate_hz = rate_hz };

    cli_progress_set (progress, (double) i / paths->len);
    bool usable = load_track (&track, &reason);
    bool failed = usable && !func (data, &track, error);

    g_free (track.stereo);
    if (failed)
      return false;
    if (usable)
      used++;
    else
      cli_progress_note (progress, "Skipped %s", reason->message);
  }
  if (used == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, folder, "has no stereo music of %d s or more%s",
        CLI_TRACK_MIN_S, splits == CLI_SPLIT_ALL ? "" : " in that split");
  cli_progress_note (progress, "%s: used %u of %u files", label, used, paths->len);
  return true;
}
