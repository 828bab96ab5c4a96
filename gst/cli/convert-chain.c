#include "gst/cli/convert-chain.h"

#include <string.h>

#include "dsp/auto/auto.h"

static const char *const factories[CLI_STEPS] = {
  [CLI_STEP_M2SFILTER] = "m2sfilter",
  [CLI_STEP_PSDECODE] = "psdecode",
  [CLI_STEP_SPATIALENHANCE] = "spatialenhance",
  [CLI_STEP_UPMIX5] = "upmix5",
  [CLI_STEP_AUTOUPMIX] = "autoupmix",
};

typedef struct {
  CliStep step;
  const char *property;
  GValue value;
} Setting;

static void
clear_setting (void *setting)
{
  g_value_unset (&((Setting *) setting)->value);
}

static bool
include (CliChain *chain, CliStep step, GError **error)
{
  if (!chain->elements[step])
    chain->elements[step] = cli_element_new (factories[step], error);
  return chain->elements[step] != NULL;
}

/* Not those of every element, such as its name, nor the one that --layout stands for. */
static bool
is_offered (GstElement *element, const GParamSpec *spec)
{
  return spec->owner_type == G_OBJECT_TYPE (element) && !g_str_equal (spec->name, "layout");
}

static GParamSpec *
find_property (GstElement *element, const char *name, GError **error)
{
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), name);
  if (spec && is_offered (element, spec))
    return spec;

  guint count;
  g_autofree GParamSpec **all =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);
  g_autoptr (GString) names = g_string_new (NULL);
  for (guint i = 0; i < count; i++)
    if (is_offered (element, all[i]))
      cli_list_append (names, ", ", all[i]->name);
  cli_fail (error, CLI_EXIT_USAGE, "the property must be one of %s", names->str);
  return NULL;
}

static bool
fail_on_value (GParamSpec *spec, GError **error)
{
  if (G_IS_PARAM_SPEC_DOUBLE (spec))
    return cli_fail (error, CLI_EXIT_USAGE, "the value must be a number from %g to %g",
        G_PARAM_SPEC_DOUBLE (spec)->minimum, G_PARAM_SPEC_DOUBLE (spec)->maximum);
  if (G_IS_PARAM_SPEC_UINT (spec))
    return cli_fail (error, CLI_EXIT_USAGE, "the value must be a whole number from %u to %u",
        G_PARAM_SPEC_UINT (spec)->minimum, G_PARAM_SPEC_UINT (spec)->maximum);
  if (!G_IS_PARAM_SPEC_ENUM (spec))
    return cli_fail (error, CLI_EXIT_USAGE, "the value must be true or false");

  g_autoptr (GString) names = g_string_new (NULL);
  for (const GEnumValue *v = G_PARAM_SPEC_ENUM (spec)->enum_class->values; v->value_nick; v++)
    cli_list_append (names, ", ", v->value_nick);
  return cli_fail (error, CLI_EXIT_USAGE, "the value must be one of %s", names->str);
}

static bool
parse_value (GParamSpec *spec, const char *text, GValue *value)
{
  /* A file name is taken as it is, without GStreamer's quoting. */
  if (G_VALUE_HOLDS_STRING (value)) {
    g_value_set_string (value, text);
    return true;
  }
  if (text[0] == '\0' || (G_VALUE_HOLDS_UINT (value) && text[0] == '-'))
    return false;
  return gst_value_deserialize (value, text) && !g_param_value_validate (spec, value);
}

static bool
add_setting (CliChain *chain, const char *text, GError **error)
{
  const char *equals = strchr (text, '='), *dot = strchr (text, '.');
  if (!equals || !dot || dot > equals)
    return cli_fail (error, CLI_EXIT_USAGE, "expected ELEMENT.PROPERTY=VALUE");

  g_autofree char *factory = g_strndup (text, dot - text);
  g_autofree char *property = g_strndup (dot + 1, equals - dot - 1);
  g_autoptr (GString) others = g_string_new (NULL);
  Setting setting = { 0 };
  while (setting.step < CLI_STEPS && !g_str_equal (factory, factories[setting.step]))
    cli_list_append (others, ", ", factories[setting.step++]);
  if (setting.step == CLI_STEPS)
    return cli_fail (error, CLI_EXIT_USAGE, "the element must be one of %s", others->str);
  if (!include (chain, setting.step, error))
    return false;

  GParamSpec *spec = find_property (chain->elements[setting.step], property, error);
  if (!spec)
    return false;
  setting.property = spec->name;
  bool valid = parse_value (spec, equals + 1, g_value_init (&setting.value, spec->value_type));
  g_array_append_val (chain->settings, setting);
  return valid || fail_on_value (spec, error);
}

CliChain *
cli_chain_new (char *const *settings, GError **error)
{
  g_autoptr (CliChain) chain = g_new0 (CliChain, 1);

  chain->settings = g_array_new (FALSE, FALSE, sizeof (Setting));
  g_array_set_clear_func (chain->settings, clear_setting);
  for (; settings && *settings; settings++)
    if (!add_setting (chain, *settings, error)) {
      g_autofree char *shown = g_filename_display_name (*settings);
      g_prefix_error (error, "--set %s: ", shown);
      return NULL;
    }
  return g_steal_pointer (&chain);
}

