#include "tests/support/binaural-figures.h"

#include <complex.h>
#include <string.h>

#include "dsp/binaural/binaural.h"
#include "tests/support/loudness-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define CLICK_PEAK 0.125
#define CLICK_SPACING_S 0.06
#define CLICK_LEAD_S 0.003
#define MUSIC_S 12

#define TIME_TOP_HZ 1500
enum {
  TIME_POINTS = 75,
  BAND_POINTS = 24,
  LONGEST_TIME_US = 1000,
};

void
binaural_add_test (const char *path, GTestFunc test)
{
  if (stage_binaural_available ())
    g_test_add_func (path, test);
}

void
binaural_set_input (Rig *rig, unsigned rate_hz, unsigned channels, guint64 mask)
{
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, rate_hz, channels);
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&rig->in);
  gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, mask, NULL);
  rig_send (rig, gst_event_new_caps (caps));
}

GPtrArray *
binaural_clicks (Rig *rig, unsigned rate_hz, unsigned channels, guint64 mask)
{
  size_t spacing = (size_t) (CLICK_SPACING_S * rate_hz);
  g_autoptr (Audio) in = audio_new (rate_hz, channels, channels * spacing);
  GPtrArray *responses = g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free);

  for (unsigned c = 0; c < channels; c++)
    in->planes[c][c * spacing + (size_t) (CLICK_LEAD_S * rate_hz)] = CLICK_PEAK;
  binaural_set_input (rig, rate_hz, channels, mask);
  rig_push (rig, in, 4096);
  g_autoptr (Audio) out = rig_finish (rig);
  audio_scale (out, 1 / CLICK_PEAK);
  for (unsigned c = 0; c < channels; c++)
    g_ptr_array_add (responses, audio_slice (out, c * spacing, spacing));
  return responses;
}

/* A plain Fourier sum, which suits any rate and length. */
static double complex
response_at (const Audio *ears, unsigned ear, double hz)
{
  double complex sum = 0, step = cexp (-2 * G_PI * I * hz / ears->rate_hz);

  for (size_t i = ears->frames; i-- > 0;)
    sum = sum * step + ears->planes[ear][i];
  return sum;
}

static double
time_difference_us (const Audio *ears)
{
  const double step_hz = (double) TIME_TOP_HZ / TIME_POINTS;
  double complex cross[TIME_POINTS];
  double highest = -INFINITY, best_us = 0;

  for (int k = 0; k < TIME_POINTS; k++)
    cross[k] = response_at (ears, 1, k * step_hz) * conj (response_at (ears, 0, k * step_hz));
  for (int lag_us = -LONGEST_TIME_US; lag_us <= LONGEST_TIME_US; lag_us++) {
    double complex sum = 0, step = cexp (2 * G_PI * I * step_hz * lag_us * 1e-6);

    for (int k = TIME_POINTS; k-- > 0;)
      sum = sum * step + cross[k];
    if (creal (sum) > highest) {
      highest = creal (sum);
      best_us = lag_us;
    }
  }
  return best_us;
}

/* Left over right. With `crossed`, each ear is filtered by the other ear of that. */
static double
band_level_db (const Audio *ears, const Audio *crossed, int band)
{
  double low_hz = 100 * pow (10, (band - 0.5) / 10), high_hz = low_hz * pow (10, 0.1);
  double power[2] = { 0 };

  if (high_hz > 0.45 * ears->rate_hz)
    return NAN;
  for (unsigned ear = 0; ear < 2; ear++)
    for (int k = 0; k < BAND_POINTS; k++) {
      double hz = low_hz + (high_hz - low_hz) * (k + 0.5) / BAND_POINTS;
      double complex filter = crossed ? response_at (crossed, 1 - ear, hz) : 1;

      power[ear] += pow (cabs (filter * response_at (ears, ear, hz)), 2);
    }
  g_assert_true (power[0] > 0 && power[1] > 0);
  return decibels (power[0] / power[1]);
}

