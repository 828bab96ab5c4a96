/* Turns a scene into a training example with the plugin's own features. examples.py loads this. */
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/train/voice/cpu/unit-kernels.h"
#include "dsp/voice/features.h"
#include "dsp/voice/mask.h"

/* Keep these in step with examples.py. A part has no rows if it is silent, and one if all channels
 * share it. */
typedef struct {
  const float *rows[2];
  const float *gains[2]; /* each channel's, for each padded bin */
} Part;

enum {
  REST,
  SPEECH,
  SINGING,
  PARTS,
  TRUTHS = 5,
};

typedef struct {
  unsigned rate_hz, channels;
  size_t fft_size, hop, steps;
  Part parts[PARTS];
} Scene;

typedef struct {
  const Scene *scene;
  StageHannFft transform;
  StageSpectrum mix[2], mids[PARTS]; /* the last is of both voices, and the first of all parts */
} Mixer;

#pragma GCC visibility push(default)
size_t stage_voice_step_frames (unsigned rate_hz, size_t hop);
void stage_voice_resample (float *out, size_t frames, const int16_t *in, size_t in_frames,
    size_t stride, double start, double speed);
void stage_voice_example (const Scene *scene, int8_t *patches, float *truths);
bool stage_voice_answers (
    const Scene *scene, const char *model_path, float *speech, float *singing);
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

  while (frames > 0) {
    place %= end;
    size_t count = MIN (frames, (end - place + step - 1) / step);

    for (size_t i = 0; i < count; i++, place += step) {
      const int16_t *pair = in + (place >> 32) * stride;
      int32_t along = (int32_t) ((uint32_t) place >> 17);

      out[i] = (float) (pair[0] * 0x8000 + along * (pair[stride] - pair[0])) * 0x1p-30f;
    }
    out += count;
    frames -= count;
  }
}

static void
mixer_init (Mixer *mixer, const Scene *scene)
{
  mixer->scene = scene;
  stage_hann_fft_init (&mixer->transform, scene->fft_size);
  for (size_t c = 0; c < 2; c++)
    mixer->mix[c] = stage_spectrum_new (scene->fft_size);
  for (size_t p = 0; p < PARTS; p++)
    mixer->mids[p] = stage_spectrum_new (scene->fft_size);
}

static void
mixer_clear (Mixer *mixer)
{
  stage_hann_fft_clear (&mixer->transform);
  for (size_t c = 0; c < 2; c++)
    stage_spectrum_clear (&mixer->mix[c]);
  for (size_t p = 0; p < PARTS; p++)
    stage_spectrum_clear (&mixer->mids[p]);
}

static StageSpectrum
transform (Mixer *mixer, const float *signal, size_t hop_index)
{
  memcpy (mixer->transform.frame, signal + hop_index * mixer->scene->hop,
      mixer->scene->fft_size * sizeof (float));
  return stage_hann_fft_run (&mixer->transform);
}

static void
add_part (Mixer *mixer, const Part *part, size_t hop_index)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  size_t bins = stage_fft_padded_bins (mixer->scene->fft_size);
  StageSpectrum spectrum = mixer->transform.spectrum;

  for (size_t c = 0; part->rows[0] && c < mixer->scene->channels; c++) {
    if (part->rows[c])
      spectrum = transform (mixer, part->rows[c], hop_index);
    basic->multiply_add (mixer->mix[c].re, spectrum.re, part->gains[c], bins);
    basic->multiply_add (mixer->mix[c].im, spectrum.im, part->gains[c], bins);
  }
}

static void
mixer_run (Mixer *mixer, size_t hop_index)
{
  const Scene *scene = mixer->scene;
  const StageSpectrum *mix = mixer->mix, *last = mix + scene->channels - 1;
  size_t bins = stage_fft_padded_bins (scene->fft_size);

  for (size_t c = 0; c < scene->channels; c++) {
    memset (mix[c].re, 0, bins * sizeof (float));
    memset (mix[c].im, 0, bins * sizeof (float));
  }
  for (size_t i = 1; i <= PARTS; i++) {
    size_t p = i % PARTS;

    add_part (mixer, &scene->parts[p], hop_index);
    stage_spectrum_mix (mixer->mids[p], *mix, 1, *last, 1, bins);
  }
}

