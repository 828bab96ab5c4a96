#include "tests/support/upmix-figures.h"

#include <stdbool.h>
#include <string.h>

#include "dsp/blocks/hann-fft.h"
#include "tests/support/loudness-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

#define RATE_HZ 48000
#define NOISE_FRAMES ((size_t) 4 * RATE_HZ)
#define MUSIC_S 12
#define FIVE_MASK 0x37
/* Low enough that no limiter acts. */
#define RMS 0.05

void
upmix_add_engine_tests (const char *name, GTestDataFunc test)
{
  g_autofree char *filterbank = g_strconcat ("/upmix5/filterbank/", name, NULL);
  g_autofree char *spectral = g_strconcat ("/upmix5/spectral/", name, NULL);

  g_test_add_data_func (filterbank, "upmix5", test);
  g_test_add_data_func (spectral, "upmix5 engine=spectral", test);
}

static Audio *
through_mp3 (const Audio *stereo)
{
  g_autofree char *path = scratch_path ("coded.mp3");

  ffmpeg_write (stereo, path); /* 128 kbit/s is FFmpeg's default */
  return ffmpeg_read (path, NULL);
}

/* What the upmixer gets. This is what measures compare with, so the codec's faults do not count. */
static Audio *
delivered (const char *description, const Audio *stereo)
{
  return g_str_has_prefix (description, FROM_MP3) ? through_mp3 (stereo)
                                                  : audio_slice (stereo, 0, stereo->frames);
}

/* Where a click on the left comes out. Each filter's is measured once. */
static size_t
peer_delay_frames (const char *filter)
{
  static GHashTable *known;
  gpointer delay;

  if (!known)
    known = g_hash_table_new (g_str_hash, g_str_equal);
  if (g_hash_table_lookup_extended (known, filter, NULL, &delay))
    return GPOINTER_TO_SIZE (delay);

  const size_t click_at = RATE_HZ / 4;
  g_autoptr (Audio) in = audio_new (RATE_HZ, 2, RATE_HZ);
  in->planes[0][click_at] = 0.5f;
  g_autoptr (Audio) out = ffmpeg_filter (in, filter);
  const float *after = out->planes[FRONT_LEFT] + click_at;
  size_t peak = 0;

  for (size_t i = 0; click_at + i < out->frames; i++)
    if (fabsf (after[i]) > fabsf (after[peak]))
      peak = i;
  g_hash_table_insert (known, g_strdup (filter), GSIZE_TO_POINTER (peak));
  return peak;
}

Audio *
upmix_by_peer (const Audio *stereo, const char *filter)
{
  size_t delay = peer_delay_frames (filter);
  g_autofree char *graph = g_strdup_printf ("apad=pad_len=%zu,%s", delay + 1, filter);
  g_autoptr (Audio) late = ffmpeg_filter (stereo, graph);

  return audio_slice (late, delay, stereo->frames);
}

static Audio *
upmixed (const char *description, const Audio *stereo)
{
  if (g_str_has_prefix (description, FROM_MP3))
    description += strlen (FROM_MP3);

  bool is_element =
      g_str_has_prefix (description, "upmix5") || g_str_has_prefix (description, "autoupmix");
  Audio *out = is_element ? render (description, "audio/x-raw,channels=5", stereo)
                          : upmix_by_peer (stereo, description);
  g_assert_cmpuint (out->channels, ==, FIVE_CHANNELS);
  return out;
}

Audio *
upmix_render (const char *description, const Audio *stereo)
{
  g_autoptr (Audio) in = delivered (description, stereo);
  return upmixed (description, in);
}

static Audio *
at_rms (Audio *audio)
{
  audio_scale (audio, RMS / sqrt (measure_total_power (audio) / audio->channels));
  return audio;
}

const Audio *
upmix_speech (void)
{
  static Audio *kept;

  if (!kept)
    kept = at_rms (recording_speech ());
  return kept;
}

