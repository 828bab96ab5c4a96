/* What convert writes, as FFmpeg reads it back. */
#include <stdbool.h>
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define TITLE "Ça \"va\", 東京 & 100%"

enum {
  FRAMES = 24007, /* a whole number of no codec's packets */
  AC3_DELAY = 256,
  AC3_PACKET = 1536,
  AAC_PACKET = 1024,
};

typedef struct {
  const char *extension, *codec;
  const char *held, *refused; /* layouts; few where another row has the same codec */
} Format;

#define UP_TO_5_1 "mono stereo 2.1 3.0 quad 5.0 5.1"
#define XIPH "mono stereo 3.0 quad 5.0 5.1 6.1 7.1"

static const char *const layouts[] = { "mono", "stereo", "2.1", "3.0", "quad", "4.1", "5.0", "5.1",
  "6.1", "7.1", "5.1.2", "5.1.4", "7.1.4" };

static const Format formats[] = {
  { "wav", "pcm_s16le", UP_TO_5_1 " 4.1 6.1 7.1 5.1.2 5.1.4 7.1.4", "" },
  { "flac", "flac", UP_TO_5_1 " 4.1 6.1 7.1 5.1.2", "5.1.4" },
  { "ogg", "vorbis", XIPH, "2.1" },
  { "opus", "opus", XIPH, "4.1 5.1.2" },
  { "mp3", "mp3", "mono stereo", "5.1" },
  { "m4a", "aac", UP_TO_5_1 " 6.1 7.1", "5.1.2" },
  { "ac3", "ac3", UP_TO_5_1, "4.1" },
  { "eac3", "eac3", "2.1 quad 5.1", "7.1" },
  { "mka", "flac", "4.1 5.1.4", "" },
  { "mkv", "flac", "5.1.2 7.1.4", "" },
  { "mp4", "aac", "7.1", "" },
  { "webm", "opus", "7.1", "" },
  { "mov", "aac", "quad 6.1 7.1", "" },
  { "ts", "ac3", "2.1 5.1", "7.1" },
};

static bool
has_codec (const Format *format, const char *codec)
{
  return g_str_has_suffix (format->codec, codec);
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
  assert_contains (help,
      "  mono, stereo, 3.0, 2.1, quad, 5.0, 4.1, 5.1, 6.1, 7.1, 5.1.2, 5.1.4, 7.1.4, headphones\n");
}

static void
test_speakers (const void *data)
{
  const Format *format = data;
  g_auto (GStrv) held = g_strsplit (format->held, " ", -1);
  g_auto (GStrv) refused = g_strsplit (format->refused, " ", -1);
  g_auto (GStrv) paths = g_new0 (char *, g_strv_length (held) + 1);

  for (unsigned i = 0; held[i]; i++) {
    paths[i] = g_strdup_printf ("out-%s.%s", held[i], format->extension);
    shell_run (
        "soundstage convert " CONVERT_UNCHANGED " -l %s %s.wav %s", held[i], held[i], paths[i]);
  }
  assert_all_tones_in_place (paths, held);
  for (char **layout = refused; *layout; layout++) {
    g_autofree char *message = g_strdup_printf ("cannot hold %s with each speaker", *layout);

    assert_fails (
        2, message, "soundstage convert -l %s stereo.wav no.%s", *layout, format->extension);
  }
  assert_prints ("", "find . -name 'no.*'");
}

static void
test_codecs (void)
{
  static const char *const cases[][3] = { { "eac3", "mkv", "5.1" }, { "ac3", "mp4", "quad" },
    { "opus", "mp4", "7.1" }, { "alac", "m4a", "5.1" }, { "alac", "mka", "3.0" },
    { "alac", "mp4", "5.0" }, { "vorbis", "webm", "6.1" }, { "pcm", "mkv", "5.0" },
    { "pcm", "mka", "7.1" }, { "aac", "mka", "6.1" }, { "pcm", "mov", "4.1" },
    { "pcm", "mov", "7.1.4" }, { "alac", "mov", "5.1" }, { "eac3", "mov", "5.1" },
    { "eac3", "ts", "quad" }, { "aac", "ts", "5.1" }, { "opus", "ts", "7.1" },
    { "mp3", "ts", "stereo" } };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = g_strdup_printf ("%s.%s", cases[i][0], cases[i][1]);

    shell_run ("soundstage convert -f " CONVERT_UNCHANGED " -l %s --codec %s %s.wav %s",
        cases[i][2], cases[i][0], cases[i][2], path);
    g_autofree char *codec = probe (path, "stream=codec_name");
    g_assert_true (g_str_has_prefix (codec, cases[i][0]));
    assert_tones_in_place (path, cases[i][2]);
  }
  assert_fails (2, "PCM cannot hold quad", "soundstage convert -l quad -c pcm quad.wav no.mka");
  assert_fails (2, "AAC cannot hold 7.1", "soundstage convert -l 7.1 -c aac 7.1.wav no.ts");
}

