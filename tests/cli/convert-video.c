/* The streams that convert copies, compared by FFmpeg's hashes of their packets. */
#include <string.h>

#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define SUBTITLES \
  "1\n00:00:00,200 --> 00:00:00,900\nTom & Jerry's 1 < 2\n\n" \
  "2\n00:00:01,000 --> 00:00:01,500\nGrüße\n"
#define CHAPTERS \
  ";FFMETADATA1\ntitle=My Film\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=1600\ntitle=Part one\n" \
  "[CHAPTER]\nTIMEBASE=1/1000\nSTART=1600\nEND=2000\ntitle=Part two\n"
#define PROBE(entries) "ffprobe -v error -of compact -show_entries " entries " $file"
#define PICTURES FFMPEG_COMMAND " -i $file -an -fps_mode passthrough -f rawvideo - | md5sum"
#define CHAPTER_LIST PROBE ("chapter=start_time:chapter_tags=title")

static void
assert_same_output (const char *command, const char *in, const char *out)
{
  g_autofree char *expected = shell_text ("file=%s; %s", in, command);

  g_assert_cmpstr (expected, !=, "");
  assert_prints (expected, "file=%s; %s", out, command);
}

static void
assert_same_packets (const char *in, const char *out, const char *stream, const char *entries)
{
  g_autofree char *command = g_strdup_printf ("ffprobe -v error -select_streams %s -show_data_hash"
                                              " md5 -show_entries packet=%s -of default=nw=1 $file",
      stream, entries);

  assert_same_output (command, in, out);
}

static void
test_video_is_untouched (const void *data)
{
  g_auto (GStrv) paths = g_strsplit (data, "-to-", 2);
  g_autofree char *out = g_strconcat ("out.", paths[1], NULL);

  shell_run ("soundstage convert -f %s %s", paths[0], out);
  assert_same_packets (paths[0], out, "v", "pts_time,data_hash");
  assert_prints ("6",
      "ffprobe -v error -select_streams a:0 -show_entries stream=channels"
      " -of csv=p=0 %s",
      out);
}

/* These frame or time their packets in other ways, so here it is the pictures that must match,
 * and they must come out in order at the frame rate. */
static void
test_pictures_of_other_containers (void)
{
  static const char *const paths[] = { "h264.ts", "h264.avi", "xvid.avi", "dvd.vob", "old.flv" };

  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy -c:a ac3 h264.ts -c:v libx264 -g 20 h264.avi"
                            " -c:v mpeg4 -bf 2 -vtag XVID xvid.avi -bf 2 -c:a ac3 dvd.vob"
                            " -c:v copy -ar 44100 old.flv");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++)
    for (const char *const *out = (const char *[]){ "re.mkv", "re.mp4", NULL }; *out; out++) {
      shell_run ("soundstage convert -f -l stereo %s %s", paths[i], *out);
      assert_same_output (PICTURES, paths[i], *out);
      assert_prints ("49 0.040",
          "ffprobe -v error -select_streams v -show_entries frame=pts_time -of default=nw=1:nk=1 %s"
          " | awk 'NR > 1 { printf \"%%.3f\\n\", $1 - last } { last = $1 }' | uniq -c",
          *out);
    }
}

/* A film that was trimmed without encoding starts between two key frames. */
static void
test_edit_list (void)
{
  shell_run (FFMPEG_COMMAND " -ss 0.4 -i h264.mp4 -c copy trimmed.mp4");
  shell_run (
      "for out in trimmed-out.{mp4,mkv}; do soundstage convert trimmed.mp4 $out || exit; done");
  assert_same_output (PICTURES, "trimmed.mp4", "trimmed-out.mp4");
  assert_same_packets ("trimmed.mp4", "trimmed-out.mkv", "v", "data_hash");
}

static void
test_other_streams (const void *data)
{
  const char *path = data;
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert full.mkv %s", path);

  g_assert_cmpint (outcome->status, ==, 0);
  assert_same_packets ("full.mkv", path, "v", "pts_time,data_hash");
  assert_same_packets ("full.mkv", path, "a:1", "data_hash");
  assert_same_output (FFMPEG_COMMAND
      " -i $file -map 0:s:0 -f srt - | sed -E '/-->/d; s,</?font[^>]*>,,g'",
      "full.mkv", path);
  assert_same_output (
      "ffprobe -v error -show_entries format_tags=title -of csv=p=0 $file", "full.mkv", path);
  assert_prints ("spa",
      "ffprobe -v error -select_streams a:0 -show_entries stream_tags=language"
      " -of csv=p=0 %s",
      path);
  assert_same_output (CHAPTER_LIST, "full.mkv", path);
  if (g_str_has_suffix (path, ".mkv")) {
    assert_same_packets ("full.mkv", path, "s:1", "pts_time,data_hash");
    g_assert_cmpstr (outcome->errors, ==, "");
  } else {
    assert_contains (outcome->errors, "full.mkv: leaving out the attached file text.srt");
    assert_contains (outcome->errors, "leaving out the typesetting of stream 4");
  }
}

