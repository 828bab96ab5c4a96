/* soundstage train nearest DIR OUT */
#include "dsp/ps/index-builder.h"
#include "gst/cli/learn/music.h"
#include "gst/cli/output.h"

#define DEFAULT_ENTRIES G_STRINGIFY (STAGE_PS_INDEX_DEFAULT_ENTRIES)

static bool
add_track (void *builder, const CliTrack *track, GError **error)
{
  stage_ps_index_builder_add_track (builder, track->stereo, track->frames, track->rate_hz);
  return true;
}

bool
cli_train (int argc, char **argv, GError **error)
{
  g_autofree char *split_names = NULL;
  int entries = STAGE_PS_INDEX_DEFAULT_ENTRIES;
  gboolean force = FALSE;
  const GOptionEntry options[] = {
    { "entries", 'n', 0, G_OPTION_ARG_INT, &entries,
        "Keep at most N frames, of 66 bytes each (default: " DEFAULT_ENTRIES ")", "N" },
    CLI_SPLIT_OPTION (&split_names),
    CLI_FORCE_OPTION (&force),
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "nearest DIR OUT",
          "Builds an index from the stereo music in DIR and its subfolders, for\n"
          "'psdecode generator=nearest model=OUT'.",
          options, error))
    return false;
  if (!g_str_equal (argv[1], "nearest"))
    return cli_fail (error, CLI_EXIT_USAGE,
        "only 'nearest' is trained here; the networks start from 'soundstage features'");
  if (!cli_check_range ("entries", entries, 1, STAGE_PS_INDEX_MAX_ENTRIES, error))
    return false;

  g_autoptr (CliOutput) output = cli_output_new (argv[3], NULL, force, error);
  g_autoptr (StagePsIndexBuilder) builder = stage_ps_index_builder_new ((size_t) entries);
  if (!output ||
      !cli_music_walk (
          argv[2], split_names, STAGE_PS_RATE_HZ, "Indexing", add_track, builder, error))
    return false;

  g_autoptr (StageGgufWriter) index = stage_ps_index_builder_finish (builder, error);
  return index && cli_output_commit_gguf (output, index, error);
}
