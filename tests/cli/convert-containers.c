/* Streams that go from one kind of container into another: films, broadcasts and discs. */
#include "tests/support/media.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f"
#define PROBE "ffprobe -v error -of default=nw=1:nk=1"
#define PICTURES FFMPEG_COMMAND " -i $file -map 0:v -fps_mode passthrough -f rawvideo - | md5sum"
#define SECOND_SOUND FFMPEG_COMMAND " -i $file -map 0:a:1 -f s32le - | cksum"
#define NO_SOUND "4294967295 0"

static void
assert_same_output (const char *command, const char *in, const char *out)
{
  g_autofree char *expected = shell_text ("file=%s; %s", in, command);

  g_assert_cmpstr (expected, !=, "");
  g_assert_cmpstr (expected, !=, NO_SOUND);
  assert_prints (expected, "file=%s; %s", out, command);
}

/* One subtitle in VobSub's two files: a box of 2 by 2 pixels, in a pack of a program stream. */
static void
write_picture_subtitle (void)
{
  static const char pack[] =
      "\0\0\1\xba\x44\0\4\0\4\1\1\x89\xc3\xf8"     /* its header */
      "\0\0\1\xbd\0\x27\x81\x80\5\x21\0\1\0\1\x20" /* a packet for stream 0 */
      "\0\x1e\0\6\x90\x90"                         /* sizes, and two lines */
      "\0\0\0\6\1\3\x32\x10\4\xff\xf0"             /* start, colours, opacity */
      "\5\0\0\1\0\0\1\6\0\4\0\5\xff";              /* the area, the lines' places */

  g_assert_true (g_file_set_contents ("box.sub", pack, sizeof pack - 1, NULL));
  g_assert_true (g_file_set_contents ("box.idx",
      "# VobSub index file, v7\nsize: 96x64\nid: fi, index: 0\ntimestamp: 00:00:00:500, filepos: "
      "0\n",
      -1, NULL));
}

static void
test_quicktime (void)
{
  shell_run (
      "printf '1\\n00:00:00,200 --> 00:00:00,900\\nTake one\\n' > text.srt && " FFMPEG_COMMAND
      " -i movie.mkv -i text.srt -map 0 -map 0:a -map 1 -c:v prores -profile:v 3 -c:a pcm_s24be "
      "-c:s mov_text -timecode 10:00:00:05 master.mov"
      " -map 0 -map 0:a -map 1 -c copy -c:a:1 wmav2 text.mkv");
  assert_prints ("", CONVERT " -c pcm master.mov out.mov 2>&1");
  assert_same_output (PROBE
      " -select_streams v -show_data_hash md5 -show_entries"
      " packet=pts_time,data_hash:stream=codec_tag_string:stream_tags=timecode $file",
      "master.mov", "out.mov");
  assert_same_output (SECOND_SOUND, "master.mov", "out.mov");
  assert_prints ("1\nTake one",
      CONVERT
      " text.mkv text.mov 2>&1 | grep -c 'leaving out stream 2 (Windows Media' && " FFMPEG_COMMAND
      " -i text.mov -f srt - | grep -o 'Take one'");
  assert_prints ("1", CONVERT " text.mkv text-out.mkv 2>&1 | grep -c 'stream 2 .*A_MS/ACM'");
}

static void
test_pictures_into_broadcast (void)
{
  static const char *const paths[] = { "movie.mkv", "hevc.mp4", "mpeg4.mp4" };

  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -c:v libx265 -preset ultrafast -x265-params log-level=none hevc.mp4"
      " -c:v mpeg4 -bf 2 mpeg4.mp4 -c:v ffv1 -c:a copy ffv1.mkv");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    shell_run (CONVERT " %s out.ts", paths[i]);
    assert_same_output (PICTURES, paths[i], "out.ts");
  }
  assert_fails (2, "cannot hold the video in stream 0", CONVERT " ffv1.mkv no.ts");
}

