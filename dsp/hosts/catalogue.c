#include "dsp/hosts/catalogue.h"

#include "dsp/auto/auto.h"
#include "dsp/settings/words.h"

typedef struct {
  const char *label, *layout;
} Side;

static const Side inputs[] = { { "mono", "mono" }, { "stereo", "stereo" }, { "51", "5.1" },
  { "71", "7.1" } };
static const Side outputs[] = { { "stereo", "stereo" }, { "51", "5.1" }, { "71", "7.1" },
  { "headphones", "headphones" } };

/* FFmpeg sets these by position. */
static const struct {
  const char *name;
  bool needs_window; /* of the voice mask, the spectral engine or the widener of mono */
} controls[] = {
  { "level", true },
  { "loudness", true },
  { "voice-gain", true },
  { "range", true },
  { "clarity", true },
  { "speed", true },
  { "solo", true },
  { "voice-anchor", true },
  { "matrix", true },
  { "source", true },
  { "width", true },
  { "center", false },
  { "center-gain", false },
  { "surround-gain", false },
  { "rear-delay", false },
  { "lfe", false },
  { "lfe-cutoff", false },
  { "lfe-gain", false },
  { "fold-lfe", false },
  { "enhance", false },
  { "room", false },
  { "yaw", false },
  { "bypass", false },
  { "limit", false },
  { "ceiling", false },
};

static StagePlugin plugins[STAGE_MOST_PLUGINS];
static size_t plugin_count;

/* Text that lasts as long as the program. */
static const char *
keep (char *text)
{
  g_autofree char *made = text;

  return g_intern_string (made);
}

static unsigned
add_audio_ports (StagePlugin *plugin, StagePortKind kind, const char *layout_name)
{
  StageLayout layout = stage_auto_layout (layout_name);

  for (unsigned c = 0; c < layout.channels; c++) {
    uint64_t speaker = stage_layout_speaker (layout, c);

    plugin->ports[plugin->port_count++] = (StagePort){ kind,
      keep (g_strdup_printf ("%s_%s", kind == STAGE_PORT_IN ? "in" : "out",
          speaker ? stage_speaker (layout, speaker).name : "MONO")),
      .speaker = speaker };
  }
  return layout.channels;
}

static void
add_controls (StagePlugin *plugin)
{
  g_auto (StageSettings) settings;

  stage_settings_init (&settings, &stage_auto_table);
  stage_settings_apply (&settings, plugin->settings, NULL, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (controls); i++) {
    const StageSetting *row = stage_setting_named (&stage_auto_table, controls[i].name);

    if (!plugin->is_low_latency || !controls[i].needs_window)
      plugin->ports[plugin->port_count++] = (StagePort){ STAGE_PORT_CONTROL, row->name,
        .setting = row, .default_value = stage_settings_get (&settings, row).number };
  }
}

static void
add_plugin (unsigned number, Side in, Side out, bool is_low_latency)
{
  StagePlugin *plugin = &plugins[plugin_count++];

  *plugin = (StagePlugin){ number, .in_layout = in.layout, .out_layout = out.layout,
    .is_low_latency = is_low_latency };
  plugin->label = keep (
      g_strdup_printf ("%s_to_%s%s", in.label, out.label, is_low_latency ? "_low_latency" : ""));
  plugin->title = keep (g_strdup_printf (
      "Soundstage %s to %s%s", in.layout, out.layout, is_low_latency ? " (low latency)" : ""));
  plugin->uri = keep (g_strconcat (STAGE_LV2_URI_PREFIX, plugin->label, NULL));
  plugin->in_channels = add_audio_ports (plugin, STAGE_PORT_IN, in.layout);
  plugin->out_channels = add_audio_ports (plugin, STAGE_PORT_OUT, out.layout);
  plugin->ports[plugin->port_count++] = (StagePort){ STAGE_PORT_LATENCY, .name = "latency" };
  plugin->settings = keep (g_strconcat (is_low_latency ? "preset=low-latency " : "",
      plugin->in_channels > 2 ? "fill=true" : "", NULL));
  add_controls (plugin);
}

static gpointer
add_plugins (gpointer unused)
{
  unsigned number = 0;

  /* Mono has no twin, since it waits for its widener anyway. */
  for (size_t twin = 0; twin < 2; twin++)
    for (size_t i = twin; i < G_N_ELEMENTS (inputs); i++)
      for (size_t o = 0; o < G_N_ELEMENTS (outputs); o++, number++)
        if (stage_binaural_available () || !g_str_equal (outputs[o].layout, "headphones"))
          add_plugin (number, inputs[i], outputs[o], twin);
  return NULL;
}

const StagePlugin *
stage_plugin_at (size_t index)
{
  static GOnce once = G_ONCE_INIT;

  g_once (&once, add_plugins, NULL);
  return index < plugin_count ? &plugins[index] : NULL;
}
