#include "dsp/m2s/evaluation/lsd.h"

#include <math.h>

#include "dsp/blocks/hann-fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/m2s/features.h"
#include "dsp/m2s/m2s.h"
#include "dsp/m2s/network.h"
#include "dsp/stream/stream.h"

enum {
  /* Envelopes are smooth in time and in frequency: every so many frames and bins are scored. */
  FRAME_STEP = 8,
  BIN_STEP = 4,
  FIRST_BIN = 5, /* the first above the side's high-pass */
  POINTS = 127,  /* up to 16 kHz */
  MEDIAN_ROUNDS = 30,
};

/* Spectra count as no lower than the noise of 16-bit audio, or codecs' holes would rule the LSD. */
#define FLOOR_POWER 1e-10

/* A side's envelope over the mid's, in dB. */
typedef struct {
  float db[POINTS];
} Curve;

typedef enum {
  CURVE_REAL,
  CURVE_PREDICTED,
  CURVE_RENDERED,
  CURVE_KINDS
} CurveKind;

struct StageM2sScorer {
  StageM2sNetwork *network;
  StageStream *stream;
  StageM2sAnalyzer analyzer;
  StageHannFft transform;
  float **powers;

  unsigned tracks;
  GArray *curves[CURVE_KINDS];
  double mono_lsd_sum, rendered_lsd_sum, worst_balance_db, worst_downmix_error;
};

static void
add_curve (StageM2sScorer *scorer, CurveKind kind, const StageM2sEnvelope *mid,
    const StageM2sEnvelope *side)
{
  Curve curve;

  stage_m2s_envelope_whitening (&scorer->analyzer, mid, scorer->powers[0]);
  stage_m2s_envelope_whitening (&scorer->analyzer, side, scorer->powers[1]);
  for (size_t i = 0, k = FIRST_BIN; i < POINTS; i++, k += BIN_STEP)
    curve.db[i] =
        side->level_db - mid->level_db + 10 * log10f (scorer->powers[0][k] / scorer->powers[1][k]);
  g_array_append_val (scorer->curves[kind], curve);
}

/* Of every `stride`th sample. */
static void
find_power (StageM2sScorer *scorer, const float *samples, size_t stride, float *power)
{
  size_t size = scorer->analyzer.fft_size;

  for (size_t i = 0; i < size; i++)
    scorer->transform.frame[i] = samples[stride * i];

  StageSpectrum spectrum = stage_hann_fft_run (&scorer->transform);
  for (size_t k = 0; k < scorer->analyzer.bins; k++)
    power[k] = spectrum.re[k] * spectrum.re[k] + spectrum.im[k] * spectrum.im[k] +
        (float) (FLOOR_POWER * size);
}

/* The paper's Eq. 3 for one frame, with its missing root, and in dB of power. */
static double
channels_lsd (StageM2sScorer *scorer, const float *real, const float *guess, size_t guess_channels)
{
  double sum = 0;

  for (size_t c = 0; c < 2; c++) {
    find_power (scorer, real + c, 2, scorer->powers[0]);
    find_power (scorer, guess + c % guess_channels, guess_channels, scorer->powers[1]);
    for (size_t k = 0; k < scorer->analyzer.bins; k++)
      sum += pow (10 * log10f (scorer->powers[0][k] / scorer->powers[1][k]), 2);
  }
  return sqrt (sum / (2.0 * scorer->analyzer.bins));
}

static void
score_frames (StageM2sScorer *scorer, const float *stereo, const float *mono, const float *rendered,
    size_t frames)
{
  size_t count, hop = scorer->analyzer.fft_size / 2;
  g_autofree StageM2sFeatureRow *real = stage_m2s_envelopes (stereo, frames, &count);
  g_autofree StageM2sFeatureRow *again = stage_m2s_envelopes (rendered, frames, &count);

  stage_m2s_network_reset (scorer->network);
  for (size_t newest = 0; newest < count; newest++) {
    StageM2sEnvelope mid, side;
    size_t i = newest - STAGE_M2S_CONTEXT_FRAMES;

    stage_m2s_network_step (scorer->network, &real[newest].mid, &mid, &side);
    if (newest < STAGE_M2S_CONTEXT_FRAMES || i % FRAME_STEP != 0 || real[i].usable == 0)
      continue;
    add_curve (scorer, CURVE_REAL, &mid, &real[i].side);
    add_curve (scorer, CURVE_PREDICTED, &mid, &side);
    add_curve (scorer, CURVE_RENDERED, &mid, &again[i].side);

    const float *frame = stereo + 2 * hop * i;
    scorer->mono_lsd_sum += channels_lsd (scorer, frame, mono + hop * i, 1);
    scorer->rendered_lsd_sum += channels_lsd (scorer, frame, rendered + 2 * hop * i, 2);
  }
}

static void
score_mix (StageM2sScorer *scorer, const float *mono, const float *rendered, size_t frames)
{
  double left = 0, right = 0, input = 0, error = 0;

  for (size_t i = 0; i < frames; i++) {
    double l = rendered[2 * i], r = rendered[2 * i + 1];

    left += l * l;
    right += r * r;
    input += pow (mono[i], 2);
    error += pow ((l + r) / 2 - mono[i], 2);
  }
  scorer->worst_balance_db = fmax (scorer->worst_balance_db, fabs (10 * log10 (left / right)));
  scorer->worst_downmix_error = fmax (scorer->worst_downmix_error, error / input);
}

