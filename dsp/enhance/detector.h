/* How unlike the two channels are, whatever their level. */
#pragma once

typedef struct {
  float decay;
  float side, total, chunks; /* leaky sums: of the side's energy, of all energy, and of 1 */
} StageDetector;

void stage_detector_init (StageDetector *detector, double rate_hz);
void stage_detector_reset (StageDetector *detector);

/* Takes the energies of one whole chunk. Silence changes nothing. */
void stage_detector_update (StageDetector *detector, float mid, float side);

/* The side's share of the power: 0 for L = R, 1/2 for unrelated channels, 1 for L = -R. It is 1,
 * which asks for no widening, until there has been any sound. */
float stage_detector_dissimilarity (const StageDetector *detector);
