/* The shipped voice mask on speech and music that it never heard: in the lift, and in m2sfilter.
 */
#include <string.h>

#include "dsp/auto/auto.h"
#include "dsp/blocks/part.h"
#include "tests/support/loudness.h"
#include "tests/support/m2s-figures.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/voice-figures.h"

#define RATE_HZ 48000
#define SECONDS(s) ((size_t) (RATE_HZ * (s)))
#define MASK_5_1 (STAGE_FRONTS | STAGE_LFE | STAGE_REAR_PAIR)
/* A lift that doubles the voice adds just the mask's estimate of it. */
#define DOUBLE_DB 6.0206

enum {
  PIECES = 3,
  CENTER = 2
};

static VoiceScene *scenes[PIECES];

static const VoiceScene *
scene_of (unsigned piece)
{
  if (!scenes[piece]) {
    g_autoptr (Audio) speech = recording_speech ();
    g_autoptr (Audio) music = recording_music (2 * piece, 12);
    scenes[piece] = voice_scene_new (speech, music);
  }
  return scenes[piece];
}

static Audio *
found_voice (const Audio *in, guint64 mask)
{
  Audio *out = voice_render_lift (in, mask, DOUBLE_DB);

  audio_add (out, in, -1);
  return out;
}

static void
test_quality (void)
{
  double stereo_db = 0, mono_db = 0, sibilants_db = 0, lift_db = 0;

  for (unsigned piece = 0; piece < PIECES; piece++) {
    const VoiceScene *scene = scene_of (piece);
    g_autoptr (Audio) mono = audio_downmix (scene->mix, 0.5, 0.5);
    g_autoptr (Audio) from_stereo = found_voice (scene->mix, STAGE_FRONT_PAIR);
    g_autoptr (Audio) from_mono = found_voice (mono, 0);
    g_autoptr (Audio) lifted = voice_render_lift (scene->mix, STAGE_FRONT_PAIR, 6);

    stereo_db += voice_sdr_db (scene, from_stereo->planes[0], mono->frames) / PIECES;
    mono_db += voice_sdr_db (scene, from_mono->planes[0], mono->frames) / PIECES;
    sibilants_db += voice_sibilants_db (scene, from_stereo->planes[0], mono->frames) / PIECES;
    lift_db += voice_lift_db (scene, lifted) / PIECES;
  }
  g_test_message ("SDR %.1f dB, from mono %.1f; sibilants %.1f; lift %.1f", stereo_db, mono_db,
      sibilants_db, lift_db);
  g_assert_cmpfloat (stereo_db, >, 8);
  g_assert_cmpfloat (mono_db, >, 6);
  g_assert_cmpfloat (sibilants_db, >, -2);
  g_assert_cmpfloat (lift_db, >, 4);
}

static void
assert_left_alone (const Audio *in)
{
  g_autoptr (Audio) out = voice_render_lift (in, in->channels == 2 ? STAGE_FRONT_PAIR : 0, 6);

  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (out, 0), measure_loudness_lufs (in, 0), 0.5);
}

static void
test_other_sounds_are_left_alone (void)
{
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 2, SECONDS (3), 440, 0.1);
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, SECONDS (3), 0.1, 1);

  assert_left_alone (tone);
  assert_left_alone (noise);
  for (unsigned piece = 0; piece < PIECES; piece++) {
    g_autoptr (Audio) mono = audio_downmix (scene_of (piece)->music, 0.5, 0.5);
    assert_left_alone (scene_of (piece)->music);
    assert_left_alone (mono);
  }
}

static void
test_any_rate (void)
{
  static const unsigned rates_hz[] = { 8000, 22050, 44100, 192000 };
  g_autoptr (Audio) words = audio_slice (scene_of (0)->voice, 0, SECONDS (5));
  g_autoptr (Audio) bed = audio_slice (scene_of (0)->music, 0, SECONDS (5));

  for (size_t i = 0; i < G_N_ELEMENTS (rates_hz); i++) {
    g_autofree char *filter = g_strdup_printf ("aresample=%u", rates_hz[i]);
    g_autoptr (Audio) speech = ffmpeg_filter (words, filter);
    g_autoptr (Audio) music = ffmpeg_filter (bed, filter);
    g_autoptr (VoiceScene) resampled = voice_scene_new (speech, music);
    g_autoptr (Audio) found = found_voice (resampled->mix, STAGE_FRONT_PAIR);

    g_assert_cmpfloat (voice_sdr_db (resampled, found->planes[0], found->frames), >, 8);
  }
}

