/* soundstage features: what the scripts in dsp/train learn from (docs/formats.md). */
#include "dsp/m2s/features.h"
#include "dsp/nn/gguf-writer.h"
#include "dsp/ps/neural/examples.h"
#include "gst/cli/learn/music.h"
#include "gst/cli/output.h"

typedef struct {
  const char *name;
  unsigned version, rate_hz;
  StageTensorType type;
  size_t columns;
  void *(*make_rows) (const CliTrack *track, unsigned number, size_t *rows);
} Kind;

typedef struct {
  const Kind *kind;
  const char *output_path;
  StageGgufWriter *writer;
  unsigned tracks;
} Job;

static void *
make_ps_rows (const CliTrack *track, unsigned number, size_t *rows)
{
  return stage_ps_examples (track->stereo, track->frames, number, rows);
}

static void *
make_lsf_rows (const CliTrack *track, unsigned number, size_t *rows)
{
  return stage_m2s_features (track->stereo, track->frames, rows);
}

static const Kind kinds[] = {
  { "ps", STAGE_PS_EXAMPLE_VERSION, STAGE_PS_RATE_HZ, STAGE_TENSOR_I8, sizeof (StagePsExample),
      make_ps_rows },
  { "lsf", STAGE_M2S_FEATURE_VERSION, STAGE_M2S_FEATURE_RATE_HZ, STAGE_TENSOR_F32,
      STAGE_M2S_FEATURE_COLUMNS, make_lsf_rows },
};

static bool
add_track (void *data, const CliTrack *track, GError **error)
{
  Job *job = data;
  size_t count;
  g_autofree void *rows = job->kind->make_rows (track, job->tracks, &count);
  g_autofree char *name = g_strdup_printf ("%s.%u", cli_split_name (track->split), job->tracks++);

  if (count > 0)
    stage_gguf_writer_add_tensor (
        job->writer, name, job->kind->type, count, job->kind->columns, rows);
  return stage_gguf_writer_check_size (job->writer, job->output_path, error);
}

bool
cli_features (int argc, char **argv, GError **error)
{
  g_autofree char *kind_name = NULL;
  g_autofree char *split_names = NULL;
  gboolean force = FALSE;
  const GOptionEntry options[] = {
    { "kind", 'k', 0, G_OPTION_ARG_STRING, &kind_name,
        "ps for psdecode's networks (default), or lsf for m2sfilter's", "KIND" },
    CLI_SPLIT_OPTION (&split_names),
    CLI_FORCE_OPTION (&force),
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "DIR OUT",
          "Writes what the training scripts need to know of the stereo music in DIR.", options,
          error))
    return false;

  const Kind *kind = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (kinds); i++)
    if (g_str_equal (kind_name ? kind_name : "ps", kinds[i].name))
      kind = &kinds[i];
  if (!kind)
    return cli_fail (error, CLI_EXIT_USAGE, "there is no kind '%s'; choose ps or lsf", kind_name);
  g_autoptr (CliOutput) output = cli_output_new (argv[2], NULL, force, error);
  if (!output)
    return false;

  g_autofree char *file_kind = g_strconcat (kind->name, "-features", NULL);
  g_autoptr (StageGgufWriter) writer = stage_gguf_writer_new (file_kind, kind->version);
  Job job = { .kind = kind, .output_path = argv[2], .writer = writer };
  return cli_music_walk (argv[1], split_names, kind->rate_hz, "Features", add_track, &job, error) &&
      cli_output_commit_gguf (output, writer, error);
}
