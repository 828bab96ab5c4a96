/* The catalogue as LADSPA plugins. */
#include <ladspa.h>
#include <math.h>

#include "dsp/hosts/adapter.h"

/* No registry has assigned these. Hosts find plugins by file and label. */
#define FIRST_UNIQUE_ID 0x535300

#define BOUNDED (LADSPA_HINT_BOUNDED_BELOW | LADSPA_HINT_BOUNDED_ABOVE)

static struct {
  LADSPA_Descriptor descriptor;
  LADSPA_PortDescriptor kinds[STAGE_MOST_PORTS];
  const char *names[STAGE_MOST_PORTS];
  LADSPA_PortRangeHint hints[STAGE_MOST_PORTS];
} described[STAGE_MOST_PLUGINS];

static const LADSPA_PortDescriptor port_kinds[] = {
  [STAGE_PORT_IN] = LADSPA_PORT_AUDIO | LADSPA_PORT_INPUT,
  [STAGE_PORT_OUT] = LADSPA_PORT_AUDIO | LADSPA_PORT_OUTPUT,
  [STAGE_PORT_LATENCY] = LADSPA_PORT_CONTROL | LADSPA_PORT_OUTPUT,
  [STAGE_PORT_CONTROL] = LADSPA_PORT_CONTROL | LADSPA_PORT_INPUT,
};

/* Any default but 0 and 1 can be stated only as a share of the range. So the range is widened until
 * the default lies at one of those, by as little as will do. */
static LADSPA_PortRangeHint
range_around (double low, double high, double value)
{
  static const LADSPA_PortRangeHintDescriptor quarters[] = { LADSPA_HINT_DEFAULT_LOW,
    LADSPA_HINT_DEFAULT_MIDDLE, LADSPA_HINT_DEFAULT_HIGH };
  LADSPA_PortRangeHint best = { 0, -INFINITY, INFINITY };

  for (size_t i = 0; i < G_N_ELEMENTS (quarters); i++) {
    double share = (i + 1) / 4.0;
    double span = fmax ((value - low) / share, (high - value) / (1 - share));

    if (span < best.UpperBound - best.LowerBound)
      best = (LADSPA_PortRangeHint){ BOUNDED | quarters[i], (float) (value - share * span),
        (float) (value + (1 - share) * span) };
  }
  return best;
}

static LADSPA_PortRangeHint
hint_for (const StageSetting *setting, double value)
{
  LADSPA_PortRangeHint hint = { value == 0 ? LADSPA_HINT_DEFAULT_0 : LADSPA_HINT_DEFAULT_1,
    (float) setting->minimum, (float) stage_setting_maximum (setting) };

  if (value != 0 && value != 1)
    hint = range_around (setting->minimum, stage_setting_maximum (setting), value);
  hint.HintDescriptor |= setting->kind == STAGE_SETTING_BOOLEAN ? LADSPA_HINT_TOGGLED
      : setting->kind == STAGE_SETTING_NUMBER                   ? BOUNDED
                                                                : BOUNDED | LADSPA_HINT_INTEGER;
  return hint;
}

static LADSPA_Handle
instantiate (const LADSPA_Descriptor *descriptor, unsigned long rate_hz)
{
  return stage_adapter_new (descriptor->ImplementationData, (double) rate_hz);
}

static void
connect_port (LADSPA_Handle adapter, unsigned long port, LADSPA_Data *data)
{
  stage_adapter_connect (adapter, port, data);
}

static void
run (LADSPA_Handle adapter, unsigned long frames)
{
  stage_adapter_run (adapter, frames);
}

static gpointer
describe_all (gpointer unused)
{
  const StagePlugin *plugin;

  for (size_t i = 0; (plugin = stage_plugin_at (i)); i++) {
    for (unsigned p = 0; p < plugin->port_count; p++) {
      const StagePort *port = &plugin->ports[p];

      described[i].kinds[p] = port_kinds[port->kind];
      described[i].names[p] = port->name;
      if (port->setting)
        described[i].hints[p] = hint_for (port->setting, port->default_value);
    }
    described[i].descriptor = (LADSPA_Descriptor){
      .UniqueID = FIRST_UNIQUE_ID + plugin->number,
      .Label = plugin->label,
      .Properties = LADSPA_PROPERTY_HARD_RT_CAPABLE,
      .Name = plugin->title,
      .Maker = STAGE_PLUGIN_MAKER,
      .Copyright = STAGE_LICENCE,
      .PortCount = plugin->port_count,
      .PortDescriptors = described[i].kinds,
      .PortNames = described[i].names,
      .PortRangeHints = described[i].hints,
      .ImplementationData = (void *) plugin,
      .instantiate = instantiate,
      .connect_port = connect_port,
      .activate = stage_adapter_activate,
      .run = run,
      .cleanup = stage_adapter_free,
    };
  }
  return NULL;
}

__attribute__ ((visibility ("default"))) const LADSPA_Descriptor *
ladspa_descriptor (unsigned long index)
{
  static GOnce once = G_ONCE_INIT;

  g_once (&once, describe_all, NULL);
  return stage_plugin_at (index) ? &described[index].descriptor : NULL;
}
