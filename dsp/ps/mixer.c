#include "dsp/ps/mixer.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/ps/kernels.h"

enum {
  /* One more for the bins from 22,050 Hz up, which follow the top band. */
  MIXED_BANDS = STAGE_PS_BANDS + 1
};

/* Limits on raising the copy to the mono's power. The first leaves most of the ducking in place,
 * and the second keeps a copy that is nearly the mono itself from turning into noise. */
#define MAX_UNDUCKING_POWER 2.0f
#define MAX_RESTORING_POWER 64.0f
/* How far the mono may rise to stand in for a ducked copy. */
#define MAX_MAKE_UP_POWER 4.0f

/* One output channel as a sum of the two sources. */
typedef struct {
  float mono, diffuse;
} Row;

/* The part of the copy that is uncorrelated with the mono, and its power over the mono's. */
typedef struct {
  Row row;
  float share;
} Residual;

/* In a narrow band, an all-passed signal stays correlated with its source. */
static Residual
find_residual (float mono_power, float diffuse_power, float cross_power)
{
  if (mono_power <= 0)
    return (Residual){ 0 };

  float projection = cross_power / mono_power;
  float power = diffuse_power - projection * cross_power;
  if (power <= 0)
    return (Residual){ 0 };

  float wanted = MIN (mono_power, MAX_UNDUCKING_POWER * diffuse_power);
  wanted = MIN (wanted, MAX_RESTORING_POWER * power);
  float gain = sqrtf (wanted / power);
  return (Residual){ { -gain * projection, gain }, wanted / mono_power };
}

static Row
rotate (float gain, float angle, float residual_share)
{
  float cosine = cosf (angle), sine = sinf (angle);
  float power = cosine * cosine + residual_share * sine * sine;

  gain /= sqrtf (MAX (power, 1 / MAX_MAKE_UP_POWER));
  return (Row){ gain * cosine, gain * sine };
}

/* The mixing matrix of MPEG-4. `ratio` is the left amplitude over the right. */
static void
keep_power (float ratio, float ic, float residual_share, Row rows[2])
{
  float right = sqrtf (2 / (1 + ratio * ratio)), left = ratio * right;
  float alpha = acosf (ic) / 2, beta = alpha * (right - left) / (float) G_SQRT2;

  rows[0] = rotate (left, beta + alpha, residual_share);
  rows[1] = rotate (right, beta - alpha, residual_share);
}

/* Mono plus and minus a side signal. A negative IC counts as 0, since the side that it asks for
 * grows without bound. */
static void
keep_downmix (float ratio, float ic, Row rows[2])
{
  ic = MAX (ic, 0);
  float mid_power = ratio * ratio + 1 + 2 * ic * ratio;
  Row side = { (ratio * ratio - 1) / mid_power, 2 * ratio * sqrtf (1 - ic * ic) / mid_power };

  rows[0] = (Row){ 1 + side.mono, side.diffuse };
  rows[1] = (Row){ 1 - side.mono, -side.diffuse };
}

void
stage_ps_mix (const StagePsBands *bands, StagePsSources sources, const StagePsParameters *image,
    float width, bool mono_compatible, const StageSpectrum stereo[2])
{
  const StagePsKernels *kernels = STAGE_KERNELS (stage_ps_kernels);
  float mono_power[MIXED_BANDS], diffuse_power[MIXED_BANDS], cross_power[MIXED_BANDS];
  float mono_gains[2][MIXED_BANDS], diffuse_gains[2][MIXED_BANDS];
  size_t edges[MIXED_BANDS + 1];

  memcpy (edges, bands->edges, sizeof bands->edges);
  edges[MIXED_BANDS] = bands->size / 2 + 1;
  kernels->band_dots (mono_power, sources.mono, sources.mono, edges, MIXED_BANDS, 1);
  kernels->band_dots (diffuse_power, sources.diffuse, sources.diffuse, edges, MIXED_BANDS, 1);
  kernels->band_dots (cross_power, sources.mono, sources.diffuse, edges, MIXED_BANDS, 1);

  for (int b = 0; b < MIXED_BANDS; b++) {
    int band = MIN (b, STAGE_PS_BANDS - 1);
    float iid_db = CLAMP (width * image->iid_db[band], -STAGE_PS_MAX_IID_DB, STAGE_PS_MAX_IID_DB);
    float ic = CLAMP (1 - width * (1 - image->ic[band]), -1, 1);
    float ratio = expf (iid_db * (float) (G_LN10 / 20));
    Residual residual = find_residual (mono_power[b], diffuse_power[b], cross_power[b]);
    Row rows[2];

    if (mono_compatible)
      keep_downmix (ratio, ic, rows);
    else
      keep_power (ratio, ic, residual.share, rows);
    for (int c = 0; c < 2; c++) {
      mono_gains[c][b] = rows[c].mono + rows[c].diffuse * residual.row.mono;
      diffuse_gains[c][b] = rows[c].diffuse * residual.row.diffuse;
    }
  }
  for (int c = 0; c < 2; c++)
    kernels->band_mix (stereo[c], sources.mono, mono_gains[c], sources.diffuse, diffuse_gains[c],
        edges, MIXED_BANDS);
}