void
stage_m2s_scorer_add (StageM2sScorer *scorer, const float *stereo, size_t frames)
{
  g_autofree float *mono = g_new (float, frames);
  g_autofree float *rendered = g_new (float, 2 * frames);

  for (size_t i = 0; i < frames; i++) {
    float mid = (stereo[2 * i] + stereo[2 * i + 1]) / 2;
    /* Lossy tracks overshoot, and only input within full scale has an exact downmix. */
    mono[i] = CLAMP (mid, -1, 1);
  }
  stage_stream_render (scorer->stream, mono, frames, rendered);
  score_frames (scorer, stereo, mono, rendered, frames);
  score_mix (scorer, mono, rendered, frames);
  scorer->tracks++;
}

static double
distance_db (const Curve *a, const Curve *b)
{
  double sum = 0;

  for (size_t i = 0; i < POINTS; i++)
    sum += pow (a->db[i] - b->db[i], 2);
  return sqrt (sum / POINTS);
}

/* With a `stride` of 0, one guess stands for all frames. */
static double
mean_lsd (const GArray *real, const Curve *guesses, size_t stride)
{
  double sum = 0;

  for (size_t i = 0; i < real->len; i++)
    sum += distance_db (&g_array_index (real, Curve, i), guesses + stride * i);
  return sum / real->len;
}

/* The one curve with the least LSD on these very frames: their geometric median, by Weiszfeld's
 * iteration. */
static Curve
best_fixed_offset (const GArray *real)
{
  const double least_distance_db = 1e-3;
  Curve median = { 0 };

  for (int round = 0; round < MEDIAN_ROUNDS; round++) {
    double sums[POINTS] = { 0 }, weights = 0;

    for (size_t i = 0; i < real->len; i++) {
      const Curve *curve = &g_array_index (real, Curve, i);
      double weight = 1 / fmax (distance_db (curve, &median), least_distance_db);

      for (size_t p = 0; p < POINTS; p++)
        sums[p] += weight * curve->db[p];
      weights += weight;
    }
    for (size_t p = 0; p < POINTS; p++)
      median.db[p] = (float) (sums[p] / weights);
  }
  return median;
}

static void
remove_levels (GArray *curves)
{
  for (size_t i = 0; i < curves->len; i++) {
    float *db = g_array_index (curves, Curve, i).db, mean = 0;

    for (size_t p = 0; p < POINTS; p++)
      mean += db[p] / POINTS;
    for (size_t p = 0; p < POINTS; p++)
      db[p] -= mean;
  }
}

static StageM2sEnvelopeLsd
envelope_lsd (const StageM2sScorer *scorer)
{
  const GArray *real = scorer->curves[CURVE_REAL];
  Curve none = { 0 }, offset = best_fixed_offset (real);

  return (StageM2sEnvelopeLsd){ mean_lsd (real, &none, 0), mean_lsd (real, &offset, 0),
    mean_lsd (real, (const Curve *) scorer->curves[CURVE_PREDICTED]->data, 1),
    mean_lsd (real, (const Curve *) scorer->curves[CURVE_RENDERED]->data, 1) };
}

StageM2sScores
stage_m2s_scorer_finish (StageM2sScorer *scorer)
{
  StageM2sScores scores = { .tracks = scorer->tracks, .frames = scorer->curves[CURVE_REAL]->len };

  if (scores.frames == 0)
    return scores;
  scores.level_and_shape = envelope_lsd (scorer);
  for (int kind = 0; kind < CURVE_KINDS; kind++)
    remove_levels (scorer->curves[kind]);
  scores.shape = envelope_lsd (scorer);
  scores.rendered_lsd_db = scorer->rendered_lsd_sum / scores.frames;
  scores.mono_lsd_db = scorer->mono_lsd_sum / scores.frames;
  scores.worst_balance_db = scorer->worst_balance_db;
  scores.worst_downmix_error_db = 10 * log10 (scorer->worst_downmix_error);
  return scores;
}

void
stage_m2s_scorer_free (StageM2sScorer *scorer)
{
  if (!scorer)
    return;
  stage_m2s_network_free (scorer->network);
  stage_stream_free (scorer->stream);
  stage_m2s_analyzer_clear (&scorer->analyzer);
  stage_hann_fft_clear (&scorer->transform);
  stage_free (scorer->powers);
  for (int kind = 0; kind < CURVE_KINDS; kind++)
    g_clear_pointer (&scorer->curves[kind], g_array_unref);
  stage_free (scorer);
}

StageM2sScorer *
stage_m2s_scorer_new (const char *model_path, GError **error)
{
  const StageFormat format = { STAGE_M2S_FEATURE_RATE_HZ, STAGE_MONO, STAGE_STEREO };
  StageM2sSettings settings = stage_m2s_defaults;
  g_autoptr (StageM2sScorer) scorer = STAGE_NEW (StageM2sScorer, 1);

  settings.method = STAGE_M2S_DNN;
  settings.model_path = model_path;
  settings.spread.low_cutoff_hz = 0; /* leaves the paper's high-pass */
  scorer->network = stage_m2s_network_new (model_path, error);
  if (!scorer->network)
    return NULL;
  scorer->stream =
      stage_stream_new (&stage_m2s_algorithm, &format, STAGE_PCM_F32, &settings, error);
  if (!scorer->stream)
    return NULL;

  stage_m2s_analyzer_init (&scorer->analyzer, format.rate_hz);
  g_assert (FIRST_BIN + (POINTS - 1) * BIN_STEP < scorer->analyzer.bins);
  stage_hann_fft_init (&scorer->transform, scorer->analyzer.fft_size);
  scorer->powers = stage_planes_new (2, scorer->analyzer.padded_bins);
  for (int kind = 0; kind < CURVE_KINDS; kind++)
    scorer->curves[kind] = g_array_new (FALSE, FALSE, sizeof (Curve));
  return g_steal_pointer (&scorer);
}
