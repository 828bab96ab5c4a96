/* The stereo tracks in a folder and its subfolders. */
#pragma once

#include "gst/cli/command.h"

#define CLI_TRACK_MIN_S 30
#define CLI_TRACK_MAX_S 240

/* By the CRC-32 of a file's base name, so a track keeps its split wherever it lies. */
typedef enum {
  CLI_SPLIT_TRAIN = 1 << 0,
  CLI_SPLIT_VALIDATION = 1 << 1, /* 1 modulo 12 */
  CLI_SPLIT_TEST = 1 << 2,       /* 0 modulo 6 */
  CLI_SPLIT_ALL = CLI_SPLIT_TRAIN | CLI_SPLIT_VALIDATION | CLI_SPLIT_TEST,
} CliSplit;

typedef struct {
  const char *path;
  CliSplit split;
  unsigned rate_hz;
  float *stereo; /* interleaved, at most CLI_TRACK_MAX_S */
  size_t frames;
} CliTrack;

/* Returning false, with an error, ends the walk. */
typedef bool (*CliTrackFunc) (void *data, const CliTrack *track, GError **error);

/* Decodes each track at `rate_hz`, in order of path, and shows progress under `label`. The splits
 * are named with commas, and NULL is "all". Files that are broken, short, silent or not stereo are
 * skipped, each with its name and the reason on standard error. It fails if no track is left. */
bool cli_music_walk (const char *folder, const char *split_list, unsigned rate_hz,
    const char *label, CliTrackFunc func, void *data, GError **error);

/* Of one split. */
const char *cli_split_name (CliSplit split);

/* The entry for --split, over a string for g_free(). */
#define CLI_SPLIT_OPTION(names) \
  { \
    "split", 's', 0, G_OPTION_ARG_STRING, (names), \
        "Use only these tracks: train, validation or test (default: all)", "SPLIT" \
  }
