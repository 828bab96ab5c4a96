/* What goes to the panner is the input less what stays in the centre, and only that is transformed
 * back. The paper's scores move slowly, so every second frame is enough for them. A voice mask
 * of its own needs all frames. The overlapping windows turn any change of settings into a
 * cross-fade. */
#include "dsp/m2s/focus.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/m2s/kernels.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/tap.h"

/* Gives the alpha of Eq. 11. */
#define AVERAGE_TIME_S 0.1
/* Noise alone stays under these: a multiple of the mean energy, and a tonalness. */
#define ENERGY_FLOOR_OVER_MEAN 2.0f
#define TONALNESS_FLOOR 0.15f
/* Some 200 dB under a loud bin: keeps silence from dividing by zero. */
#define SILENT_POWER 1e-16f
/* So much of a centred voice still goes to the panner, or the room would collapse at each word. */
#define VOICE_TRACE 0.25f

typedef struct {
  float alpha;
  float *synthesis_window;
} Pace;

struct StageM2sFocus {
  StageM2sFocusMode mode;
  size_t fft_size, hop, bins;
  const StageBasicKernels *basic;
  const StageM2sKernels *kernels;
  Pace every_frame, every_second_frame;
  bool is_second_frame;
  StageFft *fft;
  float *window;
  StageSpectrum in, out;
  /* Each has STAGE_M2S_MARGIN_BINS zeros on either side. */
  float *energy, *scratch, *tonalness;
  float **planes;

  const StageVoiceKernels *voice_kernels;
  StageVoiceTap *tap;
  bool has_stage;
  StageVoiceGains side_gains;
};

static bool
needs_mask (const StageM2sFocus *focus)
{
  return focus->mode == STAGE_M2S_FOCUS_VOICE || stage_voice_gains_differ (focus->side_gains);
}

static void
remove_dominant (StageM2sFocus *focus, float alpha)
{
  const StageSpectrum *in = &focus->in, *out = &focus->out;
  const StageM2sKernels *kernels = focus->kernels;
  size_t bins = focus->bins;

  /* Eq. 11 and 12. Tonalness is taken from this average too, where noise has no peaks left. */
  float largest = kernels->power (focus->scratch, in->re, in->im, bins);
  float total = kernels->average (
      focus->energy, 1 - alpha, focus->scratch, alpha / (largest + SILENT_POWER), bins);

  switch (focus->mode) {
    case STAGE_M2S_FOCUS_ENERGY:
      kernels->remove_peaks (
          *out, *in, focus->energy, ENERGY_FLOOR_OVER_MEAN * total / (float) bins, bins);
      break;
    case STAGE_M2S_FOCUS_TONALITY:
      kernels->tonalness (focus->tonalness, focus->scratch, focus->energy, bins);
      kernels->remove_peaks (*out, *in, focus->tonalness, TONALNESS_FLOOR, bins);
      break;
    case STAGE_M2S_FOCUS_NONE:
    case STAGE_M2S_FOCUS_VOICE:
      stage_spectrum_copy (*out, *in, focus->fft_size);
      break;
  }
}

static void
weigh_voices (StageM2sFocus *focus)
{
  float trace = focus->mode == STAGE_M2S_FOCUS_VOICE ? VOICE_TRACE : 1;
  StageVoiceGains gains = focus->side_gains;

  stage_voice_tap_run (focus->tap, &focus->in);
  focus->basic->mix (focus->scratch, stage_voice_tap_bins (focus->tap, STAGE_VOICE_SPEECH),
      gains.speech * trace - gains.rest, stage_voice_tap_bins (focus->tap, STAGE_VOICE_SINGING),
      gains.rest * (trace - 1), focus->bins);
  focus->voice_kernels->weigh (focus->out, focus->out, focus->scratch, gains.rest, 1, focus->bins);
}

