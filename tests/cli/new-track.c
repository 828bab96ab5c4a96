/* What a new track says about itself: its title, and the fields of AC-3 and E-AC-3. */
#include "gst/cli/copy/title.h"
#include "gst/cli/syntax/bits.h"
#include "gst/cli/syntax/dolby.h"

static void
test_titles (void)
{
  static const char *const cases[][2] = {
    { "English Stereo AAC 2.0", "English" },
    { "Director's commentary (AAC-LC 2.0, 48 kHz, 160 kb/s)", "Director's commentary" },
    { "DTS-HD MA 2.0 / 48 kHz / 3 456 kbps / 24-bit", NULL },
    { "[Stereo] Deutsch", "Deutsch" },
    { "Français - Stéréo - VFQ", "Français - VFQ" },
    { "Dub (Studio A, AAC2.0 @ 192kbps)", "Dub (Studio A)" },
    { "Original stereo mix", "Original mix" },
    { "Русский | AC3 2ch | дубляж", "Русский | дубляж" },
    { "TrueHD Atmos 7.1.2 Theatrical", "Theatrical" },
    { "Surround 5.1 Dolby Digital Plus", "Surround 5.1 Dolby Digital Plus" },
    { "English DTS 5.1", "English 5.1" },
    { "A monologue on stereotypes, 12.05.2021", "A monologue on stereotypes, 12.05.2021" },
    { "Opus 40 - at the Dolby Theatre -", "Opus 40 - at the Dolby Theatre -" },
    { "English • AAC • 2.0", "English" },
    { "English – AC3 2/0 @ 128k", "English" },
    { "Eng.AAC.2.0.Dub", "Eng.Dub" },
    { "日本語2.0ch", "日本語" },
    { "Lecture 2.1: Mono no aware, by DD Smith, 4K",
        "Lecture 2.1: Mono no aware, by DD Smith, 4K" },
    { "Caf\xe9 stereo", "Caf\xe9" },
  };
  const AVCodecParameters old = { .codec_id = AV_CODEC_ID_AAC, .ch_layout.nb_channels = 2 };
  const AVCodecParameters new = { .codec_id = AV_CODEC_ID_EAC3, .ch_layout.nb_channels = 6 };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *title = cli_title_refresh (cases[i][0], &old, &new);

    g_assert_cmpstr (title, ==, cases[i][1]);
  }
}

static AVPacket *
encode_silence (enum AVCodecID id, AVChannelLayout channels, const CliStated *stated)
{
  g_autoptr (AVCodecContext) encoder = avcodec_alloc_context3 (avcodec_find_encoder (id));
  g_autoptr (AVDictionary) options = NULL;
  g_autoptr (AVFrame) frame = av_frame_alloc ();
  AVPacket *packet = av_packet_alloc ();

  frame->format = encoder->sample_fmt = AV_SAMPLE_FMT_FLTP;
  frame->ch_layout = encoder->ch_layout = channels;
  encoder->sample_rate = 48000;
  cli_dolby_add_options (&options, id, stated);
  g_assert_cmpint (avcodec_open2 (encoder, NULL, &options), ==, 0);
  g_assert_cmpint (av_dict_count (options), <=, 2); /* E-AC-3 may lack the two plain levels */
  frame->nb_samples = encoder->frame_size;
  g_assert_cmpint (av_frame_get_buffer (frame, 0), ==, 0);
  av_samples_set_silence (frame->data, 0, frame->nb_samples, channels.nb_channels, frame->format);
  g_assert_cmpint (avcodec_send_frame (encoder, frame), ==, 0);
  g_assert_cmpint (avcodec_receive_packet (encoder, packet), ==, 0);
  return packet;
}

static guint32
field (const AVPacket *packet, size_t at, unsigned bits)
{
  return cli_bits_read (&(CliBitReader){ packet->data, (size_t) packet->size, at }, bits);
}

/* The places and the codes are those of ATSC A/52: tables 5.2, 5.9 and 5.10, and annexes D and E.
 */
static void
test_dolby_5_1 (void)
{
  static const struct {
    CliStated stated;
    unsigned dialnorm, plain_center, plain_surround, fine_center, fine_surround;
    bool needs_annex_d;
  } cases[] = {
    { { 0 }, 31, 0, 0, 4, 4, false },
    { { -24, .has_mix_levels = true, 0.5f, .surround_mix = 0 }, 24, 2, 2, 6, 7, false },
    { { -27, .has_mix_levels = true, 1, .surround_mix = 0.58f, .is_surround_ex = true }, 27, 0, 1,
        2, 5, true },
  };
  const AVChannelLayout channels = AV_CHANNEL_LAYOUT_5POINT1;

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (AVPacket) ac3 = encode_silence (AV_CODEC_ID_AC3, channels, &cases[i].stated);
    g_autoptr (AVPacket) eac3 = encode_silence (AV_CODEC_ID_EAC3, channels, &cases[i].stated);
    guint32 fine = cases[i].fine_center << 3 | cases[i].fine_surround;

    g_assert_cmpuint (field (ac3, 40, 5), ==, cases[i].needs_annex_d ? 6 : 8);
    g_assert_cmpuint (field (ac3, 51, 2), ==, cases[i].plain_center);
    g_assert_cmpuint (field (ac3, 53, 2), ==, cases[i].plain_surround);
    g_assert_cmpuint (field (ac3, 56, 5), ==, cases[i].dialnorm);
    if (cases[i].needs_annex_d) {
      g_assert_cmpuint (field (ac3, 69, 12), ==, fine << 6 | fine);
      g_assert_cmpuint (field (ac3, 82, 2), ==, 2);
    }
    g_assert_cmpuint (field (eac3, 45, 5), ==, cases[i].dialnorm);
    g_assert_cmpuint (field (eac3, 54, 6), ==, cases[i].fine_center * 011);
    g_assert_cmpuint (field (eac3, 60, 6), ==, cases[i].fine_surround * 011);
    g_assert_cmpuint (
        field (eac3, 72, 1) ? field (eac3, 78, 2) : 0, ==, cases[i].stated.is_surround_ex ? 2 : 0);
  }
}

static void
test_dolby_surround (void)
{
  const AVChannelLayout channels = AV_CHANNEL_LAYOUT_STEREO;

  for (int is_matrix = 0; is_matrix <= 1; is_matrix++) {
    const CliStated stated = { .is_matrix = is_matrix };
    g_autoptr (AVPacket) ac3 = encode_silence (AV_CODEC_ID_AC3, channels, &stated);
    g_autoptr (AVPacket) eac3 = encode_silence (AV_CODEC_ID_EAC3, channels, &stated);

    g_assert_cmpuint (field (ac3, 51, 2), ==, is_matrix ? 2 : 0);
    g_assert_cmpuint (field (eac3, 52, 1) ? field (eac3, 58, 2) : 0, ==, is_matrix ? 2 : 0);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/new-track/titles", test_titles);
  g_test_add_func ("/new-track/dolby-5.1", test_dolby_5_1);
  g_test_add_func ("/new-track/dolby-surround", test_dolby_surround);
  return g_test_run ();
}
