/* Digital silence takes no transform, and what follows sounds as if it had. */
#include "dsp/auto/steps.h"
#include "dsp/blocks/dft.h"
#include "dsp/ps/decoder.h"
#include "dsp/stream/stream.h"
#include "tests/support/audio.h"
#include "tests/support/settings.h"

enum {
  RATE = 16000,
  CHANGE_FRAME = 400 * STAGE_CHUNK_FRAMES,
};

/* Too much to count as silence, yet its square is zero. */
#define FAINT_RMS 1e-28

typedef struct {
  const char *name;
  const StageAlgorithm *algorithm;
  const char *in, *out, *words;
  const char *changed; /* in the long silence */
} Mode;

static const Mode modes[] = {
  { "auto/5.1", &stage_auto_algorithm, "stereo", "5.1", "lfe=redirect",
      "center=0.2 lfe-cutoff=80" },
  { "auto/exact", &stage_auto_algorithm, "stereo", "7.1.4", "downmix=exact", "rear-delay=5" },
  { "auto/night", &stage_auto_algorithm, "stereo", "stereo", "level=true enhance=0.5",
      "loudness=-18 enhance=1" },
  { "auto/filterbank", &stage_auto_algorithm, "stereo", "5.0", "engine=filterbank", "source=left" },
  { "auto/fill", &stage_auto_algorithm, "5.1", "7.1.4", "fill=true voice-gain=6", "solo=voice" },
  { "auto/mono", &stage_auto_algorithm, "mono", "5.1", "level=true", "width=0.6" },
  { "coherence", &stage_upmix_algorithm, "stereo", "5.0", "engine=spectral separation=coherence",
      "center=0.3" },
  { "m2s", &stage_m2s_algorithm, "mono", "stereo", "focus=tonality", "width=0.6" },
  { "ps", &stage_ps_algorithm, "mono", "stereo", "generator=decorr", "width=0.5" },
  { "binaural", &stage_binaural_algorithm, "5.1", "stereo", "room=1", "yaw=40" },
};

/* Shorter than a window, longer than one, and longer than every tail and the gap of a programme. */
static const struct {
  double from_s, to_s;
} gaps[] = { { 0.7, 0.73 }, { 1.2, 1.61 }, { 2.3, 8.31 } };
#define SETTLED_S 7.5
#define WHOLE_S 9.5

static size_t transforms;

/* The linker sends the transforms through here. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__ (stage_dft_forward) __real_stage_dft_forward, __wrap_stage_dft_forward;

void
__wrap_stage_dft_forward (const StageDft *dft, const float *in, float *out)
{
  transforms++;
  __real_stage_dft_forward (dft, in, out);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Each stretch of sound has another image, so that what is left of the last one shows. */
static float *
make_input (unsigned channels, double gap_rms)
{
  const size_t frames = (size_t) (WHOLE_S * RATE);
  g_autoptr (Audio) audio = audio_pink (RATE, channels, frames, 0.05, 1);
  g_autoptr (Audio) shared = audio_tone (RATE, 1, frames, 330, 0.2);
  g_autoptr (Audio) faint = audio_white (RATE, channels, frames, 1, 2);

  for (size_t i = 0, gap = 0; i < frames; i++) {
    double time_s = (double) i / RATE;

    gap += gap < G_N_ELEMENTS (gaps) && time_s >= gaps[gap].to_s;
    for (unsigned c = 0; c < channels; c++)
      if (gap < G_N_ELEMENTS (gaps) && time_s >= gaps[gap].from_s)
        audio->planes[c][i] = (float) (gap_rms * faint->planes[c][i]);
      else
        audio->planes[c][i] += (c + gap) % 3 ? shared->planes[0][i] : 0;
  }
  return audio_interleave (audio);
}

typedef struct {
  float *samples;
  size_t count, transforms_when_settled;
} Result;

static Result
play (const Mode *mode, double gap_rms, size_t buffer_frames)
{
  const StageFormat format = { RATE, layout_named (mode->in), layout_named (mode->out) };
  const size_t frames = (size_t) (WHOLE_S * RATE), settled = (size_t) (SETTLED_S * RATE);
  g_autofree float *in = make_input (format.in.channels, gap_rms);
  g_auto (StageSettings) settings;
  g_autoptr (GError) error = NULL;
  Result result = { .samples = g_new (float, frames *format.out.channels) };

  stage_settings_init (&settings, mode->algorithm->settings);
  settings_apply (&settings, mode->words);
  g_autoptr (StageStream) stream =
      stage_stream_new (mode->algorithm, &format, STAGE_PCM_F32, settings.values, &error);
  g_assert_no_error (error);
  /* What it leaves behind must not outlive the reset. */
  stage_stream_write (stream, in, (size_t) (gaps[1].to_s * RATE), result.samples);
  stage_stream_reset (stream);
  for (size_t at = 0, run; at < frames; at += run) {
    run = MIN (buffer_frames, (at < CHANGE_FRAME ? CHANGE_FRAME : frames) - at);
    if (at == CHANGE_FRAME) {
      settings_apply (&settings, mode->changed);
      stage_stream_configure (stream, settings.values, settings.switches);
    }
    transforms = 0;
    result.count += format.out.channels *
        stage_stream_write (
            stream, in + at * format.in.channels, run, result.samples + result.count);
    if (at >= settled && at < settled + RATE / 2)
      result.transforms_when_settled += transforms;
  }
  return result;
}

static void
test_mode (gconstpointer data)
{
  const Mode *mode = data;
  Result silent = play (mode, 0, 1024), cut = play (mode, 0, 37);
  Result faint = play (mode, FAINT_RMS, 1024);
  float peak = 0, error = 0;

  g_assert_cmpuint (faint.transforms_when_settled, >, 4 * silent.transforms_when_settled);
  /* The tone control for headphones goes on settling. */
  if (mode->algorithm != &stage_binaural_algorithm)
    g_assert_cmpuint (silent.transforms_when_settled, ==, 0);
  g_assert_cmpmem (
      cut.samples, cut.count * sizeof (float), silent.samples, silent.count * sizeof (float));
  g_assert_cmpuint (faint.count, ==, silent.count);
  for (size_t i = 0; i < silent.count; i++) {
    peak = MAX (peak, fabsf (faint.samples[i]));
    error = MAX (error, fabsf (silent.samples[i] - faint.samples[i]));
  }
  g_assert_cmpfloat (error, <, 1e-6 * peak);
  g_free (silent.samples);
  g_free (cut.samples);
  g_free (faint.samples);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (const Mode *mode = modes; mode < modes + G_N_ELEMENTS (modes); mode++) {
    g_autofree char *path = g_strconcat ("/silence/", mode->name, NULL);

    if (mode->algorithm != &stage_binaural_algorithm || stage_binaural_available ())
      g_test_add_data_func (path, mode, test_mode);
  }
  return g_test_run ();
}