void
stage_m2s_focus_run (StageM2sFocus *focus, const float *in, float *focused)
{
  bool listens = focus->tap && needs_mask (focus);
  bool hurries = listens && !focus->has_stage;
  const Pace *pace = hurries ? &focus->every_frame : &focus->every_second_frame;

  focus->basic->mix (focused, focused, 1, in, 1, focus->hop);
  focus->is_second_frame = !focus->is_second_frame;
  if (!hurries && !focus->is_second_frame)
    return;

  stage_fft_analyse (focus->fft, in, focus->window, focus->in);
  remove_dominant (focus, pace->alpha);

  if (listens)
    weigh_voices (focus);
  stage_spectrum_mix (focus->out, focus->out, 1, focus->in, -1, focus->bins);
  stage_fft_synthesise (focus->fft, focus->out, pace->synthesis_window, focused);
}

static Pace
pace_new (const StageM2sFocus *focus, size_t hop, unsigned rate_hz)
{
  return (Pace){ (float) stage_average_weight ((double) hop / rate_hz, AVERAGE_TIME_S),
    stage_synthesis_window_new (focus->window, focus->fft_size, hop) };
}

StageM2sFocus *
stage_m2s_focus_new (
    size_t fft_size, unsigned rate_hz, const StageM2sSettings *settings, GError **error)
{
  StageM2sFocus *focus = STAGE_NEW (StageM2sFocus, 1);
  StageFraming framing = { fft_size, fft_size / STAGE_M2S_FOCUS_OVERLAP, 1, 0 };

  focus->fft_size = fft_size;
  focus->hop = framing.hop;
  focus->bins = stage_fft_padded_bins (fft_size);
  focus->basic = STAGE_KERNELS (stage_basic_kernels);
  focus->kernels = STAGE_KERNELS (stage_m2s_kernels);
  focus->fft = stage_fft_new (fft_size);
  focus->window = stage_hann_new (fft_size);
  focus->every_frame = pace_new (focus, framing.hop, rate_hz);
  focus->every_second_frame = pace_new (focus, 2 * framing.hop, rate_hz);
  focus->in = stage_spectrum_new (fft_size);
  focus->out = stage_spectrum_new (fft_size);
  focus->planes = stage_planes_new (3, STAGE_M2S_MARGIN_BINS + focus->bins + STAGE_M2S_MARGIN_BINS);
  focus->energy = focus->planes[0] + STAGE_M2S_MARGIN_BINS;
  focus->scratch = focus->planes[1] + STAGE_M2S_MARGIN_BINS;
  focus->tonalness = focus->planes[2] + STAGE_M2S_MARGIN_BINS;
  focus->voice_kernels = STAGE_KERNELS (stage_voice_kernels);

  g_autoptr (GError) no_model = NULL;
  focus->has_stage = settings->voice != NULL;
  focus->tap = stage_voice_tap_new (settings->voice, rate_hz, framing, &no_model);
  if (!stage_m2s_focus_configure (focus, settings)) {
    g_propagate_error (error, g_steal_pointer (&no_model));
    g_clear_pointer (&focus, stage_m2s_focus_free);
  }
  return focus;
}

void
stage_m2s_focus_free (StageM2sFocus *focus)
{
  if (!focus)
    return;
  stage_fft_free (focus->fft);
  stage_free (focus->window);
  stage_free (focus->every_frame.synthesis_window);
  stage_free (focus->every_second_frame.synthesis_window);
  stage_spectrum_clear (&focus->in);
  stage_spectrum_clear (&focus->out);
  stage_voice_tap_free (focus->tap);
  stage_free (focus->planes);
  stage_free (focus);
}

bool
stage_m2s_focus_configure (StageM2sFocus *focus, const StageM2sSettings *settings)
{
  bool was_listening = needs_mask (focus);

  focus->mode = settings->focus;
  focus->side_gains = settings->side_gains;
  if (focus->tap && needs_mask (focus) && !was_listening)
    stage_voice_tap_reset (focus->tap);
  return focus->tap || !needs_mask (focus);
}

void
stage_m2s_focus_reset (StageM2sFocus *focus)
{
  focus->is_second_frame = false;
  memset (focus->energy, 0, focus->bins * sizeof (float));
  if (focus->tap)
    stage_voice_tap_reset (focus->tap);
}