/* By default FFmpeg forgives its own encoder's labels. */
static void
test_aac_by_the_standard (void)
{
  for (const char *const *layout = (const char *[]){ "2.1", "quad", "6.1", "7.1", NULL }; *layout;
       layout++) {
    shell_run (
        "soundstage convert -f " CONVERT_UNCHANGED " -l %s %s.wav strict.m4a", *layout, *layout);
    assert_prints (*layout,
        FFMPEG_COMMAND
        " -xerror -strict strict -i strict.m4a strict.wav 2>&1"
        " && ffprobe -v error -show_entries stream=channel_layout -of csv=p=0 strict.wav");
    assert_tones_in_place ("strict.wav", *layout);
  }
}

/* Each container and codec orders its channels in its own way. */
static void
test_speakers_of_input (void)
{
  static const char *const cases[][3] = { { "5.1", "", "aiff" }, { "7.1", "", "flac" },
    { "6.1", "", "flac" }, { "quad", "", "flac" }, { "7.1", "", "ogg" }, { "7.1", "", "m4a" },
    { "5.1", "-c:a pcm_s24le", "mov" }, { "5.1", "-c:a alac", "caf" }, { "7.1.4", "", "wv" },
    { "7.1", "-c:a pcm_bluray", "m2ts" }, { "5.1", "-c:a truehd -strict -2", "mkv" } };
  g_autoptr (GString) inputs = g_string_new (NULL), outputs = g_string_new (NULL);
  g_auto (GStrv) paths = g_new0 (char *, G_N_ELEMENTS (cases) + 1);
  char *held[G_N_ELEMENTS (cases)];

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_string_append_printf (inputs, " -i %s.wav", cases[i][0]);
    g_string_append_printf (outputs, " -map %zu %s %zu.%s", i, cases[i][1], i, cases[i][2]);
  }
  shell_run (FFMPEG_COMMAND "%s%s", inputs->str, outputs->str);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    held[i] = (char *) cases[i][0];
    paths[i] = g_strdup_printf ("from-%s-%s.wav", cases[i][2], held[i]);
    shell_run ("soundstage convert %zu.%s %s", i, cases[i][2], paths[i]);
  }
  assert_all_tones_in_place (paths, held);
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
  g_autofree char *source = g_strdup_printf ("%zu-frames.wav", frames);
  g_autofree char *path = g_strdup_printf ("length.%s", format->extension);
  size_t delay = has_codec (format, "ac3") ? AC3_DELAY : 0;

  if (!g_file_test (source, G_FILE_TEST_EXISTS))
    ffmpeg_write (in, source);
  shell_run ("soundstage convert -f -l stereo " CONVERT_UNCHANGED " %s %s", source, path);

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
  g_autoptr (Audio) dull = audio_tone (48000, 2, FRAMES, 440, 0.2);
  g_autoptr (Audio) second_tone = audio_tone (48000, 2, FRAMES, 1013, 0.2);

  audio_add (dull, second_tone, 1);
  check_length (format, dull, FRAMES);
  /* Whole packets of every codec, which leave no room for its delay. */
  if (!has_codec (format, "flac") && !has_codec (format, "s16le"))
    check_length (format, dull, 23040);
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

