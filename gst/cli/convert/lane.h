/* One track's way from its reader to its encoders. The chain runs on through the parts of an album,
 * and what it gives is cut where they ended. */
#pragma once

#include "gst/cli/convert/feed.h"
#include "gst/cli/media/encoder.h"

typedef struct CliLane CliLane;

CliLane *cli_lane_new (const CliConversion *conversion, const CliSound *sound);
void cli_lane_free (CliLane *lane);

/* Before each part's first block. All must have one rate, and the lane finishes each in turn. */
void cli_lane_begin_part (CliLane *lane, CliEncoder *encoder);
/* The end of the last part finishes all of them. */
bool cli_lane_push (CliLane *lane, const CliFed *fed, GError **error);

/* How many of the encoders are finished, and free to go. */
unsigned cli_lane_finished_parts (const CliLane *lane);
