/* Notices a pipeline that has stopped with neither an error nor an end. decodebin drops the errors
 * of an element while it starts it, so a demuxer that fails at once can leave nothing but that. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

typedef struct CliStall CliStall;

/* Call it before the pipeline starts, and free it after the pipeline has stopped. */
CliStall *cli_stall_new (GstElement *pipeline);
void cli_stall_free (CliStall *stall);

/* Call it now and then while waiting. True once every streaming task has been at rest for 1 s. */
bool cli_stall_check (CliStall *stall);
