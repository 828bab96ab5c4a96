#include "gst/cli/convert/chain.h"

#include "dsp/auto/steps.h"
#include "dsp/layouts.h"
#include "dsp/settings/names.h"
#include "dsp/settings/text.h"

#define PLUGIN_FILE "libgstsoundstage.so"

static const char *const factories[CLI_STEPS + 1] = {
  [CLI_STEP_UNMASK] = "autoupmix",
  [CLI_STEP_M2SFILTER] = "m2sfilter",
  [CLI_STEP_PSDECODE] = "psdecode",
  [CLI_STEP_SPATIALENHANCE] = "spatialenhance",
  [CLI_STEP_UPMIX5] = "upmix5",
  [CLI_STEP_AUTOUPMIX] = "autoupmix",
};

static const StageSettingTable *const tables[CLI_STEPS] = {
  [CLI_STEP_M2SFILTER] = &stage_m2s_table,
  [CLI_STEP_PSDECODE] = &stage_ps_table,
  [CLI_STEP_SPATIALENHANCE] = &stage_enhance_table,
  [CLI_STEP_UPMIX5] = &stage_upmix_table,
  [CLI_STEP_AUTOUPMIX] = &stage_auto_table,
};

#define SETTING(chain, index) (&g_array_index ((chain)->settings, CliSetting, (index)))

static bool
load_plugin_from (const char *folder)
{
  g_autofree char *path = g_build_filename (folder, PLUGIN_FILE, NULL);
  g_autoptr (GstPlugin) plugin =
      g_file_test (path, G_FILE_TEST_EXISTS) ? gst_plugin_load_file (path, NULL) : NULL;

  return plugin != NULL;
}

/* GStreamer does not find our plugin in the build tree, where this program is gst/cli/soundstage,
 * nor where it is installed outside its search path. */
static void
find_own_plugin (void)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *folder = g_path_get_dirname (program ? program : "/");
  g_autofree char *parent = g_path_get_dirname (folder);
  g_autoptr (GstPlugin) known = gst_registry_find_plugin (gst_registry_get (), "soundstage");

  if (!(g_str_has_suffix (folder, "/gst/cli") && load_plugin_from (parent)) && !known)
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

static CliStep
step_of (const CliSetting *setting)
{
  CliStep step = 0;

  while (tables[step] != setting->table)
    step++;
  return step;
}

/* Reads "[element.]property=value", and includes the element. */
static bool
add_setting (CliChain *chain, const char *text, GError **error)
{
  size_t before = strcspn (text, ".=");
  bool is_named = text[before] == '.';
  g_autofree char *typed = is_named ? g_strndup (text, before) : g_strdup ("autoupmix");
  g_autofree char *shown = g_utf8_make_valid (text, -1);
  g_autoptr (GError) fault = NULL;
  CliStep step = CLI_STEP_M2SFILTER;

  while (step < CLI_STEPS && !stage_name_matches (typed, factories[step]))
    step++;
  if (step == CLI_STEPS) {
    g_autofree char *offer = stage_names_offer (factories + CLI_STEP_M2SFILTER, typed);
    return cli_fail (error, CLI_EXIT_USAGE, "--set %s: the element %s", shown, offer);
  }

  CliSetting setting = { .text = text, .table = tables[step] };
  setting.setting = stage_setting_read (
      setting.table, is_named ? text + before + 1 : text, &setting.value, &fault);
  if (!setting.setting)
    return cli_fail (error, CLI_EXIT_USAGE, "--set %.*s%s", is_named ? (int) before + 1 : 0, text,
        fault->message);
  if (g_str_equal (setting.setting->name, "layout"))
    return cli_fail (error, CLI_EXIT_USAGE, "--set %s: --layout chooses that", shown);
  g_array_append_val (chain->settings, setting);
  chain->names_autoupmix |= is_named && step == CLI_STEP_AUTOUPMIX;
  return include (chain, step, error);
}

static bool
has_preset (CliStep step, const char *name)
{
  g_autoptr (GstElement) element = gst_element_factory_make (factories[step], NULL);
  g_auto (GStrv) names =
      element ? gst_preset_get_preset_names (gst_object_ref_sink (element)) : NULL;

  return names && stage_names_find ((const char *const *) names, name);
}

CliChain *
cli_chain_new (char *const *settings, const char *preset, GError **error)
{
  g_autoptr (CliChain) chain = g_new0 (CliChain, 1);

  gst_init (NULL, NULL);
  find_own_plugin ();
  chain->pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  chain->preset = preset;
  chain->settings = g_array_new (FALSE, FALSE, sizeof (CliSetting));
  for (char *const *text = settings; text && *text; text++)
    if (!add_setting (chain, *text, error))
      return NULL;
  chain->by_parts = !chain->elements[CLI_STEP_AUTOUPMIX] &&
      (settings || (preset && !has_preset (CLI_STEP_AUTOUPMIX, preset)));
  return g_steal_pointer (&chain);
}