static void
test_chapters (void)
{
  static const char *const paths[] = { "c.m4a", "c.mp3", "c.opus", "c.flac", "c.mka", "c.ogg" };

  shell_run (FFMPEG_COMMAND " -i mono.wav -i chapters.txt -map_metadata 1 c.mkv");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    assert_prints ("", "soundstage convert %s %s 2>&1", i ? paths[i - 1] : "c.mkv", paths[i]);
    assert_same_output (CHAPTER_LIST, "c.mkv", paths[i]);
  }
  assert_prints ("soundstage: c.m4a: leaving out the chapters, which convert cannot put into .wav",
      "soundstage convert c.m4a c.wav 2>&1");
}

/* As mkvmerge makes a film and reads it, with a commentary before the main track. */
static void
test_matroska (void)
{
  const char *tracks =
      "mkvmerge -J $file | jq -c '(.tracks[].properties | [.default_track, .forced_track,"
      " .flag_commentary, .flag_hearing_impaired, .track_name, .language, .max_luminance,"
      " .min_luminance, .max_content_light, .color_primaries]),"
      " (.attachments[] | [.file_name, .content_type, .size])'";

  shell_run (FFMPEG_COMMAND " -i movie.mkv -frames 1 cover.jpg -vn talk.ac3 -vn -strict -2 main.thd"
                            " && " FFMPEG_COMMAND " -i text.srt text.vtt && echo font > a.ttf");
  shell_run ("mkvmerge -q -o merged.mkv -A --track-name 0:Picture --colour-primaries 0:9"
             " --max-luminance 0:1000 --min-luminance 0:0.005 --max-content-light 0:900"
             " --max-frame-light 0:300 h264.mp4"
             " --default-track-flag 0:no --commentary-flag 0 --language 0:ger talk.ac3"
             " --track-name 0:Main --language 0:fre main.thd --default-track-flag 0:no"
             " --forced-display-flag 0 --hearing-impaired-flag 0 text.vtt"
             " --attach-file cover.jpg --attachment-mime-type font/ttf --attach-file a.ttf");
  assert_prints ("", "soundstage convert merged.mkv merged-out.mkv 2>&1");
  assert_same_output (tracks, "merged.mkv", "merged-out.mkv");
  assert_prints ("Grüße", FFMPEG_COMMAND " -i merged-out.mkv -f srt - | grep Gr | tr -d '\\r'");
  /* Statistics of the old track. */
  assert_prints ("",
      "ffprobe -v error -select_streams a:1 -show_entries stream_tags merged-out.mkv"
      " | sed -n /BPS/p");

  static const char *const choices[][2] = {
    { "", "ac3,2,0 flac,6,1" },
    { "--track 1", "flac,6,0 truehd,2,1" },
    { "--track de", "flac,6,0 truehd,2,1" },
    { "--track fra --keep-original -c eac3", "ac3,2,0 eac3,6,1 truehd,2,0" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (choices); i++)
    assert_prints (choices[i][1],
        "soundstage convert -f %s merged.mkv chosen.mkv && ffprobe -v error -select_streams a"
        " -show_entries stream=codec_name,channels:stream_disposition=default -of csv=p=0 "
        "chosen.mkv"
        " | cut -d, -f1-3 | xargs",
        choices[i][0]);
  assert_same_packets ("merged.mkv", "chosen.mkv", "a:0", "data_hash");
  assert_fails (2, "has no audio track '3'; choose from 1 (ger), 2 (fre)",
      "soundstage convert --track 3 merged.mkv no.mkv");
  assert_fails (2, "--keep-original cannot apply", "soundstage convert -k merged.mkv no.flac");
}

static void
test_mp4 (void)
{
  static const char *const cases[] = {
    "-metadata location=+48.8500+002.3500/ -metadata season_number=2 -metadata episode_sort=3",
    "-movflags use_metadata_tags -metadata com.apple.quicktime.make=Maker -timecode 01:00:00:00",
  };

  /* FFmpeg 6 brought the first way, and 7 ignores the second. */
  shell_run (
      FFMPEG_COMMAND " -display_rotation 90 -i h264.mp4 -c copy turned.mp4 || " FFMPEG_COMMAND
                     " -i h264.mp4 -c copy -metadata:s:v rotate=90 turned.mp4");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run (FFMPEG_COMMAND " -i turned.mp4 -map 0 -map 0:a -c copy -c:a:1 eac3"
                              " -metadata creation_time=2021-06-01T10:00:00Z %s phone.mp4",
        cases[i]);
    assert_prints ("", "soundstage convert -f phone.mp4 phone-out.mp4 2>&1");
    assert_same_output (
        PROBE ("stream=codec_name:stream_side_data=rotation:stream_tags=timecode,language:"
               "format_tags=creation_time,location,season_number,episode_sort,"
               "com.apple.quicktime.make"),
        "phone.mp4", "phone-out.mp4");
  }

  /* Matroska has held rotation since FFmpeg 6.1. */
  g_autoptr (Outcome) outcome =
      shell_try ("soundstage convert phone.mp4 phone.mkv && ffprobe -show_streams phone.mkv");
  g_assert_true (!strstr (outcome->errors, "leaving out the rotation of stream 0") !=
      !strstr (outcome->output, "rotation=90"));
}

