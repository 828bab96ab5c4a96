/* Turns a scene into a training example with the plugin's own features. examples.py loads this. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/mask.h"

/* Keep in step with examples.py. */
typedef struct {
  unsigned rate_hz, channels;
  size_t fft_size, hop, steps;
  const float *voice, *rest[2];
  const float *voice_gains[2], *rest_gains; /* for each padded bin */
} Scene;

typedef struct {
  const Scene *scene;
  StageHannFft transform;
  StageSpectrum voice[2], mix[2];
} Mixer;

#pragma GCC visibility push(default)
size_t stage_voice_step_frames (unsigned rate_hz, size_t hop);
void stage_voice_resample (float *out, size_t frames, const int16_t *in, size_t in_frames,
    size_t stride, double start, double speed);
void stage_voice_example (const Scene *scene, float *patches, float *truths);
bool stage_voice_answers (const Scene *scene, const char *model_path, float *shares);
#pragma GCC visibility pop

size_t
stage_voice_step_frames (unsigned rate_hz, size_t hop)
{
  return stage_voice_hops_per_step (rate_hz, hop) * hop;
}

/* Interpolates linearly, and goes round at the end. */
void
stage_voice_resample (float *out, size_t frames, const int16_t *in, size_t in_frames, size_t stride,
    double start, double speed)
{
  const double one = 0x1p32;
  uint64_t place = (uint64_t) (start * one), step = (uint64_t) (speed * one);
  uint64_t end = (uint64_t) (in_frames - 1) << 32;

  for (size_t i = 0; i < frames; i++, place += step) {
    while (place >= end)
      place -= end;
    const int16_t *pair = in + (place >> 32) * stride;
    float along = (float) (uint32_t) place * 0x1p-32f;
    out[i] = ((float) pair[0] + along * (float) (pair[stride] - pair[0])) * 0x1p-15f;
  }
}

static void
mixer_init (Mixer *mixer, const Scene *scene)
{
  mixer->scene = scene;
  stage_hann_fft_init (&mixer->transform, scene->fft_size);
  for (size_t c = 0; c < 2; c++) {
    mixer->voice[c] = stage_spectrum_new (scene->fft_size);
    mixer->mix[c] = stage_spectrum_new (scene->fft_size);
  }
}

static void
mixer_clear (Mixer *mixer)
{
  stage_hann_fft_clear (&mixer->transform);
  for (size_t c = 0; c < 2; c++) {
    stage_spectrum_clear (&mixer->voice[c]);
    stage_spectrum_clear (&mixer->mix[c]);
  }
}

static StageSpectrum
transform (Mixer *mixer, const float *signal, size_t hop_index)
{
  memcpy (mixer->transform.frame, signal + hop_index * mixer->scene->hop,
      mixer->scene->fft_size * sizeof (float));
  return stage_hann_fft_run (&mixer->transform);
}

static void
mixer_run (Mixer *mixer, size_t hop_index)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  const StageVoiceKernels *kernels = STAGE_KERNELS (stage_voice_kernels);
  const Scene *scene = mixer->scene;
  size_t bins = stage_fft_padded_bins (scene->fft_size);

  if (scene->voice) {
    StageSpectrum voice = transform (mixer, scene->voice, hop_index);
    for (size_t c = 0; c < scene->channels; c++)
      kernels->weigh (mixer->voice[c], voice, scene->voice_gains[c], 0, 1, bins);
  }
  for (size_t c = 0; c < scene->channels; c++) {
    StageSpectrum rest = transform (mixer, scene->rest[c], hop_index);
    stage_spectrum_copy (mixer->mix[c], mixer->voice[c], scene->fft_size);
    basic->multiply_add (mixer->mix[c].re, rest.re, scene->rest_gains, bins);
    basic->multiply_add (mixer->mix[c].im, rest.im, scene->rest_gains, bins);
  }
}

