/* Sound keeps its length and its time, from whatever it is read. */
#include <stdbool.h>
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f -l stereo " CONVERT_UNCHANGED
/* Three seconds of film, with a burst of sound half a second before the end. */
#define BURST_FILM \
  FFMPEG_COMMAND " -f lavfi -i testsrc=s=64x48:r=25:d=3 -f lavfi -i" \
                 " \"aevalsrc='0.5*sin(2*PI*1000*t)*between(t,2.5,2.51)|0':s=48000:d=3\""

enum {
  RATE_HZ = 48000,
  FRAMES = 2 * RATE_HZ,
};

/* Discs, broadcasts, phones, and the older formats of Windows and Apple, beside FFmpeg. */
static void
test_read_as_ffmpeg_does (void)
{
  static const char *const files[] = { "a.flac", "a.ogg", "a.opus", "a.mp3", "a.w64", "a.wma",
    "-c:a pcm_s16le a.nut", "-c:a pcm_dvd a.vob", "-c:a dca -strict -2 a.m2ts", "-c:a eac3 a.ts",
    "-c:a aac -mpegts_flags latm latm.ts", "-c:a adpcm_ms a.avi", "-c:a adpcm_ima_qt a.aifc",
    "-c:a libvorbis a.webm", "-c:a libopus opus.webm", "-c:a aac a.flv", "-c:a alac a.caf",
    "-c:a pcm_s16be a.mov", "-c:a ac3 a.wtv" };
  g_autoptr (GString) outputs = g_string_new (NULL);
  g_auto (GStrv) pairs = g_new0 (char *, 2 * G_N_ELEMENTS (files) + 1);

  for (size_t i = 0; i < G_N_ELEMENTS (files); i++)
    g_string_append_printf (outputs, " %s", files[i]);
  shell_run (FFMPEG_COMMAND " -i stereo.wav %s", outputs->str);
  for (size_t i = 0; i < G_N_ELEMENTS (files); i++) {
    const char *space = strrchr (files[i], ' '), *path = space ? space + 1 : files[i];

    pairs[2 * i] = g_strdup (path);
    pairs[2 * i + 1] = g_strconcat (path, ".wav", NULL);
    assert_prints ("", CONVERT " %s %s 2>&1", path, pairs[2 * i + 1]);
  }

  g_autoptr (GPtrArray) decoded = media_read_all (pairs);
  for (size_t i = 0; pairs[i]; i += 2) {
    const Audio *expected = decoded->pdata[i], *out = decoded->pdata[i + 1];

    if (out->frames != expected->frames || measure_error_db (out, expected) > -100)
      g_error ("%s: %zu frames, and FFmpeg reads %zu", pairs[i], out->frames, expected->frames);
  }
}

/* FFmpeg 5 gives the whole last packet, and so is no measure here. */
static void
test_mp4_is_gapless (void)
{
  static const char *const paths[] = { "aac.mp4", "opus.mp4", "alac.m4a", "fragments.mp4" };
  g_autoptr (Audio) in = ffmpeg_read ("stereo.wav", NULL);

  shell_run (FFMPEG_COMMAND " -i stereo.wav -b:a 256k aac.mp4 -c:a libopus -b:a 256k opus.mp4"
                            " -c:a alac alac.m4a -c:a alac -movflags empty_moov"
                            " -frag_duration 300000 fragments.mp4");
  /* A duration of all ones means that it is unknown. */
  shell_run ("at=$(grep -abo mdhd fragments.mp4 | cut -d: -f1); printf '\\377\\377\\377\\377'"
             " | dd of=fragments.mp4 bs=1 seek=$((at + 20)) conv=notrunc");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    shell_run (CONVERT " %s gapless.wav", paths[i]);

    g_autoptr (Audio) out = ffmpeg_read ("gapless.wav", NULL);
    g_assert_cmpuint (out->frames, ==, FRAMES);
    g_assert_cmpfloat (measure_error_db (out, in), <, -15);
  }
}

/* From the first picture, for a player that goes by the first timestamp of each stream. */
static double
burst_ms (const char *path)
{
  g_autoptr (Audio) sound = ffmpeg_read (path, NULL);
  double lead_s = shell_number (
      "ffprobe -v error -read_intervals %%+1 -show_entries frame=media_type,pts_time -of csv=p=0 %s"
      " | awk -F, '!($1 in at) { at[$1] = $2 } END { print at[\"audio\"] - at[\"video\"] }'",
      path);
  size_t frame = sound->frames - 1;

  while (frame > 0 && fabsf (sound->planes[0][frame]) < 0.25f)
    frame--;
  return 1000 * (lead_s + (double) frame / sound->rate_hz) - 10;
}

