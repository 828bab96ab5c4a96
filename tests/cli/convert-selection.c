/* Which track, which of its channels and which stretch of it are read. */
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f " CONVERT_UNCHANGED
/* Channel n, from 1, holds the constant n / 128. */
#define NUMBERED(count) \
  " -f lavfi -i \"aevalsrc=$(seq -s '|' -f %%g/128 " #count "):s=48000:d=0.1\""

static void
assert_constants (const char *path, double left, double right)
{
  g_autoptr (Audio) out = ffmpeg_read (path, NULL);

  g_assert_cmpuint (out->channels, ==, 2);
  g_assert_cmpfloat_with_epsilon (out->planes[0][out->frames / 2], left / 128, 1e-4);
  g_assert_cmpfloat_with_epsilon (out->planes[1][out->frames / 2], right / 128, 1e-4);
}

static void
test_channels (void)
{
  shell_run (FFMPEG_COMMAND NUMBERED (64) " desk.wav");
  shell_run (CONVERT " -l stereo --channels 64,7 desk.wav pair.wav");
  assert_constants ("pair.wav", 64, 7);

  media_write_tones ("shuffled.wav", "5.1", 48000);
  shell_run (FFMPEG_COMMAND " -i shuffled.wav -af 'channelmap=5|3|0|1|4|2:5.1' odd.wav");
  shell_run (CONVERT " --channels 3,4,6,2,5,1 odd.wav mended.wav");
  assert_tones_in_place ("mended.wav", "5.1");
  assert_fails (2, "has no channel 7: its track has 6", CONVERT " --channels 1,7 odd.wav no.wav");
}

/* The centre of a broadcast that has one only in its middle third. */
static void
test_channel_comes_and_goes (void)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i 'aevalsrc=0.5*sin(2000*t)|0:s=48000:d=8' two.ac3");
  media_write_tones ("six.ac3", "5.1", 48000);
  shell_run ("cat two.ac3 six.ac3 two.ac3 > evening.ac3 && " CONVERT
             " -l mono --channels 3 evening.ac3 centre.wav");

  g_autoptr (Audio) out = ffmpeg_read ("centre.wav", NULL);
  const size_t second = 48000;
  g_assert_cmpfloat (measure_power (out->planes[0], 7 * second), <, 1e-12);
  g_assert_cmpfloat_with_epsilon (
      measure_power (out->planes[0] + 33 * second / 4, second / 2), 0.25 * 0.25 / 2, 1e-3);
  g_assert_cmpfloat (measure_power (out->planes[0] + 10 * second, 7 * second), <, 1e-12);
  assert_fails (2, "its track has 6", CONVERT " --channels 7 evening.ac3 no.wav");
}

static void
assert_is_slice (const char *path, unsigned start_frames, unsigned frames)
{
  g_autoptr (Audio) whole = ffmpeg_read ("whole.wav", NULL);
  g_autoptr (Audio) expected = audio_slice (whole, start_frames, frames);
  g_autoptr (Audio) part = ffmpeg_read ("part.wav", NULL);

  g_assert_cmpuint (part->frames, ==, frames);
  g_assert_cmpfloat (measure_total_power (expected), >, 1e-3);
  /* Dither, where bits are dropped, starts afresh. One frame late would give about 0 dB. */
  if (measure_error_db (part, expected) > -110)
    g_error ("%s: the excerpt is off by %.1f dB", path, measure_error_db (part, expected));
}

/* Late enough for packets to go undecoded, after a gap, and through the resampler. */
static void
test_excerpts (void)
{
  static const char *const paths[] = { "pcm.wav", "plain.flac", "gap.mka", "truehd.mka", "a.ac3",
    "a.opus", "fast.flac" };

  shell_run (FFMPEG_COMMAND " -f lavfi -i anoisesrc=d=5:a=0.3:seed=1 -f lavfi -i"
                            " anoisesrc=d=5:a=0.3:seed=2 -lavfi amerge -c:a pcm_s24le pcm.wav");
  shell_run (FFMPEG_COMMAND " -i pcm.wav plain.flac -c:a truehd -strict -2 truehd.mka a.ac3 a.opus"
                            " -ar 400100 fast.flac -c:a flac -af"
                            " 'asetpts=PTS+gte(T\\,1)*0.7/TB' gap.mka");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    shell_run (CONVERT " -l stereo %s whole.wav && " CONVERT
                       " -l stereo --start 4.2501 --duration 0.5 %s part.wav",
        paths[i], paths[i]);
    assert_is_slice (paths[i], 204005, 24000);
  }
  assert_fails (2, "5.000 seconds", CONVERT " --start 5 plain.flac no.wav");
  assert_fails (2, "5.700 seconds", CONVERT " --start 1:00:00 gap.mka no.wav");
}

