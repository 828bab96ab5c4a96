/* What convert writes, as FFmpeg reads it back. */
#include <stdbool.h>
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

/* Settings that leave the sound as it is. */
#define UNCHANGED "--set autoupmix.detect-mono=false"
#define TITLE "Ça \"va\", 東京 & 100%"

enum {
  FRAMES = 24007, /* a whole number of no codec's packets */
  AC3_DELAY = 256,
  AC3_PACKET = 1536,
  AAC_PACKET = 1024,
};

typedef struct {
  const char *extension, *codec;
  unsigned layout_count; /* of those below */
} Format;

static const char *const layouts[] = { "stereo", "3.0", "quad", "5.0", "5.1", "7.1" };

static const Format formats[] = {
  { "wav", "pcm_s16le", 6 },
  { "flac", "flac", 5 },
  { "ogg", "vorbis", 6 },
  { "opus", "opus", 5 },
  { "mp3", "mp3", 1 },
  { "m4a", "aac", 5 },
  { "ac3", "ac3", 5 },
  { "mka", "flac", 6 },
  { "mkv", "flac", 6 },
  { "mp4", "aac", 5 },
  { "webm", "opus", 5 },
};

static bool
has_codec (const Format *format, const char *codec)
{
  return g_str_equal (format->codec, codec);
}

static char *
probe (const char *path, const char *entries)
{
  return shell_text (
      "ffprobe -v error -select_streams a:0 -show_entries %s -of csv=p=0 %s", entries, path);
}

static void
test_every_format_is_listed (void)
{
  g_autofree char *help = shell_text ("soundstage convert --help");
  g_autoptr (GString) list = g_string_new (" ");

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    g_string_append_printf (list, "%s .%s", i ? "," : "", formats[i].extension);
  assert_contains (help, g_string_append_c (list, '\n')->str);
  assert_contains (help, "  stereo, 3.0, quad, 5.0, 5.1, 7.1\n");
}

static void
test_speakers (const void *data)
{
  const Format *format = data;

  for (unsigned i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autofree char *path = g_strdup_printf ("out-%s.%s", layouts[i], format->extension);
    g_autofree char *command = g_strdup_printf (
        "soundstage convert " UNCHANGED " --layout %s %s.wav %s", layouts[i], layouts[i], path);

    if (i < format->layout_count) {
      shell_run ("%s", command);
      assert_tones_in_place (path, layouts[i]);
    } else {
      assert_fails (2, "each speaker in its place; use --layout", "%s", command);
      g_assert_false (g_file_test (path, G_FILE_TEST_EXISTS));
    }
  }
}

static void
test_opus_gets_a_silent_lfe (void)
{
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert --layout 5.0 stereo.wav lfe.opus");
  g_autoptr (Audio) audio = ffmpeg_read ("lfe.opus", NULL);

  assert_contains (outcome->errors, "storing 5.0 as 5.1 with a silent LFE");
  g_assert_cmpuint (audio->channels, ==, 6);
  g_assert_cmpfloat (measure_power (audio->planes[3], audio->frames), <, 1e-12);
  g_assert_cmpfloat (measure_power (audio->planes[0], audio->frames), >, 1e-3);
}

static void
test_side_labels (void)
{
  media_write_tones ("side.wav", "5.1(side)", FRAMES);
  shell_run ("soundstage convert side.wav side.opus");
  assert_tones_in_place ("side.opus", "5.1");
}

/* The sound starts at its first frame and ends at its last, whatever the codec adds. */
static void
check_length (const Format *format, const Audio *music, size_t frames)
{
  g_autoptr (Audio) in = audio_slice (music, 0, frames);
  g_autofree char *path = g_strdup_printf ("length.%s", format->extension);
  size_t delay = has_codec (format, "ac3") ? AC3_DELAY : 0;

  ffmpeg_write (in, "length-in.wav");
  shell_run ("soundstage convert -f -l stereo " UNCHANGED " length-in.wav %s", path);

  g_autoptr (Audio) out = ffmpeg_read (path, NULL);
  if (has_codec (format, "aac")) {
    /* FFmpeg reports the end of the edit list, but decodes the whole last packet. */
    g_autofree char *stated = probe (path, "stream=duration_ts");
    g_assert_cmpuint (g_ascii_strtoull (stated, NULL, 10), ==, frames);
    g_assert_cmpuint (out->frames - frames, <, AAC_PACKET);
  } else if (has_codec (format, "ac3")) {
    g_assert_cmpuint (out->frames - frames - delay, <, AC3_PACKET);
  } else {
    g_assert_cmpuint (out->frames, ==, frames);
  }

  g_autoptr (Audio) aligned = audio_slice (out, delay, frames);
  g_assert_cmpfloat (measure_error_db (aligned, in), <, -15);
}

