#include "dsp/nn/models.h"

#include <dlfcn.h>
#include <sys/auxv.h>

/* The deepest binary is dsp/train/NAME/LIBRARY. */
#define BUILD_TREE_DEPTH 4

/* The plugin or program that this code is linked into. For a program, dladdr() has only the name
 * that it was started by, which need not be its path. */
static char *
own_binary (void)
{
  static const char anchor = 0;
  Dl_info own, program;

  if (dladdr (&anchor, &own) && dladdr ((void *) getauxval (AT_ENTRY), &program) &&
      own.dli_fbase != program.dli_fbase)
    return g_canonicalize_filename (own.dli_fname, NULL);
  return g_file_read_link ("/proc/self/exe", NULL);
}

static void
add_build_tree (GStrvBuilder *folders)
{
  g_autofree char *folder = own_binary ();
  for (int depth = 0; folder && depth < BUILD_TREE_DEPTH; depth++) {
    g_autofree char *child = folder;
    folder = g_path_get_dirname (child);
    g_autofree char *marker = g_build_filename (folder, "meson-info", NULL);
    if (g_file_test (marker, G_FILE_TEST_IS_DIR)) {
      g_autofree char *models = g_build_filename (folder, "dsp", "models", NULL);
      g_strv_builder_add (folders, models);
      return;
    }
  }
}

static GStrv
model_folders (void)
{
  g_autoptr (GStrvBuilder) folders = g_strv_builder_new ();
  const char *chosen = g_getenv ("SOUNDSTAGE_MODEL_PATH");
  if (chosen) {
    g_auto (GStrv) parts = g_strsplit (chosen, G_SEARCHPATH_SEPARATOR_S, -1);
    g_strv_builder_addv (folders, (const char **) parts);
  }
  add_build_tree (folders);
  g_strv_builder_add (folders, STAGE_MODEL_DIR);
  return g_strv_builder_end (folders);
}

StageGguf *
stage_model_open (const char *path, const char *kind, uint32_t newest_version, GError **error)
{
  if (path && path[0])
    return stage_gguf_open (path, kind, newest_version, error);

  g_autofree char *name = g_strconcat (kind, ".gguf", NULL);
  g_auto (GStrv) folders = model_folders ();
  for (char **folder = folders; *folder; folder++) {
    g_autofree char *candidate = g_build_filename (*folder, name, NULL);
    if (**folder && g_file_test (candidate, G_FILE_TEST_EXISTS))
      return stage_gguf_open (candidate, kind, newest_version, error);
  }
  g_autofree char *searched = g_strjoinv (", ", folders);
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NOENT,
      "%s: the model is not in %s; set SOUNDSTAGE_MODEL_PATH to its folder", name, searched);
  return NULL;
}
