/* Mono in disguise, on speech and on music: the misses and the false alarms. */
#include <glib/gstdio.h>

#include "dsp/auto/detector.h"
#include "dsp/auto/merger.h"
#include "dsp/auto/survey.h"
#include "dsp/blocks/part.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/scratch.h"

enum {
  RATE = 48000,
  SOURCES = 4, /* speech, then music */
  SINC_REACH = 32,
};

#define SECONDS 6
#define LEVEL_DB (-22)

static Audio *
source_new (unsigned index)
{
  g_autoptr (Audio) whole = index == 0 ? recording_speech () : recording_music (index, SECONDS);
  g_autoptr (Audio) part = audio_slice (whole, 0, (size_t) SECONDS * RATE - RATE / 10);
  Audio *mono = index == 0 ? g_steal_pointer (&part) : audio_downmix (part, 0.5, 0.5);

  /* One piece is mostly DC, which does not help it over a tape's hiss. */
  double audible =
      measure_band_power (mono, 40, RATE / 2.0) / measure_band_power (mono, 0, RATE / 2.0);
  audio_scale (mono, gain_of_db (LEVEL_DB) / sqrt (audible * measure_total_power (mono)));
  return mono;
}

static void
delay_right (Audio *stereo, double delay_frames)
{
  g_autofree float *in = g_memdup2 (stereo->planes[1], stereo->frames * sizeof (float));
  float *out = stereo->planes[1];

  memset (out, 0, stereo->frames * sizeof (float));
  for (int lag = (int) delay_frames - SINC_REACH; lag < delay_frames + SINC_REACH; lag++) {
    double x = G_PI * (lag - delay_frames);
    float tap = (float) (x == 0 ? 1 : sin (x) / x * (0.5 + 0.5 * cos (x / (SINC_REACH + 1))));

    for (size_t i = MAX (lag, 0); i < stereo->frames + MIN (lag, 0); i++)
      out[i] += tap * in[i - lag];
  }
}

/* When the disguise was first believed, or -1; and whether that belief ever ended. */
typedef struct {
  double believed_at_s;
  bool dropped;
  StageDisguise last;
} Playback;

static Playback
play (const Audio *stereo)
{
  StageMonoDetector *detector = stage_mono_detector_new (stereo->rate_hz);
  const StageDetection *found = stage_mono_detector_result (detector);
  Playback playback = { .believed_at_s = -1 };

  for (size_t at = 0; at + STAGE_CHUNK_FRAMES <= stereo->frames; at += STAGE_CHUNK_FRAMES) {
    stage_mono_detector_listen (detector,
        (const float *[]){ stereo->planes[0] + at, stereo->planes[1] + at }, STAGE_CHUNK_FRAMES);
    bool believed = found->held_s >= STAGE_DISGUISE_HOLD_S;

    if (believed && playback.believed_at_s < 0)
      playback.believed_at_s = (double) at / stereo->rate_hz;
    playback.dropped |= !believed && playback.believed_at_s >= 0;
  }
  playback.last = found->suspect;
  stage_mono_detector_free (detector);
  return playback;
}

static StageSurveyResult
survey (const Audio *audio, StageLayout layout)
{
  g_autoptr (StageSurvey) whole = stage_survey_new (audio->rate_hz, layout);

  stage_survey_feed (whole, (const float *const *) audio->planes, audio->frames);
  return stage_survey_result (whole);
}

static bool
is_missed (const Audio *stereo, StageContent truth)
{
  Playback playback = play (stereo);
  StageContent surveyed = survey (stereo, STAGE_STEREO).content;

  g_test_message ("believed at %.1f s%s as %d, and surveyed as %d", playback.believed_at_s,
      playback.dropped ? " and dropped" : "", playback.last.content, surveyed);
  return playback.believed_at_s < 0 || playback.dropped || playback.last.content != truth ||
      surveyed != truth;
}

