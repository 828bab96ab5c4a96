/* Dolby Surround and Pro Logic II: what is decoded, and when the input is taken for encoded. */
#include "dsp/blocks/memory.h"
#include "dsp/upmix/upmix.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-scenes.h"

#define LEARNED "upmix5 engine=spectral separation=learned"
#define RATE_HZ 48000
#define FIVE_MASK 0x37

static void
test_lone_surround (void)
{
  g_autoptr (Audio) dolby = upmix_voice_at (-0.7, 0.7);
  g_autoptr (Audio) out = upmix_render (LEARNED, dolby);

  for (unsigned c = REAR_LEFT; c <= REAR_RIGHT; c++) {
    g_assert_cmpfloat (upmix_lone_surround_percent (LEARNED, c), >=, 95);
    g_assert_cmpfloat (
        upmix_lone_surround_percent (LEARNED " center=0.5 voice-anchor=true", c), >=, 95);
    g_assert_cmpfloat (upmix_lone_surround_percent (LEARNED " matrix=off", c), <=, 5);
    g_assert_cmpfloat_with_epsilon (measure_share (out, c), 0.5, 0.1);
  }
  g_assert_cmpfloat (upmix_surround_share (out), >=, 0.95);
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (out, FIVE_MASK), measure_loudness_lufs (dolby, 0), 0.5);

  /* With no speaker behind, the sound must not be lost. */
  g_autoptr (Audio) three = render (LEARNED, "audio/x-raw,channels=3", dolby);
  g_assert_cmpfloat_with_epsilon (
      decibels (measure_total_power (three) / measure_total_power (dolby)), 0, 0.5);
}

static void
test_stereo_stays_in_front (void)
{
  static const char *const wideners[] = {
    "adelay=0|3S",                             /* a tape's skew */
    "adelay=0|48S,pan=stereo|c0=c0|c1=0.6*c1", /* spaced microphones */
    "adelay=0|12",                             /* a synthesiser's delay, and its chorus */
    "flanger=delay=5:width=100:phase=50",
  };
  g_autoptr (Audio) music = audio_slice (upmix_music (0), 0, (size_t) 3 * RATE_HZ);
  g_autoptr (Audio) mono = audio_pan (music, 1, 1);

  g_assert_cmpfloat (upmix_late_voice_db (LEARNED), <=, -18);
  for (size_t i = 0; i < G_N_ELEMENTS (wideners); i++) {
    g_autoptr (Audio) in = ffmpeg_filter (mono, wideners[i]);
    g_autoptr (Audio) out = upmix_render (LEARNED, in);
    g_autoptr (Audio) undecoded = upmix_render (LEARNED " matrix=off", in);

    assert_same_audio (out, undecoded);
    g_assert_cmpfloat (decibels (upmix_surround_share (out)), <=, -9);
  }
}

static void
test_whole_mixes (void)
{
  const unsigned scenes = upmix_scene_count (UPMIX_MASTER);

  for (UpmixFold fold = 0; fold < UPMIX_FOLDS; fold++) {
    double share = 0;

    for (unsigned number = 0; number < scenes; number++) {
      g_autoptr (Audio) stereo = upmix_fold (upmix_scene (UPMIX_MASTER, number), fold);
      share += upmix_share_taken_for_matrix (stereo) / scenes;
    }
    g_test_message ("fold %d: %.2f of the time", fold, share);
    g_assert_true (fold == UPMIX_LO_RO ? share == 0 : share > 0.6);
  }
}

/* Music that is ordinary stereo keeps its front pair. */
static void
test_music_keeps_its_width (void)
{
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) out = upmix_render ("autoupmix", upmix_music (piece));
    g_autoptr (Audio) undecoded = upmix_render ("autoupmix matrix=off", upmix_music (piece));
    Audio fronts = { RATE_HZ, 2, out->frames, out->planes };
    Audio undecoded_fronts = { RATE_HZ, 2, out->frames, undecoded->planes };

    g_assert_cmpfloat (upmix_share_taken_for_matrix (upmix_music (piece)), ==, 0);
    g_assert_cmpfloat_with_epsilon (
        measure_side_over_mid_db (&fronts), measure_side_over_mid_db (&undecoded_fronts), 0.2);
  }
}

static StageProcessor *
upmix_new (double window_ms)
{
  const StageFormat format = { RATE_HZ, STAGE_STEREO, { FIVE_CHANNELS, FIVE_MASK } };
  StageUpmixSettings settings = stage_upmix_defaults;

  settings.engine = STAGE_UPMIX_SPECTRAL;
  settings.window_ms = window_ms;
  StageProcessor *processor = stage_upmix_algorithm.create (&format, &settings, NULL);
  stage_upmix_algorithm.configure (processor, &settings);
  stage_upmix_algorithm.reset (processor);
  return processor;
}

