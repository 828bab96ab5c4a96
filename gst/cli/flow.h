/* Pushes sound through elements on the caller's thread, and hands the result on from a second. */
#pragma once

#include <gst/gst.h>

#include "dsp/speakers.h"
#include "gst/cli/command.h"

typedef bool (*CliSoundFunc) (void *data, const float *samples, size_t frames, GError **error);

typedef struct CliFlow CliFlow;

/* Starts the pipeline afresh. Its elements are one line, with both ends open. */
CliFlow *cli_flow_new (
    GstElement *pipeline, unsigned rate_hz, StageLayout out, CliSoundFunc take, void *data);
void cli_flow_free (CliFlow *flow);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliFlow, cli_flow_free)

/* Takes interleaved frames. */
bool cli_flow_push (
    CliFlow *flow, const float *samples, size_t frames, StageLayout layout, GError **error);
/* Ends the stream, and waits until all of it has been taken. */
bool cli_flow_finish (CliFlow *flow, GError **error);
