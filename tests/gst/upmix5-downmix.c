/* upmix5's exact downmix, and what becomes of a loud centre. */
#include "dsp/auto/fold.h"
#include "dsp/layouts.h"
#include "dsp/stream/stream.h"
#include "dsp/upmix/upmix.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/speaker-figures.h"
#include "tests/support/upmix-figures.h"

#define RATE_HZ 48000
#define FIVE_ONE 0x3f

static Audio *
render_exact (const char *description, const char *properties, uint64_t mask, const Audio *in)
{
  g_autofree char *whole = g_strjoin (" ", description, "downmix=exact", properties, NULL);
  return render_to_layout (whole, mask, in);
}

static double
fold_error_db (const Audio *out, uint64_t mask, const Audio *in)
{
  g_autoptr (Audio) folded = render_processor (&stage_fold_algorithm, &(StageFoldSettings){ 0 },
      mask, STAGE_FRONT_PAIR, out, STAGE_BLOCK_FRAMES);
  return measure_error_db (folded, in);
}

static void
test_fold_down_is_the_input (gconstpointer description)
{
  static const char *const settings[] = { "",
    "center=0.4 center-gain=6 surround-gain=-9 rear-delay=50 lfe=redirect decorrelate=false "
    "full-band=false filterbank=fb3 matrix=on voice-gain=6" };
  g_autoptr (Audio) in = audio_slice (quiet_music (1), 0, RATE_HZ / 2);
  double worst_db = -INFINITY;

  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    for (size_t n = 0; __builtin_popcountll (row->mask) > 2 && n < G_N_ELEMENTS (settings); n++) {
      g_autoptr (Audio) out = render_exact (description, settings[n], row->mask, in);
      double error_db = fold_error_db (out, row->mask, in);

      g_assert_cmpfloat (error_db, <, -100);
      worst_db = MAX (worst_db, error_db);
    }
  g_test_message ("at worst %.1f dB", worst_db);
}

/* The same with the standard's own figures. */
static void
test_bs_775 (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, RATE_HZ / 4, 0.05, 1);
  g_autoptr (Audio) out = render_exact ("upmix5", "", FIVE_ONE, in);

  for (unsigned side = 0; side < 2; side++)
    for (size_t i = 0; i < in->frames; i++)
      g_assert_cmpfloat_with_epsilon (
          out->planes[side][i] + 0.707107 * (out->planes[2][i] + out->planes[4 + side][i]),
          in->planes[side][i], 1e-6);
}

static void
test_overrules (void)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, RATE_HZ / 4, 0.05, 2);
  g_autoptr (Audio) plain = render_exact ("upmix5", "", FIVE_ONE, in);
  g_autoptr (Audio) overruled = render_exact (
      "upmix5", "center-gain=6 surround-gain=-9 rear-delay=50 lfe=redirect", FIVE_ONE, in);

  assert_same_audio (overruled, plain);
}

/* Leaving the input in the front pair would be exact too. */
static void
test_still_an_upmix (gconstpointer description)
{
  g_autoptr (Audio) diffuse = audio_white (RATE_HZ, 2, 60000, 0.05, 3);
  g_autoptr (Audio) source = audio_pink (RATE_HZ, 1, RATE_HZ / 2, 0.05, 4);
  g_autoptr (Audio) centred = audio_pan (source, 1, 1), left = audio_pan (source, 1, 0);
  g_autoptr (Audio) of_centred = render_exact (description, "lfe=off", FIVE_ONE, centred);
  g_autoptr (Audio) of_left = render_exact (description, "lfe=off", FIVE_ONE, left);

  g_assert_cmpfloat (upmix_isolation_db (of_centred, CENTER), >, 30);
  g_assert_cmpfloat (upmix_isolation_db (of_left, FRONT_LEFT), >, 30);
  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    if (!stage_layout_is_usual (row) || !(row->mask & STAGE_SURROUNDS) || !(row->mask & STAGE_LFE))
      continue;
    g_autoptr (Audio) out = render_exact (description, "", row->mask, diffuse);
    double icc = speakers_icc (out, row->mask, STAGE_SURROUNDS | STAGE_HEIGHTS);
    double share_db =
        decibels (speakers_power (out, row->mask, STAGE_SURROUNDS) / measure_total_power (out));
    double change_lu = measure_loudness_lufs (out, row->mask) - measure_loudness_lufs (diffuse, 0);

    g_test_message (
        "%s: ICC %.3f, surrounds %.1f dB, %.2f LU", row->name, icc, share_db, change_lu);
    g_assert_cmpfloat (icc, <=, 0.15);
    g_assert_cmpfloat (share_db, >, -10);
    g_assert_cmpfloat (fabs (change_lu), <=, 0.5);
  }
}

static double
worst_change_lu (const char *description, const char *properties, uint64_t mask)
{
  double worst_lu = 0;

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    const Audio *in = quiet_music (piece);
    g_autoptr (Audio) out = render_exact (description, properties, mask, in);
    double change_lu = measure_loudness_lufs (out, mask) - measure_loudness_lufs (in, 0);

    worst_lu = fabs (change_lu) > fabs (worst_lu) ? change_lu : worst_lu;
  }
  g_test_message ("0x%x %s: %.2f LU", (unsigned) mask, properties, worst_lu);
  return fabs (worst_lu);
}