/* Plays until the verdict is `wanted`. Returns the frames that it took, or 0 for never. */
static size_t
frames_to (StageContent wanted, StageProcessor *processor, const Audio *in, size_t frames_per_call)
{
  float **out = stage_planes_new (FIVE_CHANNELS, STAGE_CHUNK_FRAMES);
  size_t found = 0;

  for (size_t at = 0; !found && at + frames_per_call <= in->frames; at += frames_per_call) {
    const float *planes[] = { in->planes[0] + at, in->planes[1] + at };

    stage_upmix_algorithm.process (processor, planes, out, frames_per_call);
    if (processor->content == wanted)
      found = at + frames_per_call;
  }
  stage_free (out);
  return found;
}

static bool
turns (StageContent wanted, StageProcessor *processor, const Audio *in)
{
  return frames_to (wanted, processor, in, STAGE_CHUNK_FRAMES) > 0;
}

static void
test_verdict (void)
{
  g_autoptr (Audio) surround = upmix_voice_at (-0.87, 0.49);
  StageProcessor *processor = upmix_new (53); /* its hop is no whole number of chunks */
  size_t found = frames_to (STAGE_CONTENT_MATRIX, processor, surround, STAGE_CHUNK_FRAMES);

  g_assert_true (found > 0 && found < RATE_HZ / 4);
  stage_upmix_algorithm.skip (processor);
  g_assert_cmpint (processor->content, ==, STAGE_CONTENT_MATRIX);
  stage_upmix_algorithm.reset (processor);
  g_assert_cmpint (processor->content, ==, STAGE_CONTENT_STEREO);
  g_assert_cmpuint (
      frames_to (STAGE_CONTENT_MATRIX, processor, surround, STAGE_BLOCK_FRAMES), ==, found);
  stage_upmix_algorithm.free (processor);
}

/* It outlasts a minute of dialogue and a pause, but not a silence or other music. */
static void
test_verdict_lapses (void)
{
  g_autoptr (Audio) surround = upmix_voice_at (-0.87, 0.49);
  g_autoptr (Audio) dialogue = upmix_voice_at (0.7, 0.7);
  g_autoptr (Audio) dither = audio_white (RATE_HZ, 2, (size_t) 2 * RATE_HZ, 1e-5, 1);
  StageProcessor *processor = upmix_new (85);

  g_assert_true (turns (STAGE_CONTENT_MATRIX, processor, surround));
  g_assert_false (turns (STAGE_CONTENT_STEREO, processor, surround));
  for (int i = 0; i < 20; i++)
    g_assert_false (turns (STAGE_CONTENT_STEREO, processor, dialogue));
  g_assert_false (turns (STAGE_CONTENT_STEREO, processor, dither));
  g_assert_true (turns (STAGE_CONTENT_STEREO, processor, dither));

  g_assert_true (turns (STAGE_CONTENT_MATRIX, processor, surround));
  g_assert_false (turns (STAGE_CONTENT_STEREO, processor, surround));
  g_assert_true (turns (STAGE_CONTENT_STEREO, processor, upmix_music (0)) ||
      turns (STAGE_CONTENT_STEREO, processor, upmix_music (1)));
  stage_upmix_algorithm.free (processor);
}

/* Sound under -70 dBFS has no vote, alone or beside audible mono. */
static void
test_the_inaudible_decides_nothing (void)
{
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, (size_t) 3 * RATE_HZ, gain_of_db (-76), 1);
  g_autoptr (Audio) opposed = audio_pan (noise, 1, -1);
  g_autoptr (Audio) with_hum = audio_tone (RATE_HZ, 2, noise->frames, 100, 0.01);
  StageProcessor *processor = upmix_new (85);

  audio_add (with_hum, opposed, 1);
  g_assert_false (turns (STAGE_CONTENT_MATRIX, processor, opposed));
  g_assert_false (turns (STAGE_CONTENT_MATRIX, processor, with_hum));
  audio_scale (opposed, gain_of_db (20));
  g_assert_true (turns (STAGE_CONTENT_MATRIX, processor, opposed));
  stage_upmix_algorithm.free (processor);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/matrix/lone-surround", test_lone_surround);
  g_test_add_func ("/matrix/stereo-stays-in-front", test_stereo_stays_in_front);
  g_test_add_func ("/matrix/whole-mixes", test_whole_mixes);
  g_test_add_func ("/matrix/music-keeps-its-width", test_music_keeps_its_width);
  g_test_add_func ("/matrix/verdict", test_verdict);
  g_test_add_func ("/matrix/verdict-lapses", test_verdict_lapses);
  g_test_add_func ("/matrix/the-inaudible-decides-nothing", test_the_inaudible_decides_nothing);
  return g_test_run ();
}
