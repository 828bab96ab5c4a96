/* A running plugin: the library behind ports. The signatures are those that LADSPA and LV2 share.
 */
#pragma once

#include "dsp/hosts/catalogue.h"

/* Neither standard can carry an error, so it goes to standard error, and NULL to the host. */
void *stage_adapter_new (const StagePlugin *plugin, double rate_hz);
/* Says there too which controls were out of range or did nothing. The audio thread must not. */
void stage_adapter_free (void *adapter);

void stage_adapter_connect (void *adapter, size_t port, float *data);
void stage_adapter_activate (void *adapter);
void stage_adapter_run (void *adapter, size_t frames);