static void
test_loudness (gconstpointer description)
{
  static const uint64_t masks[] = { FIVE_ONE, 0x33, 0x33c3f };

  for (size_t m = 0; m < G_N_ELEMENTS (masks); m++)
    g_assert_cmpfloat (worst_change_lu (description, "", masks[m]), <=, 0.5);
}

/* In phase, a source's halves in the centre and the front pair would add up to 2.3 dB less. */
static void
test_shared_center (void)
{
  const char *spectral = "upmix5 engine=spectral";
  g_autoptr (Audio) source = audio_pink (RATE_HZ, 1, RATE_HZ, 0.05, 6);
  g_autoptr (Audio) in = audio_pan (source, 1, 1);
  g_autoptr (Audio) out = render_exact (spectral, "center=0.5", FIVE_ONE, in);
  double power = measure_total_power (in);

  g_assert_cmpfloat_with_epsilon (
      speakers_power (out, FIVE_ONE, STAGE_FRONT_CENTER) / power, 0.5, 0.05);
  g_assert_cmpfloat_with_epsilon (
      speakers_power (out, FIVE_ONE, STAGE_FRONT_PAIR) / power, 0.5, 0.05);
  g_assert_cmpfloat (worst_change_lu (spectral, "center=0.5", FIVE_ONE), <=, 0.5);
  g_assert_cmpfloat (
      upmix_musical_noise ("upmix5 engine=spectral downmix=exact center=0.5"), <=, 1.2);
}

/* Centred, and clipped at full scale: 3 dB too much for one speaker. */
static Audio *
loud_master (void)
{
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, (size_t) 2 * RATE_HZ, 0.5, 5);

  for (size_t i = 0; i < noise->frames; i++)
    noise->planes[0][i] = CLAMP (noise->planes[0][i], -0.95f, 0.95f);
  return audio_pan (noise, 1, 1);
}

static double
loudness_lost_lu (const char *description, const Audio *in)
{
  g_autoptr (Audio) out = render_to_layout (description, FIVE_ONE, in);

  g_assert_cmpfloat (measure_peak (out), <=, 1);
  return measure_loudness_lufs (in, 0) - measure_loudness_lufs (out, FIVE_ONE);
}

static void
test_loud_center (void)
{
  g_autoptr (Audio) in = loud_master ();

  g_assert_cmpfloat (fabs (loudness_lost_lu ("upmix5 engine=spectral", in)), <, 0.3);
  g_assert_cmpfloat (loudness_lost_lu ("upmix5", in), >, 2);
}

static void
test_filterbank_spills_on_request (void)
{
  const StageFormat format = { RATE_HZ, STAGE_STEREO, stage_layout_of_mask (FIVE_ONE) };
  StageUpmixSettings settings = stage_upmix_defaults;
  g_autoptr (Audio) in = loud_master ();
  g_autofree float *samples = audio_interleave (in);
  g_autofree float *upmixed = g_new (float, in->frames *format.out.channels);

  settings.spill_center = true;
  g_autoptr (StageStream) stream =
      stage_stream_new (&stage_upmix_algorithm, &format, STAGE_PCM_F32, &settings, NULL);
  stage_stream_render (stream, samples, in->frames, upmixed);
  g_autoptr (Audio) out =
      audio_from_interleaved (RATE_HZ, format.out.channels, in->frames, upmixed);
  double lost_lu = measure_loudness_lufs (in, 0) - measure_loudness_lufs (out, FIVE_ONE);

  /* The bank's all-pass raises the peaks of clipped sound, so some loss remains. */
  g_test_message ("%.2f LU", lost_lu);
  g_assert_cmpfloat (lost_lu, <, loudness_lost_lu ("upmix5", in) - 2);
}

static void
test_loud_center_stays_exact (gconstpointer description)
{
  g_autoptr (Audio) in = loud_master ();
  g_autoptr (Audio) out = render_exact (description, "", FIVE_ONE, in);

  g_test_message ("%.2f LU", measure_loudness_lufs (out, FIVE_ONE) - measure_loudness_lufs (in, 0));
  g_assert_cmpfloat (measure_peak (out), <=, 1);
  g_assert_cmpfloat (fold_error_db (out, FIVE_ONE, in), <, -100);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  upmix_add_engine_tests ("exact/fold-down", test_fold_down_is_the_input);
  upmix_add_engine_tests ("exact/still-an-upmix", test_still_an_upmix);
  upmix_add_engine_tests ("exact/loudness", test_loudness);
  upmix_add_engine_tests ("exact/loud-center", test_loud_center_stays_exact);
  g_test_add_func ("/upmix5/spectral/exact/shared-center", test_shared_center);
  g_test_add_func ("/upmix5/exact/bs-775", test_bs_775);
  g_test_add_func ("/upmix5/exact/overrules", test_overrules);
  g_test_add_func ("/upmix5/filterbank/spills-on-request", test_filterbank_spills_on_request);
  g_test_add_func ("/upmix5/loud-center", test_loud_center);
  return g_test_run ();
}
