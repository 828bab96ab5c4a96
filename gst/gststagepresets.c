#include "gst/gststagepresets.h"

#include "dsp/settings/names.h"
#include "dsp/settings/preset-file.h"
#include "gst/gststagefilter.h"

GST_DEBUG_CATEGORY_EXTERN (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

/* Around each change to a user's file. */
G_LOCK_DEFINE_STATIC (editing);

typedef struct {
  gchar *path;
  StagePresetFile *file; /* NULL if it cannot be read */
} Source;

static GstStageSettings *
settings_of (GstPreset *element)
{
  return gst_stage_filter_get_settings (GST_STAGE_FILTER (element));
}

/* Takes the text. In gst-launch, a preset is loaded before there is a bus. */
static void
complain (GstPreset *element, gchar *text)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (GST_ELEMENT (element));
  g_autofree gchar *owned = text;
  g_autofree gchar *shown = g_utf8_make_valid (owned, -1);

  if (bus)
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS, ("%s", shown), (NULL));
  else
    g_message ("%s", shown);
}

static void
add_source (GArray *sources, GstPreset *element, const gchar *folder)
{
  g_autofree gchar *name = g_strconcat (G_OBJECT_TYPE_NAME (element), ".prs", NULL);
  Source source = { g_build_filename (folder, name, NULL), NULL };
  g_autoptr (GError) error = NULL;
  g_autofree gchar *bytes = NULL;
  gsize size;

  if (g_file_get_contents (source.path, &bytes, &size, &error))
    source.file = stage_preset_file_new (bytes, size);
  else if (!g_file_test (source.path, G_FILE_TEST_EXISTS))
    source.file = stage_preset_file_for (settings_of (element)->values.table, FALSE);
  else
    complain (element, g_strdup (error->message));
  g_array_append_val (sources, source);
}

static void
clear_source (gpointer source)
{
  g_free (((Source *) source)->path);
  stage_preset_file_free (((Source *) source)->file);
}

/* In GStreamer's folders, the user's first; and then the built-in ones. */
static GArray *
read_sources (GstPreset *element)
{
  GArray *sources = g_array_new (TRUE, FALSE, sizeof (Source));
  g_autofree gchar *own = g_build_filename (g_get_user_data_dir (), "gstreamer-1.0/presets", NULL);
  const gchar *variable = g_getenv ("GST_PRESET_PATH");
  g_auto (GStrv) folders = g_strsplit (variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
  Source built_in = { g_strdup ("built-in"),
    stage_preset_file_for (settings_of (element)->values.table, TRUE) };

  g_array_set_clear_func (sources, clear_source);
  add_source (sources, element, own);
  if (gst_preset_get_app_dir ())
    add_source (sources, element, gst_preset_get_app_dir ());
  for (gchar **folder = folders; *folder; folder++)
    add_source (sources, element, *folder);
  add_source (sources, element, STAGE_PRESET_DIR);
  return g_array_append_val (sources, built_in);
}

static const Source *
find_preset (const GArray *sources, const gchar *name)
{
  for (const Source *source = (Source *) sources->data; source->path; source++)
    if (source->file && stage_preset_file_has (source->file, name))
      return source;
  return NULL;
}

static gint
compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(gchar *const *) a, *(gchar *const *) b);
}

static gchar **
list_presets (const GArray *sources)
{
  GPtrArray *names = g_ptr_array_new_null_terminated (0, NULL, TRUE);

  for (const Source *source = (Source *) sources->data; source->path; source++)
    if (source->file)
      stage_preset_file_list (source->file, names);
  g_ptr_array_sort (names, compare_names);
  return (gchar **) g_ptr_array_free (names, FALSE);
}

static gchar **
get_preset_names (GstPreset *element)
{
  g_autoptr (GArray) sources = read_sources (element);

  return list_presets (sources);
}

static gchar **
get_property_names (GstPreset *element)
{
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();
  const StageSetting *setting;

  for (guint i = 0; (setting = stage_setting_at (settings_of (element)->values.table, i)); i++)
    g_strv_builder_add (names, setting->name);
  return g_strv_builder_end (names);
}

typedef struct {
  GstPreset *element;
  const Source *source;
  GPtrArray *set, *complaints;
} Loading;

static void
take_value (gpointer data, const StageSetting *setting, StageValue value)
{
  Loading *loading = data;

  gst_stage_settings_store (settings_of (loading->element), setting, value, FALSE);
  g_ptr_array_add (loading->set, (gpointer) setting->name);
}

static void
take_complaint (gpointer data, const gchar *complaint)
{
  Loading *loading = data;

  g_ptr_array_add (loading->complaints,
      g_strdup_printf ("%s:%s; the line is left out", loading->source->path, complaint));
}

