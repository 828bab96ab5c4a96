/* Which of a frame's channels are read, and as which speakers. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/selection.h"
#include "gst/cli/media/stated.h"

typedef struct {
  StageLayout layout;
  /* For each channel that is read: its number in the frame, which may lack it, and in the layout.
   */
  unsigned sources[STAGE_MAX_CHANNELS], places[STAGE_MAX_CHANNELS];
  bool is_of_dual_mono, drops_downmix_pair;
  bool is_rearranged; /* by named channels */
} CliPicks;

/* A usage error if a named channel is nowhere in the track, whose first frame has `first_count`. */
bool cli_picks_check (
    const CliSelection *selection, const CliDemuxer *demuxer, int first_count, GError **error);

/* There may be at most STAGE_MAX_CHANNELS. */
void cli_picks_choose (CliPicks *picks, const CliSelection *selection,
    const AVChannelLayout *channels, bool is_dual_mono);

/* What is left of a frame's statements. */
CliStated cli_picks_describe (const CliPicks *picks, CliStated stated);
