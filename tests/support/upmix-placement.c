#include "tests/support/upmix-placement.h"

#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/processor.h"
#include "tests/support/rig.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
/* Longer than any room's tail. */
#define MARGIN_FRAMES ((size_t) 2 * RATE_HZ)

void
upmix_filter (float *signal, const float *response, size_t frames)
{
  size_t size = 3;

  while (size < frames + MARGIN_FRAMES)
    size *= 2;
  StageFft *fft = stage_fft_new (size);
  float *padded = STAGE_NEW (float, size);
  StageSpectrum x = stage_spectrum_new (size), h = stage_spectrum_new (size);

  if (response)
    stage_fft_forward (fft, memcpy (padded, response, frames * sizeof (float)), h);
  stage_fft_forward (fft, memcpy (padded, signal, frames * sizeof (float)), x);
  for (size_t k = 0; k <= size / 2; k++) {
    float re = x.re[k], im = x.im[k], h_im = response ? h.im[k] : -1;
    x.re[k] = re * h.re[k] - im * h_im;
    x.im[k] = re * h_im + im * h.re[k];
  }
  stage_fft_inverse (fft, x, padded);
  memcpy (signal, padded, frames * sizeof (float));
  stage_spectrum_clear (&x);
  stage_spectrum_clear (&h);
  stage_free (padded);
  stage_fft_free (fft);
}

Audio *
upmix_fold (const Audio *mix, UpmixFold fold)
{
  Audio *stereo = audio_new (mix->rate_hz, 2, mix->frames);

  for (unsigned side = 0; side < 2; side++) {
    const float *near = mix->planes[REAR_LEFT + side], *far = mix->planes[REAR_RIGHT - side];
    float *own = stereo->planes[side];

    for (size_t i = 0; i < mix->frames; i++)
      own[i] = (float) (fold == UPMIX_LO_RO
              ? near[i] / G_SQRT2
              : (side ? 1 : -1) * (UPMIX_ENCODED_NEAR * near[i] + UPMIX_ENCODED_FAR * far[i]));
    if (fold == UPMIX_LT_RT)
      upmix_filter (own, NULL, mix->frames);
    for (size_t i = 0; i < mix->frames; i++)
      own[i] += mix->planes[FRONT_LEFT + side][i] + mix->planes[CENTER][i] / (float) G_SQRT2;
  }
  return stereo;
}

enum {
  TILE_FRAMES = 4096,
  TILE_BANDS = 34, /* of one ERB each, from 100 Hz to 12 kHz */
};

static int
first_bin_of_tile (int band)
{
  double hz = (pow (10, (3.4 + band) / 21.4) - 1) / 0.00437;
  return (int) ceil (hz * TILE_FRAMES / RATE_HZ);
}

/* The last speaker of `powers` is the sum of the others. */
static void
measure_tiles (double powers[TILE_BANDS][FIVE_CHANNELS + 1], StageHannFft *transform,
    const Audio *audio, size_t at)
{
  for (unsigned c = 0; c < FIVE_CHANNELS; c++) {
    memcpy (transform->frame, audio->planes[c] + at, TILE_FRAMES * sizeof (float));
    StageSpectrum spectrum = stage_hann_fft_run (transform);

    for (int band = 0, k = first_bin_of_tile (0); band < TILE_BANDS; band++) {
      for (int end = first_bin_of_tile (band + 1); k < end; k++)
        powers[band][c] += spectrum.re[k] * spectrum.re[k] + spectrum.im[k] * spectrum.im[k];
      powers[band][FIVE_CHANNELS] += powers[band][c];
    }
  }
}

double
upmix_misplaced_against (const Audio *truth, const Audio *upmix)
{
  StageHannFft transform;
  double placed = 0, weights = 0;

  stage_hann_fft_init (&transform, TILE_FRAMES);
  for (size_t at = 0; at + TILE_FRAMES <= MIN (truth->frames, upmix->frames);
       at += TILE_FRAMES / 2) {
    double wanted[TILE_BANDS][FIVE_CHANNELS + 1] = { { 0 } };
    double made[TILE_BANDS][FIVE_CHANNELS + 1] = { { 0 } };

    measure_tiles (wanted, &transform, truth, at);
    measure_tiles (made, &transform, upmix, at);
    for (int band = 0; band < TILE_BANDS; band++) {
      double weight = pow (wanted[band][FIVE_CHANNELS], 0.3);

      weights += weight;
      for (unsigned c = 0; c < FIVE_CHANNELS; c++)
        placed += weight *
            MIN (wanted[band][c] / (wanted[band][FIVE_CHANNELS] + 1e-30),
                made[band][c] / (made[band][FIVE_CHANNELS] + 1e-30));
    }
  }
  stage_hann_fft_clear (&transform);
  return 100 * (1 - placed / weights);
}

double
upmix_misplaced_in (const char *description, const Audio *mix, UpmixFold fold)
{
  g_autoptr (Audio) stereo = upmix_fold (mix, fold);
  g_autoptr (Audio) out = upmix_render (description, stereo);

  return upmix_misplaced_against (mix, out);
}

double
upmix_share_taken_for_matrix (const Audio *stereo)
{
  const size_t step_frames = stereo->rate_hz / 10;
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.0", NULL);
  double steps = 0, taken = 0;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, stereo->rate_hz, 2);
  for (size_t at = 0; at + step_frames <= stereo->frames; at += step_frames) {
    g_autoptr (Audio) step = audio_slice (stereo, at, step_frames);
    int detected;

    rig_push (rig, step, step_frames);
    g_object_get (rig->element, "detected", &detected, NULL);
    taken += detected == STAGE_CONTENT_MATRIX;
    steps++;
  }
  return taken / steps;
}