static void
test_broadcast_keeps_its_services (void)
{
  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -i box.idx -map 0 -map 1 -map 0:a -c:v copy -c:a mp2 -c:s dvbsub"
      " -metadata:s:a:0 language=swe -metadata:s:s language=fin -metadata:s:a:1 language=dan"
      " -program program_num=7:title=Seven:st=0:st=1:st=2 -program program_num=9:title=Radio:st=3 "
      "two.ts");
  assert_prints ("", CONVERT " two.ts two-out.ts 2>&1");
  assert_same_output (PROBE
      " -show_entries program=program_num,nb_streams:program_tags:stream_tags=language $file",
      "two.ts", "two-out.ts");
  assert_same_output (PROBE " -select_streams s -show_data_hash md5 -show_entries "
                            "packet=data_hash:stream=codec_name $file",
      "two.ts", "two-out.ts");
  assert_same_output (SECOND_SOUND, "two.ts", "two-out.ts");
}

/* FFmpeg would write each of these, and nothing could play them. */
static void
test_what_a_broadcast_cannot_hold (void)
{
  shell_run (CONVERT " -l 7.1 stereo.wav wide.m4a && " FFMPEG_COMMAND
                     " -i movie.mkv -i wide.m4a -i box.idx"
                     " -map 0 -map 0:a -map 1 -map 2 -c copy unfit.mkv");
  assert_prints ("2 3 4",
      CONVERT
      " -t 1 unfit.mkv unfit.ts 2>&1 | sed -n 's/.*leaving out stream \\(.\\) .*/\\1/p' | xargs");
}

static void
test_broadcast_aac (void)
{
  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -map 0 -map 0:a -c:v copy -c:a aac -mpegts_flags latm latm.ts"
      " -map 0 -map 0:a -c:v copy -c:a aac -filter:a:1 aformat=channel_layouts=quad adts.ts");
  for (const char *const *in = (const char *[]){ "latm.ts", "adts.ts", NULL }; *in; in++) {
    assert_prints ("",
        "exec 2>&1; " CONVERT " -t 1 %s file.mp4 && " CONVERT
        " -t 1 --format mp4 %s - | cat > pipe.mp4"
        " && cat %s | " CONVERT " -t 1 --format mkv - - | cat > pipe.mkv",
        *in, *in, *in);
    for (const char *const *out = (const char *[]){ "file.mp4", "pipe.mp4", "pipe.mkv", NULL };
         *out; out++)
      assert_same_output (SECOND_SOUND, *in, *out);
    assert_prints ("A_AAC", "mkvmerge -J pipe.mkv | jq -r '.tracks[2].properties.codec_id'");
  }
}

/* As between a film and the advertisements. */
static void
test_aac_changes_channels (void)
{
  shell_run (
      FFMPEG_COMMAND " -i stereo.wav -c:a aac 2.latm -c:a aac -ac 6 6.latm && cat 2.latm 6.latm "
                     "2.latm > all.latm && " FFMPEG_COMMAND
                     " -i movie.mkv -i all.latm -map 0 -map 1 -c copy -c:a:0 mp2 changing.ts");
  assert_prints ("1",
      CONVERT " -t 1 changing.ts changing.mkv 2>&1 | grep -c 'changes of channels in stream 2'");
  assert_prints ("2 6 2",
      PROBE " -select_streams a:1 -show_entries frame=channels changing.mkv | uniq | xargs");
}

static void
test_pcm_of_discs (void)
{
  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -i surround.wav"
      " -map 0 -map 1 -c:v copy -c:a pcm_bluray -filter:a volume=0.9 -sample_fmt s32 disc.m2ts"
      " -map 0:a -map 1 -c:a pcm_bluray -filter:a:1 aformat=channel_layouts=quad quad.m2ts"
      " -map 0 -map 0:a -c:a pcm_dvd -filter:a volume=0.9 -sample_fmt s32 disc.vob");
  assert_prints (
      "", CONVERT " -t 1 disc.m2ts blu-ray.mkv 2>&1 && " CONVERT " -t 1 -k disc.vob dvd.mov 2>&1");
  assert_same_output (SECOND_SOUND, "disc.m2ts", "blu-ray.mkv");
  assert_same_output (SECOND_SOUND, "disc.vob", "dvd.mov");
  assert_prints (
      "pcm_s24le", PROBE " -select_streams a:1 -show_entries stream=codec_name blu-ray.mkv");
  assert_prints (
      "1", CONVERT " -t 1 quad.m2ts quad.mka 2>&1 | grep -c 'the speaker positions of stream 1'");
}