EarDifferences
binaural_differences (const Audio *ears)
{
  EarDifferences found = { .time_us = time_difference_us (ears) };

  for (int band = 0; band < EAR_BANDS; band++)
    found.level_db[band] = band_level_db (ears, NULL, band);
  return found;
}

double
binaural_ratio_error_db (const Audio *ears, const Audio *reference)
{
  double worst = 0;

  for (int band = 0; band < EAR_BANDS; band++)
    worst = fmax (worst, fabs (band_level_db (ears, reference, band)));
  return worst;
}

void
binaural_compare (EarError *worst, EarDifferences ours, EarDifferences expected)
{
  worst->time_us = fmax (worst->time_us, fabs (ours.time_us - expected.time_us));
  for (int band = 0; band < EAR_BANDS; band++)
    worst->level_db = fmax (worst->level_db, fabs (ours.level_db[band] - expected.level_db[band]));
}

static EarDifferences
differences_in_file (const SofaFile *file, StageSpeaker speaker)
{
  for (int apart_deg = 0;; apart_deg++) {
    g_autoptr (Audio) a =
        sofa_file_ears (file, speaker.azimuth_deg - apart_deg, speaker.elevation_deg);
    g_autoptr (Audio) b =
        sofa_file_ears (file, speaker.azimuth_deg + apart_deg, speaker.elevation_deg);

    g_assert_cmpint (apart_deg, <=, 3);
    if (!a || !b)
      continue;
    EarDifferences mean = binaural_differences (a), other = binaural_differences (b);
    mean.time_us = (mean.time_us + other.time_us) / 2;
    for (int band = 0; band < EAR_BANDS; band++)
      mean.level_db[band] = (mean.level_db[band] + other.level_db[band]) / 2;
    return mean;
  }
}

EarError
binaural_error (const SofaFile *file, unsigned rate_hz, guint64 mask)
{
  StageLayout layout = stage_layout_of_mask (mask);
  g_autoptr (Rig) rig = rig_new ("binaural room=0", NULL);
  g_autoptr (GPtrArray) clicks = binaural_clicks (rig, rate_hz, layout.channels, mask);
  EarError worst = { 0 };

  for (unsigned c = 0; c < layout.channels; c++) {
    StageSpeaker speaker = stage_speaker (layout, stage_layout_speaker (layout, c));

    if (speaker.stand_ins != STAGE_LFE)
      binaural_compare (
          &worst, binaural_differences (clicks->pdata[c]), differences_in_file (file, speaker));
  }
  return worst;
}

BinauralFidelity
binaural_fidelity (const char *description)
{
  double pieces_db[MUSIC_PIECES][THIRD_OCTAVES] = { { 0 } }, mean_db[THIRD_OCTAVES] = { 0 };
  LoudnessChanges changes = NO_LOUDNESS_CHANGES;
  BinauralFidelity found = { 0 };

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) in = recording_music (piece, MUSIC_S);
    g_autoptr (Audio) out = strstr (description, FFMPEG_SOFALIZER) ? ffmpeg_filter (in, description)
                                                                   : render (description, NULL, in);
    double change_lu = measure_loudness_lufs (out, 0) - measure_loudness_lufs (in, 0);

    g_assert_cmpuint (out->channels, ==, 2);
    loudness_changes_add (&changes, change_lu);
    measure_add_response (pieces_db[piece], in, out, 1);
    for (int band = 0; band < THIRD_OCTAVES; band++)
      mean_db[band] += pieces_db[piece][band] / MUSIC_PIECES;
  }
  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    found.piece_colour_db = MAX (found.piece_colour_db, measure_ripple_db (pieces_db[piece]));
    for (int band = 0; band < THIRD_OCTAVES; band++)
      pieces_db[piece][band] -= mean_db[band];
    found.matched_colour_db = MAX (found.matched_colour_db, measure_ripple_db (pieces_db[piece]));
  }
  found.loudness_lu = loudness_worst_lu (changes);
  found.matched_loudness_lu = loudness_matched_lu (changes);
  found.colour_db = measure_ripple_db (mean_db);
  return found;
}