/* With X the mid and V the voice in it: |X|^2, Re (X V*) and |V|^2, which give any mask's error. */
static void
bin_truths (const Mixer *mixer, float *const *planes, size_t bins)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  size_t last = mixer->scene->channels - 1;
  float *mid = planes[3], *voice = planes[4];

  for (size_t i = 0; i < 3; i++)
    memset (planes[i], 0, bins * sizeof (float));
  for (int imaginary = 0; imaginary < 2; imaginary++) {
    const StageSpectrum *x = mixer->mix, *v = mixer->voice;

    basic->mix (mid, imaginary ? x->im : x->re, 1, imaginary ? x[last].im : x[last].re, 1, bins);
    basic->mix (voice, imaginary ? v->im : v->re, 1, imaginary ? v[last].im : v[last].re, 1, bins);
    basic->multiply_add (planes[0], mid, mid, bins);
    basic->multiply_add (planes[1], mid, voice, bins);
    basic->multiply_add (planes[2], voice, voice, bins);
  }
}

static StageFraming
framing_of (const Scene *scene)
{
  return (StageFraming){ scene->fft_size, scene->hop, scene->channels, 0 };
}

/* Writes each step's patches, and three truths for each cell over the hops in which that step's
 * mask is in force. The signals must last for one step more. */
void
stage_voice_example (const Scene *scene, float *patches, float *truths)
{
  const size_t step_size = (size_t) STAGE_VOICE_BANDS * STAGE_VOICE_PATCH_SIZE;
  size_t hops = stage_voice_hops_per_step (scene->rate_hz, scene->hop), hop_index = 0;
  StageVoiceCells *cells = stage_voice_cells_new (scene->rate_hz, scene->fft_size);
  StageVoiceFeatures *features =
      stage_voice_features_new (cells, scene->rate_hz, framing_of (scene));
  float **planes = stage_planes_new (STAGE_VOICE_POWERS, cells->used_bins);
  Mixer mixer;

  mixer_init (&mixer, scene);
  for (; hop_index + 1 < hops; hop_index++) {
    mixer_run (&mixer, hop_index);
    stage_voice_features_run (features, mixer.mix);
  }
  memset (patches, 0, scene->steps * step_size * sizeof (float));
  for (size_t step = 0; step < scene->steps; step++) {
    StageVoiceCellPowers sums = { 0 };

    for (size_t i = 0; i < hops; i++) {
      mixer_run (&mixer, hop_index++);
      const float *made = stage_voice_features_run (features, mixer.mix);
      if (made)
        memcpy (patches + step * step_size, made, step_size * sizeof (float));
      bin_truths (&mixer, planes, cells->used_bins);
      stage_voice_cells_pool (cells, &sums, planes);
    }
    memcpy (truths + step * 3 * STAGE_VOICE_CELLS, &sums, 3 * sizeof sums.of[0]);
  }
  mixer_clear (&mixer);
  stage_free (planes);
  stage_voice_features_free (features);
  stage_voice_cells_free (cells);
}

/* What the plugin's mask gives for each step's padded bins, to compare with PyTorch. */
bool
stage_voice_answers (const Scene *scene, const char *model_path, float *shares)
{
  StageVoiceMask *mask =
      stage_voice_mask_new (model_path, scene->rate_hz, framing_of (scene), NULL);
  size_t hops = stage_voice_hops_per_step (scene->rate_hz, scene->hop);
  size_t bins = stage_fft_padded_bins (scene->fft_size);
  Mixer mixer;

  if (!mask)
    return false;
  mixer_init (&mixer, scene);
  for (size_t i = 0; i < scene->steps * hops; i++) {
    mixer_run (&mixer, i);
    memcpy (
        shares + i / hops * bins, stage_voice_mask_run (mask, mixer.mix), bins * sizeof (float));
  }
  mixer_clear (&mixer);
  stage_voice_mask_free (mask);
  return true;
}
