/* The plugins and their ports, the same for LADSPA and LV2. Hosts store labels, numbers and the
 * order of the ports, so all of these only ever grow at the end. */
#pragma once

#include "dsp/settings/settings.h"

#define STAGE_LV2_URI_PREFIX "urn:soundstage:"
#define STAGE_PLUGIN_MAKER "The Soundstage developers"

enum {
  STAGE_MOST_PLUGINS = 28,
  STAGE_MOST_PLUGIN_CHANNELS = 8,
  STAGE_MOST_PORTS = 2 * STAGE_MOST_PLUGIN_CHANNELS + 1 + STAGE_MAX_SETTINGS,
};

typedef enum {
  STAGE_PORT_IN,
  STAGE_PORT_OUT,
  STAGE_PORT_LATENCY,
  STAGE_PORT_CONTROL,
} StagePortKind;

typedef struct {
  StagePortKind kind;
  const char *name;
  uint64_t speaker; /* of an audio port; 0 for mono */
  const StageSetting *setting;
  double default_value;
} StagePort;

typedef struct {
  unsigned number; /* the same in builds that lack some plugins */
  const char *label, *title, *uri;
  const char *in_layout, *out_layout, *settings; /* for soundstage_new() */
  bool is_low_latency;
  unsigned in_channels, out_channels, port_count;
  StagePort ports[STAGE_MOST_PORTS]; /* in the order of their kinds */
} StagePlugin;

/* NULL after the last. */
const StagePlugin *stage_plugin_at (size_t index);
