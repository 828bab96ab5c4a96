/* Stereo padded with silent channels: when that is believed, and when no longer. */
#include "dsp/detect/padding.h"
#include "tests/support/audio.h"

enum {
  RATE = 48000
};

/* Plays steady levels in the front pair and the centre, and returns the verdict at the end. */
static bool
is_padded_after (StagePaddingDetector *detector, double seconds, double front_db, double centre_db)
{
  g_autoptr (Audio) front = audio_white (RATE, 2, STAGE_CHUNK_FRAMES, gain_of_db (front_db), 1);
  g_autoptr (Audio) centre = audio_white (RATE, 1, STAGE_CHUNK_FRAMES, gain_of_db (centre_db), 2);

  for (size_t at = 0; at < (size_t) (seconds * RATE); at += STAGE_CHUNK_FRAMES)
    stage_padding_detector_listen (
        detector, (const float *[]){ front->planes[0], front->planes[1], centre->planes[0] });
  return detector->believed;
}

static void
test_padding_is_steady (void)
{
  const double dither_db = -93, click_s = 0.001;
  StagePaddingDetector detector;

  stage_padding_detector_init (&detector, RATE, 3);
  g_assert_false (is_padded_after (&detector, 1.9, -20, dither_db));
  g_assert_true (is_padded_after (&detector, 0.2, -20, dither_db));
  g_assert_true (is_padded_after (&detector, 5, -20, -75));
  g_assert_false (is_padded_after (&detector, click_s, -20, -40));
  g_assert_true (is_padded_after (&detector, 2.1, -20, dither_db));
  g_assert_false (is_padded_after (&detector, 3.1, dither_db, dither_db));

  /* Once the centre has spoken, it takes a minute, or a silence. */
  is_padded_after (&detector, 0.3, -20, -50);
  g_assert_false (is_padded_after (&detector, 59, -20, dither_db));
  g_assert_true (is_padded_after (&detector, 2, -20, dither_db));
  is_padded_after (&detector, 0.3, -20, -50);
  is_padded_after (&detector, 3.1, dither_db, dither_db);
  g_assert_true (is_padded_after (&detector, 2.1, -20, dither_db));

  /* So it does after a second click. */
  for (int clicks = 1; clicks <= 2; clicks++) {
    is_padded_after (&detector, click_s, -20, -40);
    g_assert_cmpint (is_padded_after (&detector, 10, -20, dither_db), ==, clicks == 1);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/padding-detector/steady", test_padding_is_steady);
  return g_test_run ();
}