void
cli_chain_free (CliChain *chain)
{
  if (!chain)
    return;
  g_array_unref (chain->settings);
  for (CliStep step = 0; step < CLI_STEPS; step++)
    gst_clear_object (&chain->elements[step]);
  g_free (chain);
}

bool
cli_chain_suggests_surround (const CliChain *chain, unsigned in_channels)
{
  return chain->elements[CLI_STEP_UPMIX5] ||
      (in_channels == 2 && !chain->elements[CLI_STEP_SPATIALENHANCE]);
}

/* Why an element has no place in this conversion, or NULL if it has one. */
static const char *
objection (const CliChain *chain, CliStep step, unsigned in_channels, unsigned out_channels)
{
  if (step == CLI_STEP_AUTOUPMIX)
    return NULL;
  if (chain->elements[CLI_STEP_AUTOUPMIX])
    return "autoupmix works alone";
  if (in_channels > 2)
    return "the input is surround already";
  if (in_channels == 2 && (step == CLI_STEP_M2SFILTER || step == CLI_STEP_PSDECODE))
    return "it takes mono, and the input is true stereo";
  if (step == CLI_STEP_PSDECODE && chain->elements[CLI_STEP_M2SFILTER])
    return "m2sfilter does the same job; choose one";
  if (step == CLI_STEP_UPMIX5 && out_channels == 2)
    return "the output is stereo";
  return NULL;
}

static bool
add_missing_steps (CliChain *chain, unsigned in_channels, unsigned out_channels, GError **error)
{
  GstElement **has = chain->elements;

  if (in_channels > 2 || has[CLI_STEP_AUTOUPMIX])
    return include (chain, CLI_STEP_AUTOUPMIX, error);
  if (in_channels == 1 && !has[CLI_STEP_PSDECODE] && !has[CLI_STEP_SPATIALENHANCE] &&
      !include (chain, CLI_STEP_M2SFILTER, error))
    return false;
  if (out_channels > 2)
    return include (chain, CLI_STEP_UPMIX5, error);
  return in_channels == 1 || include (chain, CLI_STEP_SPATIALENHANCE, error);
}

static bool
load_preset (CliChain *chain, const char *name, GError **error)
{
  g_autoptr (GPtrArray) others = g_ptr_array_new_with_free_func (g_free);
  bool loaded = false;

  for (CliStep step = 0; step < CLI_STEPS; step++) {
    GstPreset *element = GST_PRESET (chain->elements[step]);
    g_auto (GStrv) names = element ? gst_preset_get_preset_names (element) : NULL;

    for (char **known = names; known && *known; known++)
      if (g_str_equal (*known, name))
        loaded |= gst_preset_load_preset (element, name);
      else if (!g_ptr_array_find_with_equal_func (others, *known, g_str_equal, NULL))
        g_ptr_array_add (others, g_strdup (*known));
  }
  if (loaded)
    return true;

  g_ptr_array_add (others, NULL);
  g_autofree char *elements = cli_chain_describe (chain);
  g_autofree char *choice = g_strjoinv (", ", (char **) others->pdata);
  return cli_fail (error, CLI_EXIT_USAGE, "%s has no preset '%s'; %s%s", elements, name,
      *choice ? "choose from " : "none is installed", choice);
}

static void
narrow (GstElement *widener)
{
  double width;

  if (!widener)
    return;
  g_object_get (widener, "width", &width, NULL);
  g_object_set (widener, "width", width * STAGE_WIDTH_SHARE_INTO_UPMIX, NULL);
}

static void
fit_steps_together (CliChain *chain)
{
  GstElement **elements = chain->elements;

  /* A preset may have chosen one, but here the caps do. */
  if (elements[CLI_STEP_AUTOUPMIX])
    gst_util_set_object_arg (G_OBJECT (elements[CLI_STEP_AUTOUPMIX]), "layout", "auto");
  if (!elements[CLI_STEP_UPMIX5])
    return;
  narrow (elements[CLI_STEP_M2SFILTER]);
  narrow (elements[CLI_STEP_PSDECODE]);
  if (elements[CLI_STEP_PSDECODE])
    g_object_set (elements[CLI_STEP_PSDECODE], "mono-compatible", TRUE, NULL);
}

bool
cli_chain_complete (CliChain *chain, unsigned in_channels, unsigned out_channels,
    const char *preset, GError **error)
{
  for (CliStep step = 0; step < CLI_STEPS; step++) {
    const char *reason = objection (chain, step, in_channels, out_channels);

    if (chain->elements[step] && reason)
      return cli_fail (error, CLI_EXIT_USAGE, "--set %s cannot apply: %s", factories[step], reason);
  }
  if (!add_missing_steps (chain, in_channels, out_channels, error) ||
      (preset && !load_preset (chain, preset, error)))
    return false;

  fit_steps_together (chain);
  for (guint i = 0; i < chain->settings->len; i++) {
    const Setting *setting = &g_array_index (chain->settings, Setting, i);
    g_object_set_property (
        G_OBJECT (chain->elements[setting->step]), setting->property, &setting->value);
  }
  return true;
}

char *
cli_chain_describe (const CliChain *chain)
{
  GString *names = g_string_new (NULL);

  for (CliStep step = 0; step < CLI_STEPS; step++)
    if (chain->elements[step])
      cli_list_append (names, " ! ", factories[step]);
  return g_string_free (names, FALSE);
}