static void
test_length (const void *format)
{
  g_autoptr (Audio) music = audio_pink (48000, 2, FRAMES, 0.1, 1);
  g_autoptr (Audio) dull = ffmpeg_filter (music, "lowpass=2000");

  check_length (format, dull, FRAMES);
  /* Whole packets of every codec, which leave no room for its delay. */
  check_length (format, dull, 23040);
}

/* Nor does a decoder's silence get into the output. */
static void
test_length_of_input (void)
{
  static const char *const paths[] = { "l.flac", "l.ogg", "l.opus", "l.mp3", "-ar 22050 l.mp3",
    "l.w64", "-c:a pcm_s16le l.nut" };

  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    const char *path = strstr (paths[i], "l.");

    shell_run (FFMPEG_COMMAND " -stream_loop 2 -i stereo.wav %s", paths[i]);
    shell_run ("soundstage convert -f -l stereo " UNCHANGED " %s decoded.wav", path);

    g_autoptr (Audio) expected = ffmpeg_read (path, NULL), out = ffmpeg_read ("decoded.wav", NULL);
    g_assert_cmpuint (out->frames, ==, expected->frames);
    g_assert_cmpfloat (measure_error_db (out, expected), <, -40);
  }
}

static void
test_rates (void)
{
  static const struct {
    unsigned rate_hz;
    const char *path;
    unsigned stored_hz;
  } cases[] = {
    { 44100, "rate.opus", 48000 },
    { 8000, "rate.opus", 8000 },
    { 22050, "rate.mp3", 22050 },
    { 96000, "rate.mp3", 48000 },
    { 384000, "rate.ogg", 48000 },
    { 384000, "rate.wav", 384000 },
    { 4000, "rate.flac", 48000 },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) in = audio_tone (cases[i].rate_hz, 1, cases[i].rate_hz, 440, 0.25);
    /* FFmpeg decodes all Opus at one rate. */
    unsigned read_hz = g_str_has_suffix (cases[i].path, "opus") ? 48000 : cases[i].stored_hz;

    ffmpeg_write (in, "rate-in.wav");
    shell_run ("soundstage convert -f rate-in.wav %s", cases[i].path);

    g_autoptr (Audio) out = ffmpeg_read (cases[i].path, NULL);
    g_assert_cmpuint (out->rate_hz, ==, read_hz);
    g_assert_cmpuint (out->frames, ==, read_hz);
  }
}

static void
test_depth (void)
{
  static const char *const cases[][3] = {
    { "pcm_s16le", "depth.flac", "flac,16" },
    { "pcm_s24le", "depth.flac", "flac,24" },
    { "pcm_s24le", "depth.wav", "pcm_s24le,24" },
    { "pcm_f32le", "depth.wav", "pcm_f32le,N/A" },
  };
  g_autoptr (Audio) noise = audio_white (48000, 6, FRAMES, 0.1, 1);

  ffmpeg_write (noise, "noise.au");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run (FFMPEG_COMMAND " -i noise.au -af volume=0.9 -c:a %s depth-in.wav", cases[i][0]);
    shell_run ("soundstage convert -f depth-in.wav %s", cases[i][1]);

    g_autofree char *stored = probe (cases[i][1], "stream=codec_name,bits_per_raw_sample");
    g_autoptr (Audio) in = ffmpeg_read ("depth-in.wav", NULL);
    g_autoptr (Audio) out = ffmpeg_read (cases[i][1], NULL);
    g_assert_cmpstr (stored, ==, cases[i][2]);
    assert_same_audio (out, in);
  }
}

/* The choice goes by the stated length, so a FLAC header that claims 12 hours will do. */
static void
test_rf64 (void)
{
  shell_run (FFMPEG_COMMAND " -i quad.wav huge.flac && printf '\\177' |"
                            " dd of=huge.flac bs=1 seek=22 conv=notrunc");
  shell_run ("soundstage convert --allow-cut huge.flac huge.wav");
  assert_prints ("RF64", "head -c 4 huge.wav");
  assert_tones_in_place ("huge.wav", "quad");
}

