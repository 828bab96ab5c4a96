/* What a stream says about itself is obeyed, frame by frame, or named. */
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define CONVERT "soundstage convert -f "
#define TONE(hz) "0.1*sin(2*PI*" #hz "*t)"
#define SOURCE(channels, layout) " -f lavfi -i 'aevalsrc=" channels ":c=" layout ":s=48000:d=0.96'"
#define TWO_TONES SOURCE (TONE (400) "|" TONE (1000), "stereo")
#define SIX_TONES SOURCE (TONE (400) "|0|" TONE (1000) "|0|" TONE (1600) "|0", "5.1(side)")

enum {
  RATE_HZ = 48000,
  /* The length of a source: whole packets of AC-3, MPEG audio and AAC. */
  PART_FRAMES = 46080,
};

/* In the middle of a part of the left channel, against the tone as it was made. */
static double
tone_db (const Audio *audio, unsigned part, double hz)
{
  size_t start = (size_t) part * PART_FRAMES + PART_FRAMES / 4;

  g_assert_cmpuint (start + RATE_HZ / 2, <=, audio->frames);
  return decibels (
      measure_tone_power (audio->planes[0] + start, RATE_HZ / 2, hz / RATE_HZ, NULL) / 0.005);
}

static void
assert_says (const char *path, const char *words, gboolean expected)
{
  g_autofree char *said = shell_text (CONVERT "-l 5.1 %s said.wav 2>&1", path);

  if ((strstr (said, words) != NULL) != expected)
    g_error ("%s: '%s' %s '%s'", path, said, expected ? "lacks" : "has", words);
}

static GByteArray *
load (const char *path)
{
  char *data;
  gsize size;

  g_assert_true (g_file_get_contents (path, &data, &size, NULL));
  return g_byte_array_new_take ((guint8 *) data, size);
}

static void
save (const GByteArray *bytes, const char *path)
{
  g_assert_true (g_file_set_contents (path, (const char *) bytes->data, bytes->len, NULL));
}

static void
test_dialnorm (void)
{
  static const char *const codecs[] = { "ac3", "eac3" };

  shell_run (
      FFMPEG_COMMAND TWO_TONES " -dialnorm -31 31.ac3 -dialnorm -24 24.ac3 -dialnorm -31"
                               " 31.eac3 -dialnorm -24 24.eac3 -dialnorm -24 -ar 44100 cd.ac3");
  for (size_t i = 0; i < G_N_ELEMENTS (codecs); i++) {
    assert_fails (0, "dialnorm of -24",
        "cat {31,24,24}.%s > night.%s && " CONVERT CONVERT_UNCHANGED " -l stereo night.%s even.wav",
        codecs[i], codecs[i], codecs[i]);

    g_autoptr (Audio) out = ffmpeg_read ("even.wav", NULL);
    g_assert_cmpfloat_with_epsilon (tone_db (out, 0, 400), 0, 0.05);
    g_assert_cmpfloat_with_epsilon (tone_db (out, 1, 400), -7, 0.05);
  }
  assert_says ("cd.ac3", "dialnorm of -24", TRUE);
  shell_run ("dd conv=swab if=24.ac3 of=swapped.ac3");
  assert_says ("swapped.ac3", "dialnorm of -24", TRUE);
}

/* As FFmpeg's decoder plays it on two speakers, when it obeys all that the stream states. */
static Audio *
as_received (const char *path)
{
  shell_run (FFMPEG_COMMAND " -target_level -31 -downmix stereo -i %s received.wav", path);
  return ffmpeg_read ("received.wav", NULL);
}

static void
test_passed_on_to_a_receiver (void)
{
  static const int tones_hz[] = { 400, 1000, 1600 };

  shell_run (
      FFMPEG_COMMAND SIX_TONES " -dialnorm -22 -center_mixlev 0.5 -surround_mixlev 0.5 old.ac3");

  g_autoptr (Audio) old = as_received ("old.ac3");
  for (const char *const *path = (const char *[]){ "new.ac3", "new.eac3", NULL }; *path; path++) {
    assert_prints ("", CONVERT "old.ac3 %s 2>&1", *path);

    g_autoptr (Audio) new = as_received (*path);
    for (size_t i = 0; i < G_N_ELEMENTS (tones_hz); i++)
      g_assert_cmpfloat_with_epsilon (
          tone_db (new, 0, tones_hz[i]), tone_db (old, 0, tones_hz[i]), 0.1);
  }

  /* The dialnorm is then the new loudness, which a receiver brings to -31. */
  shell_run (CONVERT "--loudness -18 old.ac3 loud.ac3");
  g_assert_cmpfloat_with_epsilon (
      shell_number ("ffmpeg -nostdin -target_level -31 -i loud.ac3 -af ebur128 -f null - 2>&1"
                    " | awk '$1 == \"I:\" { print $2 }'"),
      -31, 0.3);
}