static void
correlate (float *out, StageSpectrum a, StageSpectrum b, size_t bins)
{
  STAGE_KERNELS (stage_basic_kernels)->multiply (out, a.re, b.re, bins);
  STAGE_KERNELS (stage_basic_kernels)->multiply_add (out, a.im, b.im, bins);
}

/* With X the mid: |X|^2, then Re (X V*) and |V|^2 for the speech V in it, and for both voices.
 * Those give any mask's error. */
static void
bin_truths (const Mixer *mixer, float *const *planes, size_t bins)
{
  const StageSpectrum *mids = mixer->mids;

  correlate (planes[0], mids[REST], mids[REST], bins);
  for (size_t p = SPEECH; p <= SINGING; p++) {
    correlate (planes[2 * p - 1], mids[REST], mids[p], bins);
    correlate (planes[2 * p], mids[p], mids[p], bins);
  }
}

static void
round_features (int8_t *restrict steps, const float *restrict features, size_t count)
{
  for (size_t i = 0; i < count; i++)
    steps[i] = (int8_t) ((int) (features[i] * STAGE_VOICE_FEATURE_STEPS + 128.5f) - 128);
}

static StageFraming
framing_of (const Scene *scene)
{
  return (StageFraming){ scene->fft_size, scene->hop, scene->channels, 0 };
}

/* Writes each step's patches, and the truths for each cell over the hops in which that step's
 * mask is in force. The signals must last for one step more. */
void
stage_voice_example (const Scene *scene, int8_t *patches, float *truths)
{
  enum {
    STEP_SIZE = STAGE_VOICE_BANDS * STAGE_VOICE_PATCH_SIZE
  };
  size_t hops = stage_voice_hops_per_step (scene->rate_hz, scene->hop), hop_index = 0;
  StageVoiceCells *cells = stage_voice_cells_new (scene->rate_hz, scene->fft_size);
  StageVoiceFeatures *features =
      stage_voice_features_new (cells, scene->rate_hz, framing_of (scene), STAGE_VOICE_FEATURES);
  float **planes = stage_planes_new (STAGE_VOICE_POWERS, cells->used_bins + STAGE_VOICE_BIN_MARGIN);
  Mixer mixer;

  mixer_init (&mixer, scene);
  for (; hop_index + 1 < hops; hop_index++) {
    mixer_run (&mixer, hop_index);
    stage_voice_features_run (features, mixer.mix);
  }
  for (size_t step = 0; step < scene->steps; step++) {
    StageVoiceCellPowers sums = { 0 };

    for (size_t i = 0; i < hops; i++) {
      mixer_run (&mixer, hop_index++);
      const float *made = stage_voice_features_run (features, mixer.mix);
      if (made)
        round_features (patches + step * STEP_SIZE, made, STEP_SIZE);
      bin_truths (&mixer, planes, cells->used_bins);
      stage_voice_cells_pool (cells, &sums, planes);
    }
    memcpy (truths + step * TRUTHS * STAGE_VOICE_CELLS, &sums, TRUTHS * sizeof sums.of[0]);
  }
  mixer_clear (&mixer);
  stage_free (planes);
  stage_voice_features_free (features);
  stage_voice_cells_free (cells);
}

/* What the plugin's mask gives for each step's padded bins, to compare with PyTorch. */
bool
stage_voice_answers (const Scene *scene, const char *model_path, float *speech, float *singing)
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
    stage_voice_mask_run (mask, mixer.mix);
    memcpy (speech + i / hops * bins, stage_voice_mask_bins (mask, STAGE_VOICE_SPEECH),
        bins * sizeof (float));
    memcpy (singing + i / hops * bins, stage_voice_mask_bins (mask, STAGE_VOICE_SINGING),
        bins * sizeof (float));
  }
  mixer_clear (&mixer);
  stage_voice_mask_free (mask);
  return true;
}
