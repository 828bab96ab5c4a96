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

/* For g_free(): the file in the first folder that has it, or NULL. */
static char *
find_in (char *const *folders, const char *name)
{
  for (; *folders; folders++) {
    g_autofree char *candidate = g_build_filename (*folders, name, NULL);
    if (**folders && g_file_test (candidate, G_FILE_TEST_EXISTS))
      return g_steal_pointer (&candidate);
  }
  return NULL;
}

static StageGguf *
open_built_in (
    const StageBuiltInModel *model, const char *name, uint32_t newest_version, GError **error)
{
  g_autoptr (GBytes) bytes =
      g_bytes_new_static (model->start, (uintptr_t) model->end - (uintptr_t) model->start);
  g_autoptr (StageGguf) file = stage_gguf_parse (bytes, name, error);

  return file && stage_gguf_check_kind (file, model->kind, newest_version, error)
      ? g_steal_pointer (&file)
      : NULL;
}

StageGguf *
stage_model_open (const char *path, const char *kind, uint32_t newest_version, GError **error)
{
  if (path && path[0])
    return stage_gguf_open (path, kind, newest_version, error);

  const char *variable = g_getenv ("SOUNDSTAGE_MODEL_PATH");
  g_auto (GStrv) chosen = g_strsplit (variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
  g_autofree char *name = g_strconcat (kind, ".gguf", NULL);
  g_autofree char *found = find_in (chosen, name);
  if (found)
    return stage_gguf_open (found, kind, newest_version, error);
  for (const StageBuiltInModel *model = stage_built_in_models; model->kind; model++)
    if (g_str_equal (model->kind, kind))
      return open_built_in (model, name, newest_version, error);

  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_strv_builder_addv (builder, (const char **) chosen);
  add_build_tree (builder);
  g_strv_builder_add (builder, STAGE_MODEL_DIR);
  g_auto (GStrv) folders = g_strv_builder_end (builder);
  found = find_in (folders, name);
  if (found)
    return stage_gguf_open (found, kind, newest_version, error);

  g_autofree char *searched = g_strjoinv (", ", folders);
  g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_NOENT,
      "%s: the model is not in %s; set SOUNDSTAGE_MODEL_PATH to its folder", name, searched);
  return NULL;
}
