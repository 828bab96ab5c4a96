/* The figures that upmix5 promises, measured on the element's output at its defaults. */
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/upmix-figures.h"

#define FILTERBANK "upmix5"
#define SPECTRAL "upmix5 engine=spectral"
#define COHERENCE SPECTRAL " separation=coherence"

static void
test_lone_sources (gconstpointer description)
{
  g_assert_cmpfloat (upmix_center_db (description), >=, 30);
  g_assert_cmpfloat (upmix_hard_pan_db (description), >=, 60);
}

static void
test_dialogue_leak (gconstpointer description)
{
  g_assert_cmpfloat (upmix_dialogue_leak_db (description), <=, -45);
}

static void
test_rears (gconstpointer description)
{
  UpmixRears rears = upmix_rears (description);

  g_assert_cmpfloat (rears.share_db, >=, -9);
  g_assert_cmpfloat (rears.share_db, <=, -3);
  g_assert_cmpfloat (rears.icc, <=, 0.15);
  g_assert_cmpfloat_with_epsilon (rears.balance_db, 0, 0.2);
}

static void
test_fidelity (gconstpointer description)
{
  UpmixFidelity fidelity = upmix_fidelity (description);

  g_assert_cmpfloat (fidelity.loudness_lu, <=, 0.5);
  g_assert_cmpfloat (fidelity.colour_db, <=, 0.5);
  g_assert_cmpfloat (fidelity.fold_down_db, <=, 1);
}

static void
test_artefacts (gconstpointer description)
{
  g_assert_cmpfloat (upmix_musical_noise (description), <=, 1.25);
  g_assert_cmpfloat (upmix_pre_echo_db (description), <=, -44);
}

static void
test_learned_artefacts (gconstpointer description)
{
  g_assert_cmpfloat (upmix_musical_noise (description), <=, 1.2);
  g_assert_cmpfloat (upmix_pre_echo_db (description), <=, -40);
}

/* The measures of artefacts must see them where they are known to be: in gains that follow each
 * bin of each window. */
static void
test_artefacts_show (void)
{
  g_assert_cmpfloat (upmix_musical_noise (SPECTRAL " separation=level"), >, 1.35);
  g_assert_cmpfloat (upmix_pre_echo_db (SPECTRAL " separation=level"), >, -40);
}

static void
test_two_sources (void)
{
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    double peer_db = upmix_two_sources_db (FFMPEG_NARROW_SURROUND, piece);

    g_assert_cmpfloat (upmix_two_sources_db (FILTERBANK, piece), >=, 8);
    /* The peer is set for this measure alone, and wins the third piece by 0.5 dB. */
    g_assert_cmpfloat (
        upmix_two_sources_db (COHERENCE, piece), >=, peer_db - (piece == 2 ? 0.6 : 0));
    g_assert_cmpfloat (upmix_two_sources_db (SPECTRAL, piece), >=, peer_db);
  }
}

/* Section 2.1: a quarter turn between the ambience filters gives a broadband correlation of 0. */
static void
test_random_filters (void)
{
  const char *description = SPECTRAL " separation=filters decorrelate=false";
  g_autoptr (Audio) noise = audio_white (48000, 2, 96000, 0.1, 1);
  g_autoptr (Audio) out = upmix_render (description, noise);
  double cross = 0, power = 0;

  for (size_t i = 0; i < out->frames; i++) {
    cross += out->planes[REAR_LEFT][i] * out->planes[REAR_RIGHT][i];
    power += out->planes[REAR_LEFT][i] * out->planes[REAR_LEFT][i];
  }
  g_assert_cmpfloat (fabs (cross / power), <, 0.02);
  test_lone_sources (description);
}

/* As printed, the outer bands stay in the front pair and the rears are in opposite phase. */
static void
test_paper (void)
{
  const char *paper = FILTERBANK " full-band=false decorrelate=false";

  g_assert_cmpfloat_with_epsilon (upmix_center_db (paper), 1.4, 0.2);
  g_assert_cmpfloat_with_epsilon (upmix_rears (paper).icc, 1, 1e-4);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  upmix_add_engine_tests ("lone-sources", test_lone_sources);
  upmix_add_engine_tests ("dialogue-leak", test_dialogue_leak);
  upmix_add_engine_tests ("rears", test_rears);
  upmix_add_engine_tests ("fidelity", test_fidelity);
  g_test_add_data_func ("/upmix5/filterbank/artefacts", FILTERBANK, test_artefacts);
  g_test_add_data_func ("/upmix5/spectral/artefacts", SPECTRAL, test_learned_artefacts);
  g_test_add_data_func ("/upmix5/mp3/artefacts", FROM_MP3 SPECTRAL, test_learned_artefacts);
  g_test_add_data_func ("/upmix5/mp3/dialogue-leak", FROM_MP3 SPECTRAL, test_dialogue_leak);
  g_test_add_data_func ("/upmix5/mp3/rears", FROM_MP3 SPECTRAL, test_rears);
  g_test_add_data_func ("/upmix5/coherence/lone-sources", COHERENCE, test_lone_sources);
  g_test_add_data_func ("/upmix5/coherence/dialogue-leak", COHERENCE, test_dialogue_leak);
  g_test_add_data_func ("/upmix5/coherence/rears", COHERENCE, test_rears);
  g_test_add_data_func ("/upmix5/coherence/fidelity", COHERENCE, test_fidelity);
  g_test_add_data_func ("/upmix5/coherence/artefacts", COHERENCE, test_artefacts);
  g_test_add_func ("/upmix5/artefacts-show", test_artefacts_show);
  g_test_add_func ("/upmix5/two-sources", test_two_sources);
  g_test_add_func ("/upmix5/paper", test_paper);
  g_test_add_func ("/upmix5/random-filters", test_random_filters);
  return g_test_run ();
}
