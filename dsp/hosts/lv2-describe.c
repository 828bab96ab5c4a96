/* For the build: prints one Turtle file of the LV2 bundle, from the catalogue and the tables. */
#include <stdio.h>
#include <string.h>

#include "dsp/auto/auto.h"
#include "dsp/hosts/catalogue.h"
#include "dsp/settings/words.h"

#define PROJECT "<" STAGE_LV2_URI_PREFIX "project>"

/* Hosts prefer the bundle with the higher numbers, and hide one whose minor number is 0 or odd.
 * Raise the minor one by 2 with a new port, and the micro one by 2 with any other change. */
enum {
  MINOR_VERSION = 2,
  MICRO_VERSION = 0
};

static const char prefixes[] = "@prefix doap: <http://usefulinc.com/ns/doap#> .\n"
                               "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
                               "@prefix lv2: <http://lv2plug.in/ns/lv2core#> .\n"
                               "@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .\n"
                               "@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .\n"
                               "@prefix pset: <http://lv2plug.in/ns/ext/presets#> .\n"
                               "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"
                               "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
                               "@prefix units: <http://lv2plug.in/ns/extensions/units#> .\n";

static const char *const groups[] = {
  [1] = "Mono", [2] = "Stereo", [6] = "FivePointOne", [8] = "SevenPointOne"
};

static const struct {
  uint64_t speaker;
  const char *designation;
} designations[] = {
  { 0, "center" },
  { STAGE_FRONT_LEFT, "left" },
  { STAGE_FRONT_RIGHT, "right" },
  { STAGE_FRONT_CENTER, "center" },
  { STAGE_LFE, "lowFrequencyEffects" },
  { STAGE_REAR_LEFT, "rearLeft" },
  { STAGE_REAR_RIGHT, "rearRight" },
  { STAGE_SIDE_LEFT, "sideLeft" },
  { STAGE_SIDE_RIGHT, "sideRight" },
};

/* Those that LV2 has a name for. */
static const char *const units[][2] = { { "dB", "db" }, { "ms", "ms" }, { "Hz", "hz" },
  { "degrees", "degree" } };

/* One "predicate "text" ;". */
static void
print_text (const char *predicate, const char *text)
{
  g_autofree char *escaped = g_strescape (text, NULL);

  printf ("    %s \"%s\" ;\n", predicate, escaped);
}

static void
print_symbol (const char *name)
{
  g_autofree char *symbol = g_strdelimit (g_strdup (name), "-", '_');

  print_text ("lv2:symbol", symbol);
}

static void
print_audio_port (const StagePlugin *plugin, const StagePort *port)
{
  bool is_in = port->kind == STAGE_PORT_IN;

  printf ("    a lv2:AudioPort, lv2:%sPort ;\n", is_in ? "Input" : "Output");
  print_text ("lv2:name", port->name);
  printf ("    pg:group <%s#%s> ;\n", plugin->uri, is_in ? "in" : "out");
  for (size_t i = 0; i < G_N_ELEMENTS (designations); i++)
    if (designations[i].speaker == port->speaker)
      printf ("    lv2:designation pg:%s ;\n", designations[i].designation);
}

static void
print_unit (const char *unit)
{
  for (size_t i = 0; i < G_N_ELEMENTS (units); i++)
    if (g_str_equal (unit, units[i][0])) {
      printf ("    units:unit units:%s ;\n", units[i][1]);
      return;
    }
  printf ("    units:unit [ a units:Unit ; rdfs:label \"%s\" ; units:symbol \"%s\" ;"
          " units:render \"%%f %s\" ] ;\n",
      unit, unit, unit);
}

/* Why a control does nothing whatever the others say, or NULL. So those that wake others are on. */
static const char *
why_always_idle (const StagePlugin *plugin, const StageSetting *setting)
{
  StageFormat format = { 48000, stage_auto_layout (plugin->in_layout),
    stage_auto_layout (plugin->out_layout) };
  g_autofree char *words = g_strdup_printf ("%s layout=%s fold-lfe=true enhance=1 level=%d",
      plugin->settings, plugin->out_layout, !plugin->is_low_latency);
  g_auto (StageSettings) settings;

  stage_settings_init (&settings, &stage_auto_table);
  stage_settings_apply (&settings, words, NULL, NULL);
  return stage_settings_why_idle (&settings, &format, setting);
}

static void
print_control (const StagePlugin *plugin, const StagePort *port)
{
  const StageSetting *setting = port->setting;
  const char *reason = why_always_idle (plugin, setting);
  g_autofree char *help =
      reason ? g_strconcat ("Does nothing here: ", reason, NULL) : g_strdup (setting->help);

  printf ("    a lv2:ControlPort, lv2:InputPort ;\n");
  print_text ("lv2:name", setting->title);
  print_text ("rdfs:comment", help);
  printf ("    lv2:default %g ;\n    lv2:minimum %g ;\n    lv2:maximum %g ;\n", port->default_value,
      setting->minimum, stage_setting_maximum (setting));
  if (setting->unit)
    print_unit (setting->unit);
  if (reason)
    printf ("    lv2:portProperty pprops:notOnGUI ;\n");
  if (setting->kind == STAGE_SETTING_BOOLEAN)
    printf ("    lv2:portProperty lv2:toggled ;\n");
  if (setting->choices)
    printf ("    lv2:portProperty lv2:integer, lv2:enumeration ;\n");
  for (const StageChoice *choice = setting->choices; choice && choice->name; choice++)
    printf (
        "    lv2:scalePoint [ rdfs:label \"%s\" ; rdf:value %d ] ;\n", choice->name, choice->value);
}

