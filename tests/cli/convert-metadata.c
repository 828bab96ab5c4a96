/* The flags, names and covers that players go by. */
#include <string.h>

#include "tests/support/media.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f"
#define PROBE "ffprobe -v error -of default=nw=1:nk=1"
#define X265 " -c:v libx265 -preset ultrafast -x265-params log-level=none"

static void
test_default_track (void)
{
  static const char *const cases[][3] = {
    /* The input, the options and the output; then each track's channels and flag. */
    { "described.ts", "out.mp4", "2 0 6 1" },
    { "described.ts", "-k out.mkv", "2 0 6 1 2 0" },
    { "described.ts", "-t 1 out.mov", "6 0 2 1" },
    { "none.mkv", "-t 2 out.mkv", "2 0 6 1" },
    { "both.mkv", "-t 2 out.mkv", "2 1 6 1" },
    { "both.mkv", "-t 2 out.mp4", "2 0 6 1" },
    { "talk.mkv", "-t 2 out.mp4", "2 1 6 0" },
  };

  shell_run (FFMPEG_COMMAND
      " -i movie.mkv"
      " -map 0 -map 0:a -c:v copy -c:a ac3 -disposition:a:0 visual_impaired described.ts"
      " -map 0 -map 0:a -c:v copy -c:a ac3 -disposition:a 0 none.mkv"
      " -map 0 -map 0:a -c:v copy -c:a ac3 -disposition:a default both.mkv"
      " -map 0 -map 0:a -c:v copy -c:a ac3 -disposition:a:0 default+comment -disposition:a:1 0 "
      "talk.mkv");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_prints (cases[i][2],
        CONVERT " %s %s && " PROBE " -select_streams a -show_entries"
                " stream=channels:stream_disposition=default %s | xargs",
        cases[i][0], cases[i][1], strstr (cases[i][1], "out."));

  shell_run (FFMPEG_COMMAND " -i none.mkv -map 0 -c copy -disposition:a:1 default second.mkv");
  assert_fails (0, "leaving out the flag of the default track", CONVERT " second.mkv out.ts");
}

static void
test_subtitles_stay_off (void)
{
  const char *flags = PROBE " -show_entries stream_disposition=default subtitled.mp4 | xargs";

  shell_run (FFMPEG_COMMAND " -i movie.mkv -i text.vtt -c copy -c:s srt -disposition:s 0 off.mkv"
                            " -c copy -c:s srt -disposition:s default on.mkv");
  assert_prints ("1 1 0", CONVERT " off.mkv subtitled.mp4 && %s", flags);
  assert_prints ("1 1 0", CONVERT " --format mp4 off.mkv - | cat > subtitled.mp4 && %s", flags);
  assert_prints ("1 1 1", CONVERT " on.mkv subtitled.mp4 && %s", flags);

  shell_run (FFMPEG_COMMAND " -i off.mkv -map 0 -map 0:s -c copy -disposition:s:0 0"
                            " -disposition:s:1 forced forced.mkv");
  assert_prints ("1 1 0 0", CONVERT " forced.mkv subtitled.mp4 && %s", flags);
}

static void
test_languages (void)
{
  shell_run (FFMPEG_COMMAND " -i movie.mkv -i text.vtt -map 0 -map 0:a -map 1 -c:v copy -c:a ac3"
                            " -c:s srt -metadata:s:a:0 language=deu -metadata:s:a:1 language=fre"
                            " -metadata:s:s language=swe tongues.mkv");
  for (const char *const *format = (const char *[]){ "mov", "mp4", NULL }; *format; format++)
    assert_prints ("deu fre swe deu fre swe",
        CONVERT " tongues.mkv file.%s && " CONVERT " --format %s tongues.mkv - | cat > piped"
                " && for f in file.%s piped; do " PROBE " -show_entries stream_tags=language $f;"
                " done | grep -v und | xargs",
        *format, *format, *format);
}

