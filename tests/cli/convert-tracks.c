/* Several tracks in one conversion, each against a conversion of it alone. */
#include "tests/support/media.h"
#include "tests/support/shell.h"

#define SAMPLES FFMPEG_COMMAND " -i %s -map 0:a:%d -f md5 -"
#define TRACKS \
  "ffprobe -v error -select_streams a -of csv=p=0" \
  " -show_entries stream=codec_name,channels:stream_tags=language %s | xargs"

enum {
  USAGE = 2
};

static void
test_each_as_if_alone (void)
{
  shell_run ("soundstage convert --track all three.mkv all.mkv");
  assert_prints ("flac,6,eng flac,2,ger flac,6,fre", TRACKS, "all.mkv");
  for (int t = 0; t < 3; t++)
    shell_run ("soundstage convert -f --track %d three.mkv alone.mkv"
               " && cmp <(" SAMPLES ") <(" SAMPLES ")",
        t + 1, "all.mkv", t, "alone.mkv", t);
  shell_run (
      "for f in three all; do ffprobe -v error -select_streams v -show_data_hash md5"
      " -show_entries packet=pts_time,data_hash $f.mkv > $f.txt; done; cmp three.txt all.txt");
}

static void
test_choices (void)
{
  static const char *const cases[][2] = {
    { "-t 2 -t 1", "eac3,6,eng eac3,2,ger pcm_s16le,6,fre" },
    { "-t de,3 -t 2", "pcm_s16le,2,eng eac3,2,ger eac3,6,fre" },
    { "-t 1 -t de -k", "eac3,6,eng pcm_s16le,2,eng eac3,2,ger pcm_s16le,1,ger pcm_s16le,6,fre" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run ("soundstage convert -f -c eac3 %s three.mkv some.mkv", cases[i][0]);
    assert_prints (cases[i][1], TRACKS, "some.mkv");
  }
}

static void
test_loudness_of_each (void)
{
  assert_fails (0, "track 2: the sound measured",
      "soundstage convert -t all -c opus --loudness -20 three.mkv even.mka");
  for (int t = 0; t < 3; t++)
    g_assert_cmpfloat_with_epsilon (
        shell_number ("ffmpeg -nostdin -i even.mka -map 0:a:%d -af ebur128 -f null - 2>&1"
                      " | awk '$1 == \"I:\" { print $2 }'",
            t),
        -20, 0.3);
}

/* One track ends early and one starts late, by more than a muxer waits. */
static void
test_interleaving (void)
{
  shell_run (
      FFMPEG_COMMAND " -f lavfi -i color=s=16x16:r=5:d=40 -f lavfi -i sine=d=2:r=8000"
                     " -itsoffset 25 -f lavfi -i sine=d=15:r=48000 -map 0 -map 1 -map 2"
                     " -c:a flac ragged.mkv && soundstage convert -t all ragged.mkv out.mkv");
  g_assert_cmpfloat (
      shell_number ("ffprobe -v error -show_entries packet=pts_time -of csv=p=0"
                    " out.mkv | awk '$1 + 0 > last { last = $1 + 0 }"
                    " /./ && last - $1 > lag { lag = last - $1 } END { print lag }'"),
      <, 2);
  assert_prints ("25.000000",
      "ffprobe -v error -select_streams a:1 -show_entries packet=pts_time -of csv=p=0 out.mkv"
      " | sed -n 1p");
}

static void
test_refusals (void)
{
  static const char *const cases[][2] = {
    { "-t all three.mkv x.flac", "--track names 3 tracks, and .flac holds one" },
    { "-t 1 -t 4 three.mkv x.mkv", "has no audio track '4'" },
    { "-t all --format mka - - < <(cat three.mkv) > x", "only one goes from pipe to pipe" },
    { "-t all -s psdecode.width=1 three.mkv x.mkv", "track 1: --set psdecode cannot apply" },
    { "--channels 0 mono.wav x.wav", "--channels takes numbers from 1 to 64" },
    { "--channels 2-1 mono.wav x.wav", "--channels takes numbers" },
    { "--channels 1, mono.wav x.wav", "--channels takes numbers" },
    { "--channels '' mono.wav x.wav", "--channels takes numbers" },
    { "--channels 1-3,2 mono.wav x.wav", "names channel 2 twice" },
    { "--start 1:60 mono.wav x.wav", "--start takes seconds, M:SS or H:MM:SS" },
    { "--start -1 mono.wav x.wav", "--start takes seconds" },
    { "--duration 1m mono.wav x.wav", "--duration takes seconds" },
    { "--duration 0:00 mono.wav x.wav", "--duration must be more than 0" },
    { "--start 1 -k three.mkv x.mkv", "--keep-original cannot apply" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (USAGE, cases[i][1], "soundstage convert %s", cases[i][0]);
}

static void
test_excerpt_of_each (void)
{
  assert_fails (0, "an excerpt holds the converted sound, and no other streams",
      "soundstage convert -t 1,2 --start 0:00:00,5 --duration 1s three.mkv excerpt.mkv");
  assert_prints ("audio,0.000000 audio,0.000000 1.000000",
      "ffprobe -v error -show_entries stream=codec_type,start_time:format=duration -of csv=p=0"
      " excerpt.mkv | xargs");

  /* A broadcast WAV file counts the frames from midnight to its start. */
  shell_run (FFMPEG_COMMAND " -i mono.wav -write_bext 1 -metadata time_reference=1000 timed.wav"
                            " && soundstage convert --start 0.5 timed.wav later.wav");
  assert_prints (
      "25000", "ffprobe -v error -show_entries format_tags=time_reference -of csv=p=0 later.wav");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (2);
  shell_run (FFMPEG_COMMAND " -i movie.mkv -i mono.wav -i surround.wav -map 0 -map 1 -map 2"
                            " -c:v copy -c:a pcm_s16le -metadata:s:a:0 language=eng"
                            " -metadata:s:a:1 language=ger -metadata:s:a:2 language=fre three.mkv");
  g_test_add_func ("/tracks/each-as-if-alone", test_each_as_if_alone);
  g_test_add_func ("/tracks/choices", test_choices);
  g_test_add_func ("/tracks/loudness-of-each", test_loudness_of_each);
  g_test_add_func ("/tracks/interleaving", test_interleaving);
  g_test_add_func ("/tracks/refusals", test_refusals);
  g_test_add_func ("/tracks/excerpt-of-each", test_excerpt_of_each);
  return g_test_run ();
}