/* Loud noise in 24 bits, at a high rate and in many channels, makes the largest packets. */
static void
test_largest_packets (void)
{
  static const char *const cases[][3] = {
    { "flac", "7.1", "large.flac" },
    { "flac", "7.1", "large.mka" },
    { "alac", "5.1", "large.m4a" },
    { "wavpack", "7.1.4", "large.mka" },
  };

  for (unsigned rate_hz = 192000; rate_hz <= 384000; rate_hz *= 2) {
    g_autoptr (Audio) noise = audio_white (rate_hz, 2, rate_hz / 2, 0.2, 1);

    ffmpeg_write (noise, "large-in.wav");
    for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
      shell_run (
          "soundstage convert -f --preset low-latency --codec %s --layout %s large-in.wav %s",
          cases[i][0], cases[i][1], cases[i][2]);

      g_autoptr (Audio) out = ffmpeg_read (cases[i][2], NULL);
      g_assert_cmpuint (out->frames, ==, noise->frames);
    }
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

/* Rounding a tone of under one step gives harmonics. With triangular dither there is only noise,
 * of a quarter of a step squared, and silence is left alone. */
static void
test_dither (void)
{
  const double step = 1.0 / 32768;

  shell_run (FFMPEG_COMMAND " -f lavfi -i 'aevalsrc=0|0|0.05*sin(2*PI*1000*t):c=3.0:s=48000:d=0.5'"
                            " centre.wav -c:a pcm_f32le -af aformat=s16 centre-float.wav");
  shell_run ("soundstage convert -l stereo centre.wav dithered.wav"
             " && soundstage convert -l stereo centre-float.wav exact.wav"
             " && soundstage convert -l 5.1 centre.wav spare.wav");

  g_autoptr (Audio) error = ffmpeg_read ("dithered.wav", NULL),
                    exact = ffmpeg_read ("exact.wav", NULL);
  g_autoptr (Audio) spare = ffmpeg_read ("spare.wav", NULL);
  audio_add (error, exact, -1);
  g_assert_cmpfloat_with_epsilon (measure_channel_power (error, 0) / (step * step), 0.25, 0.02);
  g_assert_cmpfloat (measure_stereo_icc (error), <, 0.05);
  g_assert_cmpfloat (measure_channel_power (spare, 4), ==, 0);
}

/* WAV becomes RF64 past 4 GiB, for which its header must keep room. */
static void
test_room_for_rf64 (void)
{
  assert_prints ("JUNK", "soundstage convert quad.wav room.wav && head -c 16 room.wav | tail -c 4");
}

static void
test_bitrate (void)
{
  shell_run ("soundstage convert --bitrate 384 5.1.wav bitrate.ac3");
  g_autofree char *stored = probe ("bitrate.ac3", "stream=bit_rate");

  assert_contains (stored, "384000");
  assert_fails (2, "FLAC is lossless", "soundstage convert --bitrate 384 5.1.wav bitrate.flac");
  assert_fails (2, "Opus cannot have 9000", "soundstage convert -b 9000 5.1.wav bitrate.opus");
  assert_fails (2, "AC-3 cannot have 32", "soundstage convert -b 32 7.1.wav -l 5.1 low.ac3");
}

static void
test_changed_bitrate_is_said (void)
{
  static const struct {
    const char *arguments, *warning, *stored;
  } cases[] = {
    { "-b 100 rounded.mp3", "MP3 cannot have 100 kbit/s here; using 96", "96000" },
    { "-b 400 top.mp3", "MP3 cannot have 400 kbit/s here; using 320", "320000" },
    { "-b 200 --loudness -20 rounded.ac3", "AC-3 cannot have 200 kbit/s here; using 192",
        "192000" },
    { "-b 900 top.m4a", "AAC cannot have 900 kbit/s here; using 576", NULL },
  };
  g_autoptr (Audio) noise = audio_white (48000, 2, 6 * (size_t) 48000, 0.1, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *warning = g_strconcat ("soundstage: stereo.wav: ", cases[i].warning, NULL);

    assert_prints (
        warning, "soundstage convert -l stereo stereo.wav %s 2>&1 | grep kbit", cases[i].arguments);
    if (cases[i].stored) {
      g_autofree char *stored = probe (strrchr (cases[i].arguments, ' '), "stream=bit_rate");
      assert_contains (stored, cases[i].stored);
    }
  }
  ffmpeg_write (noise, "long.wav");
  assert_prints ("", "soundstage convert -l stereo -b 200 long.wav exact.eac3 2>&1");
  assert_prints ("1",
      "soundstage convert -l stereo -b 4 long.wav low.m4a 2>&1 | grep -c 'AAC came to .*, not 4'");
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
  g_assert_true (has_codec (format, "ac3") || !strstr (outcome->errors, "leaving out the tags"));
  /* The cover is there once, or the user is told. */
  g_assert_true (strstr (codecs, "png") == g_strrstr (codecs, "png"));
  g_assert_true (!strstr (codecs, "png") != !strstr (outcome->errors, "leaving out the cover"));
  g_assert_true (!strstr (codecs, "png") == !!strstr ("wav eac3 webm mov ts", format->extension));
}

static void
test_tags_in (void)
{
  static const char *const paths[] = { "in.wav", "in.mp3", "in.ogg", "in.opus", "in.m4a",
    "in.mka" };

  shell_run (FFMPEG_COMMAND
      " -i tagged.flac -vn in.wav -vn in.mp3 -vn in.ogg -vn in.opus -vn in.m4a -vn in.mka");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++) {
    shell_run ("soundstage convert -f %s from.flac", paths[i]);
    assert_tags ("from.flac");
  }
}