const Audio *
upmix_music (unsigned piece)
{
  static Audio *kept[MUSIC_PIECES];

  if (!kept[piece])
    kept[piece] = at_rms (recording_music (piece, MUSIC_S));
  return kept[piece];
}

Audio *
upmix_voice_at (double left_gain, double right_gain)
{
  g_autoptr (Audio) voice = audio_slice (upmix_speech (), 0, (size_t) 3 * RATE_HZ);
  return audio_pan (voice, left_gain, right_gain);
}

static double
over_others_db (const double *powers, unsigned channels, unsigned own)
{
  double others = 0;

  for (unsigned c = 0; c < channels; c++)
    others += c == own ? 0 : powers[c];
  return decibels (powers[own] / others);
}

double
upmix_isolation_db (const Audio *out, unsigned channel)
{
  g_autofree double *powers = g_new0 (double, out->channels);

  for (unsigned c = 0; c < out->channels; c++)
    powers[c] = measure_channel_power (out, c);
  return over_others_db (powers, out->channels, channel);
}

double
upmix_surround_share (const Audio *out)
{
  return (measure_channel_power (out, REAR_LEFT) + measure_channel_power (out, REAR_RIGHT)) /
      measure_total_power (out);
}

double
upmix_center_db (const char *description)
{
  g_autoptr (Audio) in = audio_pan (upmix_speech (), 1, 1);
  g_autoptr (Audio) out = upmix_render (description, in);
  return upmix_isolation_db (out, CENTER);
}

double
upmix_hard_pan_db (const char *description)
{
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 1, NOISE_FRAMES, RMS, 1);
  g_autoptr (Audio) in = audio_pan (noise, 1, 0);
  g_autoptr (Audio) out = upmix_render (description, in);
  return upmix_isolation_db (out, FRONT_LEFT);
}

static void
coherent_powers (double powers[FIVE_CHANNELS], const Audio *source, const Audio *out)
{
  for (unsigned c = 0; c < FIVE_CHANNELS; c++)
    powers[c] = measure_coherent_power (
        source->planes[0], out->planes[c], MIN (source->frames, out->frames));
}

double
upmix_dialogue_leak_db (const char *description)
{
  g_autoptr (Audio) in = audio_pan (upmix_speech (), 1, 1);
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 2, in->frames, RMS, 2);
  double powers[FIVE_CHANNELS];

  audio_add (in, noise, gain_of_db (-20));
  g_autoptr (Audio) out = upmix_render (description, in);
  coherent_powers (powers, upmix_speech (), out);
  return decibels ((powers[REAR_LEFT] + powers[REAR_RIGHT]) /
      (powers[FRONT_LEFT] + powers[FRONT_RIGHT] + powers[CENTER]));
}

double
upmix_two_sources_db (const char *description, unsigned piece)
{
  g_autoptr (Audio) mono = at_rms (audio_downmix (upmix_music (piece), 1, 1));
  g_autoptr (Audio) left = audio_pan (mono, 1, 0);
  g_autoptr (Audio) in = audio_pan (upmix_speech (), 1 / G_SQRT2, 1 / G_SQRT2);
  double of_speech[FIVE_CHANNELS], of_music[FIVE_CHANNELS];

  audio_add (in, left, 1);
  g_autoptr (Audio) out = upmix_render (description, in);
  coherent_powers (of_speech, upmix_speech (), out);
  coherent_powers (of_music, mono, out);
  double speech_db = over_others_db (of_speech, FIVE_CHANNELS, CENTER);
  double music_db = over_others_db (of_music, FIVE_CHANNELS, FRONT_LEFT);
  return (speech_db + music_db) / 2;
}

