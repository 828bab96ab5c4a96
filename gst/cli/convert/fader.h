/* One gain and then a true-peak limiter, between the elements and the encoder. Unlike their own
 * limiters, it acts on sound that they pass untouched too. */
#pragma once

#include "gst/cli/flow.h"

typedef struct CliFader CliFader;

CliFader *cli_fader_new (StageLayout layout, unsigned rate_hz, double gain_db, double ceiling_db,
    CliSoundFunc take, void *data);
void cli_fader_free (CliFader *fader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliFader, cli_fader_free)

/* A CliSoundFunc. */
bool cli_fader_write (void *fader, const float *samples, size_t frames, GError **error);
/* Hands on what the limiter holds. */
bool cli_fader_finish (CliFader *fader, GError **error);
