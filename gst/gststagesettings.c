#include "gst/gststagesettings.h"

GType
gst_stage_choice_type (const gchar *name, const StageChoice *choices)
{
  GType type = g_type_from_name (name);
  if (type)
    return type;

  GArray *values = g_array_new (TRUE, FALSE, sizeof (GEnumValue));
  for (const StageChoice *choice = choices; choice->name; choice++)
    g_array_append_vals (values, &(GEnumValue){ choice->value, choice->help, choice->name }, 1);
  type = g_enum_register_static (name, (GEnumValue *) g_array_free (values, FALSE));
  gst_type_mark_as_plugin_api (type, 0);
  return type;
}

/* Such as GstAutoUpmixMonoMethod. */
static GType
type_of_choice (const StageSettingTable *table, const StageSetting *setting)
{
  g_autoptr (GString) name = g_string_new ("Gst");

  g_string_append (name, (setting->lender ? setting->lender : table)->title);
  for (const gchar *c = setting->name; *c; c++)
    if (*c != '-')
      g_string_append_c (name, c == setting->name || c[-1] == '-' ? g_ascii_toupper (*c) : *c);
  return gst_stage_choice_type (name->str, setting->choices);
}

static GParamSpec *
new_param_spec (const StageSettingTable *table, const StageSetting *s)
{
  GParamFlags flags =
      G_PARAM_READWRITE | GST_PARAM_MUTABLE_PLAYING | (s->fixed ? 0 : GST_PARAM_CONTROLLABLE);
  g_autofree gchar *blurb = g_strconcat (s->help, s->unit ? " (" : NULL, s->unit, ")", NULL);
  gdouble usual = stage_setting_default (table, s).number;

  switch (s->kind) {
    case STAGE_SETTING_NUMBER:
      return g_param_spec_double (s->name, s->title, blurb, s->minimum, s->maximum, usual, flags);
    case STAGE_SETTING_WHOLE:
      return g_param_spec_uint (
          s->name, s->title, blurb, (guint) s->minimum, (guint) s->maximum, (guint) usual, flags);
    case STAGE_SETTING_BOOLEAN:
      return g_param_spec_boolean (s->name, s->title, blurb, usual != 0, flags);
    case STAGE_SETTING_CHOICE:
      return g_param_spec_enum (
          s->name, s->title, blurb, type_of_choice (table, s), (gint) usual, flags);
    default:
      return g_param_spec_string (s->name, s->title, blurb, NULL, flags);
  }
}

void
gst_stage_settings_install (GObjectClass *klass, const StageSettingTable *table)
{
  const StageSetting *setting;

  for (guint i = 0; (setting = stage_setting_at (table, i)); i++)
    g_object_class_install_property (klass, i + 1, new_param_spec (table, setting));
}

void
gst_stage_settings_store (
    GstStageSettings *settings, const StageSetting *setting, StageValue value, gboolean by_hand)
{
  const StageSettingTable *table = settings->values.table;
  guint64 bit = 1;

  for (guint i = 0; stage_setting_at (table, i) != setting; i++)
    bit <<= 1;
  by_hand = by_hand && !stage_value_equal (value, stage_setting_default (table, setting));
  settings->by_hand = by_hand ? settings->by_hand | bit : settings->by_hand & ~bit;
  if (stage_settings_set (&settings->values, setting, value)) {
    settings->changed = TRUE;
    settings->needs_rebuild |= setting->fixed;
    settings->age++;
  }
}

StageValue
gst_stage_value_get (const GValue *value)
{
  if (G_VALUE_HOLDS_STRING (value))
    return (StageValue){ .path = g_value_get_string (value) };
  if (G_VALUE_HOLDS_DOUBLE (value))
    return (StageValue){ .number = g_value_get_double (value) };
  if (G_VALUE_HOLDS_UINT (value))
    return (StageValue){ .number = g_value_get_uint (value) };
  return (StageValue){ .number = G_VALUE_HOLDS_ENUM (value) ? g_value_get_enum (value)
                                                            : g_value_get_boolean (value) };
}

void
gst_stage_value_set (GValue *value, StageValue from)
{
  if (G_VALUE_HOLDS_STRING (value))
    g_value_set_string (value, from.path);
  else if (G_VALUE_HOLDS_DOUBLE (value))
    g_value_set_double (value, from.number);
  else if (G_VALUE_HOLDS_UINT (value))
    g_value_set_uint (value, (guint) from.number);
  else if (G_VALUE_HOLDS_ENUM (value))
    g_value_set_enum (value, (gint) from.number);
  else
    g_value_set_boolean (value, from.number != 0);
}
