/* autoupmix's plan for each kind of input and output, and what playing it costs the voice. */
#include "dsp/auto/plan.h"

#include "dsp/layouts.h"
#include "dsp/stream/stream.h"
#include "dsp/voice/network.h"
#include "tests/support/audio.h"
#include "tests/support/settings.h"

enum {
  RATE = 48000,
  WINDOW = 4096,
  M2S = 3072,
  MERGE = 32,
  PS = 4736,
  EARS = 304,
};

#define LABELLED STAGE_READ_AS_LABELLED
#define PAIR STAGE_READ_FRONT_PAIR
#define MONO STAGE_READ_MONO

static char *
describe (const StagePlan *plan)
{
  static const char *const names[] = { "merge", "m2s", "ps", "anchor", "lift", "spectral",
    "filterbank", "enhance", "gains", "fill", "fold" };
  GString *text = g_string_new (NULL);

  for (const StagePath *path = plan->paths; path < plan->paths + plan->path_count; path++) {
    g_string_append (text, path > plan->paths ? " +" : "");
    for (unsigned s = 0; s < path->step_count; s++)
      g_string_append_printf (text, "%s%s", text->len ? " " : "", names[path->steps[s].kind]);
  }
  g_string_append (text, plan->for_headphones ? " ears" : "");
  return g_string_free (text, FALSE);
}

static void
test_table (void)
{
  static const struct {
    const char *in, *out, *settings;
    StageReading reading;
    const char *steps;
    size_t latency_frames;
  } cases[] = {
    { "mono", "mono", "", LABELLED, "lift", WINDOW },
    { "mono", "stereo", "", LABELLED, "m2s lift", WINDOW },
    { "mono", "5.1", "", LABELLED, "m2s anchor", WINDOW },
    { "mono", "7.1.4", "mono-method=psdecode", LABELLED, "ps anchor", PS + MERGE },
    { "mono", "stereo", "layout=headphones", LABELLED, "m2s anchor ears", WINDOW + EARS },
    { "mono", "stereo", "detect-mono=off voice-anchor=off", LABELLED, "m2s", M2S },
    { "mono", "mono", "detect-mono=off", LABELLED, "fold", 0 },

    { "stereo", "mono", "", LABELLED, "lift fold", WINDOW },
    { "stereo", "mono", "", MONO, "merge lift", WINDOW },
    { "stereo", "stereo", "", LABELLED, "enhance lift", WINDOW },
    { "stereo", "stereo", "", MONO, "merge m2s lift", WINDOW },
    { "stereo", "2.1", "", LABELLED, "spectral", WINDOW },
    { "stereo", "5.1", "", LABELLED, "spectral", WINDOW },
    { "stereo", "5.1", "", MONO, "merge m2s anchor", WINDOW },
    { "stereo", "5.1", "mono-method=psdecode", LABELLED, "spectral", PS + MERGE },
    { "stereo", "5.1", "engine=filterbank", LABELLED, "lift filterbank", WINDOW },
    { "stereo", "5.1", "detect-mono=off", LABELLED, "filterbank", 0 },
    { "stereo", "5.1", "detect-mono=off engine=spectral", LABELLED, "spectral", WINDOW },
    { "stereo", "5.1", "detect-mono=off voice-gain=3", LABELLED, "lift filterbank", WINDOW },
    { "stereo", "5.1", "detect-mono=off voice-gain=3 downmix=exact", LABELLED, "filterbank", 0 },
    { "stereo", "stereo", "detect-mono=off voice-anchor=off source=left", MONO, "merge m2s",
        M2S + MERGE },
    { "stereo", "stereo", "layout=headphones", LABELLED, "spectral ears", WINDOW + EARS },

    { "5.1", "mono", "", LABELLED, "lift gains fold", WINDOW },
    { "5.1", "stereo", "", LABELLED, "lift gains fold", WINDOW },
    { "5.1", "5.1", "", LABELLED, "lift gains", WINDOW },
    { "5.1", "5.1", "detect-mono=off", LABELLED, "gains", 0 },
    { "5.1", "7.1", "", LABELLED, "lift gains fold", WINDOW },
    { "7.1", "stereo", "layout=headphones", LABELLED, "lift gains ears", WINDOW + EARS },
    { "5.1", "7.1", "fill=on", LABELLED, "lift gains fill", WINDOW },
    { "7.1", "5.1.4", "fill=on", LABELLED, "lift gains fold fill", WINDOW },
    { "5.1", "5.1", "fill=on", PAIR, "spectral", WINDOW },
    { "5.1", "5.1", "fill=on", MONO, "merge m2s anchor", WINDOW },
    { "5.1", "5.1", "fill=on detect-mono=off", PAIR, "filterbank", 256 + 480 },
    { "quad", "5.1", "fill=on", LABELLED, "spectral + lift gains fold", WINDOW },
    { "3.0", "5.1", "fill=on", LABELLED, "spectral + lift gains fold", WINDOW },
    { "2.1", "stereo", "fill=on layout=headphones", LABELLED, "spectral + lift gains fold ears",
        WINDOW + EARS },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    StageFormat format = { RATE, layout_named (cases[i].in), layout_named (cases[i].out) };
    g_auto (StageSettings) settings;

    g_test_message ("%s to %s, %s", cases[i].in, cases[i].out, cases[i].settings);
    stage_settings_init (&settings, &stage_auto_table);
    settings_apply (&settings, cases[i].settings);
    StagePlan plan = stage_plan (&format, settings.values, cases[i].reading);
    g_autofree char *steps = describe (&plan);

    g_assert_true (stage_plan_needs (&format, settings.values).readings[cases[i].reading]);
    g_assert_cmpstr (steps, ==, cases[i].steps);
    if (stage_binaural_available () || !plan.for_headphones)
      g_assert_cmpuint (plan.latency_frames, ==, cases[i].latency_frames);
  }
}

