#include "gst/gststagesettings.h"

#include <string.h>

/* Every element's properties, which come before its own. */
static const GstStageProperty switch_properties[] = {
  { "bypass", "Bypass", "Cross-fade to the untouched input, at the same caps and latency",
      GST_STAGE_BOOLEAN, .offset = offsetof (StageSwitches, bypass) },
  { "limit", "Limit", "Keep the output within full scale, or a lower ceiling", GST_STAGE_BOOLEAN,
      .offset = offsetof (StageSwitches, limit) },
  { "ceiling", "Ceiling", "Where the limiter holds the output, in dB relative to full scale",
      GST_STAGE_DOUBLE, .offset = offsetof (StageSwitches, ceiling_db), .minimum = -24,
      .maximum = 0 },
  { "true-peak", "True peak", "Limit the peaks between samples too (ITU-R BS.1770)",
      GST_STAGE_BOOLEAN, .offset = offsetof (StageSwitches, true_peak), .rebuilds = TRUE },
};

enum {
  PROP_FIRST_SWITCH = 1,
  PROP_FIRST_LISTED = PROP_FIRST_SWITCH + G_N_ELEMENTS (switch_properties)
};

#define COMMON_FLAGS (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define FIELD(Type, values, property) G_STRUCT_MEMBER (Type, values, (property)->offset)

static gboolean
rebuilds (const GstStageProperty *property)
{
  return property->rebuilds || property->kind == GST_STAGE_PATH;
}

static GstStageProperty
borrow (const GstStageProperty *borrower)
{
  const GstStageProperty *lender = borrower->borrowed_from;

  while (lender->name && !g_str_equal (lender->name, borrower->name))
    lender++;
  g_assert (lender->name);

  GstStageProperty row = *lender;
  row.offset += borrower->offset;
  if (borrower->blurb)
    row.blurb = borrower->blurb;
  return row;
}

const GstStageProperty *
gst_stage_properties_resolve (const GstStageProperty *properties)
{
  GArray *rows = g_array_new (TRUE, FALSE, sizeof (GstStageProperty));

  for (const GstStageProperty *p = properties; p->name; p++) {
    GstStageProperty row = p->borrowed_from ? borrow (p) : *p;
    g_array_append_val (rows, row);
  }
  return (const GstStageProperty *) g_array_free (rows, FALSE);
}

static GParamSpec *
new_param_spec (const GstStageProperty *p, gconstpointer defaults)
{
  GParamFlags flags = COMMON_FLAGS | (rebuilds (p) ? 0 : GST_PARAM_CONTROLLABLE);
  GType enum_type;

  switch (p->kind) {
    case GST_STAGE_DOUBLE:
      return g_param_spec_double (
          p->name, p->nick, p->blurb, p->minimum, p->maximum, FIELD (double, defaults, p), flags);
    case GST_STAGE_UINT:
      return g_param_spec_uint (p->name, p->nick, p->blurb, (guint) p->minimum, (guint) p->maximum,
          FIELD (unsigned, defaults, p), flags);
    case GST_STAGE_BOOLEAN:
      return g_param_spec_boolean (p->name, p->nick, p->blurb, FIELD (bool, defaults, p), flags);
    case GST_STAGE_ENUM:
      enum_type = g_type_from_name (p->enum_name);
      if (!enum_type)
        enum_type = g_enum_register_static (p->enum_name, p->enum_values);
      gst_type_mark_as_plugin_api (enum_type, 0);
      return g_param_spec_enum (
          p->name, p->nick, p->blurb, enum_type, FIELD (int, defaults, p), flags);
    default:
      return g_param_spec_string (p->name, p->nick, p->blurb, NULL, flags);
  }
}

void
gst_stage_settings_install (
    GObjectClass *klass, const StageAlgorithm *algorithm, const GstStageProperty *properties)
{
  for (guint i = 0; i < G_N_ELEMENTS (switch_properties); i++)
    g_object_class_install_property (klass, PROP_FIRST_SWITCH + i,
        new_param_spec (&switch_properties[i], &STAGE_DEFAULT_SWITCHES));
  for (guint i = 0; properties[i].name; i++)
    g_object_class_install_property (
        klass, PROP_FIRST_LISTED + i, new_param_spec (&properties[i], algorithm->defaults));
}

gchar **
gst_stage_settings_preset_names (GstPreset *element)
{
  guint count;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);
  g_autoptr (GStrvBuilder) names = g_strv_builder_new ();

  for (guint i = 0; i < count; i++)
    if (specs[i]->owner_type == G_OBJECT_TYPE (element) && specs[i]->flags & G_PARAM_WRITABLE)
      g_strv_builder_add (names, specs[i]->name);
  return g_strv_builder_end (names);
}

