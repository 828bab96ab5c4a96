/* convert --gapless: the tracks of an album against the same sound as one file. */
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define JOIN_ERROR_DB (-60)
#define MISFITS \
  "soundstage convert --gapless --loudness %d -o resumed album 2>&1" \
  " | awk -F ': ' '/it stays, but/ { print $2 }'"

enum {
  RATE = 48000,
  ALBUM_FRAMES = 6 * RATE,
  TRACKS = 5,
  FIVE_ONE = 0x3f,
  USAGE = 2,
  BAD_INPUT,
};

/* By name, 10 would come before 2. */
static const int numbers[TRACKS] = { 1, 2, 3, 9, 10 };
static size_t starts[TRACKS + 1];

/* Two tracks in a row are shorter than the chain's latency, and the last is much softer. */
static void
write_album (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Audio) music = recording_music (0, 1 + (double) ALBUM_FRAMES / RATE);
  g_autoptr (Audio) album = audio_slice (music, 0, ALBUM_FRAMES);

  starts[1] = (size_t) g_rand_int_range (random, RATE, 2 * RATE);
  starts[2] = starts[1] + 1;
  starts[3] = starts[2] + (size_t) g_rand_int_range (random, 100, 3000);
  starts[4] = (size_t) g_rand_int_range (random, 3 * RATE, 4 * RATE);
  starts[5] = ALBUM_FRAMES;
  for (unsigned c = 0; c < album->channels; c++)
    for (size_t i = starts[4]; i < ALBUM_FRAMES; i++)
      album->planes[c][i] /= 2;
  ffmpeg_write (album, "whole.wav");
  shell_run ("mkdir album");
  for (int t = 0; t < TRACKS; t++)
    shell_run (FFMPEG_COMMAND " -i whole.wav -af atrim=start_sample=%zu:end_sample=%zu"
                              " -metadata title=%d album/%d.wav",
        starts[t], starts[t + 1], t, numbers[t]);
}

/* Fails unless each track has kept its length. */
static Audio *
read_joined (const char *folder, const char *extension)
{
  Audio *joined = NULL;

  for (int t = 0; t < TRACKS; t++) {
    g_autofree char *path = g_strdup_printf ("%s/%d.%s", folder, numbers[t], extension);
    g_autoptr (Audio) track = ffmpeg_read (path, NULL);

    g_assert_cmpuint (track->frames, ==, starts[t + 1] - starts[t]);
    joined = joined ? joined : audio_new (RATE, track->channels, ALBUM_FRAMES);
    for (unsigned c = 0; c < track->channels; c++)
      memcpy (joined->planes[c] + starts[t], track->planes[c], track->frames * sizeof (float));
  }
  return joined;
}

static void
test_joins (gconstpointer options)
{
  shell_run ("soundstage convert -f %s --gapless -o joined album"
             " && soundstage convert -f %s whole.wav one.wav",
      (const char *) options, (const char *) options);

  g_autoptr (Audio) joined = read_joined ("joined", "wav"), one = ffmpeg_read ("one.wav", NULL);
  g_assert_cmpfloat (measure_error_db (joined, one), <, JOIN_ERROR_DB);
  assert_prints ("4", "ffprobe -v error -show_entries format_tags=title -of csv=p=0 joined/10.wav");
}

/* Or the test above would prove nothing. */
static void
test_joins_show_without_it (void)
{
  shell_run ("soundstage convert -l 5.1 -o apart album && soundstage convert -f whole.wav one.wav");

  g_autoptr (Audio) apart = read_joined ("apart", "wav"), one = ffmpeg_read ("one.wav", NULL);
  g_assert_cmpfloat (measure_error_db (apart, one), >, JOIN_ERROR_DB + 20);
}

static void
test_one_gain (void)
{
  shell_run ("soundstage convert --gapless -o plain album"
             " && soundstage convert --gapless --loudness -30 -o soft album");

  g_autoptr (Audio) plain = read_joined ("plain", "wav"), soft = read_joined ("soft", "wav");
  g_assert_cmpfloat_with_epsilon (measure_loudness_lufs (soft, FIVE_ONE), -30, 0.2);
  audio_scale (plain, sqrt (measure_total_power (soft) / measure_total_power (plain)));
  g_assert_cmpfloat (measure_error_db (soft, plain), <, -50);
}