static void
test_track_names (void)
{
  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -map 0 -map 0:a -c copy -metadata:s:a:0 'title=Main (FLAC 2.0)'"
      " -metadata:s:a:0 language=eng -metadata:s:a:1 title=Stereo -metadata:s:a:1 language=fre "
      "named.mkv"
      " -c:v copy -metadata:s:a 'handler_name=Crew, AAC stereo' named.mp4"
      " -vn -c copy -metadata artist=Us -metadata:s:a 'title=Stereo Nights' song.mka");
  assert_prints ("eng,Main eng,Main (FLAC 2.0) fre fre,Stereo",
      CONVERT " -t all -k -c ac3 named.mkv names.mkv && ffprobe -v error -select_streams a"
              " -show_entries stream_tags=language,title -of csv=p=0 names.mkv | cut -d, -f1,2 | "
              "xargs | sed 's/, / /g'");
  assert_prints ("Main\nSoundHandler",
      CONVERT " -t all named.mkv names.mp4 && " PROBE
              " -select_streams a -show_entries stream_tags=handler_name names.mp4");
  assert_prints ("Crew, AAC",
      CONVERT " named.mp4 names.mp4 2>&1 && " PROBE
              " -select_streams a -show_entries stream_tags=handler_name names.mp4");
  assert_prints ("Crew",
      CONVERT " named.mp4 names.mkv && " PROBE " -show_entries stream_tags=title names.mkv");
  assert_prints (
      "soundstage: named.mkv: its title named the old sound, and becomes \"Main (FLAC)\"",
      CONVERT " named.mkv names.mkv 2>&1");
  assert_prints ("Stereo Nights",
      CONVERT " song.mka song-out.mka && " PROBE " -show_entries stream_tags=title song-out.mka");
}

static void
assert_entry (const char *entry, const char *path)
{
  assert_prints (entry, PROBE " -select_streams v -show_entries stream=codec_tag_string %s", path);
}

/* Where that box's type is, of the last such one. */
static guint8 *
find_type (guint8 *bytes, gsize size, const char *type)
{
  guint8 *found = bytes + size - strlen (type);

  while (memcmp (found, type, strlen (type)) != 0)
    g_assert_true (found-- > bytes);
  return found;
}

static void
test_hevc_entry (void)
{
  enum {
    FIRST_ARRAY_OFFSET = 4 + 23,
    COMPLETE_VPS_ARRAY = 0x80 | 32,
  };
  g_autofree guint8 *bytes = NULL;
  gsize size;

  /* In one stream, a change of size brings parameter sets that the header lacks. */
  shell_run ("cat small.hevc large.hevc > joined.hevc && " FFMPEG_COMMAND
             " -i joined.hevc -i stereo.wav -c:v copy joined.mp4"
             " && " FFMPEG_COMMAND " -i joined.mp4 -c copy joined.ts");
  shell_run (CONVERT " hevc.mkv whole.mp4 && " CONVERT " hevc.ts repeated.mov && " CONVERT
                     " joined.mp4 changing.mp4 && " CONVERT " joined.ts changing.mov && " CONVERT
                     " --format mp4 hevc.mkv - | cat > unproven.mp4");
  assert_entry ("hvc1", "whole.mp4");
  assert_entry ("hvc1", "repeated.mov");
  assert_entry ("hev1", "changing.mp4");
  assert_entry ("hev1", "changing.mov");
  assert_entry ("hev1", "unproven.mp4");
  g_assert_true (g_file_get_contents ("whole.mp4", (char **) &bytes, &size, NULL));
  g_assert_cmphex (find_type (bytes, size, "hvcC")[FIRST_ARRAY_OFFSET], ==, COMPLETE_VPS_ARRAY);
}

/* No encoder here writes Dolby Vision, so its record takes the place of the box of bit rates. */
static void
write_dolby_vision (const char *path, unsigned profile)
{
  const guint8 record[] = { 'd', 'v', profile > 7 ? 'v' : 'c', 'C', 1, 0, (guint8) (profile << 1),
    0x0d, profile == 8 ? 0x10 : 0 };
  g_autofree guint8 *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents ("hevc.mp4", (char **) &bytes, &size, NULL));

  guint8 *entry = find_type (bytes, size, "hvcC");
  memcpy (memmem (entry, size - (gsize) (entry - bytes), "btrt", 4), record, sizeof record);
  g_assert_true (g_file_set_contents (path, (char *) bytes, (gssize) size, NULL));
}

static void
test_dolby_vision_entry (void)
{
  const char *entry =
      PROBE " -select_streams v -show_entries "
            "stream=codec_name,codec_tag_string:stream_side_data=dv_profile vision.mp4 | xargs";

  write_dolby_vision ("5.mp4", 5);
  write_dolby_vision ("8.mp4", 8);
  assert_prints ("hevc hvc1 8", CONVERT " 8.mp4 vision.mp4 && %s", entry);
  assert_prints (
      "hevc dvh1 5", CONVERT " 5.mp4 5.mkv && " CONVERT " 5.mkv vision.mp4 && %s", entry);
  assert_prints ("hevc dvh1 5",
      "mv vision.mp4 named.mp4 && " CONVERT " --format mp4 named.mp4 - | cat > vision.mp4 && %s",
      entry);
  assert_prints ("hevc dvhe 5", CONVERT " --format mp4 5.mkv - | cat > vision.mp4 && %s", entry);
}

