#include "dsp/speakers.h"

#include <glib.h>
#include <math.h>

#define LONE_SURROUND_AZIMUTH_DEG 110
#define BESIDE_WEIGHT 1.41

/* One row for each bit of a mask. The directions are those of ITU-R BS.2051. */
static const StageSpeaker speakers[] = {
  { "FL", 30, 0, STAGE_FRONT_LEFT },
  { "FR", -30, 0, STAGE_FRONT_RIGHT },
  { "FC", 0, 0, STAGE_FRONT_CENTER },
  { "LFE", 0, 0, STAGE_LFE },
  { "RL", 135, 0, STAGE_REAR_LEFT },
  { "RR", -135, 0, STAGE_REAR_RIGHT },
  { "FLC", 15, 0, STAGE_FRONT_LEFT },
  { "FRC", -15, 0, STAGE_FRONT_RIGHT },
  { "RC", 180, 0, STAGE_REAR_PAIR },
  { "LFE2", 0, 0, STAGE_LFE },
  { "SL", 90, 0, STAGE_SIDE_LEFT },
  { "SR", -90, 0, STAGE_SIDE_RIGHT },
  { "TFL", 45, 30, STAGE_FRONT_LEFT },
  { "TFR", -45, 30, STAGE_FRONT_RIGHT },
  { "TFC", 0, 30, STAGE_FRONT_CENTER },
  { "TC", 0, 90, STAGE_FRONT_PAIR },
  { "TRL", 135, 30, STAGE_REAR_LEFT },
  { "TRR", -135, 30, STAGE_REAR_RIGHT },
  { "TSL", 90, 30, STAGE_SIDE_LEFT },
  { "TSR", -90, 30, STAGE_SIDE_RIGHT },
  { "TRC", 180, 30, STAGE_REAR_PAIR },
  { "BFC", 0, -30, STAGE_FRONT_CENTER },
  { "BFL", 45, -30, STAGE_FRONT_LEFT },
  { "BFR", -45, -30, STAGE_FRONT_RIGHT },
  { "WL", 60, 0, STAGE_FRONT_LEFT },
  { "WR", -60, 0, STAGE_FRONT_RIGHT },
  { "SUL", 110, 0, STAGE_SIDE_LEFT },
  { "SUR", -110, 0, STAGE_SIDE_RIGHT },
  { "TSUL", 110, 30, STAGE_SIDE_LEFT },
  { "TSUR", -110, 30, STAGE_SIDE_RIGHT },
};

StageSpeaker
stage_speaker (StageLayout layout, uint64_t speaker)
{
  size_t bit = speaker ? (size_t) __builtin_ctzll (speaker) : G_N_ELEMENTS (speakers);

  if (bit >= G_N_ELEMENTS (speakers))
    return (StageSpeaker){ "?", 0, 0, STAGE_FRONT_PAIR };

  StageSpeaker found = speakers[bit];
  uint64_t other = stage_other_surround_label (speaker);
  if (other && !(layout.mask & other))
    found.azimuth_deg = copysign (LONE_SURROUND_AZIMUTH_DEG, found.azimuth_deg);
  return found;
}

double
stage_speaker_loudness_weight (StageLayout layout, uint64_t speaker)
{
  StageSpeaker found = stage_speaker (layout, speaker);
  double off_axis_deg = fabs (found.azimuth_deg);

  if (found.stand_ins == STAGE_LFE)
    return 0;
  /* BS.1770-4, Annex 3, Table 4. */
  bool beside = fabs (found.elevation_deg) < 30 && off_axis_deg >= 60 && off_axis_deg <= 120;
  return beside ? BESIDE_WEIGHT : 1;
}

int
stage_layout_channel (StageLayout layout, uint64_t speaker)
{
  return layout.mask & speaker ? __builtin_popcountll (layout.mask & (speaker - 1)) : -1;
}

uint64_t
stage_layout_speaker (StageLayout layout, unsigned channel)
{
  uint64_t rest = layout.mask;
  for (unsigned c = 0; c < channel; c++)
    rest &= rest - 1;
  return rest & -rest;
}

uint64_t
stage_other_surround_label (uint64_t speaker)
{
  switch (speaker) {
    case STAGE_REAR_LEFT:
      return STAGE_SIDE_LEFT;
    case STAGE_REAR_RIGHT:
      return STAGE_SIDE_RIGHT;
    case STAGE_SIDE_LEFT:
      return STAGE_REAR_LEFT;
    case STAGE_SIDE_RIGHT:
      return STAGE_REAR_RIGHT;
    default:
      return 0;
  }
}
