/* How unlike the two channels are, whatever their level. Each chunk counts by its power against the
 * recent level, so the pauses between words or notes hardly move the result. */
#pragma once

typedef struct {
  /* The side's share of the power: 0 for L = R, 1/2 for unrelated channels, 1 for L = -R. It is 1,
   * which asks for no widening, until there has been any sound. */
  float dissimilarity;
  float level;  /* the mean energy of recent chunks */
  float chunks; /* since the reset; it stops counting at 2^24, long after it matters */
  float weight, level_weight;
} StageDetector;

void stage_detector_init (StageDetector *detector, double rate_hz);
void stage_detector_reset (StageDetector *detector);

/* Takes the energies of one whole chunk. Silence changes nothing. */
void stage_detector_update (StageDetector *detector, float mid, float side);