static StageLayout
random_layout (GRand *random)
{
  unsigned channels = g_rand_int_range (random, 1, 12);
  guint64 mask = g_rand_int_range (random, 0, 1 << 12) | (g_rand_boolean (random) ? 3 : 0);

  if (channels <= 2 || __builtin_popcountll (mask) <= 2)
    return channels == 1 ? STAGE_MONO : STAGE_STEREO;
  if (channels > 9)
    return channels == 10 ? (StageLayout){ 13, 0 } : stage_layout_of_mask (mask);
  return stage_layout_of_mask (stage_layouts[g_rand_int_range (random, 0, 17)].mask);
}

/* Whatever the layouts and settings, each path ends at the speakers, and in time. */
static void
test_every_plan_is_whole (void)
{
  static const char *const options[] = { "detect-mono=off", "fill=on", "engine=spectral",
    "mono-method=psdecode", "voice-anchor=off", "voice-gain=3", "solo=rest", "downmix=exact",
    "source=left", "assume=dual-mono", "layout=headphones", "level=on", "clarity=0" };
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (int round = 0; round < 3000; round++) {
    StageFormat format = { g_rand_int_range (random, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ),
      random_layout (random), random_layout (random) };
    g_auto (StageSettings) settings;

    stage_settings_init (&settings, &stage_auto_table);
    for (size_t i = 0; i < G_N_ELEMENTS (options); i++)
      if (g_rand_int_range (random, 0, 5) < 2)
        settings_apply (&settings, options[i]);

    StageNeeds needs = stage_plan_needs (&format, settings.values);
    for (StageReading reading = 0; reading < STAGE_READINGS; reading++) {
      StagePlan plan = stage_plan (&format, settings.values, needs.readings[reading] ? reading : 0);

      for (const StagePath *path = plan.paths; path < plan.paths + plan.path_count; path++) {
        g_assert_true (stage_layout_equal (path->steps[path->step_count - 1].out, plan.speakers));
        g_assert_cmpuint (path->latency_frames, <=, plan.paths_latency_frames);
        /* With no stage, psdecode has a mask of its own. */
        g_assert_true (needs.voice ||
            stage_path_tune (path, settings.values, NULL, NULL).voice_wish ==
                (stage_path_find (path, STAGE_STEP_PS) ? STAGE_VOICE_SHARES_WANTED
                                                       : STAGE_VOICE_UNWANTED));
      }
    }
  }
}

/* The linker sends the mask's calls through here. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__ (stage_voice_network_step) __real_stage_voice_network_step,
    __wrap_stage_voice_network_step;

static unsigned network_steps;

void
__wrap_stage_voice_network_step (
    StageVoiceNetwork *network, const float *patches, StageVoiceCellShares *shares)
{
  network_steps++;
  __real_stage_voice_network_step (network, patches, shares);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* Mono in the first two channels and then stereo, so that every change of plan is counted too. */
static void
test_network_runs_once (void)
{
  static const char *const cases[][2] = { { "stereo", "voice-gain=0" }, { "mono", "voice-gain=3" },
    { "stereo", "voice-gain=3 mono-method=psdecode" }, { "5.1", "voice-gain=3 fill=on" },
    { "3.0", "voice-gain=3 fill=on" }, { "stereo", "level=on voice-anchor=off" },
    { "stereo", "level=on clarity=0 engine=filterbank" }, { "5.1", "level=on clarity=0" },
    { "quad", "level=on fill=on downmix=exact" } };
  const size_t frames = (size_t) 3 * RATE, hop = WINDOW / 4;
  g_autoptr (Audio) noise = audio_pink (RATE, 2, frames, 0.05, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    StageFormat format = { RATE, layout_named (cases[i][0]), layout_named ("5.1") };
    g_autofree float *in = g_new0 (float, frames *format.in.channels);
    g_autofree float *out = g_new (float, frames *format.out.channels);
    g_auto (StageSettings) settings;

    for (size_t n = 0; n < frames; n++)
      for (unsigned c = 0; c < MIN (format.in.channels, 2); c++)
        in[n * format.in.channels + c] = noise->planes[n > frames - RATE / 3 ? c : 0][n];
    stage_settings_init (&settings, &stage_auto_table);
    settings_apply (&settings, cases[i][1]);
    g_autoptr (StageStream) stream =
        stage_stream_new (&stage_auto_algorithm, &format, STAGE_PCM_F32, settings.values, NULL);

    network_steps = 0;
    stage_stream_write (stream, in, frames, out);
    g_assert_cmpuint (network_steps, <=, frames / hop + 1);
    g_assert_cmpuint (network_steps, >=, frames / hop - 2);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/plan/table", test_table);
  g_test_add_func ("/plan/every-plan-is-whole", test_every_plan_is_whole);
  g_test_add_func ("/plan/network-runs-once", test_network_runs_once);
  return g_test_run ();
}
