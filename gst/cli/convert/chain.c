#include "gst/cli/convert/chain.h"

#include "dsp/auto/auto.h"
#include "dsp/enhance/enhance.h"

#define PLUGIN_FILE "libgstsoundstage.so"

static const char *const factories[CLI_STEPS] = {
  [CLI_STEP_UNMASK] = "autoupmix",
  [CLI_STEP_M2SFILTER] = "m2sfilter",
  [CLI_STEP_PSDECODE] = "psdecode",
  [CLI_STEP_SPATIALENHANCE] = "spatialenhance",
  [CLI_STEP_UPMIX5] = "upmix5",
  [CLI_STEP_AUTOUPMIX] = "autoupmix",
};

static bool
load_plugin_from (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, PLUGIN_FILE, NULL);
  g_autoptr (GstPlugin) plugin =
      g_file_test (path, G_FILE_TEST_EXISTS) ? gst_plugin_load_file (path, NULL) : NULL;

  return plugin != NULL;
}

/* GStreamer does not find our plugin and presets in the build tree, where this program is
 * gst/cli/soundstage, nor where they are installed outside its search path. */
static void
find_own_plugin (void)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = g_path_get_dirname (program ? program : "/");
  g_autofree char *parent = g_path_get_dirname (folder);
  g_autofree char *presets = g_build_filename (folder, "presets", NULL);
  g_autoptr (GstPlugin) known = gst_registry_find_plugin (gst_registry_get (), "soundstage");

  if (g_file_test (presets, G_FILE_TEST_IS_SYMLINK) && load_plugin_from (parent))
    gst_preset_set_app_dir (presets);
  else if (!known)
    load_plugin_from (STAGE_PLUGIN_DIR);
}

static bool
include (CliChain *chain, CliStep step, GError **error)
{
  if (chain->elements[step])
    return true;
  chain->elements[step] = gst_element_factory_make (factories[step], NULL);
  if (!chain->elements[step])
    return cli_fail (error, CLI_EXIT_PLUGIN,
        "GStreamer lacks the element '%s'; install the Soundstage plugin", factories[step]);
  return gst_bin_add (GST_BIN (chain->pipeline), chain->elements[step]);
}