static void
assert_burst_at (const char *path, double expected_ms)
{
  double ms = burst_ms (path);

  if (!(fabs (ms - expected_ms) <= 2))
    g_error ("%s: the burst is at %.1f ms, not %.1f", path, ms, expected_ms);
}

/* Whatever the encoder's delay, and whether the sound starts with the picture or after it. */
static void
test_sync (void)
{
  static const struct {
    int late_ms;
    const char *output;
  } cases[] = { { 300, "s.mkv" }, { 0, "-c eac3 s.mkv" }, { 0, "-c aac s.mkv" }, { 0, "s.webm" },
    { 300, "s.webm" }, { 0, "-c vorbis s.webm" }, { 0, "s.mp4" }, { 300, "s.mp4" }, { 0, "s.mov" },
    { 300, "-c pcm s.mov" }, { 0, "-c ac3 s.mov" }, { 300, "-c pcm s.mkv" }, { 0, "s.ts" },
    { 300, "-c aac s.ts" }, { 0, "-c opus s.ts" }, { 0, "-c mp3 s.ts" } };

  shell_run (BURST_FILM
      " -c:v libvpx-vp9 -cpu-used 8 -c:a flac 0.mkv -pix_fmt yuv420p -c:a flac h264-0.mkv");
  shell_run ("for kind in '' h264-; do " FFMPEG_COMMAND
             " -i ${kind}0.mkv -itsoffset 0.3 -i 0.mkv -map 0:v -map 1:a -c copy ${kind}300.mkv || "
             "exit; done");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    bool takes_vp9 = !strstr (cases[i].output, ".mov") && !strstr (cases[i].output, ".ts");

    shell_run (CONVERT " %s%d.mkv %s", takes_vp9 ? "" : "h264-", cases[i].late_ms, cases[i].output);
    assert_burst_at (strstr (cases[i].output, "s."), 2500 + cases[i].late_ms);
  }
}

/* Each of these is done to the packets of a broadcast's sound. */
static void
test_timestamps (void)
{
  static const struct {
    const char *filter, *path;
    double later_ms;
  } cases[] = {
    { "noise=drop=eq(n\\,20)", "lost.ts", 0 },
    { "noise=drop=between(n\\,10\\,50)", "dropout.ts", 0 },
    { "noise=drop=eq(mod(n\\,9)\\,8)*lt(n\\,70)", "lossy.mkv", 0 },
    { "setts=ts=TS+gt(N\\,0)*(mod(N\\,3)-1)*0.012/TB", "jitter.mkv", 0 },
    { "setts=ts=TS+gt(N\\,20)*0.7/TB", "pause.mkv", 700 },
    { "setts=ts=TS+gt(N\\,20)*4000/TB", "hour.mkv", 0 },
  };

  shell_run (
      BURST_FILM " -c:a ac3 -pes_payload_size 0 broadcast.ts -c:a ac3 -c:v mpeg4 broadcast.mkv");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run (FFMPEG_COMMAND " -i broadcast%s -c copy -bsf:a '%s' %s && " CONVERT " %s mended.mkv",
        strchr (cases[i].path, '.'), cases[i].filter, cases[i].path, cases[i].path);
    g_test_message ("%s", cases[i].path);
    assert_burst_at ("mended.mkv", 2500 + cases[i].later_ms);
  }
}

/* Sets a high bit of the time in one packet's header: 2 to the 26th ticks are 12 minutes. */
static void
damage_timestamp (const char *from, const char *to, char stream_id, guint8 bit)
{
  enum {
    TIMESTAMP_BITS_29_TO_22 = 10
  };
  const char start_code[] = { 0, 0, 1, stream_id };
  g_autofree char *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (from, &bytes, &size, NULL));
  char *header = memmem (bytes + size / 3, size / 2, start_code, sizeof start_code);
  g_assert_nonnull (header);
  header[TIMESTAMP_BITS_29_TO_22] ^= (char) bit;
  g_assert_true (g_file_set_contents (to, bytes, (gssize) size, NULL));
}

static void
test_one_damaged_timestamp (void)
{
  shell_run (BURST_FILM " -c:v libx264 -bf 0 -c:a mp2 -output_ts_offset 1500 sound.ts");
  double expected_ms = burst_ms ("sound.ts");

  /* Ahead by 12 minutes, back by 25, and ahead by 100; of the sound, and of the pictures. */
  for (const char *id = "\xc0\xe0"; *id; id++)
    for (const char *bit = "\x10\x20\x80"; *bit; bit++) {
      damage_timestamp ("sound.ts", "wild.ts", *id, (guint8) *bit);
      shell_run (CONVERT " wild.ts tame.mkv");
      assert_burst_at ("tame.mkv", expected_ms);
      g_assert_cmpfloat (
          shell_number ("ffprobe -v error -show_entries format=duration -of csv=p=0 tame.mkv"), <,
          3.1);
    }
}

