/* Surround onto a larger layout. */
#include <string.h>

#include "dsp/error.h"
#include "dsp/layouts.h"
#include "dsp/upmix/fill.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"

#define RATE_HZ 48000
#define FRAMES ((size_t) 128 * STAGE_CHUNK_FRAMES)

enum {
  FIVE = 0x37,
  FIVE_ONE = 0x3f,
  FIVE_ONE_SIDE = 0xc0f,
  SIX_ONE = 0xd0f,
  SEVEN_ONE = 0xc3f,
  FIVE_ONE_TWO = 0x303f,
  FIVE_ONE_FOUR = 0x3303f,
  SEVEN_ONE_FOUR = 0x33c3f,
};

static const StageFillSettings usual_settings = {
  .lfe = STAGE_UPMIX_LFE_ADD,
  .lfe_cutoff_hz = STAGE_UPMIX_LFE_CUTOFF_HZ,
};

static Audio *
fill (uint64_t from, uint64_t to, const Audio *in)
{
  return render_processor (
      &stage_fill_algorithm, &usual_settings, from, to, in, STAGE_CHUNK_FRAMES);
}

static bool
supports (uint64_t from, uint64_t to)
{
  return stage_fill_supports (stage_layout_of_mask (from), stage_layout_of_mask (to));
}

static void
test_supports (void)
{
  static const uint64_t sources[] = { FIVE, 0xc07, FIVE_ONE, FIVE_ONE_SIDE };
  static const uint64_t targets[] = { SIX_ONE, 0x13f, SEVEN_ONE, FIVE_ONE_TWO, FIVE_ONE_FOUR,
    SEVEN_ONE_FOUR };
  static const uint64_t refused[][2] = { { 0x3, FIVE_ONE }, { 0x7, FIVE_ONE }, { 0x33, FIVE_ONE },
    { FIVE_ONE, FIVE_ONE_SIDE }, { SEVEN_ONE, FIVE_ONE_FOUR }, { SIX_ONE, FIVE_ONE_TWO },
    { SEVEN_ONE, SIX_ONE }, { FIVE_ONE, 0xff } };

  for (size_t s = 0; s < G_N_ELEMENTS (sources); s++)
    for (size_t t = 0; t < G_N_ELEMENTS (targets); t++)
      g_assert_true (supports (sources[s], targets[t]));
  g_assert_true (supports (SIX_ONE, SEVEN_ONE) && supports (SEVEN_ONE, SEVEN_ONE_FOUR));
  for (size_t n = 0; n < G_N_ELEMENTS (refused); n++) {
    g_autoptr (GError) error = NULL;
    StageFormat format = { RATE_HZ, stage_layout_of_mask (refused[n][0]),
      stage_layout_of_mask (refused[n][1]) };

    g_assert_null (stage_fill_algorithm.create (&format, &usual_settings, &error));
    g_assert_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS);
  }
}

static void
check_diffuse (const StageNamedLayout *from, const StageNamedLayout *to)
{
  g_autoptr (Audio) in =
      audio_white (RATE_HZ, stage_layout_of_mask (from->mask).channels, FRAMES, 0.05, 1);
  g_autoptr (Audio) out = fill (from->mask, to->mask, in);
  g_autoptr (Audio) in_blocks = render_processor (
      &stage_fill_algorithm, &usual_settings, from->mask, to->mask, in, STAGE_BLOCK_FRAMES);
  uint64_t untouched = from->mask & ~(uint64_t) STAGE_SURROUNDS;
  g_autoptr (Audio) before = audio_pick (in, from->mask, untouched);
  g_autoptr (Audio) after = audio_pick (out, to->mask, untouched);
  double surrounds = speakers_power (in, from->mask, STAGE_SURROUNDS);

  assert_same_audio (in_blocks, out);
  assert_same_audio (after, before);
  g_assert_cmpfloat_with_epsilon (
      decibels (speakers_power (out, to->mask, STAGE_SURROUNDS) / surrounds), 0, 0.15);
  for (uint64_t rest = to->mask & (STAGE_SURROUNDS | STAGE_HEIGHTS); rest; rest &= rest - 1)
    g_assert_cmpfloat (speakers_power (out, to->mask, rest & -rest), >, surrounds / 50);
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (out, to->mask), measure_loudness_lufs (in, from->mask), 0.5);
  if (stage_layout_is_usual (from) && stage_layout_is_usual (to) && from->mask & STAGE_LFE) {
    double icc = speakers_icc (out, to->mask, STAGE_SURROUNDS | STAGE_HEIGHTS);
    g_test_message ("%s to %s: ICC %.3f", from->name, to->name, icc);
    g_assert_cmpfloat (icc, <=, 0.15);
  }
}