static void
test_lossy_lengths (void)
{
  shell_run ("soundstage convert --gapless --format opus --loudness -20 -o lossy album");

  g_autoptr (Audio) joined = read_joined ("lossy", "opus");
  g_assert_cmpfloat_with_epsilon (measure_loudness_lufs (joined, FIVE_ONE), -20, 0.3);
}

static void
test_formats_that_part_it (void)
{
  assert_fails (0, "AAC in .mka is padded to whole packets",
      "soundstage convert -n --gapless --format mka -c aac -o none album");
  assert_fails (0, "last.mp3: the whole album becomes stereo",
      FFMPEG_COMMAND
      " -i whole.wav last.mp3 && soundstage convert -n --gapless -o none album last.mp3");
}

/* A missing track is made from the whole album again, and the others stay as they are. */
static void
test_resuming (void)
{
  shell_run ("soundstage convert --gapless --loudness -20 -o resumed album"
             " && mv resumed/9.wav first-9.wav && echo old > resumed/1.wav");
  assert_fails (0, "1 converted, 4 there already",
      "soundstage convert --gapless --loudness -20 -o resumed album");
  shell_run ("cmp first-9.wav resumed/9.wav");
  assert_prints ("old", "cat resumed/1.wav");

  assert_prints ("resumed/1.wav", "rm resumed/9.wav && " MISFITS, -20);
  assert_prints ("resumed/10.wav", "rm resumed/9.wav && " MISFITS " | tail -1", -21);
}

static void
test_refusals (void)
{
  shell_run (FFMPEG_COMMAND " -i whole.wav -ar 44100 slow.wav -map 0 -map 0 two.mka"
                            " && head -c 9000 whole.wav > cut.wav");
  assert_fails (USAGE, "slow.wav: --gapless needs one rate, and this has 44100 Hz after 48000 Hz",
      "soundstage convert --gapless -o none album slow.wav");
  assert_fails (BAD_INPUT, "album/1.wav: another file of its album has failed",
      "soundstage convert --gapless -o none album cut.wav");
  assert_fails (BAD_INPUT, "a: another file of its album has failed",
      "cp whole.wav a && soundstage convert --gapless -o none a cut.wav");
  assert_fails (USAGE, "--gapless takes one track of each file",
      "soundstage convert --gapless -t all -o none two.mka");
  shell_run (
      FFMPEG_COMMAND " -i whole.wav -ac 1 mono.wav all.flac && head -c 99000 all.flac > cut.flac");
  assert_fails (USAGE, "mono.wav: it has other channels than the album's first",
      "soundstage convert --gapless -p paper -o none album mono.wav");
  /* This cut shows only when the file is decoded. */
  assert_prints ("whole.wav: another file of its album has failed\ncut.flac: is cut short",
      "soundstage convert --gapless --json -o none whole.wav cut.flac | jq -r .reason"
      " | sed 's/ or dam.*//'; true");
  assert_fails (USAGE, "excerpts", "soundstage convert --gapless --start 1 -o none album");
  shell_run ("test ! -e none");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  write_album ();
  g_test_add_data_func ("/album/joins", "", test_joins);
  g_test_add_data_func ("/album/joins-levelled", "-p night -l headphones", test_joins);
  g_test_add_data_func ("/album/joins-by-parts", "-s upmix5.center=0.5", test_joins);
  g_test_add_data_func ("/album/joins-limited", "--loudness -9 -l stereo", test_joins);
  g_test_add_func ("/album/joins-show-without-it", test_joins_show_without_it);
  g_test_add_func ("/album/one-gain", test_one_gain);
  g_test_add_func ("/album/lossy-lengths", test_lossy_lengths);
  g_test_add_func ("/album/formats-that-part-it", test_formats_that_part_it);
  g_test_add_func ("/album/resuming", test_resuming);
  g_test_add_func ("/album/refusals", test_refusals);
  return g_test_run ();
}
