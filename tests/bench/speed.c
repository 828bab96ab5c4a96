/* Each mode's CPU cost beside its peer's. */
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/bench/modes.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

#define AUDIO_S 120
#define NEURAL_AUDIO_S 30

/* A shared machine has slow minutes, so each figure is the median of rounds far apart, and each
 * ratio is of runs that are close together. */
enum {
  ROUNDS = 5
};

typedef struct {
  const char *name, *filter;
  double (*cost_ms) (const char *filter, const Audio *audio);
} PeerFilter;

static const PeerFilter peers[] = {
  [PEER_SURROUND] = { "FFmpeg `surround`", "surround=chl_out=5.0:lfe=0", cost_in_ffmpeg_ms },
  [PEER_ADECORRELATE] = { "FFmpeg `adecorrelate`", "adecorrelate", cost_in_ffmpeg_ms },
  [PEER_EQUALIZER] = { "`equalizer-3bands`", "equalizer-3bands band0=2 band1=-3 band2=2",
      cost_in_gstreamer_ms },
};

static double
mode_cost_ms (const BenchMode *mode, const Audio *whole)
{
  g_autoptr (Audio) in = audio_slice (
      whole, 0, mode->neural ? (size_t) NEURAL_AUDIO_S * whole->rate_hz : whole->frames);
  g_autofree char *launch = mode->out_caps
      ? g_strdup_printf ("%s ! %s", mode->element, mode->out_caps)
      : g_strdup (mode->element);

  if (mode->prepare)
    mode->prepare (AUDIO_S);
  return cost_in_gstreamer_ms (launch, in);
}

typedef struct {
  const BenchMode *mode;
  double ms[ROUNDS], peer_ms[ROUNDS], ratios[ROUNDS], of_silence[ROUNDS];
} Row;

void
bench_speed (void)
{
  g_autoptr (Audio) stereo = recording_music (0, AUDIO_S);
  g_autoptr (Audio) mono = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (GArray) table = g_array_new (FALSE, FALSE, sizeof (Row));

  for (const BenchMode *mode = bench_next_mode (NULL); mode; mode = bench_next_mode (mode))
    g_array_append_vals (table, &(Row){ .mode = mode }, 1);
  for (int round = 0; round < ROUNDS; round++)
    for (guint i = 0; i < table->len; i++) {
      Row *row = &g_array_index (table, Row, i);
      const PeerFilter *peer = &peers[row->mode->peer];
      const Audio *music = row->mode->in_channels == 1 ? mono
          : row->mode->disguised                       ? dual
                                                       : stereo;
      g_autoptr (Audio) silence = audio_new (music->rate_hz, music->channels, music->frames);

      row->peer_ms[round] = peer->cost_ms (peer->filter, stereo);
      row->ms[round] = mode_cost_ms (row->mode, music);
      row->ratios[round] = row->peer_ms[round] / row->ms[round];
      row->of_silence[round] = mode_cost_ms (row->mode, silence) / row->ms[round];
    }

  table_begin (
      "Speed", "Mode | CPU (ms per s) | Peer | Peer's CPU | Times as fast | Silence over music");
  for (guint i = 0; i < table->len; i++) {
    Row *row = &g_array_index (table, Row, i);
    double ratio = sort_for_median (row->ratios, ROUNDS);

    table_row ("%s | %.2f | %s | %.2f | %.2f (%.2f to %.2f) | %.2f", row->mode->name,
        sort_for_median (row->ms, ROUNDS), peers[row->mode->peer].name,
        sort_for_median (row->peer_ms, ROUNDS), ratio, row->ratios[0], row->ratios[ROUNDS - 1],
        sort_for_median (row->of_silence, ROUNDS));
  }
}