static void
test_stale_tags (void)
{
  shell_run (
      FFMPEG_COMMAND " -i stereo.wav -metadata REPLAYGAIN_TRACK_GAIN=-7 -metadata"
                     " replaygain_album_peak=0.3 -metadata R128_TRACK_GAIN=-1234 -metadata"
                     " iTunNORM=1 -metadata iTunSMPB=2 -metadata"
                     " WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x3 -metadata MOOD=calm stale.flac");
  assert_prints ("MOOD=calm\nMOOD=calm",
      "for out in fresh.flac fresh.opus; do soundstage convert stale.flac $out 2>&1; ffprobe -v "
      "error"
      " -show_entries format_tags:stream_tags -of default=nw=1 $out | cut -c5- | grep -iv "
      "^encoder; done");
}

/* The time reference counts frames, so it follows the rate. */
static void
test_broadcast_wav (void)
{
  const char *fields = "ffprobe -v error -of default=nw=1 -show_entries format_tags";

  shell_run (FFMPEG_COMMAND
      " -i stereo.wav -write_bext 1 -metadata description=Take -metadata"
      " originator=Me -metadata originator_reference=R1 -metadata"
      " origination_date=2020-01-02 -metadata origination_time=03:04:05"
      " -metadata time_reference=5000000000 -metadata coding_history=A=PCM"
      " -metadata umid=0x060A2B340101010501010F101300000041424344454647485152535455565758"
      " bwf.wav && LC_ALL=C sed -i 's/ABCD/\\xa1\\xb2CD/' bwf.wav");
  assert_prints ("",
      "soundstage convert bwf.wav bwf-out.wav 2>&1 && diff <(%s bwf.wav | sort) <(%s bwf-out.wav | "
      "sort)",
      fields, fields);
  shell_run (FFMPEG_COMMAND
      " -i stereo.wav -ar 24000 -write_bext 1 -metadata time_reference=24000 slow.wav");
  assert_prints ("TAG:time_reference=48000",
      "soundstage convert slow.wav slow.opus && ffprobe -v error -of default=nw=1 -show_entries "
      "stream_tags=time_reference slow.opus");
}

static void
write_every_layout (void)
{
  g_autoptr (GString) outputs = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autofree char *path = g_strconcat (layouts[i], ".wav", NULL);
    g_autofree char *output = media_tones_output (path, layouts[i], FRAMES);

    g_string_append (outputs, output);
  }
  shell_run (FFMPEG_COMMAND "%s", outputs->str);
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
  write_every_layout ();
  shell_run (FFMPEG_COMMAND
      " -i stereo.wav -f lavfi -i color=s=64x64:d=0.04 -map 0 -map 1 -c:v png"
      " -disposition:v attached_pic -metadata title='%s' -metadata artist='The Band'"
      " -metadata album='An Album' -metadata date=1999-04-05 tagged.flac",
      TITLE);

  g_test_add_func ("/convert/every-format-is-listed", test_every_format_is_listed);
  add_for_each_format ("speakers", test_speakers);
  add_for_each_format ("length", test_length);
  add_for_each_format ("tags-out", test_tags_out);
  g_test_add_func ("/convert/tags-in", test_tags_in);
  g_test_add_func ("/convert/side-labels", test_side_labels);
  g_test_add_func ("/convert/rates", test_rates);
  g_test_add_func ("/convert/largest-packets", test_largest_packets);
  g_test_add_func ("/convert/depth", test_depth);
  g_test_add_func ("/convert/bitrate", test_bitrate);
  g_test_add_func ("/convert/changed-bitrate-is-said", test_changed_bitrate_is_said);
  g_test_add_func ("/convert/room-for-rf64", test_room_for_rf64);
  g_test_add_func ("/convert/codecs", test_codecs);
  g_test_add_func ("/convert/aac-by-the-standard", test_aac_by_the_standard);
  g_test_add_func ("/convert/speakers-of-input", test_speakers_of_input);
  g_test_add_func ("/convert/dither", test_dither);
  g_test_add_func ("/convert/stale-tags", test_stale_tags);
  g_test_add_func ("/convert/broadcast-wav", test_broadcast_wav);
  return g_test_run ();
}