static void
test_any_level (void)
{
  g_autoptr (Audio) in = audio_slice (scene_of (0)->mix, 0, SECONDS (3));
  g_autoptr (Audio) expected = found_voice (in, STAGE_FRONT_PAIR);

  for (int db = -70; db <= 30; db += 100) {
    g_autoptr (Audio) scaled = audio_slice (in, 0, in->frames);
    audio_scale (scaled, gain_of_db (db));
    g_autoptr (Audio) found = found_voice (scaled, STAGE_FRONT_PAIR);
    audio_scale (found, gain_of_db (-db));
    g_assert_cmpfloat (measure_error_db (found, expected), <, -50);
  }
}

static void
test_zero_is_a_delay (void)
{
  g_autoptr (Audio) in = audio_pink (RATE_HZ, 6, SECONDS (0.5), 0.3, 1);
  g_autoptr (Audio) out = voice_render_lift (in, MASK_5_1, 0);

  assert_same_audio (out, in);
}

static void
copy_channel (Audio *to, unsigned channel, const float *from)
{
  memcpy (to->planes[channel], from, to->frames * sizeof (float));
}

static void
test_only_the_centre_changes (void)
{
  const VoiceScene *scene = scene_of (0);
  g_autoptr (Audio) in = audio_new (RATE_HZ, 6, SECONDS (5));

  for (unsigned c = 0; c < in->channels; c++)
    copy_channel (in, c, c == CENTER ? scene->voice->planes[0] : scene->music->planes[c % 2]);
  g_autoptr (Audio) out = voice_render_lift (in, MASK_5_1, 6);
  double gain_db =
      decibels (measure_channel_power (out, CENTER) / measure_channel_power (in, CENTER));

  g_assert_cmpfloat_with_epsilon (gain_db, 6, 0.5);
  /* Until the centre first sounds, it may as well be padding. */
  for (unsigned c = 0; c < in->channels; c++)
    if (c != CENTER)
      g_assert_cmpmem (out->planes[c] + SECONDS (0.1), SECONDS (4.9) * sizeof (float),
          in->planes[c] + SECONDS (0.1), SECONDS (4.9) * sizeof (float));
}

static void
test_padded_stereo_is_stereo (void)
{
  g_autoptr (Audio) stereo = audio_slice (scene_of (0)->mix, 0, SECONDS (3));
  g_autoptr (Audio) in = audio_new (RATE_HZ, 6, stereo->frames);
  g_autoptr (Audio) expected = audio_new (RATE_HZ, 6, stereo->frames);
  g_autoptr (Audio) lifted = voice_render_lift (stereo, STAGE_FRONT_PAIR, 6);

  for (unsigned c = 0; c < 2; c++) {
    copy_channel (in, c, stereo->planes[c]);
    copy_channel (expected, c, lifted->planes[c]);
  }
  g_autoptr (Audio) out = voice_render_lift (in, MASK_5_1, 6);
  /* Stereo passes the enhancer too, which rounds. */
  g_assert_cmpfloat (measure_error_db (out, expected), <, -135);
}

/* Mono through an algorithm, in calls of `step` frames. `later` holds from `from` until `until`. */
typedef struct {
  const StageAlgorithm *algorithm;
  StageLayout out;
  const void *first, *later;
  size_t from, until, step;
} Run;

