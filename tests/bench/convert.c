/* The whole command beside FFmpeg's surround filter: stereo music from a file to 5.1 in FLAC. */
#include <sys/resource.h>

#include "tests/bench/bench.h"
#include "tests/support/recordings.h"
#include "tests/support/scratch.h"

#define AUDIO_S 180
#define FFMPEG "ffmpeg", "-nostdin", "-v", "error", "-y"

enum {
  RUNS = 3
};

typedef struct {
  double wall_s, cpu_s;
} Times;

static Times
now (void)
{
  struct rusage usage;

  getrusage (RUSAGE_CHILDREN, &usage);
  return (Times){ 1e-6 * (double) g_get_monotonic_time (),
    (double) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
        1e-6 * (double) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) };
}

/* The fastest run is the one least disturbed. */
static Times
best_run (const char *const *arguments)
{
  Times best = { INFINITY, INFINITY };

  for (int run = 0; run < RUNS; run++) {
    Times before = now ();
    g_bytes_unref (run_program (arguments, NULL));
    Times after = now ();

    best.wall_s = fmin (best.wall_s, after.wall_s - before.wall_s);
    best.cpu_s = fmin (best.cpu_s, after.cpu_s - before.cpu_s);
  }
  return best;
}

/* FFmpeg is told to write the depth that convert chooses, which is `sample_format`. */
static void
print_rows (const Audio *music, const char *input, const char *file, const char *sample_format)
{
  static const struct {
    const char *name, *option;
  } modes[] = {
    { "defaults", "--layout=5.1" },
    { "`--preset low-latency`", "--preset=low-latency" },
  };
  g_autofree char *in = scratch_path (file);
  g_autofree char *out = scratch_path ("surround.flac");

  ffmpeg_write (music, in);
  Times theirs = best_run ((const char *[]){
      FFMPEG, "-i", in, "-af", "surround", "-sample_fmt", sample_format, out, NULL });
  for (size_t i = 0; i < G_N_ELEMENTS (modes); i++) {
    Times ours = best_run (
        (const char *[]){ COMMAND_PATH, "convert", "--force", modes[i].option, in, out, NULL });

    table_row ("%s | %s | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f", input, modes[i].name,
        ours.wall_s, theirs.wall_s, theirs.wall_s / ours.wall_s, ours.cpu_s, theirs.cpu_s,
        theirs.cpu_s / ours.cpu_s);
  }
}

void
bench_convert (void)
{
  if (!g_file_test (COMMAND_PATH, G_FILE_TEST_IS_EXECUTABLE)) {
    g_print ("\nThis build has no command, and so no convert.\n");
    return;
  }

  g_autoptr (Audio) music = recording_music (0, AUDIO_S);
  table_begin ("Converting " G_STRINGIFY (AUDIO_S) " s of stereo to 5.1 FLAC",
      "Input | Settings | Wall (s) | FFmpeg `surround` | Times as fast"
      " | CPU (s) | FFmpeg `surround` | Times as fast");
  print_rows (music, "WAV, 16 bits", "stereo.wav", "s16");
  print_rows (music, "MP3, into 24 bits", "stereo.mp3", "s32");
}