static void
test_lossy (void)
{
  static const char *const codecs[][3] = { { "libmp3lame", "128k", "mono.mp3" },
    { "aac", "128k", "mono.m4a" }, { "libopus", "96k", "mono.opus" }, { "ac3", "192k", "mono.ac3" },
    { "mp2", "192k", "mono.mp2" } };
  g_autofree char *original = scratch_path ("mono.wav");
  unsigned misses = 0, trials = 0;

  for (unsigned s = 0; s < 2; s++) {
    g_autoptr (Audio) mono = source_new (s);
    g_autoptr (Audio) dual = audio_pan (mono, 1, 1);

    ffmpeg_write (dual, original);
    for (size_t c = 0; c < G_N_ELEMENTS (codecs); c++, trials++) {
      g_autofree char *path = scratch_path (codecs[c][2]);
      const char *const encode[] = { "ffmpeg", "-v", "error", "-y", "-i", original, "-c:a",
        codecs[c][0], "-b:a", codecs[c][1], path, NULL };

      g_bytes_unref (run_program (encode, NULL));
      g_autoptr (Audio) decoded = ffmpeg_read (path, NULL);
      misses += is_missed (decoded, STAGE_CONTENT_DUAL_MONO);
    }
    g_remove (original);
  }
  g_test_message ("%u misses in %u", misses, trials);
  g_assert_cmpuint (misses, ==, 0);
}

static void
test_tape (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  unsigned misses = 0, trials = 0;

  for (unsigned s = 0; s < SOURCES; s++) {
    g_autoptr (Audio) mono = source_new (s);

    for (int i = 0; i < 3; i++, trials++) {
      double lean_db = g_rand_double_range (random, -2, 2);
      double skew_frames = g_rand_double_range (random, -7, 7);
      g_autoptr (Audio) tape = audio_pan (mono, gain_of_db (lean_db), 1);
      g_autoptr (Audio) hiss = audio_white (RATE, 2, mono->frames, gain_of_db (-62 - 5 * i), i);

      delay_right (tape, skew_frames);
      audio_add (tape, hiss, 1);
      misses += is_missed (tape, STAGE_CONTENT_DUAL_MONO);
      StageSurveyResult found = survey (tape, STAGE_STEREO);
      g_assert_cmpfloat_with_epsilon (found.lean_db, lean_db, 0.1);
      g_assert_cmpfloat_with_epsilon (found.skew_ms * RATE / 1000, skew_frames, 0.5);
    }
  }
  g_test_message ("%u misses in %u", misses, trials);
  g_assert_cmpuint (misses, ==, 0);
}

static void
test_dead_side (void)
{
  static const struct {
    double crosstalk, hiss_db, dc, click;
  } faults[] = { { 0, -200, 0, 0 }, { 0, -65, 0, 0 }, { 0.01, -90, 0, 0 }, { 0, -90, 0.05, 0 },
    { 0, -75, 0, 0.9 } };
  unsigned misses = 0, trials = 0;

  for (unsigned s = 0; s < SOURCES; s++) {
    g_autoptr (Audio) mono = source_new (s);

    for (size_t f = 0; f < G_N_ELEMENTS (faults); f++, trials++) {
      unsigned dead = trials % 2;
      g_autoptr (Audio) in = audio_white (RATE, 2, mono->frames, gain_of_db (faults[f].hiss_db), f);

      for (size_t i = 0; i < in->frames; i++) {
        in->planes[!dead][i] += mono->planes[0][i];
        in->planes[dead][i] += (float) (faults[f].crosstalk * mono->planes[0][i] + faults[f].dc);
      }
      for (size_t i = 0; i < 10; i++)
        in->planes[dead][(size_t) 5 * RATE + i] += (float) faults[f].click;
      misses += is_missed (in, dead ? STAGE_CONTENT_LEFT_ONLY : STAGE_CONTENT_RIGHT_ONLY);
    }
  }
  g_test_message ("%u misses in %u", misses, trials);
  g_assert_cmpuint (misses, ==, 0);
}