static Audio *
run_on (const Audio *in, Run run)
{
  size_t frames = in->frames - in->frames % STAGE_CHUNK_FRAMES;
  g_autoptr (Audio) out = audio_new (in->rate_hz, run.out.channels, frames);
  StagePart part;

  g_assert_true (stage_part_init (
      &part, run.algorithm, (StageFormat){ in->rate_hz, STAGE_MONO, run.out }, run.first, NULL));
  stage_part_reset (&part);
  for (size_t done = 0; done < frames; done += run.step) {
    if (run.later && (done == run.from || done == run.until))
      stage_part_configure (&part, done == run.from ? run.later : run.first);
    stage_part_process (&part, (const float *[]){ in->planes[0] + done },
        (float *[]){ out->planes[0] + done, out->planes[run.out.channels - 1] + done }, run.step);
  }
  size_t latency = stage_part_latency_frames (&part);
  stage_part_clear (&part);
  return audio_slice (out, latency, frames - latency);
}

/* The gain comes and goes in the midst of words whose highs are cut, where a click would show. */
static void
assert_gain_is_live (Run run)
{
  g_autoptr (Audio) words = audio_slice (scene_of (0)->voice, 0, SECONDS (5));
  g_autoptr (Audio) in = ffmpeg_filter (words, "lowpass=700,lowpass=700,lowpass=700");

  run.from = 40 * (size_t) STAGE_CHUNK_FRAMES;
  run.until = 590 * (size_t) STAGE_CHUNK_FRAMES;
  run.step = STAGE_CHUNK_FRAMES;
  g_autoptr (Audio) out = run_on (in, run);
  run.step = STAGE_BLOCK_FRAMES;
  g_autoptr (Audio) in_blocks = run_on (in, run);
  assert_same_audio (in_blocks, out);

  g_autoptr (Audio) during = audio_slice (out, SECONDS (1), SECONDS (2));
  g_autoptr (Audio) before = audio_slice (in, SECONDS (1), SECONDS (2));
  g_assert_cmpfloat (
      decibels (measure_channel_power (during, 0) / measure_total_power (before)), >, 5);
  g_assert_cmpfloat (measure_share_above_db (out, 6000), <, -85);

  g_autoptr (Audio) after = audio_slice (out, SECONDS (3.5), SECONDS (1));
  g_autoptr (Audio) mid = after->channels == 2 ? audio_downmix (after, 0.5, 0.5) : NULL;
  g_autoptr (Audio) expected = audio_slice (in, SECONDS (3.5), SECONDS (1));
  g_assert_cmpfloat (measure_error_db (mid ? mid : after, expected), <, -130);
}

static void
test_gain_is_live (gconstpointer channels)
{
  StageAutoSettings off = stage_auto_defaults ();

  off.m2s.spread.width = 0;
  StageAutoSettings on = off;
  on.upmix.voice_gain_db = 6;
  assert_gain_is_live ((Run){ &stage_auto_algorithm,
      GPOINTER_TO_UINT (channels) == 1 ? STAGE_MONO : STAGE_STEREO, &off, .later = &on });
}

/* In the middle and in the side alike, whether the voice is anchored or spread. */
static void
test_gain_on_widened_mono (gconstpointer method)
{
  static const struct {
    double gain_db, least_db, most_db;
  } cases[] = { { 6, 5, 6.2 }, { -20, -20.5, -14 } };
  g_autoptr (Audio) speech = audio_slice (scene_of (0)->voice, 0, SECONDS (5));

  for (size_t i = 0; i < 2 * G_N_ELEMENTS (cases); i++) {
    g_autofree char *plain = g_strdup_printf (
        "autoupmix limit=false mono-method=%s voice-anchor=%d", (const char *) method, (int) i % 2);
    g_autofree char *changed = g_strdup_printf ("%s voice-gain=%g", plain, cases[i / 2].gain_db);
    g_autoptr (Audio) before = render (plain, NULL, speech), after = render (changed, NULL, speech);
    double rise_db = decibels (measure_total_power (after) / measure_total_power (before));

    g_assert_cmpfloat (rise_db, >=, cases[i / 2].least_db);
    g_assert_cmpfloat (rise_db, <=, cases[i / 2].most_db);
  }
}