/* The input never ends, so reading must stop by itself. */
static void
test_excerpt_of_pipe (void)
{
  shell_run ("{ " FFMPEG_COMMAND " -f lavfi -i 'aevalsrc=t/128|-t/128:s=8000' -f wav - || true; }"
             " | " CONVERT " -l stereo --start 99 --duration 2 --format flac - - > piped.flac");
  assert_constants ("piped.flac", 100, -100);
}

/* Overwrites bytes at an offset from the first place where a name occurs. */
static void
patch (const char *path, const char *name, size_t offset, const char *bytes, size_t count)
{
  g_autofree char *data = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &data, &size, NULL));
  char *found = memmem (data, size, name, strlen (name));
  g_assert_nonnull (found);
  memcpy (found + offset, bytes, count);
  g_assert_true (g_file_set_contents (path, data, (gssize) size, NULL));
}

/* At the end of the sample description. The index is last in the file, so no offset moves. */
static void
add_spatial_audio_box (const char *path)
{
  static const char box[] = "\0\0\0\44SA3D\0\0\0\0\0\1\0\0\0\0\0\4"
                            "\0\0\0\0\0\0\0\1\0\0\0\2\0\0\0\3";
  static const char *const parents[] = { "moov", "trak", "mdia", "minf", "stbl", "stsd", "mp4a" };
  g_autofree char *data = NULL;
  gsize size, end = 0;

  g_assert_true (g_file_get_contents (path, &data, &size, NULL));
  for (size_t i = 0; i < G_N_ELEMENTS (parents); i++) {
    char *start = (char *) memmem (data, size, parents[i], 4) - 4;
    guint32 length;

    memcpy (&length, start, sizeof length);
    length = GUINT32_FROM_BE (length);
    end = (gsize) (start - data) + length;
    length = GUINT32_TO_BE (length + sizeof box - 1);
    memcpy (start, &length, sizeof length);
  }

  g_autoptr (GString) grown = g_string_new_len (data, (gssize) size);
  g_string_insert_len (grown, (gssize) end, box, sizeof box - 1);
  g_assert_true (g_file_set_contents (path, grown->str, (gssize) grown->len, NULL));
}

static void
test_ambisonics (void)
{
  static const char b_format[] = "\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
  static const char *const paths[] = { "int.wav", "float.wav", "long.w64", "named.amb", "b.caf",
    "hoa.caf", "hoa.mov", "sa3d.mp4", "family.mka" };

  shell_run (FFMPEG_COMMAND NUMBERED (
      4) " int.wav -c:a pcm_f32le float.wav long.w64 -f wav named.amb"
         " b.caf hoa.caf -c:a pcm_s16le hoa.mov sa3d.mp4 -c:a libopus -mapping_family 255"
         " -write_crc32 0 family.mka");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++)
    if (!g_str_has_suffix (paths[i], ".amb"))
      shell_run (CONVERT " --dry-run %s speakers.wav", paths[i]);
  patch ("int.wav", "fmt ", 8 + 28, b_format, 12);
  patch ("float.wav", "fmt ", 8 + 28, b_format, 12);
  patch ("long.w64", "fmt ", 24 + 28, b_format, 12);
  patch ("b.caf", "chan", 12, "\0\x6b\0\4", 4);
  patch ("hoa.caf", "chan", 12, "\0\xbe\0\4", 4);
  patch ("hoa.mov", "chan", 8, "\0\xbf\0\4", 4);
  add_spatial_audio_box ("sa3d.mp4");
  patch ("family.mka", "OpusHead", 18, "\2", 1);
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++)
    assert_fails (3, "is ambisonics", CONVERT " %s no.wav", paths[i]);
  assert_fails (
      0, "leaving out the mark of ambisonics", CONVERT " -k --channels 1 sa3d.mp4 both.mp4");
  assert_fails (3, "--channels 1 takes", "cat int.wav | " CONVERT " --format wav - - > no.wav");

  shell_run (CONVERT " -l stereo --channels 1,4 float.wav two.wav");
  assert_constants ("two.wav", 1, 4);
  shell_run (CONVERT " --channels 1 family.mka omni.wav");
  assert_fails (0, "ambisonics", "soundstage analyze - < <(cat hoa.caf)");
  patch ("family.mka", "OpusHead", 18, "\3", 1);
  assert_fails (3, "family 3", CONVERT " --channels 1 family.mka no.wav");
}

