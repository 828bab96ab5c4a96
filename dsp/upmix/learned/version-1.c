#include "dsp/upmix/learned/version-1.h"

#include <string.h>

/* A front speaker's lead over the ambience, and the cut in that, as natural logarithms of power. */
#define HARMLESS_LEAD 2.3f
#define DEEPEST_CUT 3.5f

/* They have one share for the ambience of both sides, and leave the centre to `center` alone. Nor
 * did they learn that what they find under a strong source is partly that source. */
void
stage_steering_convert_version_1 (StageBandPlane *outputs)
{
  float *ambience = outputs[STAGE_SHARE_AMBIENCE_LEFT];

  for (size_t band = 0; band < STAGE_STEERING_BANDS; band++) {
    float side = MAX (outputs[STAGE_SHARE_LEFT][band], outputs[STAGE_SHARE_RIGHT][band]);
    float lead = MAX (outputs[STAGE_SHARE_MIDDLE][band], side) - ambience[band];

    ambience[band] -= (float) G_LN2 + CLAMP (lead - HARMLESS_LEAD, 0, DEEPEST_CUT);
  }
  memmove (outputs + STAGE_SHARE_AMBIENCE_RIGHT, outputs + STAGE_SHARE_AMBIENCE_LEFT,
      (STAGE_OUTPUT_CENTERING - STAGE_SHARE_AMBIENCE_RIGHT) * sizeof (StageBandPlane));
  memset (outputs[STAGE_OUTPUT_CENTERING], 0, sizeof (StageBandPlane));
}