/* Not those of every element, such as its name, nor the one that --layout stands for. */
static bool
is_offered (GstElement *element, const GParamSpec *spec)
{
  return spec->owner_type == G_OBJECT_TYPE (element) && (spec->flags & G_PARAM_WRITABLE) &&
      !g_str_equal (spec->name, "layout");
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

/* Includes the element, sets the property, and marks that as the user's. */
static bool
apply_setting (CliChain *chain, const char *text, GError **error)
{
  const char *equals = strchr (text, '='), *dot = strchr (text, '.');
  if (!equals || !dot || dot > equals)
    return cli_fail (error, CLI_EXIT_USAGE, "expected ELEMENT.PROPERTY=VALUE");

  g_autofree char *factory = g_strndup (text, dot - text);
  g_autofree char *property = g_strndup (dot + 1, equals - dot - 1);
  g_autoptr (GString) others = g_string_new (NULL);
  CliStep step = CLI_STEP_M2SFILTER;
  while (step < CLI_STEPS && !g_str_equal (factory, factories[step]))
    cli_list_append (others, ", ", factories[step++]);
  if (step == CLI_STEPS)
    return cli_fail (error, CLI_EXIT_USAGE, "the element must be one of %s", others->str);
  if (!include (chain, step, error))
    return false;

  GParamSpec *spec = find_property (chain->elements[step], property, error);
  if (!spec)
    return false;

  g_auto (GValue) value = G_VALUE_INIT;
  if (!parse_value (spec, equals + 1, g_value_init (&value, spec->value_type)))
    return fail_on_value (spec, error);
  g_object_set_property (G_OBJECT (chain->elements[step]), spec->name, &value);
  g_object_set_data (G_OBJECT (chain->elements[step]), spec->name, chain);
  return true;
}

static bool
apply_settings (CliChain *chain, GError **error)
{
  for (char *const *text = chain->settings; text && *text; text++)
    if (!apply_setting (chain, *text, error)) {
      g_autofree char *shown = g_filename_display_name (*text);
      g_prefix_error (error, "--set %s: ", shown);
      return false;
    }
  return true;
}

static bool
autoupmix_has_preset (const char *name)
{
  g_autoptr (GstElement) element = gst_element_factory_make ("autoupmix", NULL);
  g_auto (GStrv) names =
      element ? gst_preset_get_preset_names (gst_object_ref_sink (element)) : NULL;

  return names && g_strv_contains ((const char *const *) names, name);
}

CliChain *
cli_chain_new (char *const *settings, const char *preset, GError **error)
{
  g_autoptr (CliChain) chain = g_new0 (CliChain, 1);

  gst_init (NULL, NULL);
  find_own_plugin ();
  chain->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  chain->preset = preset;
  chain->settings = settings;
  if (!apply_settings (chain, error))
    return NULL;
  chain->by_parts = !chain->elements[CLI_STEP_AUTOUPMIX] &&
      (settings || (preset && !autoupmix_has_preset (preset)));
  return g_steal_pointer (&chain);
}

void
cli_chain_free (CliChain *chain)
{
  gst_object_unref (chain->pipeline);
  g_free (chain);
}

static bool
is_set (GstElement *element, const char *property)
{
  return element && g_object_get_data (G_OBJECT (element), property);
}

bool
cli_chain_takes_verdict (const CliChain *chain)
{
  GstElement *element = chain->elements[CLI_STEP_AUTOUPMIX];

  return !is_set (element, "detect-mono") && !is_set (element, "source") &&
      !is_set (element, "assume");
}

/* As the elements other than autoupmix get it; 3 stands for any more. */
static unsigned
true_channels (StageContent input)
{
  if (input == STAGE_CONTENT_MONO || cli_disguise_describe (input))
    return 1;
  return input == STAGE_CONTENT_STEREO ? 2 : 3;
}

bool
cli_chain_suggests_surround (const CliChain *chain, StageContent input)
{
  if (chain->elements[CLI_STEP_AUTOUPMIX])
    return input != STAGE_CONTENT_MONO;
  return chain->elements[CLI_STEP_UPMIX5] ||
      (true_channels (input) == 2 && !chain->elements[CLI_STEP_SPATIALENHANCE]);
}

/* Why an element has no place in this conversion, or NULL if it has one. */
static const char *
objection (const CliChain *chain, CliStep step, const CliChainGoal *goal)
{
  unsigned in_channels = true_channels (goal->input.content);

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
  if (step == CLI_STEP_UPMIX5 && goal->out.channels == 2 && !goal->for_headphones)
    return "the output is stereo";
  return NULL;
}

static bool
add_missing_steps (CliChain *chain, const CliChainGoal *goal, GError **error)
{
  GstElement **has = chain->elements;
  unsigned in_channels = true_channels (goal->input.content);

  chain->by_parts &= in_channels <= 2;
  if (!chain->by_parts)
    return include (chain, CLI_STEP_AUTOUPMIX, error);
  if (cli_disguise_describe (goal->input.content) && !include (chain, CLI_STEP_UNMASK, error))
    return false;
  if (in_channels == 1 && !has[CLI_STEP_PSDECODE] && !has[CLI_STEP_SPATIALENHANCE] &&
      !include (chain, CLI_STEP_M2SFILTER, error))
    return false;
  if (goal->for_headphones && !include (chain, CLI_STEP_AUTOUPMIX, error))
    return false;
  if (goal->out.channels > 2 || goal->for_headphones)
    return include (chain, CLI_STEP_UPMIX5, error);
  return in_channels == 1 || include (chain, CLI_STEP_SPATIALENHANCE, error);
}

static bool
load_preset (CliChain *chain, const char *name, GError **error)
{
  g_autoptr (GPtrArray) others = g_ptr_array_new_with_free_func (g_free);
  bool loaded = false;

  for (CliStep step = CLI_STEP_M2SFILTER; step < CLI_STEPS; step++) {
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
fit_parts_together (CliChain *chain)
{
  GstElement **elements = chain->elements;

  if (!elements[CLI_STEP_UPMIX5])
    return;
  narrow (elements[CLI_STEP_M2SFILTER]);
  narrow (elements[CLI_STEP_PSDECODE]);
  if (elements[CLI_STEP_PSDECODE])
    g_object_set (elements[CLI_STEP_PSDECODE], "mono-compatible", TRUE, NULL);
}

static void
tell_verdict (GstElement *autoupmix, StageSurveyResult input)
{
  if (autoupmix && !input.varies && input.content != STAGE_CONTENT_MONO &&
      input.content != STAGE_CONTENT_MULTICHANNEL)
    g_object_set (autoupmix, "assume", input.content, NULL);
}

static void
apply_goal (CliChain *chain, const CliChainGoal *goal)
{
  GstElement *autoupmix = chain->elements[CLI_STEP_AUTOUPMIX];

  if (cli_chain_takes_verdict (chain))
    tell_verdict (chain->by_parts ? chain->elements[CLI_STEP_UNMASK] : autoupmix, goal->input);
  /* A preset may have chosen a layout, but here the caps do. */
  if (autoupmix)
    gst_util_set_object_arg (
        G_OBJECT (autoupmix), "layout", goal->for_headphones ? "headphones" : "auto");
  if (autoupmix && goal->fill)
    g_object_set (autoupmix, "fill", TRUE, NULL);
}

static bool
link_steps (CliChain *chain, GError **error)
{
  g_autoptr (GstCaps) mono = gst_caps_new_simple ("audio/x-raw", "channels", G_TYPE_INT, 1, NULL);

  for (CliStep step = 0; step < CLI_STEPS; step++) {
    GstElement *element = chain->elements[step], *last = chain->last;

    if (!element)
      continue;
    if (last &&
        !gst_element_link_filtered (
            last, element, last == chain->elements[CLI_STEP_UNMASK] ? mono : NULL))
      return cli_fail (error, CLI_EXIT_FAILED, "%s cannot be linked", factories[step]);
    chain->last = element;
  }
  return true;
}

bool
cli_chain_complete (CliChain *chain, const CliChainGoal *goal, GError **error)
{
  for (CliStep step = 0; step < CLI_STEPS; step++) {
    const char *reason = objection (chain, step, goal);

    if (chain->elements[step] && reason)
      return cli_fail (error, CLI_EXIT_USAGE, "--set %s cannot apply: %s", factories[step], reason);
  }
  if (!add_missing_steps (chain, goal, error) || !link_steps (chain, error))
    return false;
  /* In a player, autoupmix leaves stereo alone on two speakers. Here that would be a mere copy. */
  if (!chain->by_parts && !chain->settings && goal->out.channels == 2 && !goal->for_headphones)
    g_object_set (chain->last, "enhance", stage_enhance_defaults.amount, NULL);
  if (chain->preset && !load_preset (chain, chain->preset, error))
    return false;

  fit_parts_together (chain);
  apply_goal (chain, goal);
  return apply_settings (chain, error);
}

bool
cli_chain_limit (CliChain *chain, double ceiling_db)
{
  GstElement *last = chain->last;

  if (!is_set (last, "true-peak"))
    g_object_set (last, "true-peak", TRUE, NULL);
  if (!is_set (last, "ceiling"))
    g_object_set (last, "ceiling", ceiling_db, NULL);
  return !is_set (last, "true-peak") && !is_set (last, "ceiling") && !is_set (last, "limit");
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
