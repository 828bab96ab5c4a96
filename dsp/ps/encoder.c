#include "dsp/ps/encoder.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/processor.h"

/* -200 dBFS, added to every power so that silence measures as centred. */
#define POWER_FLOOR 1e-20

struct StagePsEncoder {
  StagePsBands bands;
  StagePsFrameFunc func;
  void *data;
  StageStft *stft;
  StageSpectrum left, right;
  float mid[STAGE_CHUNK_FRAMES], side[STAGE_CHUNK_FRAMES];
  size_t waiting; /* samples in `mid` and `side` */
  size_t frame;
};

static void
measure_image (
    const StagePsBands *bands, StageSpectrum left, StageSpectrum right, StagePsParameters *image)
{
  float left_power[STAGE_PS_BANDS], right_power[STAGE_PS_BANDS], cross_power[STAGE_PS_BANDS];

  stage_ps_cross_power (bands, left, left, left_power);
  stage_ps_cross_power (bands, right, right, right_power);
  stage_ps_cross_power (bands, left, right, cross_power);
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    double l = left_power[b] + POWER_FLOOR, r = right_power[b] + POWER_FLOOR;
    float iid_db = 10 * log10f ((float) (l / r));
    float ic = (float) ((cross_power[b] + POWER_FLOOR) / sqrt (l * r));

    image->iid_db[b] = CLAMP (iid_db, -STAGE_PS_MAX_IID_DB, STAGE_PS_MAX_IID_DB);
    image->ic[b] = CLAMP (ic, -1, 1);
  }
}

static void
encode_frame (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  StagePsEncoder *encoder = data;
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  size_t bins = stage_fft_padded_bins (encoder->bands.size);
  StagePsMono mono = { .spectrum = in[0] };
  StagePsParameters image;

  mono.time_s = stage_ps_frame_time_s (&encoder->bands, encoder->frame++);
  stage_ps_cross_power (&encoder->bands, in[0], in[0], mono.power);
  basic->sum_difference (encoder->left.re, encoder->right.re, in[0].re, in[1].re, 1, bins);
  basic->sum_difference (encoder->left.im, encoder->right.im, in[0].im, in[1].im, 1, bins);
  measure_image (&encoder->bands, encoder->left, encoder->right, &image);
  encoder->func (encoder->data, &mono, &image);
}

StagePsEncoder *
stage_ps_encoder_new (unsigned rate_hz, StagePsFrameFunc func, void *data)
{
  StagePsEncoder *encoder = STAGE_NEW (StagePsEncoder, 1);
  StagePsBands bands = stage_ps_bands (rate_hz);

  encoder->bands = bands;
  encoder->func = func;
  encoder->data = data;
  encoder->stft =
      stage_stft_new ((StageFraming){ bands.size, bands.hop, 2, 0 }, encode_frame, encoder);
  encoder->left = stage_spectrum_new (bands.size);
  encoder->right = stage_spectrum_new (bands.size);
  return encoder;
}

void
stage_ps_encoder_free (StagePsEncoder *encoder)
{
  if (!encoder)
    return;
  stage_stft_free (encoder->stft);
  stage_spectrum_clear (&encoder->left);
  stage_spectrum_clear (&encoder->right);
  stage_free (encoder);
}

/* Passes on the whole blocks, and keeps the rest waiting. */
static void
analyse_waiting (StagePsEncoder *encoder)
{
  size_t rest = encoder->waiting % STAGE_BLOCK_FRAMES, whole = encoder->waiting - rest;

  stage_stft_process (encoder->stft, (const float *[]){ encoder->mid, encoder->side }, NULL, whole);
  memmove (encoder->mid, encoder->mid + whole, rest * sizeof (float));
  memmove (encoder->side, encoder->side + whole, rest * sizeof (float));
  encoder->waiting = rest;
}

void
stage_ps_encoder_write (StagePsEncoder *encoder, const float *stereo, size_t frames)
{
  static const float silence[2 * STAGE_CHUNK_FRAMES];

  for (size_t done = 0; done < frames;) {
    size_t run = MIN (frames - done, STAGE_CHUNK_FRAMES - encoder->waiting);
    const float *pairs = stereo ? stereo + 2 * done : silence;

    for (size_t i = 0; i < run; i++) {
      encoder->mid[encoder->waiting + i] = 0.5f * (pairs[2 * i] + pairs[2 * i + 1]);
      encoder->side[encoder->waiting + i] = 0.5f * (pairs[2 * i] - pairs[2 * i + 1]);
    }
    encoder->waiting += run;
    done += run;
    analyse_waiting (encoder);
  }
}

void
stage_ps_encode (
    const float *stereo, size_t frames, unsigned rate_hz, StagePsFrameFunc func, void *data)
{
  g_autoptr (StagePsEncoder) encoder = stage_ps_encoder_new (rate_hz, func, data);
  stage_ps_encoder_write (encoder, stereo, frames);
}
