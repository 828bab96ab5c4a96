/* What upmix5 promises in every layout of the table: tone, heights, decorrelation and bass. */
#include "dsp/layouts.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
#define SEVEN_ONE_FOUR 0x33c3f
#define AROUND (STAGE_SURROUNDS | STAGE_HEIGHTS)

/* The usual layouts have their figures in upmix5.c and upmix5-quality.c. */
static bool
is_tested_with (const StageNamedLayout *row, uint64_t speakers)
{
  return row->on_request && stage_layout_is_usual (row) && row->mask & speakers;
}

#define FOR_EACH_ROW_WITH(speakers) \
  for (const StageNamedLayout *row = stage_layouts; row->name; row++) \
    if (is_tested_with (row, speakers))

/* The heights' lower limit is for all pieces together: one of them is mostly DC and bass. */
static void
test_music (gconstpointer description)
{
  FOR_EACH_ROW_WITH (STAGE_FRONT_PAIR)
  {
    double response_db[THIRD_OCTAVES] = { 0 }, worst_lu = 0, heights = 0, highest_db = -INFINITY;

    for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
      const Audio *in = quiet_music (piece);
      g_autoptr (Audio) out = render_to_layout (description, row->mask, in);
      g_autoptr (Audio) mains = audio_pick (out, row->mask, ~(uint64_t) STAGE_LFE);
      double change_lu = measure_loudness_lufs (out, row->mask) - measure_loudness_lufs (in, 0);
      double share = speakers_power (out, row->mask, STAGE_HEIGHTS) / measure_total_power (mains);

      worst_lu = MAX (worst_lu, fabs (change_lu));
      heights += share / MUSIC_PIECES;
      highest_db = MAX (highest_db, decibels (share));
      measure_add_response (response_db, in, mains, 1.0 / MUSIC_PIECES);
    }
    g_test_message ("%s: %.2f LU, colour %.2f dB, heights %.1f dB, at most %.1f", row->name,
        worst_lu, measure_ripple_db (response_db), decibels (heights), highest_db);
    g_assert_cmpfloat (worst_lu, <=, 0.5);
    g_assert_cmpfloat (measure_ripple_db (response_db), <=, 0.5);
    if (row->mask & STAGE_HEIGHTS) {
      g_assert_cmpfloat (decibels (heights), >=, -28);
      g_assert_cmpfloat (highest_db, <=, -12);
    }
  }
}

/* Input that is all ambience shows any error in its sharing at full size. */
static void
test_ambience_keeps_its_loudness (gconstpointer description)
{
  g_autoptr (Audio) diffuse = audio_pink (RATE_HZ, 2, RATE_HZ, 0.05, 1);
  g_autoptr (Audio) opposed = audio_pan (diffuse, 1, -1);
  const Audio *inputs[] = { diffuse, opposed };

  FOR_EACH_ROW_WITH (STAGE_FRONT_PAIR)
  {
    for (size_t n = 0; n < G_N_ELEMENTS (inputs); n++) {
      g_autoptr (Audio) out = render_to_layout (description, row->mask, inputs[n]);
      g_assert_cmpfloat_with_epsilon (
          measure_loudness_lufs (out, row->mask), measure_loudness_lufs (inputs[n], 0), 0.5);
    }
  }
}

static void
test_no_dialogue_above (gconstpointer description)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) in = audio_pan (speech, 0.5, 0.5);
  g_autoptr (Audio) noise =
      audio_pink (RATE_HZ, 2, in->frames, sqrt (measure_channel_power (in, 0)) / 10, 2);

  audio_add (in, noise, 1);
  FOR_EACH_ROW_WITH (STAGE_HEIGHTS)
  {
    g_autoptr (Audio) out = render_to_layout (description, row->mask, in);
    double leak_db = decibels (speakers_coherent_power (speech, out, row->mask, STAGE_HEIGHTS) /
        speakers_coherent_power (speech, out, row->mask, STAGE_FRONTS));

    g_test_message ("%s: %.1f dB", row->name, leak_db);
    g_assert_cmpfloat (leak_db, <=, -45);
  }
}