static void
test_bitrate (void)
{
  shell_run ("soundstage convert --bitrate 384 5.1.wav bitrate.ac3");
  g_autofree char *stored = probe ("bitrate.ac3", "stream=bit_rate");

  assert_contains (stored, "384000");
  assert_fails (2, "FLAC is lossless", "soundstage convert --bitrate 384 5.1.wav bitrate.flac");
  assert_fails (2, "Opus cannot have 9000", "soundstage convert -b 9000 5.1.wav bitrate.opus");
}

static void
assert_tags (const char *path)
{
  g_autofree char *tags = shell_text (
      "ffprobe -v error -show_entries format_tags:stream_tags -of default=nw=1:nk=1 %s", path);
  g_auto (GStrv) values = g_strsplit (tags, "\n", -1);

  for (const char *const *tag = (const char *[]){ TITLE, "The Band", "An Album", NULL }; *tag;
       tag++)
    if (!g_strv_contains ((const char *const *) values, *tag))
      g_error ("%s lacks the tag '%s': %s", path, *tag, tags);
  assert_contains (tags, "1999");
}

static void
write_tagged (const char *path, const char *more)
{
  shell_run (FFMPEG_COMMAND " -i stereo.wav %s -metadata title='%s' -metadata artist='The Band'"
                            " -metadata album='An Album' -metadata date=1999-04-05 %s",
      more, TITLE, path);
}

static void
test_tags_out (const void *data)
{
  const Format *format = data;
  g_autofree char *path = g_strdup_printf ("tags.%s", format->extension);
  g_autoptr (Outcome) outcome = shell_try ("soundstage convert tagged.flac %s", path);
  g_autofree char *codecs =
      shell_text ("ffprobe -v error -show_entries stream=codec_name -of csv=p=0 %s", path);

  assert_contains (codecs, format->codec);
  if (has_codec (format, "ac3"))
    assert_contains (outcome->errors, "leaving out the tags");
  else
    assert_tags (path);
  /* The cover is there once, or the user is told. */
  g_assert_true (strstr (codecs, "png") == g_strrstr (codecs, "png"));
  g_assert_true (!strstr (codecs, "png") != !strstr (outcome->errors, "leaving out the cover"));
}

static void
test_tags_in (void)
{
  static const char *const paths[] = { "in.wav", "in.mp3", "in.ogg", "in.opus", "in.m4a",
    "in.mka" };

  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    write_tagged (paths[i], "");
    shell_run ("soundstage convert -f %s from.flac", paths[i]);
    assert_tags ("from.flac");
  }
}

/* As a recorded broadcast is: one part after another, here at two rates. */
static void
test_chained_ogg (void)
{
  shell_run (FFMPEG_COMMAND " -i stereo.wav -t 0.5 a.ogg -ar 44100 -t 0.5 b.ogg");
  shell_run ("cat a.ogg b.ogg > chained.ogg && soundstage convert chained.ogg chained.flac");

  g_autoptr (Audio) out = ffmpeg_read ("chained.flac", NULL);
  g_assert_cmpfloat_with_epsilon ((double) out->frames, 48000, 5);
}

static void
add_for_each_format (const char *name, GTestDataFunc test)
{
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree char *path = g_strdup_printf ("/convert/%s/%s", name, formats[i].extension);
    g_test_add_data_func (path, &formats[i], test);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autofree char *path = g_strconcat (layouts[i], ".wav", NULL);
    media_write_tones (path, layouts[i], FRAMES);
  }
  write_tagged ("tagged.flac",
      "-f lavfi -i color=s=64x64:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic");

  g_test_add_func ("/convert/every-format-is-listed", test_every_format_is_listed);
  add_for_each_format ("speakers", test_speakers);
  add_for_each_format ("length", test_length);
  add_for_each_format ("tags-out", test_tags_out);
  g_test_add_func ("/convert/length-of-input", test_length_of_input);
  g_test_add_func ("/convert/tags-in", test_tags_in);
  g_test_add_func ("/convert/opus-gets-a-silent-lfe", test_opus_gets_a_silent_lfe);
  g_test_add_func ("/convert/side-labels", test_side_labels);
  g_test_add_func ("/convert/rates", test_rates);
  g_test_add_func ("/convert/depth", test_depth);
  g_test_add_func ("/convert/rf64", test_rf64);
  g_test_add_func ("/convert/bitrate", test_bitrate);
  g_test_add_func ("/convert/chained-ogg", test_chained_ogg);
  return g_test_run ();
}