/* The second part's timestamps start again, and its burst stays with its pictures. */
static void
test_joined_broadcasts (void)
{
  shell_run (BURST_FILM " -c:a ac3 part.ts && cat part.ts part.ts > joined.ts");
  shell_run (CONVERT " joined.ts joined.mkv");

  double second_ms = 1000 *
      shell_number (
          "ffprobe -v error -select_streams v -show_entries packet=pts_time -of default=nw=1:nk=1"
          " joined.mkv | awk 'NR == 1 { first = $1 } NR == 76 { print $1 - first }'");
  g_assert_cmpfloat_with_epsilon (second_ms, 3000, 50);
  assert_burst_at ("joined.mkv", second_ms + 2500);
}

/* Surround that follows stereo or mono passes whole, whatever the rate of what came before. */
static void
test_channels_and_rate_change (void)
{
  static const char *const starts[] = { "-i stereo.wav", "-i mono.wav -ar 32000" };

  shell_run (FFMPEG_COMMAND " -i surround.wav second.ac3");
  for (size_t i = 0; i < G_N_ELEMENTS (starts); i++) {
    shell_run (FFMPEG_COMMAND " %s -t 0.28 first.ac3 && cat first.ac3 second.ac3 > both.ac3"
                              " && soundstage convert -f both.ac3 both.wav",
        starts[i]);
    assert_tones_in_place ("both.wav", "5.1");

    /* In whole packets: 0.288 s at either rate, and 2.016 s. */
    g_autoptr (Audio) out = ffmpeg_read ("both.wav", NULL);
    g_assert_cmpfloat_with_epsilon ((double) out->frames / out->rate_hz, 2.304, 1e-4);
  }
}

/* As a recorded broadcast is: one part after another. */
static void
test_chained_ogg (void)
{
  static const char *const chains[] = { "1.ogg 2.ogg", "1.ogg 1.ogg", "1.opus 2.opus" };

  shell_run (FFMPEG_COMMAND " -i stereo.wav -t 0.5 -page_duration 100000 1.ogg -ar 44100 -t 0.5 "
                            "-page_duration 100000 2.ogg -t 0.5 1.opus -t 0.5 2.opus");
  for (size_t i = 0; i < G_N_ELEMENTS (chains); i++) {
    assert_prints (
        "", "cat %s > chained.ogg && " CONVERT " chained.ogg chained.flac 2>&1", chains[i]);

    g_autoptr (Audio) out = ffmpeg_read ("chained.flac", NULL);
    g_assert_cmpfloat_with_epsilon ((double) out->frames, RATE_HZ, 5);
  }
}

/* FFmpeg skips what follows a change of codec, and all but the first part of a film. */
static void
test_unreadable_chain (void)
{
  static const char *const chains[] = { "v.ogg o.opus", "v.ogg o.opus v.ogg", "1.ogv 2.ogv" };

  shell_run (FFMPEG_COMMAND " -t 1 -i stereo.wav -page_duration 100000 v.ogg o.opus");
  shell_run (FFMPEG_COMMAND " -i v.ogg -f lavfi -i testsrc=d=1:s=64x64 -c:v libvpx 1.ogv"
                            " -c:v libvpx 2.ogv");
  for (size_t i = 0; i < G_N_ELEMENTS (chains); i++) {
    shell_run ("cat %s > mixed.ogg", chains[i]);
    assert_fails (3, "mixed.ogg: has chained parts", CONVERT " mixed.ogg mixed.flac");
    shell_run (CONVERT " --allow-cut mixed.ogg mixed.flac");

    g_autoptr (Audio) out = ffmpeg_read ("mixed.flac", NULL);
    g_assert_cmpuint (out->frames, >, 0.98 * RATE_HZ);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (2);
  g_test_add_func ("/convert/read-as-ffmpeg-does", test_read_as_ffmpeg_does);
  g_test_add_func ("/convert/mp4-is-gapless", test_mp4_is_gapless);
  g_test_add_func ("/convert/sync", test_sync);
  g_test_add_func ("/convert/timestamps", test_timestamps);
  g_test_add_func ("/convert/one-damaged-timestamp", test_one_damaged_timestamp);
  g_test_add_func ("/convert/joined-broadcasts", test_joined_broadcasts);
  g_test_add_func ("/convert/channels-and-rate-change", test_channels_and_rate_change);
  g_test_add_func ("/convert/chained-ogg", test_chained_ogg);
  g_test_add_func ("/convert/unreadable-chain", test_unreadable_chain);
  return g_test_run ();
}
