/* A setting acts, or the user is told: what the tables say of each is held against the samples. */
#include <string.h>

#include "dsp/auto/plan.h"
#include "dsp/level/leveller.h"
#include "dsp/ps/decoder.h"
#include "dsp/stream/stream.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/settings.h"

enum {
  RATE = 16000
};

#define ROUNDING_DB (-80)
/* Another latency moves the windows along the signal, and the headphones' balance. */
#define REFRAMED_DB (-12)

typedef enum {
  AS_LABELLED,
  PAIR_ALONE,
  MONO_IN_PAIR,
  SIGNALS
} Signal;

/* Each differs from the default. A file that counts is missed. */
#define STREAM "bypass=on limit=off ceiling=-24 true-peak=on "
#define LEVELLER "loudness=-12 range=0 clarity=0 speed=0"
#define UPMIX \
  "center=0.3 center-gain=3 surround-gain=3 rear-delay=30 lfe=off lfe=redirect lfe-cutoff=60 " \
  "lfe-gain=3 matrix=on downmix=exact voice-gain=5 "

static const struct {
  const StageAlgorithm *algorithm;
  const char *changes;
} subjects[] = {
  { &stage_auto_algorithm,
      STREAM UPMIX
      "solo=voice solo=rest voice-anchor=off mono-method=psdecode enhance=1 detect-mono=off "
      "source=right "
      "assume=right-only fill=on engine=filterbank width=0.5 hrtf=missing room=1 yaw=40 "
      "fold-lfe=on level=on " LEVELLER },
  { &stage_leveller_algorithm, STREAM LEVELLER },
  { &stage_upmix_algorithm,
      STREAM UPMIX "voice-anchor=on engine=spectral filterbank=fb1 full-band=off separation=level "
                   "window=30 decorrelate=off model=missing" },
  { &stage_m2s_algorithm,
      STREAM "method=fir width=0.5 low-cutoff=900 high-cutoff=2000 focus=none level=sum "
             "filter-length=200 seed=5 model=missing" },
  { &stage_ps_algorithm,
      STREAM "generator=decorr model=missing parameters=missing width=2 mono-compatible=on seed=5 "
             "smoothing=0 temperature=9 guidance=9 steps=1 refine=off voice-anchor=on" },
  { &stage_enhance_algorithm, STREAM "amount=1 adaptive=off feedback=off bass-mono=200" },
  { &stage_binaural_algorithm, STREAM "hrtf=missing room=1 yaw=40 lfe-gain=3" },
};

typedef struct {
  const StageAlgorithm *algorithm;
  const char *in, *out, *settings;
} Scene;

#define AUTO &stage_auto_algorithm

static const Scene scenes[] = {
  { AUTO, "mono", "mono", "" },
  { AUTO, "mono", "stereo", "" },
  { AUTO, "mono", "5.1", "" },
  { AUTO, "mono", "quad", "downmix=exact" },
  { AUTO, "stereo", "stereo", "" },
  { AUTO, "stereo", "stereo", "assume=stereo" },
  { AUTO, "stereo", "stereo", "assume=stereo solo=rest limit=off" },
  { AUTO, "stereo", "5.1", "" },
  { AUTO, "stereo", "5.0", "source=left" },
  { AUTO, "stereo", "2.1", "assume=stereo" },
  { AUTO, "stereo", "5.1", "detect-mono=off engine=filterbank lfe=off" },
  { AUTO, "stereo", "5.1", "downmix=exact" },
  { AUTO, "stereo", "5.1", "downmix=exact engine=filterbank" },
  { AUTO, "stereo", "stereo", "layout=headphones assume=stereo" },
  { AUTO, "5.1", "5.1", "" },
  { AUTO, "5.1", "stereo", "" },
  { AUTO, "5.1", "stereo", "layout=headphones" },
  { AUTO, "5.0", "7.1", "fill=on assume=multichannel" },
  { AUTO, "5.1", "mono", "fold-lfe=on" },
  { AUTO, "quad", "quad", "" },
  { AUTO, "3.0", "5.1", "fill=on" },
  { AUTO, "3.0", "5.1", "fill=on downmix=exact" },
  { &stage_upmix_algorithm, "stereo", "5.1", "" },
  { &stage_upmix_algorithm, "stereo", "quad", "engine=spectral" },
  { &stage_upmix_algorithm, "stereo", "3.0", "engine=spectral" },
  { &stage_upmix_algorithm, "stereo", "5.0", "center=0" },
  { &stage_upmix_algorithm, "stereo", "7.1", "engine=spectral separation=coherence" },
  { &stage_upmix_algorithm, "stereo", "5.1", "engine=spectral downmix=exact" },
  { &stage_m2s_algorithm, "mono", "stereo", "" },
  { &stage_m2s_algorithm, "mono", "stereo", "method=fir" },
  { &stage_m2s_algorithm, "mono", "stereo", "method=dnn" },
  { &stage_ps_algorithm, "mono", "stereo", "" },
  { &stage_ps_algorithm, "mono", "stereo", "generator=decorr" },
  { &stage_ps_algorithm, "mono", "stereo", "generator=regression" },
  { &stage_ps_algorithm, "mono", "stereo", "generator=autoregressive" },
  { &stage_ps_algorithm, "mono", "stereo", "generator=masked" },
  { &stage_enhance_algorithm, "stereo", "stereo", "" },
  { &stage_enhance_algorithm, "stereo", "stereo", "amount=0" },
  { &stage_leveller_algorithm, "stereo", "stereo", "loudness=-10" },
  { &stage_binaural_algorithm, "5.0", "stereo", "" },
  { &stage_binaural_algorithm, "5.1", "stereo", "" },
};