static void
test_every_pair_of_layouts (void)
{
  for (const StageNamedLayout *from = stage_layouts; from->name; from++)
    for (const StageNamedLayout *to = stage_layouts; to->name; to++)
      if (supports (from->mask, to->mask))
        check_diffuse (from, to);
}

/* An effect in one surround stays on its side, starts in the main pair, and does not rise. */
static void
test_lone_surround (void)
{
  g_autoptr (Audio) noise = audio_white (RATE_HZ, 1, FRAMES, 0.05, 2);
  g_autoptr (Audio) in = audio_new (RATE_HZ, 6, FRAMES);

  memcpy (in->planes[5], noise->planes[0], FRAMES * sizeof (float));
  for (int side_labels = 0; side_labels < 2; side_labels++) {
    g_autoptr (Audio) out = fill (side_labels ? FIVE_ONE_SIDE : FIVE_ONE, SEVEN_ONE_FOUR, in);
    g_autoptr (Audio) side = audio_pick (out, SEVEN_ONE_FOUR, STAGE_SIDE_RIGHT);

    audio_scale (side, sqrt (1.5));
    g_assert_cmpfloat (measure_error_db (side, noise), <, -120);
    g_assert_cmpfloat (
        speakers_power (out, SEVEN_ONE_FOUR, ~(uint64_t) (STAGE_SIDE_RIGHT | STAGE_REAR_RIGHT)), <,
        1e-10 * measure_total_power (noise));
  }
}

/* Surrounds that carry one signal, as after a matrix decoder, must not pile up behind. */
static void
test_mono_surrounds (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 6, FRAMES, 0.05, 3);

  memcpy (in->planes[5], in->planes[4], FRAMES * sizeof (float));
  g_autoptr (Audio) out = fill (FIVE_ONE, SIX_ONE, in);
  g_assert_cmpfloat_with_epsilon (decibels (speakers_power (out, SIX_ONE, STAGE_SURROUNDS) /
                                      speakers_power (in, FIVE_ONE, STAGE_SURROUNDS)),
      0, 0.15);
}

/* The voice is in every speaker of the mix but the LFE, over a diffuse bed 20 dB down. */
static void
test_no_dialogue_above (void)
{
  static const float gains[] = { 0.3f, 0.3f, 0.5f, 0, 0.2f, 0.1f };
  g_autoptr (Audio) speech = recording_speech ();
  size_t frames = speech->frames / STAGE_CHUNK_FRAMES * STAGE_CHUNK_FRAMES;
  g_autoptr (Audio) in =
      audio_pink (RATE_HZ, 6, frames, 0.03 * sqrt (measure_total_power (speech)), 4);

  for (unsigned c = 0; c < in->channels; c++)
    for (size_t i = 0; i < frames; i++)
      in->planes[c][i] += gains[c] * speech->planes[0][i];
  g_autoptr (Audio) out = fill (FIVE_ONE, FIVE_ONE_FOUR, in);
  double leak_db = decibels (speakers_coherent_power (speech, out, FIVE_ONE_FOUR, STAGE_HEIGHTS) /
      speakers_coherent_power (speech, out, FIVE_ONE_FOUR, STAGE_FRONTS));

  g_test_message ("%.1f dB", leak_db);
  g_assert_cmpfloat (leak_db, <=, -45);
}

