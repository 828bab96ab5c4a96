/* A small host for both plugins. It knows them only by what they tell any host. Each is loaded from
 * a copy in the scratch folder, where no model is near. */
#pragma once

#include <ladspa.h>
#include <lilv/lilv.h>

#include "tests/support/audio.h"

typedef enum {
  LADSPA,
  LV2,
} Standard;

enum {
  HOST_MOST_PORTS = 100
};

typedef struct {
  char *name; /* a control's with hyphens */
  gboolean is_audio, is_input;
  float value; /* of a control; at first its default */
  float minimum, maximum;
} HostPort;

typedef struct {
  unsigned port_count, in_channels, out_channels;
  HostPort ports[HOST_MOST_PORTS];
  const LADSPA_Descriptor *ladspa;
  LADSPA_Handle handle;
  LilvInstance *lv2;
} Host;

GStrv host_labels (Standard standard);
const LADSPA_Descriptor *host_ladspa_descriptor (const char *label);
LilvWorld *host_lv2_world (void);
const LilvPlugin *host_lv2_plugin (const char *label);

/* Activated before its ports are connected, as FFmpeg does for LV2. NULL if the plugin refuses. */
Host *host_new (Standard standard, const char *label, unsigned rate_hz);
void host_free (Host *host);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Host, host_free)

/* NULL if there is no such port. */
HostPort *host_port (Host *host, const char *name);

void host_reactivate (Host *host);

/* In place, in blocks of random lengths, some of them empty. */
Audio *host_process (Host *host, const Audio *in, guint32 seed);