static void
test_quiet_voice_beside_hiss (void)
{
  g_autoptr (Audio) speech = source_new (0);
  g_autoptr (Audio) in = audio_pan (speech, gain_of_db (-15), 0);
  g_autoptr (Audio) hiss = audio_white (RATE, 2, in->frames, gain_of_db (-65), 1);

  audio_add (in, hiss, 1);
  g_assert_false (is_missed (in, STAGE_CONTENT_LEFT_ONLY));
}

static bool
raises_alarm (const Audio *stereo)
{
  return play (stereo).believed_at_s >= 0 ||
      survey (stereo, STAGE_STEREO).content != STAGE_CONTENT_STEREO;
}

/* Real mixes, also narrowed until the side is nearly 25 dB under the mid. */
static void
test_stereo_mixes (void)
{
  static const double sides_db[] = { -6, -20, -24.9 }, levels_db[] = { 0, -35 };
  unsigned alarms = 0, trials = 0;

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) music = recording_music (piece, SECONDS);
    g_autoptr (Audio) mid = audio_downmix (music, 0.5, 0.5);
    g_autoptr (Audio) side = audio_downmix (music, 0.5, -0.5);
    g_autoptr (Audio) opposed = audio_pan (side, 1, -1);

    for (size_t i = 0; i < G_N_ELEMENTS (sides_db); i++, trials++) {
      g_autoptr (Audio) in = audio_pan (mid, 1, 1);

      audio_add (in, opposed, gain_of_db (sides_db[i] - measure_side_over_mid_db (music)));
      audio_scale (in, gain_of_db (levels_db[trials % 2]));
      alarms += raises_alarm (in);
    }
  }
  g_test_message ("%u false alarms in %u", alarms, trials);
  g_assert_cmpuint (alarms, ==, 0);
}

/* One source is stereo too where it was put to a side, by level or by time, or turned over. */
static void
test_placed_source (void)
{
  static const struct {
    double right_gain, delay_frames;
  } places[] = { { 0.7, 0 }, { 0.1, 0 }, { 1, 24 }, { 1, -480 }, { -1, 0 } };
  g_autoptr (Audio) speech = source_new (0);

  for (size_t i = 0; i < G_N_ELEMENTS (places); i++) {
    g_autoptr (Audio) in = audio_pan (speech, 1, places[i].right_gain);

    delay_right (in, places[i].delay_frames);
    g_assert_false (raises_alarm (in));
  }
}

static void
test_wide_mix_over_loud_bass (void)
{
  g_autoptr (Audio) in = audio_tone (RATE, 2, (size_t) SECONDS * RATE, 55, 0.7);
  g_autoptr (Audio) above = audio_pink (RATE, 2, in->frames, gain_of_db (-34), 1);

  audio_add (in, above, 1);
  g_assert_cmpfloat (measure_side_over_mid_db (in), <, -30);
  g_assert_false (raises_alarm (in));
}

/* Hiss alone, for however long, is a pause in the programme. */
static void
test_long_pause (void)
{
  g_autoptr (Audio) mono = audio_pink (RATE, 1, (size_t) 3 * RATE, 0.1, 1);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (Audio) in = audio_white (RATE, 2, (size_t) 25 * RATE, gain_of_db (-60), 2);

  audio_add (in, dual, 1);
  g_assert_false (is_missed (in, STAGE_CONTENT_DUAL_MONO));
}

static void
test_hysteresis (void)
{
  g_autoptr (Audio) mono = audio_pink (RATE, 1, (size_t) 20 * RATE, 0.1, 1);
  g_autoptr (Audio) in = audio_pan (mono, 1, 1);
  g_autoptr (Audio) opening = audio_pink (RATE, 2, (size_t) 2 * RATE, 0.05, 2);

  g_assert_cmpfloat_with_epsilon (play (in).believed_at_s, STAGE_DISGUISE_HOLD_S, 0.1);
  audio_add (in, opening, 1);
  g_assert_cmpfloat (play (in).believed_at_s, >, 2 + 3 * STAGE_DISGUISE_HOLD_S);

  StageSurveyResult found = survey (in, STAGE_STEREO);
  g_assert_cmpint (found.content, ==, STAGE_CONTENT_STEREO);
  g_assert_true (found.varies);
}

