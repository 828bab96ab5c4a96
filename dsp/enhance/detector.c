#include "dsp/enhance/detector.h"

#include "dsp/blocks/smoother.h"
#include "dsp/processor.h"

#define TIME_CONSTANT_S 0.2
/* -90 dBFS, so that 16-bit dither counts as silence. */
#define SILENT_POWER 1e-9f
/* No chunk weighs more than this many average ones, so a click cannot steer the image for long. */
#define HEAVIEST_CHUNK 8.0f

void
stage_detector_init (StageDetector *detector, double rate_hz)
{
  detector->decay =
      (float) (1 - stage_average_weight (STAGE_CHUNK_FRAMES / rate_hz, TIME_CONSTANT_S));
}

void
stage_detector_reset (StageDetector *detector)
{
  detector->side = detector->total = detector->chunks = 0;
}

void
stage_detector_update (StageDetector *detector, float mid, float side)
{
  float total = mid + side, weight = 1;

  if (total < SILENT_POWER * STAGE_CHUNK_FRAMES)
    return;
  if (detector->chunks > 0)
    weight = MIN (1, HEAVIEST_CHUNK * detector->total / (detector->chunks * total));

  detector->side = detector->decay * detector->side + weight * side;
  detector->total = detector->decay * detector->total + weight * total;
  detector->chunks = detector->decay * detector->chunks + 1;
}

float
stage_detector_dissimilarity (const StageDetector *detector)
{
  return detector->chunks > 0 ? detector->side / detector->total : 1;
}
