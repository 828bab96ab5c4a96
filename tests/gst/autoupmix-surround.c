/* autoupmix into surround: music at its own level, matrix sound, and `fill`. */
#include "dsp/processor.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"
#include "tests/support/upmix-figures.h"

enum {
  RATE = 48000,
  MASK_5_1 = 0x3f,
  MASK_5_1_SIDE = 0xc0f,
};

/* A mastered song: a voice in the middle of music, driven into a soft clipper. */
static Audio *
loud_song_new (unsigned piece)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) voice = audio_pan (speech, 1, 1);
  g_autoptr (Audio) music = recording_music (piece, 5);
  g_autoptr (Audio) mid = audio_downmix (music, 0.5, 0.5);
  Audio *song = audio_pan (mid, 1, 1);

  audio_add (song, music, 1);
  audio_add (song, voice, 0.5 * sqrt (measure_total_power (song) / measure_total_power (voice)));
  audio_scale (song, gain_of_db (-8) / sqrt (measure_total_power (song) / 2));
  for (unsigned c = 0; c < 2; c++)
    for (size_t i = 0; i < song->frames; i++)
      song->planes[c][i] = 0.98f * tanhf (song->planes[c][i]);
  return song;
}

static void
test_loud_masters (void)
{
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece += 2) {
    g_autoptr (Audio) song = loud_song_new (piece);
    g_autoptr (Audio) out = render ("autoupmix layout=5.0", NULL, song);
    UpmixBalance balance = upmix_balance (song, out);

    g_test_message ("%+.2f LU, %.0f %% in the centre", balance.loudness_lu, balance.center_percent);
    g_assert_cmpfloat (fabs (balance.loudness_lu), <=, 0.5);
    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat_with_epsilon (balance.center_percent, 50, 20);
    g_assert_cmpfloat (balance.front_correlation, >, 0);
  }
}

static void
test_matrix_surround_comes_from_behind (void)
{
  static const char *const encoders[] = { "aresample=matrix_encoding=dolby:ochl=stereo",
    "aresample=matrix_encoding=dplii:ochl=stereo" };
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) mix = audio_new (RATE, 6, 3 * RATE);

  memcpy (mix->planes[4], speech->planes[0], mix->frames * sizeof (float));
  for (size_t i = 0; i < G_N_ELEMENTS (encoders); i++) {
    g_autoptr (Audio) encoded = ffmpeg_filter (mix, encoders[i]);
    g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.1", NULL);
    g_autoptr (Audio) out = rig_render (rig, encoded);
    gint detected;

    g_object_get (rig->element, "detected", &detected, NULL);
    g_assert_cmpint (detected, ==, STAGE_CONTENT_MATRIX);
    g_assert_cmpfloat (measure_share (out, 4) + measure_share (out, 5), >, 0.75);
  }
}

static void
test_every_subwoofer_is_fed (void)
{
  static const struct {
    const char *description;
    unsigned lfe;
  } cases[] = { { "autoupmix layout=2.1", 2 }, { "autoupmix layout=4.1", 2 },
    { "autoupmix layout=6.1", 3 }, { "autoupmix layout=7.1.4", 3 } };

  for (unsigned channels = 1; channels <= 2; channels++)
    for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
      g_autoptr (Audio) bass = audio_tone (RATE, channels, RATE / 2, 50, 0.1);
      g_autoptr (Audio) out = render (cases[i].description, NULL, bass);

      g_assert_cmpfloat (measure_share (out, cases[i].lfe), >, 0.05);
    }
}

static void
test_fill_leaves_the_front_alone (void)
{
  static const char *const layouts[] = { "6.1", "7.1", "5.1.2", "7.1.4" };
  g_autoptr (Audio) film = audio_pink (RATE, 6, RATE, 0.05, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autofree char *filled = g_strconcat ("autoupmix fill=true layout=", layouts[i], NULL);
    g_autofree char *plain = g_strconcat ("autoupmix layout=", layouts[i], NULL);
    g_autoptr (Audio) out =
        render_from_layout (filled, film, i % 2 ? MASK_5_1_SIDE : MASK_5_1, 4096);
    g_autoptr (Audio) passed = render_from_layout (plain, film, MASK_5_1, 4096);

    assert_same_audio (&(Audio){ RATE, 4, film->frames, out->planes },
        &(Audio){ RATE, 4, film->frames, film->planes });
    assert_same_audio (&(Audio){ RATE, 4, film->frames, passed->planes },
        &(Audio){ RATE, 4, film->frames, film->planes });
    for (unsigned c = 4; c < out->channels; c++)
      g_assert_cmpfloat (measure_share (out, c), >, 0.001);
    g_assert_cmpfloat_with_epsilon (
        decibels (measure_total_power (out) / measure_total_power (film)), 0, 0.5);
    g_assert_cmpfloat_with_epsilon (measure_total_power (passed), measure_total_power (film), 1e-9);
  }
}