/* It would turn 24 into 28, and so one packet up by 4 dB. */
static void
test_damaged_dialnorm (void)
{
  enum {
    PACKET_BYTES = 768,
    DIALNORM_AT = 6,
  };

  shell_run (FFMPEG_COMMAND TWO_TONES " -dialnorm -24 -b:a 192k whole.ac3");

  g_autoptr (GByteArray) bytes = load ("whole.ac3");
  bytes->data[10 * PACKET_BYTES + DIALNORM_AT + 1] ^= 0x80;
  save (bytes, "hit.ac3");
  shell_run ("for name in whole hit; do " CONVERT CONVERT_UNCHANGED
             " -l stereo $name.ac3 $name.wav; done; cmp whole.wav hit.wav");
}

static void
test_mix_levels (void)
{
  static const struct {
    const char *options, *path;
    double center_db, surround_db;
  } cases[] = {
    { "-center_mixlev 0.5 -surround_mixlev 0.707", "plain.ac3", -6, -3 },
    { "-loro_cmixlev 1 -loro_surmixlev 0.595 -ltrt_cmixlev 0.5", "extended.ac3", 0, -4.5 },
    { "-loro_cmixlev 1.414 -loro_surmixlev 0.5 -ltrt_cmixlev 0.5", "stated.eac3", 3, -6 },
    { "", "unstated.eac3", -3, -3 },
    /* A/52, section 7.8.2: a lone surround goes to each side with 0.7 of its level. */
    { "-af 'pan=4.0|FL=FL|FC=FC|BC=SL' -center_mixlev 0.595 -surround_mixlev 0.5", "lone.ac3", -4.5,
        -9 },
  };
  g_autoptr (GString) outputs = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    g_string_append_printf (outputs, " %s %s", cases[i].options, cases[i].path);
  shell_run (FFMPEG_COMMAND SIX_TONES "%s", outputs->str);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    shell_run (CONVERT "-l stereo %s folded.wav", cases[i].path);

    g_autoptr (Audio) out = ffmpeg_read ("folded.wav", NULL);
    double front_db = tone_db (out, 0, 400);
    g_assert_cmpfloat_with_epsilon (tone_db (out, 0, 1000) - front_db, cases[i].center_db, 0.1);
    g_assert_cmpfloat_with_epsilon (tone_db (out, 0, 1600) - front_db, cases[i].surround_db, 0.1);
  }

  shell_run ("cat plain.ac3 extended.ac3 > both.ac3 && " CONVERT "-l stereo both.ac3 both.wav");
  g_autoptr (Audio) both = ffmpeg_read ("both.wav", NULL);
  g_assert_cmpfloat_with_epsilon (tone_db (both, 1, 1000) - tone_db (both, 0, 1000), 6, 0.1);
}

static void
test_matrix_flags (void)
{
  shell_run (FFMPEG_COMMAND TWO_TONES SIX_TONES
      " -map 0 -dsur_mode on on.ac3 -map 0 -dsur_mode on on.eac3 -map 0 -dsur_mode off off.ac3"
      " -map 1 -dsurex_mode on ex.ac3 -map 1 -dsurex_mode on ex.eac3"
      " -map 1 -dsurex_mode off flat.ac3");
  shell_run ("cat on.ac3 off.ac3 off.ac3 > seldom.ac3");
  assert_says ("on.ac3", "Dolby Surround", TRUE);
  assert_says ("on.eac3", "Dolby Surround", TRUE);
  assert_says ("seldom.ac3", "Dolby Surround", FALSE);
  assert_says ("ex.ac3", "Surround EX", TRUE);
  assert_says ("ex.eac3", "Surround EX", TRUE);
  assert_says ("flat.ac3", "Surround EX", FALSE);
}

/* Bits are written as text, in which all but 0 and 1 is for the reader. It pads with zeros. */
static void
append_bits (GByteArray *bytes, const char *bits)
{
  for (unsigned count = 0; *bits; bits++)
    if (*bits == '0' || *bits == '1') {
      if (count % 8 == 0)
        g_byte_array_append (bytes, (guint8[]){ 0 }, 1);
      bytes->data[bytes->len - 1] |= (*bits - '0') << (7 - count++ % 8);
    }
}