/* All under one lock, so that the audio never meets half a preset. */
static gboolean
load_preset (GstPreset *element, const gchar *name)
{
  g_autoptr (GArray) sources = read_sources (element);
  g_auto (GStrv) names = list_presets (sources);
  g_autoptr (GPtrArray) set = g_ptr_array_new (), complaints = g_ptr_array_new ();
  const StageSettingTable *table = settings_of (element)->values.table;
  Loading loading = { element, (Source *) sources->data, set, complaints };
  StagePresetReader reader = { take_value, take_complaint, &loading };
  const gchar *known = find_preset (sources, name) && stage_preset_name_is_valid (name)
      ? name
      : stage_names_find ((const gchar *const *) names, name);

  if (loading.source->file)
    stage_preset_file_read (loading.source->file, NULL, table, reader);
  if (known) {
    loading.source = find_preset (sources, known);
    GST_OBJECT_LOCK (element);
    stage_preset_file_read (loading.source->file, known, table, reader);
    GST_OBJECT_UNLOCK (element);
  }
  for (guint i = 0; i < set->len; i++)
    g_object_notify (G_OBJECT (element), set->pdata[i]);
  for (guint i = 0; i < complaints->len; i++)
    complain (element, complaints->pdata[i]);
  return known != NULL;
}

static gboolean
get_meta (GstPreset *element, const gchar *name, const gchar *tag, gchar **text)
{
  g_autoptr (GArray) sources = read_sources (element);
  const Source *source = find_preset (sources, name);

  *text = source ? stage_preset_file_get_meta (source->file, name, tag) : NULL;
  return TRUE;
}

/* Any of these, in this order, on the user's file. */
typedef struct {
  const gchar *name;
  const gchar *copy_of; /* from whichever file has it */
  const gchar *removed;
  const StageSettings *values;
  const gchar *tag, *text;
} Edit;

static gboolean
apply_edit (const GArray *sources, Edit edit, GError **error)
{
  const Source *own = (Source *) sources->data;
  const Source *origin = edit.copy_of ? find_preset (sources, edit.copy_of) : NULL;
  g_autofree gchar *folder = g_path_get_dirname (own->path);

  if (!own->file || (edit.name && !stage_preset_name_is_valid (edit.name)) ||
      (edit.copy_of && !origin))
    return FALSE;
  /* Only the user's own can be deleted, and a new name must not cost another preset. */
  if (edit.removed &&
      (edit.name ? find_preset (sources, edit.name) != NULL
                 : find_preset (sources, edit.removed) != own))
    return FALSE;
  if (origin)
    stage_preset_file_copy (own->file, edit.name, origin->file, edit.copy_of);
  if (edit.removed)
    stage_preset_file_remove (own->file, edit.removed);
  if (edit.values)
    stage_preset_file_store (own->file, edit.name, edit.values);
  if (edit.tag)
    stage_preset_file_set_meta (own->file, edit.name, edit.tag, edit.text);

  g_autofree gchar *text = stage_preset_file_text (own->file);
  g_autofree gchar *backup = g_strconcat (own->path, ".bak", NULL), *before = NULL;
  gsize size;

  g_mkdir_with_parents (folder, 0755);
  if (g_file_get_contents (own->path, &before, &size, NULL))
    g_file_set_contents (backup, before, (gssize) size, NULL);
  return g_file_set_contents (own->path, text, -1, error);
}

static gboolean
edit_own_file (GstPreset *element, Edit edit)
{
  g_autoptr (GError) error = NULL;

  G_LOCK (editing);
  g_autoptr (GArray) sources = read_sources (element);
  gboolean done = apply_edit (sources, edit, &error);
  G_UNLOCK (editing);
  if (error)
    complain (element, g_strdup (error->message));
  return done;
}

static gboolean
save_preset (GstPreset *element, const gchar *name)
{
  g_auto (StageSettings) values;

  stage_settings_init (&values, settings_of (element)->values.table);
  GST_OBJECT_LOCK (element);
  stage_settings_copy (&values, &settings_of (element)->values, TRUE);
  GST_OBJECT_UNLOCK (element);
  return edit_own_file (element, (Edit){ name, .values = &values });
}

static gboolean
rename_preset (GstPreset *element, const gchar *old_name, const gchar *name)
{
  return edit_own_file (element, (Edit){ name, .copy_of = old_name, .removed = old_name });
}

static gboolean
delete_preset (GstPreset *element, const gchar *name)
{
  return edit_own_file (element, (Edit){ .removed = name });
}

static gboolean
set_meta (GstPreset *element, const gchar *name, const gchar *tag, const gchar *text)
{
  g_auto (GStrv) names = get_preset_names (element);
  const gchar *known = g_strv_contains ((const gchar *const *) names, name) ? name : NULL;

  return edit_own_file (element, (Edit){ name, .copy_of = known, .tag = tag, .text = text });
}

void
gst_stage_presets_init (GstPresetInterface *interface)
{
  interface->get_preset_names = get_preset_names;
  interface->get_property_names = get_property_names;
  interface->load_preset = load_preset;
  interface->save_preset = save_preset;
  interface->rename_preset = rename_preset;
  interface->delete_preset = delete_preset;
  interface->set_meta = set_meta;
  interface->get_meta = get_meta;
}