static void
test_fill_leaves_no_speaker_silent (void)
{
  static const guint64 masks[] = { 0x107, 0x33, 0x37, 0xd0f, 0xc3f, 0x303f };
  static const char *const layouts[] = { "5.1", "7.1", "5.1.4", "7.1.4" };

  for (size_t m = 0; m < G_N_ELEMENTS (masks); m++)
    for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
      g_autofree char *description = g_strconcat ("autoupmix fill=true layout=", layouts[i], NULL);
      g_autoptr (Audio) in =
          audio_pink (RATE, stage_layout_of_mask (masks[m]).channels, RATE / 4, 0.05, m);
      g_autoptr (Audio) out = render_from_layout (description, in, masks[m], 4096);

      g_test_message ("0x%x into %s", (unsigned) masks[m], layouts[i]);
      for (unsigned c = 0; c < out->channels; c++)
        g_assert_cmpfloat (measure_share (out, c), >, 1e-4);
    }
}

static void
test_real_centre_does_not_spill (void)
{
  g_autoptr (Audio) film = audio_tone (RATE, 6, RATE / 2, 500, 0.03);

  for (size_t n = 0; n < film->frames; n++)
    film->planes[2][n] *= 32;
  g_autoptr (Audio) out = render ("autoupmix layout=7.1 fill=true ceiling=-1", NULL, film);
  g_assert_cmpfloat (measure_channel_power (out, 0), <=, measure_channel_power (film, 0));
}

/* The front pair is upmixed as stereo would be, and each other channel keeps its speaker. */
static void
test_fill_upmixes_small_layouts (void)
{
  static const guint64 masks[] = { 0xb, 0x7, 0x33, 0x3b };
  const StageLayout five_one = stage_layout_of_mask (MASK_5_1);
  g_autoptr (Audio) music = recording_music (1, 1);

  audio_scale (music, 0.25);
  for (size_t i = 0; i < G_N_ELEMENTS (masks); i++) {
    StageLayout layout = stage_layout_of_mask (masks[i]);
    g_autoptr (Audio) in = audio_pink (RATE, layout.channels, music->frames, 0.02, i);
    g_autoptr (Audio) expected = render ("autoupmix layout=5.1", NULL, music);

    for (unsigned c = 0; c < layout.channels; c++) {
      int place = stage_layout_channel (five_one, stage_layout_speaker (layout, c));

      for (size_t n = 0; n < in->frames; n++)
        if (c < 2)
          in->planes[c][n] = music->planes[c][n];
        else
          expected->planes[place][n] += in->planes[c][n];
    }
    g_autoptr (Audio) out = render_from_layout (
        "autoupmix layout=5.1 fill=true source=left assume=right-only", in, masks[i], 4096);
    g_assert_cmpfloat (measure_error_db (out, expected), <, -100);
  }
}

static void
test_padded_stereo (gconstpointer description)
{
  const size_t change = 4 * RATE + 77;
  g_autoptr (Audio) in = audio_pink (RATE, 6, 5 * RATE, 0.05, 1);
  g_autoptr (Audio) dither = audio_white (RATE, 6, change, 0.5 / 32768, 2);
  g_autoptr (Audio) common = audio_pink (RATE, 1, change, 0.1, 3);

  for (unsigned c = 0; c < 6; c++)
    for (size_t n = 0; n < change; n++)
      in->planes[c][n] = c < 2 ? in->planes[c][n] + common->planes[0][n] : dither->planes[c][n];
  g_autoptr (Audio) out = render_from_layout (description, in, MASK_5_1, 4096);
  g_autoptr (Audio) finely_cut = render_from_layout (description, in, MASK_5_1, 37);
  g_autoptr (Audio) stereo = render (description, NULL, &(Audio){ RATE, 2, change, in->planes });
  g_autoptr (Audio) upmixed = audio_slice (out, 3 * RATE, 9 * RATE / 10);
  g_autoptr (Audio) expected = audio_slice (stereo, 3 * RATE, 9 * RATE / 10);
  g_autoptr (Audio) real_out = audio_slice (out, change, in->frames - change);
  g_autoptr (Audio) real_in = audio_slice (in, change, in->frames - change);

  for (unsigned c = 0; c < 6; c++)
    g_assert_cmpfloat_with_epsilon (measure_share (upmixed, c), measure_share (expected, c), 0.03);
  assert_same_audio (real_out, real_in);
  assert_same_audio (finely_cut, out);
}

