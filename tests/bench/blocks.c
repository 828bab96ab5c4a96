/* What a sound server needs to know of the library: its longest call, not its mean one. */
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/support/library.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

enum {
  RATE = 48000,
  BLOCK_FRAMES = 256,
  PART_S = 5,
  PARTS = 5,
  BLOCKS = PARTS * PART_S * RATE / BLOCK_FRAMES,
  RUNS = 5,
  MOST_CHANNELS = 8
};

typedef struct {
  const char *in, *out, *settings;
} Sink;

static const Sink sinks[] = {
  { "stereo", "5.1", "" },
  { "stereo", "5.1", "level=true" },
  { "stereo", "stereo", "level=true" },
  { "stereo", "headphones", "" },
  { "5.1", "7.1", "fill=true" },
  { "stereo", "5.1", "preset=low-latency" },
};

/* Silence, mono, stereo, a rest, and all channels. Each change makes another plan catch up. */
static Audio *
make_programme (unsigned channels)
{
  g_autoptr (Audio) music = recording_music (0, PARTS * PART_S);
  Audio *programme = audio_new (RATE, channels, music->frames);
  const unsigned sounding[PARTS] = { 0, 2, 2, 0, channels };

  for (size_t i = 0; i < music->frames; i++) {
    size_t part = MIN (i / PART_S / RATE, PARTS - 1);

    for (unsigned c = 0; c < sounding[part]; c++)
      programme->planes[c][i] = music->planes[part == 1 ? 0 : c % 2][i - c / 2 * RATE];
  }
  return programme;
}

/* Each block's CPU time. When paced, it sleeps between them as a server does, and the caches cool.
 */
static void
time_blocks (Soundstage *s, const Audio *in, gboolean paced, double *ms)
{
  static float results[MOST_CHANNELS][BLOCK_FRAMES];

  soundstage_reset (s);
  for (size_t block = 0; block < BLOCKS; block++) {
    const float *from[MOST_CHANNELS];
    float *to[MOST_CHANNELS];

    for (unsigned c = 0; c < MOST_CHANNELS; c++) {
      from[c] = in->planes[c % in->channels] + block * BLOCK_FRAMES;
      to[c] = results[c];
    }
    if (paced)
      g_usleep ((gulong) G_USEC_PER_SEC * BLOCK_FRAMES / RATE);
    double start_s = cost_thread_seconds ();
    soundstage_process (s, from, to, BLOCK_FRAMES);
    ms[block] = 1000 * (cost_thread_seconds () - start_s);
  }
}

static void
measure_sink (const Sink *sink)
{
  static double ms[RUNS][BLOCKS], paced_ms[BLOCKS];
  g_autoptr (Soundstage) s = library_new (RATE, sink->in, sink->out, sink->settings);
  g_autoptr (Audio) in = make_programme (soundstage_in_channels (s));
  double sum = 0, worst = 0, worst_paced = 0;

  for (int run = 0; run < RUNS; run++)
    time_blocks (s, in, FALSE, ms[run]);
  time_blocks (s, in, TRUE, paced_ms);
  for (size_t block = 0; block < BLOCKS; block++) {
    double of_runs[RUNS];

    for (int run = 0; run < RUNS; run++)
      of_runs[run] = ms[run][block];
    double median = sort_for_median (of_runs, RUNS);

    sum += median;
    worst = MAX (worst, median);
    worst_paced = MAX (worst_paced, paced_ms[block]);
  }
  table_row ("%s to %s | %s | %.3f | %.2f | %.2f", sink->in, sink->out, sink->settings,
      sum / BLOCKS, worst, worst_paced);
}

void
bench_blocks (void)
{
  table_begin ("One block of 256 frames in the library",
      "Layouts | Settings | Mean (ms) | Worst (ms) | Worst when paced (ms)");
  for (size_t i = 0; i < G_N_ELEMENTS (sinks); i++)
    measure_sink (&sinks[i]);
}
