/* What lilv and the LV2 validator make of the bundle's description. */
#include <lv2/core/lv2.h>
#include <lv2/port-groups/port-groups.h>
#include <lv2/port-props/port-props.h>
#include <lv2/presets/presets.h>
#include <lv2/units/units.h>
#include <string.h>

#include "tests/api/host.h"
#include "tests/support/library.h"
#include "tests/support/shell.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (LilvNode, lilv_node_free)

static LilvNode *
uri (const char *text)
{
  return lilv_new_uri (host_lv2_world (), text);
}

static const LilvPort *
port_of (const LilvPlugin *plugin, const char *symbol)
{
  g_autoptr (LilvNode) node = lilv_new_string (host_lv2_world (), symbol);

  return lilv_plugin_get_port_by_symbol (plugin, node);
}

static void
assert_port_has (const char *label, const char *symbol, const char *predicate, const char *expected)
{
  const LilvPlugin *plugin = host_lv2_plugin (label);
  g_autoptr (LilvNode) key = uri (predicate);
  g_autoptr (LilvNode) value = lilv_port_get (plugin, port_of (plugin, symbol), key);

  g_assert_cmpstr (value ? lilv_node_as_string (value) : NULL, ==, expected);
}

static void
assert_object (const LilvNode *subject, const char *predicate, const char *expected)
{
  g_autoptr (LilvNode) key = uri (predicate);
  g_autoptr (LilvNode) object = uri (expected);

  g_assert_true (lilv_world_ask (host_lv2_world (), subject, key, object));
}

/* The validator ends with 0 whatever it finds. */
static void
test_validator (void)
{
  host_lv2_world ();
  g_autofree char *report = shell_text ("lv2_validate lv2/*/*.ttl 2>&1");
  assert_contains (report, "Found 0 errors");
  g_assert_null (strstr (report, "error:"));
}

static void
test_groups (void)
{
  static const char *const speakers[][2] = { { "FL", LV2_PORT_GROUPS__left },
    { "FR", LV2_PORT_GROUPS__right }, { "FC", LV2_PORT_GROUPS__center },
    { "LFE", LV2_PORT_GROUPS__lowFrequencyEffects }, { "RL", LV2_PORT_GROUPS__rearLeft },
    { "RR", LV2_PORT_GROUPS__rearRight }, { "SL", LV2_PORT_GROUPS__sideLeft },
    { "SR", LV2_PORT_GROUPS__sideRight } };
  const char *group = "urn:soundstage:51_to_71#out";
  g_autoptr (LilvNode) out = uri (group);
  g_autoptr (LilvNode) in = uri ("urn:soundstage:51_to_71#in");

  for (size_t i = 0; i < G_N_ELEMENTS (speakers); i++) {
    g_autofree char *symbol = g_strconcat ("out_", speakers[i][0], NULL);

    assert_port_has ("51_to_71", symbol, LV2_CORE__designation, speakers[i][1]);
    assert_port_has ("51_to_71", symbol, LV2_PORT_GROUPS__group, group);
  }
  assert_object (
      lilv_plugin_get_uri (host_lv2_plugin ("51_to_71")), LV2_PORT_GROUPS__mainOutput, group);
  assert_object (out, LILV_NS_RDF "type", LV2_PORT_GROUPS__SevenPointOneGroup);
  assert_object (in, LILV_NS_RDF "type", LV2_PORT_GROUPS__FivePointOneGroup);
}

static void
test_units_and_latency (void)
{
  const LilvPlugin *plugin = host_lv2_plugin ("stereo_to_51");
  g_autoptr (LilvNode) has_unit = uri (LV2_UNITS__unit);
  g_autoptr (LilvNode) has_symbol = uri (LV2_UNITS__symbol);
  g_autoptr (LilvNode) unit = lilv_port_get (plugin, port_of (plugin, "loudness"), has_unit);
  g_autoptr (LilvNode) symbol = lilv_world_get (host_lv2_world (), unit, has_symbol, NULL);

  g_assert_cmpstr (lilv_node_as_string (symbol), ==, "LUFS");
  assert_port_has ("stereo_to_51", "voice_gain", LV2_UNITS__unit, LV2_UNITS__db);
  assert_port_has ("stereo_to_51", "rear_delay", LV2_UNITS__unit, LV2_UNITS__ms);
  assert_port_has ("stereo_to_51", "lfe_cutoff", LV2_UNITS__unit, LV2_UNITS__hz);
  g_assert_true (lilv_plugin_has_latency (plugin));
  g_assert_cmpuint (lilv_plugin_get_latency_port_index (plugin), ==,
      lilv_port_get_index (plugin, port_of (plugin, "latency")));
}