static void
test_no_bass_above (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, RATE_HZ, 0.05, 3);
  g_autoptr (Audio) out = render_to_layout ("upmix5", SEVEN_ONE_FOUR, in);
  g_autoptr (Audio) heights = audio_pick (out, SEVEN_ONE_FOUR, STAGE_HEIGHTS);
  double bass_db =
      decibels (measure_band_power (heights, 20, 120) / measure_band_power (in, 20, 120));
  double treble_db =
      decibels (measure_band_power (heights, 1000, 8000) / measure_band_power (in, 1000, 8000));

  g_test_message ("bass %.1f dB, treble %.1f dB", bass_db, treble_db);
  g_assert_cmpfloat (bass_db, <, treble_db - 20);
}

static void
assert_decorrelated (const char *description, uint64_t mask, unsigned rate_hz)
{
  g_autoptr (Audio) in = audio_white (rate_hz, 2, 60000, 0.05, 4);
  g_autoptr (Audio) out = render_to_layout (description, mask, in);
  double icc = speakers_icc (out, mask, AROUND);

  g_test_message ("0x%x at %u Hz: %.3f", (unsigned) mask, rate_hz, icc);
  g_assert_cmpfloat (icc, <=, 0.15);
}

static void
test_decorrelation (gconstpointer description)
{
  FOR_EACH_ROW_WITH (AROUND)
  {
    assert_decorrelated (description, row->mask, RATE_HZ);
  }
}

/* The delays are rounded anew at each rate. */
static void
test_decorrelation_at_any_rate (void)
{
  static const unsigned rates_hz[] = { 8000, 22050, 32000, 44100, 96000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++)
    assert_decorrelated ("upmix5", SEVEN_ONE_FOUR, rates_hz[r]);
}

/* Centred bass reaches the LFE 10 dB down: from the centre, or as the sum of a phantom pair. */
static void
test_every_lfe_is_fed (gconstpointer description)
{
  g_autoptr (Audio) in = audio_tone (RATE_HZ, 2, RATE_HZ, 40, 0.1);

  FOR_EACH_ROW_WITH (STAGE_LFE)
  {
    g_autoptr (Audio) out = render_to_layout (description, row->mask, in);
    double expected_db = row->mask & STAGE_FRONT_CENTER ? -10 : -7;

    g_assert_cmpfloat_with_epsilon (
        decibels (speakers_power (out, row->mask, STAGE_LFE) / measure_total_power (in)),
        expected_db, 0.5);
  }
}

static void
test_labels_change_nothing (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, RATE_HZ / 8, 0.05, 5);

  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    uint64_t usual = stage_layout_named (row->name)->mask;
    if (row->mask == usual)
      continue;
    g_autoptr (Audio) out = render_to_layout ("upmix5 lfe=off", row->mask, in);
    g_autoptr (Audio) expected = render_to_layout ("upmix5 lfe=off", usual, in);
    const uint64_t parts[] = { STAGE_REAR_PAIR | STAGE_SIDE_PAIR,
      ~(uint64_t) (STAGE_REAR_PAIR | STAGE_SIDE_PAIR) };

    for (size_t p = 0; p < G_N_ELEMENTS (parts); p++) {
      g_autoptr (Audio) part = audio_pick (out, row->mask, parts[p]);
      g_autoptr (Audio) expected_part = audio_pick (expected, usual, parts[p]);
      assert_same_audio (part, expected_part);
    }
  }
}