/* Wherever the mixer put it, with music in the other fronts. */
static void
test_dialogue_in_any_front (void)
{
  static const double places[][2] = { { 1, 0 }, { 0, STAGE_HALF_POWER }, { 0.7, 0.5 } };

  for (size_t i = 0; i < PIECES * G_N_ELEMENTS (places); i++) {
    const VoiceScene *scene = scene_of (i % PIECES);
    const double *place = places[i / PIECES];
    const float *voice = scene->voice->planes[0];
    g_autoptr (Audio) in = audio_new (RATE_HZ, 6, SECONDS (5));
    double powers[2] = { 0 };

    for (unsigned c = 0; c <= CENTER; c++)
      for (size_t n = 0; n < in->frames; n++)
        in->planes[c][n] = (float) (place[c != CENTER] * voice[n] +
            (c == CENTER ? 0.25 : 0.5) * scene->music->planes[c % 2][n + c * RATE_HZ / 2]);
    g_autoptr (Audio) out = voice_render_lift (in, MASK_5_1, 6);
    for (unsigned c = 0; c <= CENTER; c++) {
      powers[0] += measure_coherent_power (voice, in->planes[c], in->frames);
      powers[1] += measure_coherent_power (voice, out->planes[c], in->frames);
    }
    g_test_message ("%g and %g: %.1f dB", place[0], place[1], decibels (powers[1] / powers[0]));
    g_assert_cmpfloat_with_epsilon (decibels (powers[1] / powers[0]), 6, 1);
  }
}

static void
test_m2s_focus (void)
{
  const VoiceScene *scene = scene_of (0);
  g_autoptr (Audio) music = audio_downmix (scene->music, 0.5, 0.5);
  g_autoptr (Audio) spoken = render ("m2sfilter focus=voice", NULL, scene->voice);
  g_autoptr (Audio) unfocused = render ("m2sfilter focus=none", NULL, scene->voice);
  g_autoptr (Audio) played = render ("m2sfilter focus=voice", NULL, music);
  g_autoptr (Audio) spread = render ("m2sfilter focus=none", NULL, music);

  /* A quarter of the voice is still spread. */
  double narrower_db = measure_side_over_mid_db (spoken) - measure_side_over_mid_db (unfocused);
  g_test_message ("The voice's side changes by %.1f dB", narrower_db);
  g_assert_cmpfloat_with_epsilon (narrower_db, 2 * decibels (0.25), 1);
  g_assert_cmpfloat_with_epsilon (
      measure_side_over_mid_db (played), measure_side_over_mid_db (spread), 0.5);
  g_assert_cmpfloat (m2s_downmix_error_db (scene->voice, spoken, 0.5), <, -140);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/voice/quality", test_quality);
  g_test_add_func ("/voice/other-sounds-are-left-alone", test_other_sounds_are_left_alone);
  g_test_add_func ("/voice/any-rate", test_any_rate);
  g_test_add_func ("/voice/any-level", test_any_level);
  g_test_add_func ("/voice/lift/zero-is-a-delay", test_zero_is_a_delay);
  g_test_add_func ("/voice/lift/only-the-centre-changes", test_only_the_centre_changes);
  g_test_add_func ("/voice/lift/padded-stereo-is-stereo", test_padded_stereo_is_stereo);
  g_test_add_func ("/voice/lift/dialogue-in-any-front", test_dialogue_in_any_front);
  g_test_add_data_func ("/voice/lift/live/mono", GUINT_TO_POINTER (1), test_gain_is_live);
  g_test_add_data_func ("/voice/lift/live/widened", GUINT_TO_POINTER (2), test_gain_is_live);
  g_test_add_data_func ("/voice/lift/widened/m2sfilter", "m2sfilter", test_gain_on_widened_mono);
  g_test_add_data_func ("/voice/lift/widened/psdecode", "psdecode", test_gain_on_widened_mono);
  g_test_add_func ("/voice/m2s/focus", test_m2s_focus);

  int status = g_test_run ();
  for (unsigned piece = 0; piece < PIECES; piece++)
    g_clear_pointer (&scenes[piece], voice_scene_free);
  return status;
}