static Audio *speech;

/* Speech in every front, over noise; loud enough for the limiter. */
static Audio *
signal_new (Signal signal, unsigned channels)
{
  Audio *in = audio_pink (RATE, channels, signal == AS_LABELLED ? RATE : 5 * RATE / 2, 0.1, 1);

  for (unsigned c = 0; c < channels; c++)
    for (size_t n = 0; n < in->frames; n++) {
      in->planes[c][n] += c < 3 ? 4 * speech->planes[0][n] : 0;
      if (signal != AS_LABELLED && c >= 2)
        in->planes[c][n] = 0;
      else if (signal == MONO_IN_PAIR)
        in->planes[c][n] = in->planes[0][n];
    }
  return in;
}

/* NULL where a file is missed. */
static Audio *
render_with (
    const Scene *scene, const StageFormat *format, const StageSettings *settings, const Audio *in)
{
  g_autoptr (StageStream) stream = stage_stream_new_switched (
      scene->algorithm, format, STAGE_PCM_F32, settings->values, settings->switches, NULL);
  g_autofree float *samples = audio_interleave (in);
  g_autofree float *out = g_new (float, in->frames * format->out.channels);

  if (!stream)
    return NULL;
  stage_stream_render (stream, samples, in->frames, out);
  return audio_from_interleaved (RATE, format->out.channels, in->frames, out);
}

/* The largest, as a share of the usual output. */
static double
change_db (const Scene *scene, const StageFormat *format, const StageSettings *changed,
    Audio *const *ins, Audio *const *usual)
{
  double most_db = -INFINITY;

  for (Signal signal = 0; signal < SIGNALS && most_db < REFRAMED_DB; signal++) {
    g_autoptr (Audio) out = ins[signal] ? render_with (scene, format, changed, ins[signal]) : NULL;

    if (ins[signal])
      most_db = fmax (most_db, out ? measure_error_db (out, usual[signal]) : 0);
  }
  return most_db;
}

static bool
moves_latency (const StageFormat *format, const StageSettings *a, const StageSettings *b)
{
  return a->table == &stage_auto_table &&
      stage_plan (format, a->values, 0).latency_frames !=
      stage_plan (format, b->values, 0).latency_frames;
}