/* The sum of a skewed pair is a comb. Merged, it is the signal again, at every rate. */
static void
test_skew_is_undone (void)
{
  static const unsigned rates[] = { 8000, 22050, 44100, 96000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates); r++) {
    const size_t frames = (size_t) 3 * rates[r] / STAGE_CHUNK_FRAMES * STAGE_CHUNK_FRAMES;
    g_autoptr (Audio) mono = audio_pink (rates[r], 1, frames, 0.1, r);
    g_autoptr (Audio) tape = audio_pan (mono, 0.9, 1.1);
    g_autoptr (Audio) merged = audio_new (rates[r], 1, frames);
    StagePart merger;

    delay_right (tape, (r % 2 ? 1e-4 : -1e-4) * rates[r]);
    Playback playback = play (tape);
    g_assert_cmpint (playback.last.content, ==, STAGE_CONTENT_DUAL_MONO);
    stage_part_init (&merger, &stage_merger_algorithm,
        (StageFormat){ rates[r], STAGE_STEREO, STAGE_MONO }, NULL, NULL);
    stage_merger_follow (merger.processor, playback.last);
    stage_part_reset (&merger);
    for (size_t at = 0; at < frames; at += STAGE_CHUNK_FRAMES)
      stage_part_process (&merger, (const float *[]){ tape->planes[0] + at, tape->planes[1] + at },
          (float *[]){ merged->planes[0] + at }, STAGE_CHUNK_FRAMES);

    g_autoptr (Audio) late =
        audio_slice (merged, stage_merger_latency_frames (rates[r]), frames / 2);
    g_autoptr (Audio) expected = audio_slice (mono, 0, frames / 2);
    audio_scale (expected, sqrt ((0.9 * 0.9 + 1.1 * 1.1) / 2));
    g_assert_cmpfloat (measure_error_db (late, expected), <, -25);
    stage_part_clear (&merger);
  }
}

static void
test_padding (void)
{
  const StageLayout five_one = stage_layout_of_mask (0x3f);
  g_autoptr (Audio) in = audio_white (RATE, 6, RATE, 1.0 / 32768, 1);
  g_autoptr (Audio) front = audio_pink (RATE, 2, RATE, 0.1, 2);

  g_assert_cmpint (survey (in, five_one).content, ==, STAGE_CONTENT_MULTICHANNEL);
  for (unsigned c = 0; c < 2; c++)
    memcpy (in->planes[c], front->planes[c], RATE * sizeof (float));
  g_assert_cmpint (survey (in, five_one).content, ==, STAGE_CONTENT_PADDED);
  in->planes[5][RATE / 2] = 0.01f;
  g_assert_cmpint (survey (in, five_one).content, ==, STAGE_CONTENT_MULTICHANNEL);
  g_assert_true (survey (in, five_one).varies);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/mono-detector/misses/lossy", test_lossy);
  g_test_add_func ("/mono-detector/misses/tape", test_tape);
  g_test_add_func ("/mono-detector/misses/dead-side", test_dead_side);
  g_test_add_func ("/mono-detector/misses/quiet-voice", test_quiet_voice_beside_hiss);
  g_test_add_func ("/mono-detector/false-alarms/stereo-mixes", test_stereo_mixes);
  g_test_add_func ("/mono-detector/false-alarms/placed-source", test_placed_source);
  g_test_add_func ("/mono-detector/false-alarms/loud-bass", test_wide_mix_over_loud_bass);
  g_test_add_func ("/mono-detector/long-pause", test_long_pause);
  g_test_add_func ("/mono-detector/hysteresis", test_hysteresis);
  g_test_add_func ("/mono-detector/skew-is-undone", test_skew_is_undone);
  g_test_add_func ("/mono-detector/padding", test_padding);
  return g_test_run ();
}