UpmixRears
upmix_rears (const char *description)
{
  g_autoptr (Audio) in = audio_white (RATE_HZ, 2, NOISE_FRAMES, RMS, 3);
  g_autoptr (Audio) out = upmix_render (description, in);
  double left = measure_channel_power (out, REAR_LEFT),
         right = measure_channel_power (out, REAR_RIGHT);

  return (UpmixRears){
    .share_db = decibels (upmix_surround_share (out)),
    .icc = measure_icc (out->planes[REAR_LEFT], out->planes[REAR_RIGHT], out->frames),
    .balance_db = decibels (left / right),
  };
}

/* ITU-R BS.775. */
static Audio *
fold_down (const Audio *five)
{
  Audio *stereo = audio_new (five->rate_hz, 2, five->frames);

  for (unsigned side = 0; side < 2; side++)
    for (size_t i = 0; i < five->frames; i++)
      stereo->planes[side][i] = five->planes[FRONT_LEFT + side][i] +
          (five->planes[CENTER][i] + five->planes[REAR_LEFT + side][i]) / (float) G_SQRT2;
  return stereo;
}

UpmixFidelity
upmix_fidelity (const char *description)
{
  double response_db[THIRD_OCTAVES] = { 0 }, folded_db[THIRD_OCTAVES] = { 0 };
  LoudnessChanges changes = NO_LOUDNESS_CHANGES;

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) in = delivered (description, upmix_music (piece));
    g_autoptr (Audio) out = upmixed (description, in);
    g_autoptr (Audio) folded = fold_down (out);
    double change_lu = measure_loudness_lufs (out, FIVE_MASK) - measure_loudness_lufs (in, 0);

    loudness_changes_add (&changes, change_lu);
    measure_add_response (response_db, in, out, 1.0 / MUSIC_PIECES);
    measure_add_response (folded_db, in, folded, 1.0 / MUSIC_PIECES);
  }
  return (UpmixFidelity){
    .loudness_lu = loudness_worst_lu (changes),
    .matched_loudness_lu = loudness_matched_lu (changes),
    .colour_db = measure_ripple_db (response_db),
    .fold_down_db = measure_ripple_db (folded_db),
  };
}

UpmixBalance
upmix_balance (const Audio *in, const Audio *out)
{
  double left = measure_channel_power (out, FRONT_LEFT);
  double right = measure_channel_power (out, FRONT_RIGHT), cross = 0;

  for (size_t i = 0; i < out->frames; i++)
    cross += (double) out->planes[FRONT_LEFT][i] * out->planes[FRONT_RIGHT][i];
  return (UpmixBalance){
    .center_percent = 100 * measure_channel_power (out, CENTER) / measure_total_power (out),
    .front_correlation = cross / (double) out->frames / sqrt (left * right),
    .surrounds_db = decibels (upmix_surround_share (out)),
    .loudness_lu = measure_loudness_lufs (out, FIVE_MASK) - measure_loudness_lufs (in, 0),
  };
}

/* Each bin's mean of |X|^4 over the square of its mean of |X|^2, which is 2 for steady noise. The
 * result weighs each octave from 100 Hz to 12.5 kHz alike. */
static double
spectrogram_kurtosis (const float *signal, size_t frames)
{
  enum {
    SIZE = 2048,
    FIRST_BIN = 100 * SIZE / RATE_HZ,
    END_BIN = 12500 * SIZE / RATE_HZ,
    SETTLING_FRAMES = RATE_HZ / 4,
  };
  StageHannFft transform;
  double powers[END_BIN] = { 0 }, squares[END_BIN] = { 0 }, count = 0, sum = 0, weights = 0;

  stage_hann_fft_init (&transform, SIZE);
  for (size_t at = SETTLING_FRAMES; at + SETTLING_FRAMES < frames; at += SIZE / 2) {
    memcpy (transform.frame, signal + at, SIZE * sizeof (float));

    StageSpectrum spectrum = stage_hann_fft_run (&transform);
    for (int k = FIRST_BIN; k < END_BIN; k++) {
      double power = spectrum.re[k] * spectrum.re[k] + spectrum.im[k] * spectrum.im[k];
      powers[k] += power;
      squares[k] += power * power;
    }
    count++;
  }
  for (int k = FIRST_BIN; k < END_BIN; k++) {
    sum += squares[k] * count / (powers[k] * powers[k]) / k;
    weights += 1.0 / k;
  }
  stage_hann_fft_clear (&transform);
  return sum / weights;
}