static void
test_late_streams (void)
{
  shell_run (
      FFMPEG_COMMAND " -f lavfi -i color=s=96x64:d=42 -f lavfi -i sine=d=42:r=48000 "
                     "-itsoffset 30 -i box.idx -itsoffset 31 -i stereo.wav"
                     " -map 0 -map 1 -map 2 -map 3 -c:a mp2 -b:a 384k -c:s copy -f dvd late.vob");
  assert_prints ("soundstage: late.vob: leaving out stream 4 (MP2 (MPEG audio layer 2), which "
                 "starts late), which convert cannot put into .mkv",
      CONVERT " -l mono late.vob late.mkv 2>&1");
  g_assert_cmpfloat_with_epsilon (
      shell_number (PROBE " -select_streams s -show_entries packet=pts_time late.mkv") -
          shell_number (PROBE " -select_streams v -show_entries stream=start_time late.mkv"),
      30.5, 0.002);
  assert_prints ("2", CONVERT " -l mono late.vob late.flac 2>&1 | grep -c 'starts late'");
  assert_prints ("2",
      "cat late.vob | " CONVERT
      " -l mono --format mkv - - 2>&1 > piped.mkv | grep -c 'starts late'");
}

/* The sound drops out for longer than the muxer waits, and a subtitle is timestamped far ahead. */
static void
test_interleaving (void)
{
  shell_run ("printf '1\\n00:00:01,000 --> 00:00:02,000\\nSoon\\n\\n2\\n00:00:04,000 --> "
             "00:00:05,000\\nNext\\n' > wild.srt && " FFMPEG_COMMAND
             " -f lavfi -i color=s=32x32:r=25:d=30 -f lavfi -i sine=d=30:r=48000 -i wild.srt -af "
             "'aselect=lt(t\\,3)+gt(t\\,25)' -c:v mpeg4 -c:a flac"
             " -c:s copy -bsf:s setts=pts=PTS+3000/TB*not\\(N\\):dts=DTS -max_interleave_delta 0 "
             "gaps.mkv && " CONVERT " -l mono gaps.mkv gap.mkv");
  g_assert_cmpfloat (
      shell_number ("ffprobe -v error -show_entries packet=codec_type,pts_time -of csv=p=0 gap.mkv"
                    " | awk -F, '/^(audio|video)/ { if ($2 > most) most = $2; if (most - $2 > "
                    "behind) behind = most - $2 } END { print behind + 0 }'"),
      <, 1);
  assert_prints ("4 3001",
      PROBE " -select_streams s -show_entries packet=pts_time gap.mkv | cut -d. -f1 | xargs");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (1);
  write_picture_subtitle ();

  g_test_add_func ("/convert/quicktime", test_quicktime);
  g_test_add_func ("/convert/pictures-into-broadcast", test_pictures_into_broadcast);
  g_test_add_func ("/convert/broadcast-keeps-its-services", test_broadcast_keeps_its_services);
  g_test_add_func ("/convert/what-a-broadcast-cannot-hold", test_what_a_broadcast_cannot_hold);
  g_test_add_func ("/convert/broadcast-aac", test_broadcast_aac);
  g_test_add_func ("/convert/aac-changes-channels", test_aac_changes_channels);
  g_test_add_func ("/convert/pcm-of-discs", test_pcm_of_discs);
  g_test_add_func ("/convert/late-streams", test_late_streams);
  g_test_add_func ("/convert/interleaving", test_interleaving);
  return g_test_run ();
}
