#include "dsp/enhance/detector.h"

#include "dsp/blocks/smoother.h"
#include "dsp/processor.h"

#define TIME_CONSTANT_S 0.2
#define LEVEL_TIME_CONSTANT_S 1.0
/* -90 dBFS, so that 16-bit dither counts as silence. */
#define SILENT_POWER 1e-9f
/* Below this, a chunk is taken for a pause, and counts for less than its power. */
#define PAUSE_OVER_LEVEL 0.25f
/* Bounds on a chunk against the level, so that a click neither steers nor deafens the detector. */
#define HEAVIEST_IN_RESULT 4.0f
#define HEAVIEST_IN_LEVEL 30.0f

void
stage_detector_init (StageDetector *detector, double rate_hz)
{
  double chunk_s = STAGE_CHUNK_FRAMES / rate_hz;

  detector->weight = (float) stage_average_weight (chunk_s, TIME_CONSTANT_S);
  detector->level_weight = (float) stage_average_weight (chunk_s, LEVEL_TIME_CONSTANT_S);
}

void
stage_detector_reset (StageDetector *detector)
{
  detector->dissimilarity = 1;
  detector->chunks = 0;
}

static float
importance (float over_level)
{
  return MIN (over_level, HEAVIEST_IN_RESULT) * MIN (over_level / PAUSE_OVER_LEVEL, 1);
}

void
stage_detector_update (StageDetector *detector, float mid, float side)
{
  float total = mid + side;

  if (total < SILENT_POWER * STAGE_CHUNK_FRAMES)
    return;
  if (detector->chunks == 0)
    detector->level = total;
  detector->chunks++;

  /* Both averages start as plain means, so they need no time to rise. */
  float mean_weight = 1 / detector->chunks;
  detector->level += MAX (detector->level_weight, mean_weight) *
      (MIN (total, HEAVIEST_IN_LEVEL * detector->level) - detector->level);
  float weight = MAX (detector->weight, mean_weight) * importance (total / detector->level);
  detector->dissimilarity += MIN (weight, 1) * (side / total - detector->dissimilarity);
}
