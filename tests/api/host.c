#include "tests/api/host.h"

#include <dlfcn.h>
#include <string.h>

#include "tests/support/scratch.h"
#include "tests/support/shell.h"

#define URI_PREFIX "urn:soundstage:"

enum {
  MOST_BLOCK_FRAMES = 4096
};

static const LADSPA_Descriptor *
ladspa_at (unsigned long index)
{
  static LADSPA_Descriptor_Function function;

  if (!function) {
    g_autofree char *path = scratch_path ("ladspa.so");

    shell_run ("cp \"$SOUNDSTAGE_LADSPA\" ladspa.so");
    function = dlsym (dlopen (path, RTLD_NOW), "ladspa_descriptor");
    g_assert_nonnull (function);
  }
  return function (index);
}

const LADSPA_Descriptor *
host_ladspa_descriptor (const char *label)
{
  for (unsigned long i = 0; ladspa_at (i); i++)
    if (g_str_equal (ladspa_at (i)->Label, label))
      return ladspa_at (i);
  g_error ("there is no plugin %s", label);
}

LilvWorld *
host_lv2_world (void)
{
  static LilvWorld *world;

  if (!world) {
    g_autofree char *folder = scratch_path ("lv2");

    shell_run ("mkdir -p lv2/copy.lv2 && cp \"${SOUNDSTAGE_LV2%%/*}\"/*.{so,ttl} lv2/copy.lv2");
    g_setenv ("LV2_PATH", folder, TRUE);
    world = lilv_world_new ();
    lilv_world_load_all (world);
  }
  return world;
}

const LilvPlugin *
host_lv2_plugin (const char *label)
{
  g_autofree char *text = g_strconcat (URI_PREFIX, label, NULL);
  LilvNode *uri = lilv_new_uri (host_lv2_world (), text);
  const LilvPlugin *plugin =
      lilv_plugins_get_by_uri (lilv_world_get_all_plugins (host_lv2_world ()), uri);

  lilv_node_free (uri);
  g_assert_nonnull (plugin);
  return plugin;
}

GStrv
host_labels (Standard standard)
{
  g_autoptr (GStrvBuilder) labels = g_strv_builder_new ();

  if (standard == LADSPA) {
    for (unsigned long i = 0; ladspa_at (i); i++)
      g_strv_builder_add (labels, ladspa_at (i)->Label);
  } else {
    const LilvPlugins *plugins = lilv_world_get_all_plugins (host_lv2_world ());

    for (LilvIter *i = lilv_plugins_begin (plugins); !lilv_plugins_is_end (plugins, i);
         i = lilv_plugins_next (plugins, i))
      g_strv_builder_add (labels,
          lilv_node_as_uri (lilv_plugin_get_uri (lilv_plugins_get (plugins, i))) +
              strlen (URI_PREFIX));
  }
  return g_strv_builder_end (labels);
}

/* As ladspa.h defines it, and in floats, as PipeWire works it out. */
static float
ladspa_default (LADSPA_PortRangeHint hint)
{
  switch (hint.HintDescriptor & LADSPA_HINT_DEFAULT_MASK) {
    case LADSPA_HINT_DEFAULT_0:
      return 0;
    case LADSPA_HINT_DEFAULT_1:
      return 1;
    case LADSPA_HINT_DEFAULT_LOW:
      return hint.LowerBound * 0.75f + hint.UpperBound * 0.25f;
    case LADSPA_HINT_DEFAULT_MIDDLE:
      return hint.LowerBound * 0.5f + hint.UpperBound * 0.5f;
    case LADSPA_HINT_DEFAULT_HIGH:
      return hint.LowerBound * 0.25f + hint.UpperBound * 0.75f;
    default:
      return NAN;
  }
}

static void
open_ladspa (Host *host, const char *label, unsigned rate_hz)
{
  const LADSPA_Descriptor *plugin = host->ladspa = host_ladspa_descriptor (label);

  host->port_count = plugin->PortCount;
  for (unsigned p = 0; p < host->port_count; p++) {
    LADSPA_PortRangeHint hint = plugin->PortRangeHints[p];

    host->ports[p] = (HostPort){ g_strdup (plugin->PortNames[p]),
      LADSPA_IS_PORT_AUDIO (plugin->PortDescriptors[p]) != 0,
      LADSPA_IS_PORT_INPUT (plugin->PortDescriptors[p]) != 0, ladspa_default (hint),
      hint.LowerBound, hint.UpperBound };
  }
  host->handle = plugin->instantiate (plugin, rate_hz);
}