void
gst_stage_settings_init (
    GstStageSettings *settings, const StageAlgorithm *algorithm, const GstStageProperty *properties)
{
  *settings = (GstStageSettings){
    .algorithm = algorithm,
    .properties = properties,
    .values = g_memdup2 (algorithm->defaults, algorithm->settings_size),
    .switches = STAGE_DEFAULT_SWITCHES,
  };
}

static void
free_paths (GstStageSettings *settings)
{
  for (const GstStageProperty *p = settings->properties; p->name; p++)
    if (p->kind == GST_STAGE_PATH)
      g_clear_pointer (&FIELD (gchar *, settings->values, p), g_free);
}

void
gst_stage_settings_clear (GstStageSettings *settings)
{
  free_paths (settings);
  g_clear_pointer (&settings->values, g_free);
}

void
gst_stage_settings_copy (GstStageSettings *to, const GstStageSettings *from, gboolean with_paths)
{
  free_paths (to);
  memcpy (to->values, from->values, from->algorithm->settings_size);
  to->switches = from->switches;
  for (const GstStageProperty *p = to->properties; p->name; p++)
    if (p->kind == GST_STAGE_PATH)
      FIELD (gchar *, to->values, p) =
          with_paths ? g_strdup (FIELD (gchar *, from->values, p)) : NULL;
}

/* Returns whether the field changed. */
static gboolean
store (gpointer field, gconstpointer value, gsize size)
{
  gboolean differs = memcmp (field, value, size) != 0;
  memcpy (field, value, size);
  return differs;
}

static gboolean
store_path (gchar **field, const gchar *path)
{
  if (path && !*path)
    path = NULL;
  if (g_strcmp0 (*field, path) == 0)
    return FALSE;
  g_free (*field);
  *field = g_strdup (path);
  return TRUE;
}

static gboolean
store_value (gpointer field, GstStagePropertyKind kind, const GValue *value)
{
  switch (kind) {
    case GST_STAGE_DOUBLE:
      return store (field, &(double){ g_value_get_double (value) }, sizeof (double));
    case GST_STAGE_UINT:
      return store (field, &(unsigned){ g_value_get_uint (value) }, sizeof (unsigned));
    case GST_STAGE_BOOLEAN:
      return store (field, &(bool){ g_value_get_boolean (value) }, sizeof (bool));
    case GST_STAGE_ENUM:
      return store (field, &(int){ g_value_get_enum (value) }, sizeof (int));
    default:
      return store_path (field, g_value_get_string (value));
  }
}

static const GstStageProperty *
find_property (const GstStageSettings *settings, guint id)
{
  return id < PROP_FIRST_LISTED ? &switch_properties[id - PROP_FIRST_SWITCH]
                                : &settings->properties[id - PROP_FIRST_LISTED];
}

void
gst_stage_settings_set (GstStageSettings *settings, guint id, const GValue *value)
{
  const GstStageProperty *property = find_property (settings, id);
  gpointer values = id < PROP_FIRST_LISTED ? &settings->switches : settings->values;

  if (store_value (G_STRUCT_MEMBER_P (values, property->offset), property->kind, value)) {
    settings->changed = TRUE;
    settings->needs_rebuild |= rebuilds (property);
  }
}

void
gst_stage_settings_get (const GstStageSettings *settings, guint id, GValue *value)
{
  const GstStageProperty *p = find_property (settings, id);
  gconstpointer values = id < PROP_FIRST_LISTED ? &settings->switches : settings->values;

  switch (p->kind) {
    case GST_STAGE_DOUBLE:
      g_value_set_double (value, FIELD (double, values, p));
      break;
    case GST_STAGE_UINT:
      g_value_set_uint (value, FIELD (unsigned, values, p));
      break;
    case GST_STAGE_BOOLEAN:
      g_value_set_boolean (value, FIELD (bool, values, p));
      break;
    case GST_STAGE_ENUM:
      g_value_set_enum (value, FIELD (int, values, p));
      break;
    case GST_STAGE_PATH:
      g_value_set_string (value, FIELD (gchar *, values, p));
      break;
  }
}

StageStream *
gst_stage_settings_new_stream (
    const GstStageSettings *settings, const StageFormat *format, StagePcm pcm, GError **error)
{
  return stage_stream_new_switched (
      settings->algorithm, format, pcm, settings->values, settings->switches, error);
}