/* A frame of 128 bytes with no sound, which the decoder conceals, and a true checksum. */
static void
append_ac3_frame (GByteArray *bytes, const char *header)
{
  guint start = bytes->len;
  guint16 crc = 0;

  append_bits (bytes, "0000 1011 0111 0111");
  append_bits (bytes, header);
  while (bytes->len < start + 126)
    append_bits (bytes, "0");
  for (guint i = 8 * (start + 2); i < 8 * bytes->len; i++)
    crc = (guint16) (crc << 1 ^ ((crc >> 15 ^ bytes->data[i / 8] >> (7 - i % 8)) & 1 ? 0x8005 : 0));
  g_byte_array_append (bytes, (guint8[]){ crc >> 8, crc & 0xff }, 2);
}

#define PLAIN "crc 0000000000000000 rate 00 size 000000 bsid 01000 bsmod 000"
#define ENHANCED(type) type " id 000 size 00000111111 rate 00 blocks 11"
#define FIVE_ONE " acmod 111 lfe 1 bsid 10000 dialnorm 11111"
#define OBJECTS " addbsi 1 000001 00000001 00010000"

/* Those that FFmpeg's encoder cannot write. */
static void
test_rare_ac3_headers (void)
{
  static const struct {
    const char *first, *second, *words;
    gboolean is_said;
  } cases[] = {
    { PLAIN " acmod 000 lfe 0 dialnorm 11111 000 11111", NULL, "dual mono", TRUE },
    { PLAIN " acmod 010 dsur 00 lfe 0 dialnorm 11111", NULL, "dual mono", FALSE },
    { ENHANCED ("00") " acmod 000 lfe 0 bsid 10000 dialnorm 11111 0 11111", NULL, "dual mono",
        TRUE },
    { ENHANCED ("00") FIVE_ONE " compr 0 mix 0 info 0" OBJECTS, NULL, "Atmos", TRUE },
    { ENHANCED ("00") FIVE_ONE " compr 0 mix 0 info 0 addbsi 1 000001 11111110 00010000", NULL,
        "Atmos", FALSE },
    { ENHANCED ("00") FIVE_ONE " compr 1 00000000 mix 1 00 100 100 100 100 lfe 1 00000"
                               " scales 1 000000 1 000000 mixdef 11 00000 0000000000000000"
                               " blocks 1 0 1 00000 0000 info 1 000 00 ex 00 1 00000000 0" OBJECTS,
        NULL, "Atmos", TRUE },
    { PLAIN " acmod 111 00 00 lfe 1 dialnorm 11111",
        ENHANCED ("01") " acmod 010 lfe 0 bsid 10000 dialnorm 11111 compr 0"
                        " chanmap 1 0000001000000000 mix 0 info 0" OBJECTS,
        "Atmos", TRUE },
    { ENHANCED ("00") " acmod 111 lfe 1 bsid 10000 dialnorm 10100",
        ENHANCED ("01") " acmod 010 lfe 0 bsid 10000 dialnorm 00001 compr 0"
                        " chanmap 1 0000001000000000",
        "dialnorm of -20", TRUE },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GByteArray) bytes = g_byte_array_new ();
    g_autofree char *path = g_strdup_printf ("rare-%zu.eac3", i);

    for (int packet = 0; packet < 20; packet++) {
      append_ac3_frame (bytes, cases[i].first);
      if (cases[i].second)
        append_ac3_frame (bytes, cases[i].second);
    }
    save (bytes, path);
    assert_says (path, cases[i].words, cases[i].is_said);
  }
}

static void
assert_takes_first_programme (const char *path)
{
  assert_fails (0, "dual mono", CONVERT "-l mono %s first.wav", path);

  g_autoptr (Audio) out = ffmpeg_read ("first.wav", NULL);
  g_assert_cmpfloat_with_epsilon (tone_db (out, 0, 400), 0, 0.6);
  g_assert_cmpfloat (tone_db (out, 0, 1000), <, -40);
}

static void
mark_dual_channel (const char *from, const char *to, guint first_packet, guint packets)
{
  enum {
    PACKET_BYTES = 576
  };
  g_autoptr (GByteArray) bytes = load (from);

  for (guint p = first_packet; p < first_packet + packets && p < bytes->len / PACKET_BYTES; p++)
    bytes->data[p * PACKET_BYTES + 3] |= 0x80;
  save (bytes, to);
}

