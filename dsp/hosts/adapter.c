#include "dsp/hosts/adapter.h"

#include <math.h>
#include <stdio.h>

#include "dsp/api/soundstage.h"

/* A port holds a float, and 0.6f is to mean the 0.6 that was typed. */
#define STEPS_PER_UNIT 1e4

typedef struct {
  const StagePlugin *plugin;
  Soundstage *sound;
  float *ports[STAGE_MOST_PORTS];
  double asked[STAGE_MOST_PORTS]; /* of each control, before it was held to its range */
} Adapter;

void *
stage_adapter_new (const StagePlugin *plugin, double rate_hz)
{
  char error[1024];
  Soundstage *sound = soundstage_new (rate_hz > 0 ? (unsigned) MIN (rate_hz + 0.5, G_MAXUINT) : 0,
      plugin->in_layout, plugin->out_layout, plugin->settings, error, sizeof error);

  if (!sound) {
    fprintf (stderr, "soundstage %s: %s\n", plugin->label, error);
    return NULL;
  }

  Adapter *self = g_new0 (Adapter, 1);
  self->plugin = plugin;
  self->sound = sound;
  for (unsigned p = 0; p < plugin->port_count; p++)
    self->asked[p] = plugin->ports[p].default_value;
  return self;
}

static void
warn_of_control (const Adapter *self, const StagePort *port, double asked)
{
  double used = soundstage_get_number (self->sound, port->name);
  const char *reason = soundstage_why_idle (self->sound, port->name);

  if (used != asked)
    fprintf (stderr, "soundstage %s: %s=%g is not allowed, so it was %g\n", self->plugin->label,
        port->name, asked, used);
  else if (used != port->default_value && reason)
    fprintf (stderr, "soundstage %s: %s=%g did nothing: %s\n", self->plugin->label, port->name,
        asked, reason);
}

void
stage_adapter_free (void *adapter)
{
  Adapter *self = adapter;

  /* FFmpeg cleans up what it could not start. */
  if (!self)
    return;
  for (unsigned p = 0; p < self->plugin->port_count; p++)
    if (self->plugin->ports[p].kind == STAGE_PORT_CONTROL)
      warn_of_control (self, &self->plugin->ports[p], self->asked[p]);
  soundstage_free (self->sound);
  g_free (self);
}

void
stage_adapter_connect (void *adapter, size_t port, float *data)
{
  Adapter *self = adapter;

  if (port < self->plugin->port_count)
    self->ports[port] = data;
}

void
stage_adapter_activate (void *adapter)
{
  soundstage_reset (((Adapter *) adapter)->sound);
}

/* By both standards, a switch is on above 0. */
static double
nearest_allowed (const StageSetting *setting, double value)
{
  if (setting->kind == STAGE_SETTING_BOOLEAN)
    return value > 0;
  value = CLAMP (value, setting->minimum, stage_setting_maximum (setting));
  return setting->kind == STAGE_SETTING_NUMBER ? value : round (value);
}

static void
follow_control (Adapter *self, unsigned p)
{
  const StagePort *port = &self->plugin->ports[p];
  double asked = self->ports[p] && !isnan (*self->ports[p])
      ? round (*self->ports[p] * STEPS_PER_UNIT) / STEPS_PER_UNIT
      : port->default_value;

  if (asked != self->asked[p])
    soundstage_set_number (self->sound, port->name, nearest_allowed (port->setting, asked));
  self->asked[p] = asked;
}

void
stage_adapter_run (void *adapter, size_t frames)
{
  Adapter *self = adapter;
  const StagePlugin *plugin = self->plugin;

  for (unsigned p = 0; p < plugin->port_count; p++)
    if (plugin->ports[p].kind == STAGE_PORT_CONTROL)
      follow_control (self, p);
    else if (plugin->ports[p].kind == STAGE_PORT_LATENCY && self->ports[p])
      *self->ports[p] = (float) soundstage_latency (self->sound);
  soundstage_process (
      self->sound, (const float *const *) self->ports, self->ports + plugin->in_channels, frames);
}
