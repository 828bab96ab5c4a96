/* Mono in disguise, on speech and on music: the misses and the false alarms. */
#include <glib/gstdio.h>

#include "dsp/auto/merger.h"
#include "dsp/blocks/part.h"
#include "dsp/detect/detector.h"
#include "dsp/detect/survey.h"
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

/* When a disguise was first believed and when that first ended, or -1. */
typedef struct {
  double believed_at_s, dropped_at_s;
  unsigned flips, polarity_flips;
  bool dropped, believed, inverted;
  StageDisguise last;
} Playback;

static Playback
play (const Audio *stereo)
{
  StageMonoDetector *detector = stage_mono_detector_new (stereo->rate_hz);
  const StageDetection *found = stage_mono_detector_result (detector);
  Playback playback = { .believed_at_s = -1, .dropped_at_s = -1 };

  for (size_t at = 0; at + STAGE_CHUNK_FRAMES <= stereo->frames; at += STAGE_CHUNK_FRAMES) {
    stage_mono_detector_listen (detector,
        (const float *[]){ stereo->planes[0] + at, stereo->planes[1] + at }, STAGE_CHUNK_FRAMES);
    bool believed = found->believed;

    if (believed && playback.believed_at_s < 0)
      playback.believed_at_s = (double) at / stereo->rate_hz;
    if (!believed && playback.believed && !playback.dropped)
      playback.dropped_at_s = (double) at / stereo->rate_hz;
    playback.dropped = playback.dropped_at_s >= 0;
    playback.flips += believed != playback.believed;
    playback.polarity_flips += found->inverted != playback.inverted;
    playback.believed = believed;
    playback.inverted = found->inverted;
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

typedef struct {
  const char *encoder, *bit_rate, *file;
} Codec;

static const Codec mp3_160 = { "libmp3lame", "160k", "coded.mp3" };

static Audio *
coded (const Audio *stereo, Codec codec)
{
  g_autofree char *original = scratch_path ("original.wav"), *path = scratch_path (codec.file);
  const char *const encode[] = { "ffmpeg", "-v", "error", "-y", "-i", original, "-c:a",
    codec.encoder, "-b:a", codec.bit_rate, path, NULL };

  ffmpeg_write (stereo, original);
  g_bytes_unref (run_program (encode, NULL));
  g_remove (original);
  return ffmpeg_read (path, NULL);
}

/* Replaces `seconds` of `audio` with `part`, over and over. */
static void
put (Audio *audio, double from_s, double seconds, const Audio *part, double gain_db)
{
  float gain = (float) gain_of_db (gain_db);

  for (unsigned c = 0; c < part->channels; c++)
    for (size_t i = 0; i < (size_t) (seconds * RATE); i++)
      audio->planes[c][(size_t) (from_s * RATE) + i] = gain * part->planes[c][i % part->frames];
}

static Audio *
talk_new (double seconds, double left_gain, double right_gain)
{
  g_autoptr (Audio) speech = source_new (0);
  g_autoptr (Audio) placed = audio_pan (speech, left_gain, right_gain);
  Audio *talk = audio_new (RATE, 2, (size_t) (seconds * RATE));

  put (talk, 0, seconds, placed, 0);
  return talk;
}

static void
add_hiss (Audio *audio, double level_db)
{
  g_autoptr (Audio) hiss =
      audio_white (RATE, audio->channels, audio->frames, gain_of_db (level_db), 7);
  audio_add (audio, hiss, 1);
}

static void
test_lossy (void)
{
  static const Codec codecs[] = { { "libmp3lame", "128k", "mono.mp3" },
    { "aac", "128k", "mono.m4a" }, { "libopus", "96k", "mono.opus" }, { "ac3", "192k", "mono.ac3" },
    { "mp2", "192k", "mono.mp2" } };
  unsigned misses = 0, trials = 0;

  for (unsigned s = 0; s < 2; s++) {
    g_autoptr (Audio) mono = source_new (s);
    g_autoptr (Audio) dual = audio_pan (mono, 1, 1);

    for (size_t c = 0; c < G_N_ELEMENTS (codecs); c++, trials++) {
      g_autoptr (Audio) decoded = coded (dual, codecs[c]);
      misses += is_missed (decoded, STAGE_CONTENT_DUAL_MONO);
    }
  }
  g_test_message ("%u misses in %u", misses, trials);
  g_assert_cmpuint (misses, ==, 0);
}

static void
test_tape_through_mp3 (void)
{
  /* Without the piece that is mostly DC, which is too faint for a codec's noise on top of hiss. */
  static const unsigned sources[] = { 0, 1, 2, 4 };
  static const double delays_frames[] = { 2, -1.3, 6.5, -4 };

  for (size_t s = 0; s < G_N_ELEMENTS (sources); s++) {
    g_autoptr (Audio) mono = source_new (sources[s]);
    g_autoptr (Audio) tape = audio_pan (mono, 1, 0.93);

    delay_right (tape, delays_frames[s]);
    add_hiss (tape, -70);
    g_autoptr (Audio) decoded = coded (tape, mp3_160);
    g_assert_false (is_missed (decoded, STAGE_CONTENT_DUAL_MONO));
  }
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
      /* A delay earns room for a codec's noise, and none for a mix. */
      if (sides_db[i] < -24) {
        audio_scale (in, gain_of_db (-levels_db[trials % 2]));
        delay_right (in, piece % 2 ? 3 : -5.5);
        g_autoptr (Audio) decoded = coded (in, mp3_160);
        alarms += raises_alarm (in) + raises_alarm (decoded);
      }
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
  g_autoptr (Audio) mono = audio_pink (RATE, 1, (size_t) 70 * RATE, 0.1, 1);
  g_autoptr (Audio) in = audio_pan (mono, 1, 1);
  g_autoptr (Audio) opening = audio_pink (RATE, 2, (size_t) 2 * RATE, 0.05, 2);

  g_assert_cmpfloat_with_epsilon (play (in).believed_at_s, STAGE_DISGUISE_HOLD_S, 0.1);
  audio_add (in, opening, 1);
  g_assert_cmpfloat_with_epsilon (play (in).believed_at_s, 2 + 60, 3);
  g_assert_cmpint (survey (in, STAGE_STEREO).content, ==, STAGE_CONTENT_STEREO);
  g_assert_false (survey (in, STAGE_STEREO).varies);

  /* Stereo that comes only at the end leaves most of it to be widened. */
  g_autoptr (Audio) talk = talk_new (20, 1, 1);
  put (talk, 18, 2, opening, 0);
  StageSurveyResult found = survey (talk, STAGE_STEREO);
  g_assert_cmpint (found.content, ==, STAGE_CONTENT_STEREO);
  g_assert_true (found.varies);
}

static void
test_dub (void)
{
  g_autoptr (Audio) music = recording_music (1, 2);
  g_autoptr (Audio) cues = audio_new (RATE, 2, (size_t) 30 * RATE);
  g_autoptr (Audio) dub = talk_new (30, 1, 1);
  double level_db = decibels (measure_total_power (music) / 2);

  put (cues, 4, 2, music, -36 - level_db);
  put (cues, 20, 2, music, -36 - level_db);
  audio_add (dub, cues, 1);
  add_hiss (dub, -68);
  g_autoptr (Audio) decoded = coded (dub, (Codec){ "aac", "128k", "dub.m4a" });
  Playback playback = play (decoded);
  StageSurveyResult found = survey (decoded, STAGE_STEREO);

  g_assert_cmpuint (playback.flips, ==, 2);
  g_assert_cmpfloat_with_epsilon (playback.dropped_at_s, 4.25, 0.25);
  g_assert_cmpint (found.content, ==, STAGE_CONTENT_STEREO);
  g_assert_false (found.varies);
}

/* Opus leaves bursts in the side, and AAC noise before onsets and in sibilants. */
static void
test_coded_mono_is_steady (void)
{
  static const Codec codecs[] = { { "libopus", "32k", "mono.opus" },
    { "libopus", "64k", "mono.opus" }, { "aac", "96k", "mono.m4a" } };
  g_autoptr (Audio) talk = talk_new (30, 1, 1);
  g_autoptr (Audio) music = recording_music (4, 15);
  g_autoptr (Audio) mono = audio_downmix (music, 0.5, 0.5);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);

  put (talk, 15, 15, dual, 0);
  for (size_t c = 0; c < G_N_ELEMENTS (codecs); c++) {
    g_autoptr (Audio) decoded = coded (talk, codecs[c]);
    g_assert_false (is_missed (decoded, STAGE_CONTENT_DUAL_MONO));
  }
}

/* Dither is silence, and ends the programme. Hiss is a pause in it. */
static void
test_silence_forgets (void)
{
  g_autoptr (Audio) stereo = audio_pink (RATE, 2, RATE, 0.05, 1);
  g_autoptr (Audio) silence = audio_new (RATE, 2, RATE);

  for (int hisses = 0; hisses < 2; hisses++) {
    g_autoptr (Audio) in = talk_new (14, 1, 1);

    put (in, 0, 1, stereo, 0);
    put (in, 1, 3.5, silence, 0);
    put (in, 10, 4, silence, 0);
    add_hiss (in, hisses ? -66 : -93);
    Playback playback = play (in);
    g_assert_cmpuint (playback.flips, ==, hisses ? 0 : 2);
    g_assert_cmpfloat (playback.believed_at_s, <, 7);
  }
}

static void
test_noise_decides_nothing (void)
{
  g_autoptr (Audio) noise = audio_white (RATE, 1, RATE, 1, 1);
  g_autoptr (Audio) hiss = audio_pink (RATE, 2, (size_t) 3 * RATE, 1, 2);
  g_autoptr (Audio) opposed = audio_pan (noise, 1, -1);
  g_autoptr (Audio) right = audio_pan (noise, 0, 1);
  const struct {
    const Audio *sound;
    double level_db;
  } lead_ins[] = { { hiss, -55 }, { opposed, -75 }, { right, -62 } };

  for (size_t i = 0; i < G_N_ELEMENTS (lead_ins); i++) {
    g_autoptr (Audio) in = talk_new (12, 1, 1);

    put (in, 0, 3, lead_ins[i].sound, lead_ins[i].level_db);
    put (in, 7, 2, opposed, -75);
    in->planes[0][RATE] = in->planes[1][(size_t) 10 * RATE] = 0.5f;
    g_assert_false (is_missed (in, STAGE_CONTENT_DUAL_MONO));
    g_assert_cmpuint (play (in).polarity_flips, ==, 0);
  }
}

/* Half a second, wherever it is and however quiet. */
static void
test_second_talker (void)
{
  static const double starts_s[] = { 0, 4, 7.5 }, gains_db[] = { 0, -25 };
  g_autoptr (Audio) left = talk_new (8, 1, 0);
  g_autoptr (Audio) centre = talk_new (8, 1, 1);
  g_autoptr (Audio) other = talk_new (0.5, 0, 1);

  for (unsigned i = 0; i < 12; i++) {
    g_autoptr (Audio) in = audio_slice (i < 6 ? left : centre, 0, left->frames);
    double start_s = starts_s[i % 3];

    put (in, start_s, 0.5, other, gains_db[i % 2]);
    add_hiss (in, -72);
    StageSurveyResult found = survey (in, STAGE_STEREO);
    g_assert_cmpint (found.content, ==, STAGE_CONTENT_STEREO);
    g_assert_false (i < 6 && found.varies);
    g_assert_false (play (in).believed);
  }
}

static void
test_dropout (void)
{
  g_autoptr (Audio) mono = source_new (1);
  g_autoptr (Audio) in = audio_pan (mono, 1, 1);

  memset (in->planes[1] + (size_t) 3 * RATE, 0, RATE / 8 * sizeof (float));
  g_assert_cmpint (survey (in, STAGE_STEREO).content, ==, STAGE_CONTENT_DUAL_MONO);
  g_assert_true (play (in).believed);
}

static void
test_inverted (void)
{
  g_autoptr (Audio) in = talk_new (8, 1, -0.9);
  g_autoptr (Audio) stereo = recording_music (1, 1);

  delay_right (in, 2);
  add_hiss (in, -62);
  g_autoptr (Audio) decoded = coded (in, mp3_160);
  for (int i = 0; i < 2; i++) {
    Playback playback = play (i ? decoded : in);

    g_assert_cmpuint (playback.polarity_flips, ==, 1);
    g_assert_false (raises_alarm (i ? decoded : in));
    g_assert_true (survey (i ? decoded : in, STAGE_STEREO).inverted);
  }

  /* After stereo or a voice in the centre, it is a matrix's surround. */
  g_autoptr (Audio) centre = talk_new (1, 1, 1);
  for (int i = 0; i < 2; i++) {
    put (in, 0, 1, i ? centre : stereo, 0);
    g_assert_cmpuint (play (in).polarity_flips, ==, 0);
    g_assert_false (survey (in, STAGE_STEREO).inverted);
  }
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
  g_test_add_func ("/mono-detector/misses/tape-through-mp3", test_tape_through_mp3);
  g_test_add_func ("/mono-detector/steady/dub", test_dub);
  g_test_add_func ("/mono-detector/steady/coded-mono", test_coded_mono_is_steady);
  g_test_add_func ("/mono-detector/steady/silence-forgets", test_silence_forgets);
  g_test_add_func ("/mono-detector/steady/noise-decides-nothing", test_noise_decides_nothing);
  g_test_add_func ("/mono-detector/second-talker", test_second_talker);
  g_test_add_func ("/mono-detector/dropout", test_dropout);
  g_test_add_func ("/mono-detector/inverted", test_inverted);
  return g_test_run ();
}