static void
test_matroska_webvtt (void)
{
  shell_run ("sed 's/900$/900 line:0/' text.vtt > placed.vtt && mkvmerge -q -o vtt.mkv movie.mkv "
             "text.vtt placed.vtt");
  assert_prints ("soundstage: vtt.mkv: leaving out the typesetting of stream 3 (WebVTT subtitle), "
                 "which convert cannot put into .mkv",
      CONVERT " vtt.mkv vtt-out.mkv 2>&1");
  assert_prints (
      "Salt & pepper", "mkvextract -q vtt-out.mkv tracks 3:back.srt && grep -o 'Salt.*r' back.srt");
  shell_run (FFMPEG_COMMAND " -i mono.wav -i text.vtt web.webm && " CONVERT " web.webm web.mkv"
                            " && mkvextract -q web.mkv tracks 1:web.srt && grep Salt web.srt");
}

/* Their titles give the pictures' blocks each length that Base64 pads in its own way. */
static void
test_several_covers (void)
{
  const char *covers = "ffprobe -v error -select_streams v -show_data_hash md5 -of compact"
                       " -show_entries packet=data_hash:stream_tags=title,comment";

  shell_run (FFMPEG_COMMAND
      " -i stereo.wav -f lavfi -i color=s=16x16:d=0.04 -map 0 -map 1 -map 1 -map 1 -map 1"
      " -c:v png -disposition:v attached_pic -metadata:s:v 'comment=Leaflet page'"
      " -metadata:s:v:0 'comment=Cover (back)' -metadata:s:v:1 title=a -metadata:s:v:2 title=ab "
      "-metadata:s:v:3 title=abc covers.flac");

  g_autofree char *expected = shell_text ("%s covers.flac", covers);
  assert_contains (expected, "title=abc");
  assert_prints (expected, CONVERT " covers.flac covers.ogg 2>&1 && %s covers.ogg", covers);
  assert_prints (expected, CONVERT " covers.ogg covers.opus 2>&1 && %s covers.opus", covers);
  assert_prints ("4",
      CONVERT " covers.flac covers.mka && mkvmerge -J covers.mka | jq '[.attachments[].file_name] "
              "| unique | length'");
}

static void
test_lost_cover_is_said (void)
{
  const char *warning = "2>&1 | grep -c 'leaving out the cover picture'";

  shell_run (FFMPEG_COMMAND
      " -i movie.mkv -frames 1 huge.png -frames 1 cover.png && truncate -s 16M huge.png"
      " && mkvmerge -q -o huge.mka stereo.wav --attach-file huge.png");
  assert_prints ("1", CONVERT " huge.mka huge.flac %s", warning);
  shell_run (FFMPEG_COMMAND " -i stereo.wav -i cover.png -map 0 -map 1 -c:v copy -metadata:s:v "
                            "\"comment=32x32 pixels 'file icon'\" icon.mp3"
                            " -map 0 -map 1 -c:v copy -disposition:v attached_pic -metadata "
                            "com.android.version=14 phone.flac");
  assert_prints ("1", CONVERT " icon.mp3 icon.flac %s", warning);
  assert_prints ("1", CONVERT " phone.flac phone.m4a %s", warning);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (1);
  g_assert_true (g_file_set_contents (
      "text.vtt", "WEBVTT\n\n00:00.200 --> 00:00.900\nSalt &amp; pepper\n", -1, NULL));
  shell_run (
      FFMPEG_COMMAND " -i movie.mkv" X265 " -c:a copy hevc.mkv" X265 " hevc.mp4" X265
                     " -g 10 hevc.ts" X265 " -bf 0 small.hevc" X265 " -bf 0 -s 128x64 large.hevc");

  g_test_add_func ("/convert/default-track", test_default_track);
  g_test_add_func ("/convert/subtitles-stay-off", test_subtitles_stay_off);
  g_test_add_func ("/convert/track-names", test_track_names);
  g_test_add_func ("/convert/hevc-entry", test_hevc_entry);
  g_test_add_func ("/convert/dolby-vision-entry", test_dolby_vision_entry);
  g_test_add_func ("/convert/languages", test_languages);
  g_test_add_func ("/convert/matroska-webvtt", test_matroska_webvtt);
  g_test_add_func ("/convert/several-covers", test_several_covers);
  g_test_add_func ("/convert/lost-cover-is-said", test_lost_cover_is_said);
  return g_test_run ();
}