static void
test_mpeg_dual_channel (void)
{
  shell_run (FFMPEG_COMMAND TWO_TONES " -b:a 192k s.mp2 -b:a 192k -joint_stereo 0 -write_xing 0"
                                      " -id3v2_version 0 s.mp3");
  mark_dual_channel ("s.mp2", "d.mp2", 0, 100);
  mark_dual_channel ("s.mp3", "d.mp3", 0, 100);
  mark_dual_channel ("s.mp2", "hit.mp2", 10, 1);
  assert_takes_first_programme ("d.mp2");
  shell_run (FFMPEG_COMMAND " -i d.mp2 -c copy d.mp4");
  assert_says ("d.mp4", "taking the first", TRUE);
  assert_fails (0, "flagged as dual mono", CONVERT "d.mp3 flagged.wav");
  shell_run (CONVERT "s.mp3 unflagged.wav && cmp flagged.wav unflagged.wav");
  assert_says ("hit.mp2", "dual mono", FALSE);

  shell_run ("cat s.mp2 d.mp2 s.mp2 > news.mp2 && " CONVERT "-l mono news.mp2 news.wav && " CONVERT
             "-l mono --channels 2 news.mp2 second.wav");
  g_autoptr (Audio) news = ffmpeg_read ("news.wav", NULL);
  g_autoptr (Audio) second = ffmpeg_read ("second.wav", NULL);
  g_assert_cmpuint (news->frames, ==, second->frames);
  for (unsigned part = 0; part < 3; part++)
    g_assert_cmpint (tone_db (news, part, 1000) < -40, ==, part == 1);
  g_assert_cmpfloat (tone_db (second, 1, 400), <, -40);
}

/* Of the next packet of mono in ADTS: the bits of its one element, after the type and the tag. */
static char *
next_element (const GByteArray *adts, guint *at)
{
  const guint8 *packet = adts->data + *at;
  guint size = (packet[3] & 3) << 11 | packet[4] << 3 | packet[5] >> 5;
  GString *bits = g_string_new (NULL);

  for (guint i = 8 * 7 + 3 + 4; i < 8 * size; i++)
    g_string_append_c (bits, packet[i / 8] >> (7 - i % 8) & 1 ? '1' : '0');
  *at += size;
  *g_strrstr (bits->str, "111") = '\0';
  return g_string_free (bits, FALSE);
}

static void
join_programmes (const char *path, const char *configuration, const char *preamble)
{
  g_autoptr (GByteArray) left = load ("left.aac"), right = load ("right.aac");
  g_autoptr (GByteArray) out = g_byte_array_new ();

  for (guint l = 0, r = 0; l < left->len;) {
    g_autofree char *first = next_element (left, &l);
    g_autofree char *second = next_element (right, &r);
    g_autofree char *packet = g_strconcat ("111111111111 0 00 1 01 0011 0", configuration,
        "0000 length 0000000000000 11111111111 00", preamble, "000 0000", first, "000 0001", second,
        "111", NULL);
    guint start = out->len;

    append_bits (out, packet);
    out->data[start + 4] = (guint8) ((out->len - start) >> 3);
    out->data[start + 5] |= (guint8) ((out->len - start) << 5);
  }
  save (out, path);
}

static void
test_aac_dual_mono (void)
{
  static const char *const paths[] = { "two.aac", "listed.aac", "two.m4a", "listed.mka",
    "two.latm" };

  shell_run (FFMPEG_COMMAND TWO_TONES " -af 'pan=mono|c0=c0' -flags bitexact left.aac"
                                      " -af 'pan=mono|c0=c1' -flags bitexact right.aac pair.aac");
  join_programmes ("two.aac", "010", "fill 110 0001 00000000");
  join_programmes ("listed.aac", "000",
      "101 0000 01 0011 front 0010 0000 0000 00 000 0000 0 0 0 00000 00001 align 0 00000000");
  shell_run (FFMPEG_COMMAND " -i two.aac -i listed.aac -map 0 -c copy two.m4a"
                            " -map 1 -c copy listed.mka");
  shell_run (FFMPEG_COMMAND " -i two.m4a -c copy two.latm");
  for (size_t i = 0; i < G_N_ELEMENTS (paths); i++)
    assert_takes_first_programme (paths[i]);
  assert_says ("pair.aac", "dual mono", FALSE);
  assert_says ("left.aac", "dual mono", FALSE);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/convert/dialnorm", test_dialnorm);
  g_test_add_func ("/convert/damaged-dialnorm", test_damaged_dialnorm);
  g_test_add_func ("/convert/mix-levels", test_mix_levels);
  g_test_add_func ("/convert/matrix-flags", test_matrix_flags);
  g_test_add_func ("/convert/rare-ac3-headers", test_rare_ac3_headers);
  g_test_add_func ("/convert/passed-on-to-a-receiver", test_passed_on_to_a_receiver);
  g_test_add_func ("/convert/mpeg-dual-channel", test_mpeg_dual_channel);
  g_test_add_func ("/convert/aac-dual-mono", test_aac_dual_mono);
  return g_test_run ();
}
