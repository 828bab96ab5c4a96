/* A small input cannot take much disk or memory, and real ones near the limits still convert. */
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f -l mono " CONVERT_UNCHANGED
#define SECONDS_OF "ffprobe -v error -show_entries format=duration -of csv=p=0 "
/* Its timestamps jump by so many seconds after each second of sound. */
#define WITH_GAPS(seconds) " -af 'asetnsamples=800,asetpts=PTS+floor(T)*" #seconds "/TB' "

/* About 4 kB may have 380 seconds of gaps, and 100 kB may have 2,300. */
static void
test_gaps (void)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -t 4 -i anullsrc=r=8000:cl=mono"
                            " -f lavfi -t 4 -i anullsrc=r=384000:cl=mono %s %s %s %s",
      "-map 0 -c:a pcm_s24le" WITH_GAPS (400) "call.mka",
      "-map 0 -c:a flac" WITH_GAPS (200) "many.mka", "-map 0 -c:a flac" WITH_GAPS (30) "few.mka",
      "-map 1 -c:a flac" WITH_GAPS (30) "fast.mka");
  shell_run (CONVERT " call.mka call.flac && " CONVERT " few.mka few.flac");
  g_assert_cmpfloat_with_epsilon (shell_number (SECONDS_OF "call.flac"), 1204, 0.01);
  g_assert_cmpfloat_with_epsilon (shell_number (SECONDS_OF "few.flac"), 94, 0.01);
  assert_fails (3, "gaps of at least 400 seconds", CONVERT " many.mka no.flac");
  assert_fails (3, "gaps of at least 400 seconds", "soundstage analyze - < <(cat many.mka)");
  assert_fails (3, "gaps of at least 60 seconds", CONVERT " fast.mka no.flac");
}

/* Of a conversion into tone.wav. The sanitizer must not hold on to what is freed. */
static double
peak_mb (const char *path)
{
  return shell_number (
             "ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0 command time -o kb -f %%M " CONVERT
             " %s tone.wav && cat kb",
             path) /
      1024;
}

static void
test_rates (void)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i 'aevalsrc=0.5*sin(2*PI*1000*t):s=6143999:d=0.2'"
                            " -f lavfi -t 1000 -i anullsrc=r=100:cl=mono -map 0 odd.wav -map 0 -af "
                            "asetrate=6144000 even.wav"
                            " -map 0 -af asetrate=6144001 over.wav -map 1 slow.wav"
                            " -map 1 -frame_size 60000 -metadata_header_padding 0 slow.flac");
  assert_fails (3, "6144001 Hz; the limits", CONVERT " over.wav no.wav");
  assert_fails (3, "at 100 Hz, and the limit", CONVERT " slow.flac no.wav");
  shell_run (CONVERT " --start 999 slow.wav end.wav");

  /* The filter has fewer phases at this rate, where all would take 69 MB, and is still clean. */
  double usual_mb = peak_mb ("even.wav");
  g_assert_cmpfloat (peak_mb ("odd.wav") - usual_mb, <, 35);

  g_autoptr (Audio) out = ffmpeg_read ("tone.wav", NULL);
  double rest, tone = measure_tone_power (out->planes[0] + 2400, 4800, 1000.0 / 48000, &rest);
  g_assert_cmpfloat_with_epsilon (tone, 0.125, 1e-4);
  g_assert_cmpfloat (decibels (rest / tone), <, -80);
}

/* ALAC's header states the length of a packet, here made 4,194,304 frames of six channels. */
static void
test_huge_frame (void)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -t 1 -i anullsrc=cl=5.1 -c:a alac huge.m4a");
  shell_run ("at=$(grep -abo alac huge.m4a | tail -1 | cut -d: -f1); printf '\\0\\100\\0\\0'"
             " | dd of=huge.m4a bs=1 seek=$((at + 8)) conv=notrunc");
  assert_fails (3, "more samples than the limit", CONVERT " huge.m4a no.wav");
}

/* Of raw pictures, 3 MB to the second. */
static Outcome *
convert_late_sound (int seconds)
{
  return shell_try ("{ " FFMPEG_COMMAND " -f lavfi -i color=s=1000x1000:r=2:d=%d -itsoffset %d"
                    " -f lavfi -i sine=d=1 -c:v rawvideo -c:a flac -max_interleave_delta 0"
                    " -f matroska - 2> /dev/null || true; } | " CONVERT
                    " --format flac - - > late.flac",
      seconds, seconds);
}

static void
test_late_sound_in_pipe (void)
{
  g_autoptr (Outcome) early = convert_late_sound (25);
  g_autoptr (Outcome) late = convert_late_sound (40);

  g_assert_cmpint (early->status, ==, 0);
  g_assert_cmpint (late->status, ==, 3);
  assert_contains (late->errors, "does not start in the first 96 MB");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/convert/gaps", test_gaps);
  g_test_add_func ("/convert/rates", test_rates);
  g_test_add_func ("/convert/huge-frame", test_huge_frame);
  g_test_add_func ("/convert/late-sound-in-pipe", test_late_sound_in_pipe);
  return g_test_run ();
}