static void
test_downmix_pair (void)
{
  g_autofree char *master = media_tones_output ("master.mov", "FL+FR+FC+LFE+SL+SR+DL+DR", 48000);

  shell_run (FFMPEG_COMMAND " -c:a pcm_s16le %s", master);
  assert_fails (0, "stereo downmix", CONVERT " master.mov speakers.wav");
  assert_tones_in_place ("speakers.wav", "5.1");
  assert_prints ("6", "soundstage analyze speakers.wav | awk '/^Channels/ { print $2 }'");
  assert_fails (0, "stereo downmix", "soundstage analyze master.mov");
  assert_prints ("", CONVERT " -l stereo --channels 7,8 master.mov pair.wav 2>&1");

  g_autoptr (Audio) pair = ffmpeg_read ("pair.wav", NULL);
  g_autoptr (Audio) expected = ffmpeg_read ("master.mov", "pan=stereo|c0=c6|c1=c7");
  assert_same_audio (pair, expected);
}

/* Each file has the marked track in mono, and then the programme in stereo. */
static void
test_main_track (void)
{
  static const struct {
    const char *options, *extension;
    int channels;
  } cases[] = {
    { "-metadata:s:0 language=NAR", "ts", 2 },
    { "-metadata:s:0 language=qad", "ts", 2 },
    { "-disposition:0 hearing_impaired", "ts", 2 },
    { "-disposition:0 clean_effects", "ts", 2 },
    { "-c ac3 -audio_service_type:0 vi", "ts", 2 },
    { "-c ac3 -audio_service_type:0 vo", "ts", 2 },
    { "-c eac3 -audio_service_type:0 vi", "ts", 2 },
    { "-c eac3 -audio_service_type:0 co", "mka", 2 },
    { "-c ac3 -audio_service_type:0 di -disposition default", "mp4", 2 },
    { "-metadata:s:0 \"title=Director's Commentary\"", "mka", 2 },
    { "-metadata:s:0 'title=English (AD)'", "mka", 2 },
    { "-metadata:s:0 title=HÖRFILM", "mka", 2 },
    { "-metadata:s:0 handler_name=Audio-Description -disposition default", "mp4", 2 },
    { "-metadata:s:0 'title=Commentary without spoilers'", "mka", 2 },
    { "-metadata:s:0 title=Regiekommentar", "mka", 2 },
    { "-metadata:s:0 'title=ohne Audiokommentar'", "mka", 1 },
    { "-metadata:s:0 'title=Ad Astra'", "mka", 1 },
    { "-metadata:s:0 language=qaa", "ts", 1 },
    { "-metadata:s:0 'title=Broadcast, no commentary'", "mka", 1 },
  };
  g_autoptr (GString) outputs = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    g_string_append_printf (outputs, " -map 0 -map 0 -ac:1 2 -disposition 0 %s %zu.%s",
        cases[i].options, i, cases[i].extension);
  shell_run (FFMPEG_COMMAND " -f lavfi -i sine=d=0.5:r=48000%s", outputs->str);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    if (shell_number ("soundstage analyze %zu.%s | awk '/^Channels/ { print $2 }'", i,
            cases[i].extension) != cases[i].channels)
      g_test_fail_printf ("%s in %s: the wrong track", cases[i].options, cases[i].extension);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/convert/channels", test_channels);
  g_test_add_func ("/convert/channel-comes-and-goes", test_channel_comes_and_goes);
  g_test_add_func ("/convert/excerpts", test_excerpts);
  g_test_add_func ("/convert/excerpt-of-pipe", test_excerpt_of_pipe);
  g_test_add_func ("/convert/ambisonics", test_ambisonics);
  g_test_add_func ("/convert/downmix-pair", test_downmix_pair);
  g_test_add_func ("/convert/main-track", test_main_track);
  return g_test_run ();
}