static void
print_port (const StagePlugin *plugin, unsigned index)
{
  const StagePort *port = &plugin->ports[index];

  printf ("  lv2:port [\n");
  if (port->kind == STAGE_PORT_CONTROL)
    print_control (plugin, port);
  else if (port->kind == STAGE_PORT_LATENCY)
    printf ("    a lv2:ControlPort, lv2:OutputPort ;\n"
            "    lv2:name \"Latency\" ;\n"
            "    lv2:designation lv2:latency ;\n"
            "    lv2:portProperty lv2:reportsLatency, lv2:integer ;\n"
            "    lv2:minimum 0 ;\n    lv2:maximum %d ;\n"
            "    units:unit units:frame ;\n",
        STAGE_MAX_RATE_HZ / 4);
  else
    print_audio_port (plugin, port);
  print_symbol (port->name);
  printf ("    lv2:index %u\n  ] ;\n", index);
}

static void
print_group (const StagePlugin *plugin, bool is_in)
{
  const char *symbol = is_in ? "in" : "out", *name = is_in ? "Input" : "Output";

  printf ("\n<%s#%s> a pg:%sGroup, pg:%sGroup ;\n  lv2:symbol \"%s\" ;\n  rdfs:label \"%s\" .\n",
      plugin->uri, symbol, groups[is_in ? plugin->in_channels : plugin->out_channels], name, symbol,
      name);
}

static void
print_plugin (const StagePlugin *plugin)
{
  print_group (plugin, true);
  print_group (plugin, false);
  printf ("\n<%s> a lv2:Plugin, lv2:SpatialPlugin ;\n"
          "  doap:name \"%s\" ;\n"
          "  doap:license <https://spdx.org/licenses/%s-or-later> ;\n"
          "  lv2:project " PROJECT " ;\n"
          "  lv2:minorVersion %d ;\n  lv2:microVersion %d ;\n"
          "  lv2:optionalFeature lv2:hardRTCapable ;\n",
      plugin->uri, plugin->title, g_str_equal (STAGE_LICENCE, "GPL") ? "GPL-2.0" : "LGPL-2.1",
      MINOR_VERSION, MICRO_VERSION);
  for (unsigned p = 0; p < plugin->port_count; p++)
    print_port (plugin, p);
  printf ("  pg:mainInput <%s#in> ;\n  pg:mainOutput <%s#out> .\n", plugin->uri, plugin->uri);
}

/* The low-latency preset is the twin, and those that level need its missing controls. */
static bool
has_preset (const StagePlugin *plugin, const StagePreset *preset)
{
  return !g_str_equal (preset->name, "low-latency") &&
      !(plugin->is_low_latency && strstr (preset->values, "level=true"));
}

/* With only the controls that it names, so that presets combine as the element's do. */
static void
print_preset_values (const StagePlugin *plugin, const StagePreset *preset)
{
  g_auto (StageSettings) settings;
  const StageSetting *row;
  uint64_t named = 0;

  stage_settings_init (&settings, &stage_auto_table);
  stage_settings_apply (&settings, preset->values, &named, NULL);
  for (size_t i = 0; (row = stage_setting_at (&stage_auto_table, i)); i++)
    for (unsigned p = 0; p < plugin->port_count; p++)
      if (plugin->ports[p].setting == row && (named >> i & 1)) {
        printf ("  lv2:port [\n");
        print_symbol (row->name);
        printf ("    pset:value %f\n  ] ;\n", stage_settings_get (&settings, row).number);
      }
}

static void
print_presets (const StagePlugin *plugin, bool in_manifest)
{
  for (const StagePreset *preset = stage_auto_table.presets; preset->name; preset++) {
    if (!has_preset (plugin, preset))
      continue;
    printf ("\n<%s#preset-%s> a pset:Preset ;\n  rdfs:label \"%s\" ;\n", plugin->uri, preset->name,
        preset->name);
    if (in_manifest)
      printf ("  rdfs:seeAlso <presets.ttl> ;\n");
    else
      print_preset_values (plugin, preset);
    printf ("  lv2:appliesTo <%s> .\n", plugin->uri);
  }
}

int
main (int argc, char **argv)
{
  const char *file = argc == 2 ? argv[1] : "";
  bool is_manifest = g_str_equal (file, "manifest.ttl");
  const StagePlugin *plugin;

  printf ("%s", prefixes);
  if (g_str_equal (file, "soundstage.ttl")) {
    printf ("\n" PROJECT " a doap:Project ;\n  doap:name \"Soundstage\" ;\n"
            "  doap:maintainer [ a foaf:Person ; foaf:name \"" STAGE_PLUGIN_MAKER "\" ] .\n");
    for (size_t i = 0; (plugin = stage_plugin_at (i)); i++)
      print_plugin (plugin);
  } else if (is_manifest || g_str_equal (file, "presets.ttl")) {
    for (size_t i = 0; (plugin = stage_plugin_at (i)); i++) {
      if (is_manifest)
        printf ("\n<%s> a lv2:Plugin ;\n  lv2:binary <soundstage.so> ;\n"
                "  rdfs:seeAlso <soundstage.ttl> .\n",
            plugin->uri);
      print_presets (plugin, is_manifest);
    }
  } else {
    fprintf (stderr, "Name one of manifest.ttl, soundstage.ttl and presets.ttl.\n");
    return 2;
  }
  return fflush (stdout) != 0;
}