static void
test_choices (void)
{
  const LilvPlugin *plugin = host_lv2_plugin ("stereo_to_51");
  LilvScalePoints *points = lilv_port_get_scale_points (plugin, port_of (plugin, "source"));
  g_autoptr (Soundstage) s = library_new (48000, "stereo", "5.1", NULL);

  g_assert_cmpuint (lilv_scale_points_size (points), ==, 5);
  for (LilvIter *i = lilv_scale_points_begin (points); !lilv_scale_points_is_end (points, i);
       i = lilv_scale_points_next (points, i)) {
    const LilvScalePoint *point = lilv_scale_points_get (points, i);
    const char *name = lilv_node_as_string (lilv_scale_point_get_label (point));

    g_assert_cmpint (soundstage_set (s, "source", name), ==, SOUNDSTAGE_OK);
    g_assert_cmpfloat (soundstage_get_number (s, "source"), ==,
        lilv_node_as_float (lilv_scale_point_get_value (point)));
  }
  lilv_scale_points_free (points);
}

static void
test_idle_controls_are_hidden (void)
{
  assert_port_has ("stereo_to_51", "yaw", LV2_CORE__portProperty, LV2_PORT_PROPS__notOnGUI);
  assert_port_has ("stereo_to_stereo", "center", LV2_CORE__portProperty, LV2_PORT_PROPS__notOnGUI);
  assert_port_has ("stereo_to_51", "center", LV2_CORE__portProperty, NULL);
  assert_port_has ("stereo_to_51", "loudness", LV2_CORE__portProperty, NULL);
  assert_port_has ("stereo_to_stereo", "ceiling", LV2_CORE__portProperty, NULL);
  assert_port_has ("51_to_stereo", "lfe_gain", LV2_CORE__portProperty, NULL);
}

static LV2_URID
map_uri (LV2_URID_Map_Handle unused, const char *text)
{
  return g_quark_from_string (text);
}

static void
set_port (const char *symbol, void *host, const void *value, uint32_t size, uint32_t type)
{
  g_autofree char *name = g_strdelimit (g_strdup (symbol), "_", '-');

  g_assert_cmpstr (g_quark_to_string (type), ==, "http://lv2plug.in/ns/ext/atom#Float");
  host_port (host, name)->value = *(const float *) value;
}

/* Loaded one after the other, they give the values that the library has after both. */
static void
test_presets (void)
{
  static const char *const names[] = { "broadcast", "speech" };
  g_autoptr (Host) host = host_new (LV2, "stereo_to_51", 48000);
  g_autoptr (Soundstage) s = library_new (48000, "stereo", "5.1", "preset=broadcast preset=speech");
  g_autoptr (LilvNode) preset_class = uri (LV2_PRESETS__Preset);
  LilvNodes *presets = lilv_plugin_get_related (host_lv2_plugin ("stereo_to_51"), preset_class);
  LV2_URID_Map map = { NULL, map_uri };

  g_assert_cmpuint (lilv_nodes_size (presets), ==, 5);
  for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
    g_autofree char *text = g_strconcat ("urn:soundstage:stereo_to_51#preset-", names[i], NULL);
    g_autoptr (LilvNode) preset = uri (text);

    g_assert_true (lilv_nodes_contains (presets, preset));
    lilv_world_load_resource (host_lv2_world (), preset);
    LilvState *state = lilv_state_new_from_world (host_lv2_world (), &map, preset);
    g_assert_cmpstr (lilv_state_get_label (state), ==, names[i]);
    lilv_state_emit_port_values (state, set_port, host);
    lilv_state_free (state);
  }
  lilv_nodes_free (presets);
  for (const HostPort *port = host->ports; port < host->ports + host->port_count; port++)
    if (!port->is_audio && port->is_input)
      g_assert_cmpfloat (port->value, ==, (float) soundstage_get_number (s, port->name));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/lv2-description/validator", test_validator);
  g_test_add_func ("/lv2-description/groups", test_groups);
  g_test_add_func ("/lv2-description/units-and-latency", test_units_and_latency);
  g_test_add_func ("/lv2-description/choices", test_choices);
  g_test_add_func ("/lv2-description/idle-controls-are-hidden", test_idle_controls_are_hidden);
  g_test_add_func ("/lv2-description/presets", test_presets);
  return g_test_run ();
}