void
cli_chain_free (CliChain *chain)
{
  gst_object_unref (chain->pipeline);
  g_array_unref (chain->settings);
  g_free (chain);
}

const CliSetting *
cli_chain_find_set (const CliChain *chain, GstElement *element, const char *property)
{
  for (guint i = chain->settings->len; i-- > 0;)
    if (chain->elements[step_of (SETTING (chain, i))] == element &&
        g_str_equal (SETTING (chain, i)->setting->name, property))
      return SETTING (chain, i);
  return NULL;
}

/* Without the element's name, a property at its default changes nothing. */
static bool
overrides (const CliChain *chain, const char *property)
{
  const CliSetting *set = cli_chain_find_set (chain, chain->elements[CLI_STEP_AUTOUPMIX], property);

  return set &&
      (chain->names_autoupmix ||
          !stage_value_equal (set->value, stage_setting_default (set->table, set->setting)));
}

bool
cli_chain_knows_source (const CliChain *chain)
{
  return overrides (chain, "assume") || overrides (chain, "source");
}

bool
cli_chain_takes_survey (const CliChain *chain, StageLayout input)
{
  return !overrides (chain, "assume") &&
      (input.channels > 2 || !(overrides (chain, "detect-mono") || overrides (chain, "source")));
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
  const CliSetting *assumed =
      cli_chain_find_set (chain, chain->elements[CLI_STEP_AUTOUPMIX], "assume");

  if (chain->names_autoupmix)
    return input != STAGE_CONTENT_MONO;
  if (overrides (chain, "source") || (assumed && cli_disguise_describe (assumed->value.number)))
    return false;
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
  if (goal->out.channels == 1)
    return "the output is mono";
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

  chain->by_parts &= in_channels <= 2 && goal->out.channels > 1;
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
  bool loaded = false;

  for (CliStep step = CLI_STEP_M2SFILTER; step < CLI_STEPS; step++)
    loaded |=
        chain->elements[step] && gst_preset_load_preset (GST_PRESET (chain->elements[step]), name);
  cli_report_preset_faults (chain->pipeline);
  if (loaded)
    return true;

  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (chain->last));
  g_autofree char *elements = cli_chain_describe (chain), *choice = g_strjoinv (", ", names);
  return cli_fail (
      error, CLI_EXIT_USAGE, "%s has no preset '%s'; choose from %s", elements, name, choice);
}

static void
note_change (bool *changed)
{
  *changed = true;
}

/* In a player, autoupmix leaves stereo alone on two speakers. Here that would be a mere copy, so it
 * widens, unless the preset has its own word on that or levels the sound. */