static void
test_scene (gconstpointer data)
{
  const Scene *scene = data;
  StageFormat format = { RATE, layout_named (scene->in), layout_named (scene->out) };
  Audio *ins[SIGNALS] = { NULL }, *usual[SIGNALS] = { NULL };
  g_auto (StageSettings) base, changed;
  size_t subject = 0;

  while (subjects[subject].algorithm != scene->algorithm)
    subject++;
  stage_settings_init (&base, scene->algorithm->settings);
  stage_settings_init (&changed, base.table);
  settings_apply (&base, scene->settings);
  for (Signal signal = 0; signal < (scene->algorithm == AUTO ? SIGNALS : 1); signal++)
    if (signal == AS_LABELLED || format.in.channels > (signal == PAIR_ALONE ? 2 : 1)) {
      ins[signal] = signal_new (signal, format.in.channels);
      usual[signal] = render_with (scene, &format, &base, ins[signal]);
    }

  g_auto (GStrv) changes = g_strsplit (subjects[subject].changes, " ", -1);
  for (char **change = changes; *change; change++) {
    stage_settings_copy (&changed, &base, true);
    const StageSetting *setting = settings_apply (&changed, *change);
    const char *reason = stage_settings_why_idle (&changed, &format, setting);

    if (!stage_value_equal (
            stage_settings_get (&base, setting), stage_setting_default (base.table, setting)))
      continue;
    double db = change_db (scene, &format, &changed, ins, usual);
    double idle_db = moves_latency (&format, &base, &changed) ? REFRAMED_DB : ROUNDING_DB;
    if (reason ? db > idle_db : db < ROUNDING_DB)
      g_test_fail_printf ("%s makes %.0f dB; %s", *change, db, reason ? reason : "it counts");
  }
  for (Signal signal = 0; signal < SIGNALS; signal++) {
    g_clear_pointer (&ins[signal], audio_free);
    g_clear_pointer (&usual[signal], audio_free);
  }
}

static void
test_every_setting_is_tried (void)
{
  for (size_t i = 0; i < G_N_ELEMENTS (subjects); i++)
    for (const StageSetting *row = subjects[i].algorithm->settings->rows; row->name; row++) {
      g_autofree char *word = g_strconcat (" ", row->name, "=", NULL);

      g_assert_true (strstr (subjects[i].changes, word) || g_str_equal (row->name, "layout"));
    }
}

/* Once each; not of what a preset brings along, nor of what another input would use. */
static void
test_element_warns (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.0 room=1 fill=true", NULL);
  g_autoptr (Audio) noise = audio_pink (RATE, 2, RATE / 2, 0.1, 1);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  for (int round = 1; round <= 2; round++) {
    gst_preset_load_preset (GST_PRESET (rig->element), round == 1 ? "film" : "speech");
    rig_push (rig, noise, 1000);
    g_object_set (rig->element, "lfe-gain", (double) round, NULL);
    rig_push (rig, noise, 1000);
  }
  g_autofree char *warnings = rig_pop_warnings (rig);
  g_assert_cmpstr (warnings, ==,
      "room does not change the sound here: it needs layout=headphones.\n"
      "lfe-gain does not change the sound here: the output has no LFE.\n");
}

static void
test_element_hints_at_polarity (void)
{
  static const char *const descriptions[] = { "autoupmix layout=5.1", "autoupmix",
    "autoupmix layout=5.1 matrix=on", "autoupmix source=difference" };
  g_autoptr (Audio) words = audio_slice (speech, 0, 5 * RATE);
  g_autoptr (Audio) inverted = audio_pan (words, 1, -1);

  for (size_t i = 0; i < G_N_ELEMENTS (descriptions); i++) {
    g_autoptr (Rig) rig = rig_new (descriptions[i], NULL);
    audio_free (rig_render (rig, inverted));
    g_autofree char *warnings = rig_pop_warnings (rig);

    g_assert_cmpstr (warnings, ==, i < 2 ? "In the input, " STAGE_INVERTED_HINT ".\n" : "");
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) recorded = recording_speech ();
  speech = ffmpeg_filter (recorded, "aresample=16000");

  for (const Scene *scene = scenes; scene < scenes + G_N_ELEMENTS (scenes); scene++) {
    g_autofree char *path = g_strdup_printf ("/idle/%s/%s to %s, %s",
        scene->algorithm->settings->title, scene->in, scene->out, scene->settings);

    if (stage_binaural_available () ||
        (scene->algorithm != &stage_binaural_algorithm && !strstr (path, "headphones")))
      g_test_add_data_func (g_strdelimit (path, " ", '_'), scene, test_scene);
  }
  g_test_add_func ("/idle/every-setting-is-tried", test_every_setting_is_tried);
  g_test_add_func ("/idle/element-warns", test_element_warns);
  g_test_add_func ("/idle/element-hints-at-polarity", test_element_hints_at_polarity);

  int status = g_test_run ();
  audio_free (speech);
  return status;
}