static void
test_padding_fades_and_is_reported (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix fill=true", NULL);
  g_autoptr (Audio) in = audio_tone (RATE, 6, 3 * RATE, 500, 0.2);
  gint detected;

  for (unsigned c = 1; c < 6; c++)
    for (size_t n = 0; n < in->frames; n++)
      in->planes[c][n] *= c == 1 ? 0.7f : 0;
  g_autoptr (Audio) out = rig_render (rig, in);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 2, 22 * RATE / 10);
  g_autoptr (Audio) passed = render ("autoupmix", NULL, in);
  g_autoptr (Audio) assumed = render ("autoupmix fill=true assume=padded", NULL, in);

  g_object_get (rig->element, "detected", &detected, NULL);
  g_assert_cmpint (detected, ==, STAGE_CONTENT_PADDED);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -80);
  assert_same_audio (passed, in);
  g_assert_cmpfloat (measure_power (out->planes[2], RATE), ==, 0);
  g_assert_cmpfloat (measure_power (assumed->planes[2], RATE / 10), >, 1e-3);
}

/* At the gain of a centre, and lfe-gain then counts. */
static void
test_fold_lfe (void)
{
  static const struct {
    const char *description;
    double gain; /* in the first channel */
  } cases[] = {
    { "autoupmix layout=stereo", 0 },
    { "autoupmix layout=stereo fold-lfe=true", G_SQRT2 / 2 },
    { "autoupmix layout=5.0 fold-lfe=true lfe-gain=-20", G_SQRT2 / 20 },
    { "autoupmix layout=mono fold-lfe=true", G_SQRT2 / 2 },
    { "autoupmix layout=2.1 fold-lfe=true", 0 },
  };
  g_autoptr (Audio) bass = audio_tone (RATE, 1, RATE / 4, 50, 0.5),
                    in = audio_new (RATE, 6, RATE / 4);

  memcpy (in->planes[3], bass->planes[0], in->frames * sizeof (float));
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) out = render_from_layout (cases[i].description, in, MASK_5_1, RATE);

    for (unsigned c = 0; c < MIN (out->channels, 2); c++)
      for (size_t n = 0; n < in->frames; n++)
        g_assert_cmpfloat_with_epsilon (
            out->planes[c][n], cases[i].gain * bass->planes[0][n], 1e-6);
  }
}

/* The mean of the fold-down of ITU-R BS.775. */
static void
test_into_mono (void)
{
  g_autoptr (Audio) in = audio_pink (RATE, 6, RATE / 4, 0.05, 1);
  g_autoptr (Audio) expected =
      ffmpeg_filter (in, "pan=mono|c0=0.5*c0+0.5*c1+0.7071068*c2+0.3535534*c4+0.3535534*c5");
  g_autoptr (Audio) out = render_from_layout ("autoupmix layout=mono", in, MASK_5_1, RATE);
  g_autoptr (Audio) again = render ("autoupmix layout=mono", NULL, out);

  g_assert_cmpfloat (measure_error_db (out, expected), <, -120);
  assert_same_audio (again, out);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/autoupmix/loud-masters", test_loud_masters);
  g_test_add_func ("/autoupmix/fold-lfe", test_fold_lfe);
  g_test_add_func ("/autoupmix/into-mono", test_into_mono);
  g_test_add_func ("/autoupmix/matrix", test_matrix_surround_comes_from_behind);
  g_test_add_func ("/autoupmix/every-subwoofer-is-fed", test_every_subwoofer_is_fed);
  g_test_add_func ("/autoupmix/fill/leaves-the-front-alone", test_fill_leaves_the_front_alone);
  g_test_add_func ("/autoupmix/fill/no-speaker-silent", test_fill_leaves_no_speaker_silent);
  g_test_add_func ("/autoupmix/fill/no-spill", test_real_centre_does_not_spill);
  g_test_add_func ("/autoupmix/fill/small-layouts", test_fill_upmixes_small_layouts);
  g_test_add_data_func (
      "/autoupmix/fill/padded/spectral", "autoupmix layout=5.1 fill=true", test_padded_stereo);
  g_test_add_data_func ("/autoupmix/fill/padded/low-latency",
      "autoupmix layout=5.1 fill=true detect-mono=false", test_padded_stereo);
  g_test_add_func ("/autoupmix/fill/fades", test_padding_fades_and_is_reported);
  return g_test_run ();
}
