#include "gst/cli/learn/music.h"

#include <libavutil/crc.h>
#include <math.h>

#include "gst/cli/media/reader.h"
#include "gst/cli/progress.h"

/* Mean squares: -80 dBFS, and a side signal 60 dB under the whole. */
#define SILENT_POWER 1e-8
#define MONO_SIDE_SHARE 1e-6

static const char *const split_names[] = {
  [CLI_SPLIT_TRAIN] = "train",
  [CLI_SPLIT_VALIDATION] = "validation",
  [CLI_SPLIT_TEST] = "test",
  [CLI_SPLIT_ALL] = "all",
};

static CliSplit
split_of (const char *name)
{
  /* That of zip and PNG. */
  guint32 crc = ~av_crc (
      av_crc_get_table (AV_CRC_32_IEEE_LE), G_MAXUINT32, (const guint8 *) name, strlen (name));

  if (crc % 6 == 0)
    return CLI_SPLIT_TEST;
  return crc % 12 == 1 ? CLI_SPLIT_VALIDATION : CLI_SPLIT_TRAIN;
}

const char *
cli_split_name (CliSplit split)
{
  return split_names[split];
}

static bool
parse_splits (const char *names, CliSplit *splits, GError **error)
{
  g_auto (GStrv) words = g_strsplit (names && *names ? names : "all", ",", -1);

  *splits = 0;
  for (char **word = words; *word; word++) {
    size_t i = 0;

    while (i < G_N_ELEMENTS (split_names) && g_strcmp0 (*word, split_names[i]) != 0)
      i++;
    if (i == G_N_ELEMENTS (split_names))
      return cli_fail (error, CLI_EXIT_USAGE,
          "there is no split '%s'; choose all, train, validation or test", *word);
    *splits |= (CliSplit) i;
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
  g_autoptr (CliFile) file = cli_file_open (track->path, false, error);
  g_autoptr (CliDemuxer) demuxer = file ? cli_demuxer_new (file, NULL, error) : NULL;
  g_autoptr (CliReader) reader =
      demuxer ? cli_reader_new (demuxer, track->rate_hz, NULL, error) : NULL;
  if (!reader)
    return false;

  unsigned channels = cli_reader_info (reader)->layout.channels;
  if (channels == 1)
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "is mono");
  if (channels > 2)
    return cli_fail_on (error, CLI_EXIT_INPUT, track->path, "has %u channels", channels);

  size_t most_frames = (size_t) CLI_TRACK_MAX_S * track->rate_hz;
  CliBlock block = { 0 };
  track->stereo = g_new (float, 2 * most_frames);
  while (track->frames < most_frames && cli_reader_next (reader, &block, error)) {
    size_t count = MIN (block.frames, most_frames - track->frames);

    memcpy (track->stereo + 2 * track->frames, block.samples, 2 * count * sizeof (float));
    track->frames += count;
  }
  return (block.is_end || track->frames == most_frames) && check_sound (track, error);
}

bool
cli_music_walk (const char *folder, const char *split_list, unsigned rate_hz, const char *label,
    CliTrackFunc func, void *data, GError **error)
{
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (CliProgress) progress = cli_progress_new (label);
  unsigned used = 0;
  CliSplit splits;

  if (!parse_splits (split_list, &splits, error) ||
      !list_files (folder, splits, paths, progress, error))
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