static bool
load_defaults_and_preset (CliChain *chain, const CliChainGoal *goal, GError **error)
{
  bool preset_enhances = false;
  gboolean levels = FALSE;
  gulong watch = g_signal_connect_swapped (
      chain->last, "notify::enhance", G_CALLBACK (note_change), &preset_enhances);
  bool loaded = !chain->preset || load_preset (chain, chain->preset, error);

  g_signal_handler_disconnect (chain->last, watch);
  if (chain->by_parts || chain->names_autoupmix || goal->out.channels != 2 || goal->for_headphones)
    return loaded;
  g_object_get (chain->last, "level", &levels, NULL);
  if (!preset_enhances && !levels)
    g_object_set (chain->last, "enhance", stage_enhance_defaults.amount, NULL);
  return loaded;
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
tell_content (GstElement *autoupmix, StageSurveyResult input)
{
  int assumed = STAGE_CONTENT_UNKNOWN;

  if (autoupmix)
    g_object_get (autoupmix, "assume", &assumed, NULL);
  if (autoupmix && !assumed && !input.varies && input.content != STAGE_CONTENT_MONO)
    g_object_set (autoupmix, "assume", input.content, NULL);
}

/* Of a step that is in the chain. */
static StageFormat
format_of (const CliChain *chain, CliStep step, StageFormat whole)
{
  bool widened = chain->elements[CLI_STEP_M2SFILTER] || chain->elements[CLI_STEP_PSDECODE];

  if (step == CLI_STEP_AUTOUPMIX)
    return whole;
  if (step == CLI_STEP_UPMIX5)
    return (StageFormat){ whole.rate_hz, STAGE_STEREO,
      whole.out.channels > 2 ? whole.out : stage_layout_of_mask (stage_layouts->mask) };
  bool of_mono = step != CLI_STEP_SPATIALENHANCE ||
      (!widened && (whole.in.channels == 1 || chain->elements[CLI_STEP_UNMASK]));
  return (StageFormat){ whole.rate_hz, of_mono ? STAGE_MONO : STAGE_STEREO, STAGE_STEREO };
}

/* The survey of the whole file takes the place of matrix=auto, unless that was asked for. */
static void
tell_matrix (CliChain *chain, const CliChainGoal *goal)
{
  CliStep step = chain->by_parts ? CLI_STEP_UPMIX5 : CLI_STEP_AUTOUPMIX;
  GstElement *upmix = chain->elements[step];
  const CliSetting matrix = { NULL, tables[step], stage_setting_named (tables[step], "matrix"),
    { .number = STAGE_UPMIX_MATRIX_ON } };
  const StageFormat format =
      format_of (chain, step, (StageFormat){ goal->rate_hz, STAGE_STEREO, goal->out });
  int mode;

  if (goal->input.matrix == STAGE_MATRIX_UNCLEAR || !upmix ||
      (chain->by_parts ? cli_chain_find_set (chain, upmix, "matrix") != NULL
                       : overrides (chain, "matrix")))
    return;
  g_object_get (upmix, "matrix", &mode, NULL);
  if (mode != STAGE_UPMIX_MATRIX_AUTO || cli_setting_why_idle (&matrix, upmix, &format))
    return;
  chain->decodes_matrix = goal->input.matrix == STAGE_MATRIX_THROUGHOUT;
  g_object_set (upmix, "matrix",
      chain->decodes_matrix ? STAGE_UPMIX_MATRIX_ON : STAGE_UPMIX_MATRIX_OFF, NULL);
}

static void
apply_goal (CliChain *chain, const CliChainGoal *goal)
{
  GstElement *autoupmix = chain->elements[CLI_STEP_AUTOUPMIX];

  /* A preset may have chosen a layout, but here the caps do. */
  if (autoupmix)
    gst_util_set_object_arg (
        G_OBJECT (autoupmix), "layout", goal->for_headphones ? "headphones" : "auto");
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
  if (!load_defaults_and_preset (chain, goal, error))
    return false;

  g_object_get (chain->last, "ceiling", &chain->preset_ceiling_db, NULL);
  fit_parts_together (chain);
  apply_goal (chain, goal);
  if (goal->fill && chain->elements[CLI_STEP_AUTOUPMIX])
    g_array_prepend_val (chain->settings,
        ((CliSetting){ NULL, &stage_auto_table, stage_setting_named (&stage_auto_table, "fill"),
            { .number = 1 } }));
  for (guint i = 0; i < chain->settings->len; i++)
    cli_setting_apply (SETTING (chain, i), chain->elements[step_of (SETTING (chain, i))]);
  tell_content (
      chain->elements[chain->by_parts ? CLI_STEP_UNMASK : CLI_STEP_AUTOUPMIX], goal->input);
  tell_matrix (chain, goal);
  return true;
}

bool
cli_chain_check_settings (char *const *settings, GError **error)
{
  g_autoptr (CliChain) chain = cli_chain_new (settings, NULL, error);

  return chain != NULL;
}

bool
cli_chain_check_preset (const char *preset, GError **error)
{
  g_autoptr (CliChain) chain = cli_chain_new (NULL, NULL, error);

  for (CliStep step = CLI_STEP_M2SFILTER; step < CLI_STEPS; step++)
    if (has_preset (step, preset))
      return true;
  return include (chain, CLI_STEP_AUTOUPMIX, error) && link_steps (chain, error) &&
      load_preset (chain, preset, error);
}

void
cli_chain_warn_of_idle (const CliChain *chain, const char *path, const char *prefix,
    StageFormat first, StageLayout widest)
{
  StageFormat later = { first.rate_hz, widest, first.out };

  for (guint i = 0; i < chain->settings->len; i++) {
    const CliSetting *setting = SETTING (chain, i);
    CliStep step = step_of (setting);
    StageFormat formats[] = { format_of (chain, step, first), format_of (chain, step, later) };
    const char *reason = cli_setting_why_idle (setting, chain->elements[step], &formats[0]);
    g_autofree char *shown = g_utf8_make_valid (setting->text ? setting->text : "", -1);

    if (reason && cli_setting_why_idle (setting, chain->elements[step], &formats[1]))
      cli_warn (path, "%s%s%s does not change the sound: %s", prefix,
          setting->text ? "--set " : "--fill", shown, reason);
  }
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