static void
test_webvtt (void)
{
  shell_run (FFMPEG_COMMAND " -i vp9.webm -i text.srt -c copy -c:s webvtt text.webm");
  for (const char *const *out = (const char *[]){ "vtt.webm", "vtt.mkv", "vtt.mp4", NULL }; *out;
       out++)
    assert_prints ("Grüße",
        "soundstage convert text.webm %s 2>&1 && " FFMPEG_COMMAND " -i %s -f srt - | grep -o Grüße",
        *out, *out);
}

/* A Blu-ray's TrueHD track announces an AC-3 core, which this one lacks. */
static void
test_listed_stream_is_missing (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy -c:a truehd -strict -2 disc.m2ts");

  g_autofree char *warning = shell_text ("soundstage convert disc.m2ts disc.mkv 2>&1");
  assert_contains (warning, "(AC-3), listed but not found)");
}

static void
test_sound_shorter_than_picture (void)
{
  shell_run (
      FFMPEG_COMMAND " -stream_loop 9 -i movie.mkv -itsoffset 6 -i stereo.wav -map 0:v -map 1"
                     " -c:v copy -c:a flac short.mkv");
  shell_run ("soundstage convert short.mkv short-out.mkv");

  g_autoptr (Audio) in = ffmpeg_read ("short.mkv", NULL), out = ffmpeg_read ("short-out.mkv", NULL);
  g_assert_cmpuint (out->frames, ==, in->frames);
  assert_same_packets ("short.mkv", "short-out.mkv", "v", "pts_time,data_hash");
}

static void
test_sound_alone (void)
{
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert full.mkv sound.flac");
  g_autoptr (Audio) in = ffmpeg_read ("full.mkv", NULL), out = ffmpeg_read ("sound.flac", NULL);

  assert_contains (outcome->errors, "leaving out stream 0 (H.264");
  assert_contains (outcome->errors, "leaving out stream 2 (ATSC A/52A (AC-3");
  g_assert_cmpuint (out->frames, ==, in->frames);
}

static void
test_video_is_never_dropped (void)
{
  assert_fails (2, "movie.mkv: the output's format cannot hold the video in stream 0 (H.264",
      "soundstage convert movie.mkv refused.webm");
  g_assert_false (g_file_test ("refused.webm", G_FILE_TEST_EXISTS));
}

static void
write_films (void)
{
  media_write_usual (2);
  g_assert_true (g_file_set_contents ("text.srt", SUBTITLES, -1, NULL));
  g_assert_true (g_file_set_contents ("chapters.txt", CHAPTERS, -1, NULL));
  shell_run (FFMPEG_COMMAND " -i movie.mkv -c:v copy h264.mp4 -c:v libvpx-vp9 -cpu-used 8 vp9.webm"
                            " -c:v libx265 -x265-params log-level=none -c:a copy h265.mkv");
  shell_run (FFMPEG_COMMAND " -i movie.mkv -i mono.wav -i text.srt -i chapters.txt -map 0 -map 1"
                            " -map 2 -map 2 -map_metadata 3 -c copy -c:a:1 ac3 -c:s:1 ass"
                            " -metadata:s:a:0 language=spa -attach text.srt"
                            " -metadata:s:t mimetype=text/plain full.mkv");
}

int
main (int argc, char **argv)
{
  static const char *const copies[] = { "movie.mkv-to-mkv", "movie.mkv-to-mp4", "h264.mp4-to-mkv",
    "h265.mkv-to-mp4", "h265.mkv-to-mov", "vp9.webm-to-webm", "vp9.webm-to-mp4" };

  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  write_films ();
  for (size_t i = 0; i < G_N_ELEMENTS (copies); i++) {
    g_autofree char *name = g_strconcat ("/convert/untouched/", copies[i], NULL);
    g_test_add_data_func (name, copies[i], test_video_is_untouched);
  }
  g_test_add_data_func ("/convert/other-streams/mkv", "all.mkv", test_other_streams);
  g_test_add_data_func ("/convert/other-streams/mp4", "all.mp4", test_other_streams);
  g_test_add_func ("/convert/sound-shorter-than-picture", test_sound_shorter_than_picture);
  g_test_add_func ("/convert/sound-alone", test_sound_alone);
  g_test_add_func ("/convert/video-is-never-dropped", test_video_is_never_dropped);
  g_test_add_func ("/convert/pictures-of-other-containers", test_pictures_of_other_containers);
  g_test_add_func ("/convert/edit-list", test_edit_list);
  g_test_add_func ("/convert/chapters", test_chapters);
  g_test_add_func ("/convert/matroska", test_matroska);
  g_test_add_func ("/convert/webvtt", test_webvtt);
  g_test_add_func ("/convert/listed-stream-is-missing", test_listed_stream_is_missing);
  g_test_add_func ("/convert/mp4", test_mp4);
  return g_test_run ();
}