/* A mix with one piece in the front pair, and another 6 dB down in the surrounds. */
static void
test_music (void)
{
  static const uint64_t targets[] = { FIVE_ONE_TWO, SEVEN_ONE_FOUR };
  double responses_db[G_N_ELEMENTS (targets)][THIRD_OCTAVES] = { { 0 } };

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    const Audio *front = quiet_music (piece), *rear = quiet_music ((piece + 1) % MUSIC_PIECES);
    g_autoptr (Audio) in = audio_new (RATE_HZ, 6, 5 * FRAMES);

    g_assert_cmpuint (MIN (front->frames, rear->frames), >=, in->frames);
    for (unsigned side = 0; side < 2; side++)
      for (size_t i = 0; i < in->frames; i++) {
        in->planes[side][i] = front->planes[side][i];
        in->planes[4 + side][i] = rear->planes[side][i] / 2;
      }
    for (size_t t = 0; t < G_N_ELEMENTS (targets); t++) {
      g_autoptr (Audio) out = fill (FIVE_ONE, targets[t], in);
      double heights_db =
          decibels (speakers_power (out, targets[t], STAGE_HEIGHTS) / measure_total_power (out));
      double change_lu =
          measure_loudness_lufs (out, targets[t]) - measure_loudness_lufs (in, FIVE_ONE);

      g_test_message ("heights %.1f dB, %.2f LU", heights_db, change_lu);
      g_assert_cmpfloat_with_epsilon (heights_db, -20, 8);
      g_assert_cmpfloat (fabs (change_lu), <=, 0.5);
      measure_add_response (responses_db[t], in, out, 1.0 / MUSIC_PIECES);
    }
  }
  for (size_t t = 0; t < G_N_ELEMENTS (targets); t++) {
    g_test_message ("colour %.2f dB", measure_ripple_db (responses_db[t]));
    g_assert_cmpfloat (measure_ripple_db (responses_db[t]), <=, 0.5);
  }
}

static void
test_added_lfe (void)
{
  g_autoptr (Audio) tone = audio_tone (RATE_HZ, 1, FRAMES, 40, 0.1);
  g_autoptr (Audio) in = audio_new (RATE_HZ, 5, FRAMES);
  StageFillSettings settings = usual_settings;

  memcpy (in->planes[4], tone->planes[0], FRAMES * sizeof (float));
  for (settings.lfe = STAGE_UPMIX_LFE_OFF; settings.lfe <= STAGE_UPMIX_LFE_REDIRECT;
       settings.lfe++) {
    g_autoptr (Audio) out =
        render_processor (&stage_fill_algorithm, &settings, FIVE, FIVE_ONE, in, STAGE_CHUNK_FRAMES);
    g_autoptr (Audio) others = audio_pick (out, FIVE_ONE, FIVE);

    assert_same_audio (others, in);
    g_assert_cmpfloat_with_epsilon (
        speakers_power (out, FIVE_ONE, STAGE_LFE) / measure_total_power (tone),
        settings.lfe == STAGE_UPMIX_LFE_OFF ? 0 : 0.1, 0.005);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/fill/supports", test_supports);
  g_test_add_func ("/fill/every-pair-of-layouts", test_every_pair_of_layouts);
  g_test_add_func ("/fill/lone-surround", test_lone_surround);
  g_test_add_func ("/fill/mono-surrounds", test_mono_surrounds);
  g_test_add_func ("/fill/no-dialogue-above", test_no_dialogue_above);
  g_test_add_func ("/fill/music", test_music);
  g_test_add_func ("/fill/added-lfe", test_added_lfe);
  return g_test_run ();
}
