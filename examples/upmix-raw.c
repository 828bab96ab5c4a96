/* Upmixes raw stereo to raw 5.1, from standard input to standard output. Both are floats at 48 kHz.
 * Build it with: cc upmix-raw.c $(pkg-config --cflags --libs soundstage) */
#include <soundstage.h>
#include <stdio.h>

#define BLOCK 1024

int
main (int argc, char **argv)
{
  static float from[BLOCK][2], to[BLOCK][6], planes[6][BLOCK];
  float *channels[] = { planes[0], planes[1], planes[2], planes[3], planes[4], planes[5] };
  char error[256];
  Soundstage *s =
      soundstage_new (48000, "stereo", "5.1", argc > 1 ? argv[1] : NULL, error, sizeof error);

  if (!s) {
    fprintf (stderr, "%s\n", error);
    return 1;
  }
  /* The output is late: leave out its start, and bring out its end with silence. */
  for (size_t to_skip = soundstage_latency (s), to_pad = to_skip; to_pad > 0;) {
    size_t got = fread (from, sizeof *from, BLOCK, stdin), frames = got;

    for (; frames < BLOCK && to_pad > 0; to_pad--)
      frames++;
    for (size_t i = 0; i < frames; i++)
      for (int c = 0; c < 2; c++)
        planes[c][i] = i < got ? from[i][c] : 0;
    soundstage_process (s, (const float *const *) channels, channels, frames);
    for (size_t i = 0; i < frames; i++)
      for (int c = 0; c < 6; c++)
        to[i][c] = planes[c][i];

    size_t skipped = to_skip < frames ? to_skip : frames;
    fwrite (to + skipped, sizeof *to, frames - skipped, stdout);
    to_skip -= skipped;
  }
  soundstage_free (s);
  return ferror (stdin) || fflush (stdout) != 0 || ferror (stdout);
}
