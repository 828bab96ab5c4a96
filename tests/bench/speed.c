/* Each mode's CPU cost beside its peer's. */
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/bench/modes.h"
#include "tests/support/recordings.h"

#define AUDIO_S 120
#define NEURAL_AUDIO_S 30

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

void
bench_speed (void)
{
  g_autoptr (Audio) stereo = recording_music (0, AUDIO_S);
  g_autoptr (Audio) mono = audio_downmix (stereo, 0.5, 0.5);
  double peer_ms[G_N_ELEMENTS (peers)] = { 0 };

  table_begin ("Speed", "Mode | CPU (ms per s) | Peer | Peer's CPU | Times as fast");
  for (const BenchMode *mode = bench_next_mode (NULL); mode; mode = bench_next_mode (mode)) {
    const Audio *whole = mode->in_channels == 1 ? mono : stereo;
    g_autoptr (Audio) in = audio_slice (
        whole, 0, mode->neural ? (size_t) NEURAL_AUDIO_S * whole->rate_hz : whole->frames);
    g_autofree char *launch = mode->out_caps
        ? g_strdup_printf ("%s ! %s", mode->element, mode->out_caps)
        : g_strdup (mode->element);
    const PeerFilter *peer = &peers[mode->peer];

    if (mode->prepare)
      mode->prepare (AUDIO_S);
    if (peer_ms[mode->peer] == 0)
      peer_ms[mode->peer] = peer->cost_ms (peer->filter, stereo);
    double ms = cost_in_gstreamer_ms (launch, in);
    table_row ("%s | %.2f | %s | %.2f | %.2f", mode->name, ms, peer->name, peer_ms[mode->peer],
        peer_ms[mode->peer] / ms);
  }
}
