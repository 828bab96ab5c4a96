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

/* The part of the copy that is mixed in. Over the mono's power, `share` is its own, and `common`
 * its product with the mono. */
typedef struct {
  Row row;
  float share, common;
} Residual;

/* In a narrow band, an all-passed signal stays correlated with its source. */
static Residual
find_residual (float mono_power, float diffuse_power, float cross_power, bool loose)
{
  if (mono_power <= 0)
    return (Residual){ 0 };

  float projection = loose ? 0 : cross_power / mono_power;
  float power = diffuse_power - projection * cross_power;
  if (power <= 0)
    return (Residual){ 0 };

  float wanted = MIN (mono_power, MAX_UNDUCKING_POWER * diffuse_power);
  wanted = MIN (wanted, MAX_RESTORING_POWER * power);
  float gain = sqrtf (wanted / power);
  return (Residual){ { -gain * projection, gain }, wanted / mono_power,
    loose ? gain * cross_power / mono_power : 0 };
}

static Row
rotate (float gain, float angle, float residual_share)
{
  float cosine = cosf (angle), sine = sinf (angle);
  float power = cosine * cosine + residual_share * sine * sine;

  gain /= sqrtf (MAX (power, 1 / MAX_MAKE_UP_POWER));
  return (Row){ gain * cosine, gain * sine };
}

/* Takes out the power that the sources' common part adds to both sides together, or takes away. */
static void
discount_common (Residual residual, Row rows[2])
{
  float apart = 0, common = 0;

  for (int c = 0; c < 2; c++) {
    apart += rows[c].mono * rows[c].mono + residual.share * rows[c].diffuse * rows[c].diffuse;
    common += 2 * residual.common * rows[c].mono * rows[c].diffuse;
  }
  if (common == 0)
    return;

  float gain = 1 / sqrtf (MAX (1 + common / apart, 1 / MAX_MAKE_UP_POWER));
  for (int c = 0; c < 2; c++)
    rows[c] = (Row){ gain * rows[c].mono, gain * rows[c].diffuse };
}

/* The mixing matrix of MPEG-4. `ratio` is the left amplitude over the right. */
static void
keep_power (float ratio, float ic, Residual residual, Row rows[2])
{
  float right = sqrtf (2 / (1 + ratio * ratio)), left = ratio * right;
  float alpha = acosf (ic) / 2, beta = alpha * (right - left) / (float) G_SQRT2;

  rows[0] = rotate (left, beta + alpha, residual.share);
  rows[1] = rotate (right, beta - alpha, residual.share);
  discount_common (residual, rows);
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
    StagePsMixing mixing, const StageSpectrum stereo[2])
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
    float iid_db = CLAMP (mixing.width * mixing.panning * image->iid_db[band], -STAGE_PS_MAX_IID_DB,
        STAGE_PS_MAX_IID_DB);
    float ic = CLAMP (1 - mixing.width * (1 - image->ic[band]), -1, 1);
    float ratio = expf (iid_db * (float) (G_LN10 / 20));
    Residual residual = find_residual (mono_power[b], diffuse_power[b], cross_power[b],
        band >= STAGE_PS_BANDS - mixing.loose_bands);
    Row rows[2];

    if (mixing.mono_compatible)
      keep_downmix (ratio, ic, rows);
    else
      keep_power (ratio, ic, residual, rows);
    for (int c = 0; c < 2; c++) {
      mono_gains[c][b] = rows[c].mono + rows[c].diffuse * residual.row.mono;
      diffuse_gains[c][b] = rows[c].diffuse * residual.row.diffuse;
    }
  }
  for (int c = 0; c < 2; c++)
    kernels->band_mix (stereo[c], sources.mono, mono_gains[c], sources.diffuse, diffuse_gains[c],
        edges, MIXED_BANDS);
}
