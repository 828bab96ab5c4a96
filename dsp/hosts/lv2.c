/* The catalogue as LV2 plugins. lv2-describe.c writes what hosts read about them. */
#include <lv2/core/lv2.h>

#include "dsp/hosts/adapter.h"

static LV2_Descriptor descriptors[STAGE_MOST_PLUGINS];

/* By its URI, since a host may pass a copy of the descriptor. */
static LV2_Handle
instantiate (const LV2_Descriptor *descriptor, double rate_hz, const char *bundle_path,
    const LV2_Feature *const *features)
{
  const StagePlugin *plugin;

  for (size_t i = 0; (plugin = stage_plugin_at (i)); i++)
    if (g_str_equal (plugin->uri, descriptor->URI))
      return stage_adapter_new (plugin, rate_hz);
  return NULL;
}

static void
connect_port (LV2_Handle adapter, uint32_t port, void *data)
{
  stage_adapter_connect (adapter, port, data);
}

static void
run (LV2_Handle adapter, uint32_t frames)
{
  stage_adapter_run (adapter, frames);
}

static gpointer
describe_all (gpointer unused)
{
  for (size_t i = 0; stage_plugin_at (i); i++)
    descriptors[i] = (LV2_Descriptor){
      .URI = stage_plugin_at (i)->uri,
      .instantiate = instantiate,
      .connect_port = connect_port,
      .activate = stage_adapter_activate,
      .run = run,
      .cleanup = stage_adapter_free,
    };
  return NULL;
}

LV2_SYMBOL_EXPORT const LV2_Descriptor *
lv2_descriptor (uint32_t index)
{
  static GOnce once = G_ONCE_INIT;

  g_once (&once, describe_all, NULL);
  return stage_plugin_at (index) ? &descriptors[index] : NULL;
}