/* Pro Logic II's left surround, without the quarter turn. */
static void
test_sound_from_behind (void)
{
  g_autoptr (Audio) source = audio_pink (RATE_HZ, 1, RATE_HZ, 0.05, 7);
  g_autoptr (Audio) in = audio_pan (source, 0.8718, -0.4899);

  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    if (!stage_layout_is_usual (row) || __builtin_popcountll (row->mask) <= 2)
      continue;
    g_autoptr (Audio) out =
        render_to_layout ("upmix5 engine=spectral matrix=on lfe=off", row->mask, in);
    uint64_t own = row->mask & STAGE_SIDE_LEFT ? STAGE_SIDE_LEFT
        : row->mask & STAGE_REAR_LEFT          ? STAGE_REAR_LEFT
                                               : STAGE_FRONT_PAIR;

    g_assert_cmpfloat (speakers_power (out, row->mask, own) / measure_total_power (out), >, 0.95);
    g_assert_cmpfloat_with_epsilon (
        measure_loudness_lufs (out, row->mask), measure_loudness_lufs (in, 0), 0.5);
  }
}

/* Once an offset has been noticed, only the front pair may show it, and only as an offset. */
static void
test_dc_offset (gconstpointer description)
{
  static const struct {
    const char *properties;
    unsigned rate_hz;
    float offsets[2];
  } cases[] = {
    { "", RATE_HZ, { 0.1f, 0.1f } },
    { "", 8000, { 0, -0.3f } },
    { "lfe=redirect", RATE_HZ, { 0.2f, -0.2f } },
    { "downmix=exact", 96000, { -0.05f, 0.2f } },
  };

  for (size_t n = 0; n < G_N_ELEMENTS (cases); n++) {
    size_t second = cases[n].rate_hz;
    g_autofree char *whole = g_strjoin (" ", description, cases[n].properties, NULL);
    g_autoptr (Audio) source = audio_pink (cases[n].rate_hz, 1, 3 * second, 0.03, 6);
    g_autoptr (Audio) in = audio_pan (source, 1, 0.3);
    g_autoptr (Audio) expected = render_to_layout (whole, SEVEN_ONE_FOUR, in);

    for (unsigned c = 0; c < 2; c++)
      for (size_t i = 0; i < in->frames; i++)
        in->planes[c][i] += cases[n].offsets[c];
    g_autoptr (Audio) out = render_to_layout (whole, SEVEN_ONE_FOUR, in);
    audio_add (out, expected, -1);
    g_autoptr (Audio) change = audio_slice (out, 2 * second, second / 2);

    for (unsigned c = 0; c < 2; c++) {
      double mean = 0;
      for (size_t i = 0; i < change->frames; i++)
        mean += change->planes[c][i] / (double) change->frames;
      for (size_t i = 0; i < change->frames; i++)
        change->planes[c][i] -= (float) mean;
    }
    double change_db = decibels (measure_total_power (change) / measure_total_power (source));
    g_test_message ("case %zu: %.1f dB", n, change_db);
    g_assert_cmpfloat (change_db, <, -50);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  upmix_add_engine_tests ("layouts/music", test_music);
  upmix_add_engine_tests ("layouts/ambience-loudness", test_ambience_keeps_its_loudness);
  upmix_add_engine_tests ("layouts/no-dialogue-above", test_no_dialogue_above);
  upmix_add_engine_tests ("layouts/decorrelation", test_decorrelation);
  upmix_add_engine_tests ("layouts/every-lfe-is-fed", test_every_lfe_is_fed);
  upmix_add_engine_tests ("dc-offset", test_dc_offset);
  g_test_add_data_func (
      "/upmix5/coherence/dc-offset", "upmix5 engine=spectral separation=coherence", test_dc_offset);
  g_test_add_func ("/upmix5/layouts/no-bass-above", test_no_bass_above);
  g_test_add_func ("/upmix5/layouts/decorrelation-at-any-rate", test_decorrelation_at_any_rate);
  g_test_add_func ("/upmix5/spectral/layouts/sound-from-behind", test_sound_from_behind);
  g_test_add_func ("/upmix5/layouts/labels", test_labels_change_nothing);
  return g_test_run ();
}