double
upmix_musical_noise (const char *description)
{
  /* From a diffuse field alone to one under a strong centred source. */
  static const double source_gains[] = { 0, 1, 3 };
  g_autoptr (Audio) source = audio_white (RATE_HZ, 1, NOISE_FRAMES, RMS / 2, 4);
  g_autoptr (Audio) centred = audio_pan (source, 1, 1);
  double worst = 0;

  for (size_t i = 0; i < G_N_ELEMENTS (source_gains); i++) {
    g_autoptr (Audio) noise = audio_white (RATE_HZ, 2, NOISE_FRAMES, RMS / 2, 5);
    audio_add (noise, centred, source_gains[i]);
    g_autoptr (Audio) in = delivered (description, noise);
    g_autoptr (Audio) out = upmixed (description, in);
    double of_input = spectrogram_kurtosis (in->planes[0], in->frames);

    for (unsigned c = 0; c < FIVE_CHANNELS; c++) {
      double of_speaker = spectrogram_kurtosis (out->planes[c], out->frames);
      worst = MAX (worst, of_speaker / of_input);
    }
  }
  return worst;
}

double
upmix_pre_echo_db (const char *description)
{
  enum {
    BURSTS = 12,
    /* No multiple of a hop, so the bursts fall on different parts of a window. */
    SPACING = 24001 + 333,
    BURST_FRAMES = RATE_HZ / 100,
    BEFORE_FRAMES = RATE_HZ / 25,
    GUARD_FRAMES = RATE_HZ / 500,
  };
  g_autoptr (Audio) bed = audio_pink (RATE_HZ, 2, (size_t) (BURSTS + 1) * SPACING, RMS / 30, 6);
  g_autoptr (Audio) in = audio_slice (bed, 0, bed->frames);
  g_autoptr (Audio) burst = audio_white (RATE_HZ, 1, BURST_FRAMES, 4 * RMS, 7);
  double burst_energy = 0, worst = 0;

  for (size_t b = 0; b < BURSTS; b++) {
    double angle = G_PI / 8 * (double) (b % 5); /* from left to right */
    for (size_t i = 0; i < BURST_FRAMES; i++) {
      double sample = burst->planes[0][i] * exp (-4.0 * (double) i / BURST_FRAMES);
      in->planes[0][(b + 1) * SPACING + i] += (float) (sample * cos (angle));
      in->planes[1][(b + 1) * SPACING + i] += (float) (sample * sin (angle));
      burst_energy += sample * sample;
    }
  }

  /* Less the output for the same input without the bursts, only what they bring about is left. A
   * codec spreads them, so a long stretch from each on is taken out again. */
  g_autoptr (Audio) with = delivered (description, in);
  g_autoptr (Audio) without = audio_slice (with, 0, with->frames);
  for (size_t at = SPACING; at < bed->frames; at += SPACING)
    for (int c = 0; c < 2; c++)
      memcpy (without->planes[c] + at, bed->planes[c] + at, SPACING / 8 * sizeof (float));
  g_autoptr (Audio) out = upmixed (description, with);
  g_autoptr (Audio) out_of_bed = upmixed (description, without);
  audio_add (out, out_of_bed, -1);
  for (unsigned c = 0; c < FIVE_CHANNELS; c++) {
    double energy = 0;
    for (size_t b = 0; b < BURSTS; b++) {
      const float *before = out->planes[c] + (b + 1) * SPACING - GUARD_FRAMES - BEFORE_FRAMES;
      energy += measure_power (before, BEFORE_FRAMES) * BEFORE_FRAMES;
    }
    worst = MAX (worst, energy);
  }
  return decibels (worst / burst_energy);
}