static gboolean
port_is_a (const LilvPlugin *plugin, const LilvPort *port, const char *class_uri)
{
  LilvNode *node = lilv_new_uri (host_lv2_world (), class_uri);
  gboolean is = lilv_port_is_a (plugin, port, node);

  lilv_node_free (node);
  return is;
}

static void
open_lv2 (Host *host, const char *label, unsigned rate_hz)
{
  const LilvPlugin *plugin = host_lv2_plugin (label);
  float minima[HOST_MOST_PORTS], maxima[HOST_MOST_PORTS], defaults[HOST_MOST_PORTS];

  host->port_count = lilv_plugin_get_num_ports (plugin);
  lilv_plugin_get_port_ranges_float (plugin, minima, maxima, defaults);
  for (unsigned p = 0; p < host->port_count; p++) {
    const LilvPort *port = lilv_plugin_get_port_by_index (plugin, p);

    host->ports[p] =
        (HostPort){ g_strdup (lilv_node_as_string (lilv_port_get_symbol (plugin, port))),
          port_is_a (plugin, port, LILV_URI_AUDIO_PORT),
          port_is_a (plugin, port, LILV_URI_INPUT_PORT), defaults[p], minima[p], maxima[p] };
    if (!host->ports[p].is_audio)
      g_strdelimit (host->ports[p].name, "_", '-');
  }
  host->lv2 = lilv_plugin_instantiate (plugin, rate_hz, NULL);
}

static void
connect_port (Host *host, unsigned port, float *data)
{
  if (host->lv2)
    lilv_instance_connect_port (host->lv2, port, data);
  else
    host->ladspa->connect_port (host->handle, port, data);
}

void
host_reactivate (Host *host)
{
  if (host->lv2)
    lilv_instance_activate (host->lv2);
  else
    host->ladspa->activate (host->handle);
}

Host *
host_new (Standard standard, const char *label, unsigned rate_hz)
{
  g_autoptr (Host) host = g_new0 (Host, 1);

  (standard == LADSPA ? open_ladspa : open_lv2) (host, label, rate_hz);
  if (!host->handle && !host->lv2)
    return NULL;
  host_reactivate (host);
  for (unsigned p = 0; p < host->port_count; p++)
    if (!host->ports[p].is_audio)
      connect_port (host, p, &host->ports[p].value);
    else if (host->ports[p].is_input)
      host->in_channels++;
    else
      host->out_channels++;
  return g_steal_pointer (&host);
}

void
host_free (Host *host)
{
  if (host->lv2)
    lilv_instance_free (host->lv2);
  if (host->handle)
    host->ladspa->cleanup (host->handle);
  for (unsigned p = 0; p < host->port_count; p++)
    g_free (host->ports[p].name);
  g_free (host);
}

HostPort *
host_port (Host *host, const char *name)
{
  for (unsigned p = 0; p < host->port_count; p++)
    if (g_str_equal (host->ports[p].name, name))
      return &host->ports[p];
  return NULL;
}

Audio *
host_process (Host *host, const Audio *in, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  g_autoptr (Audio) block =
      audio_new (in->rate_hz, MAX (host->in_channels, host->out_channels), MOST_BLOCK_FRAMES);
  Audio *out = audio_new (in->rate_hz, host->out_channels, in->frames);

  for (unsigned p = 0, inputs = 0, outputs = 0; p < host->port_count; p++)
    if (host->ports[p].is_audio)
      connect_port (host, p, block->planes[host->ports[p].is_input ? inputs++ : outputs++]);
  for (size_t done = 0, run; done < in->frames; done += run) {
    run = g_rand_int_range (random, 0, MOST_BLOCK_FRAMES >> g_rand_int_range (random, 0, 12));
    run = MIN (run, in->frames - done);
    for (unsigned c = 0; c < host->in_channels; c++)
      memcpy (block->planes[c], in->planes[c] + done, run * sizeof (float));
    if (host->lv2)
      lilv_instance_run (host->lv2, run);
    else
      host->ladspa->run (host->handle, run);
    for (unsigned c = 0; c < host->out_channels; c++)
      memcpy (out->planes[c] + done, block->planes[c], run * sizeof (float));
  }
  return out;
}
