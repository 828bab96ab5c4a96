#include "gst/cli/syntax/ac3-header.h"

#include <glib.h>
#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "dsp/speakers.h"
#include "gst/cli/syntax/bits.h"

enum {
  SYNC_WORD = 0x0b77,
  LEAST_FRAME_BYTES = 8,
  MOST_FRAME_BYTES = 4096,
  /* Values of bsid. */
  ALTERNATE_SYNTAX = 6,
  LAST_PLAIN_SYNTAX = 10,
  LAST_SYNTAX = 16,
};

/* Values of acmod. */
enum {
  DUAL_MONO,
  MONO,
  STEREO,
  TWO_SURROUNDS = 6,
};

/* Values of strmtyp. */
enum {
  INDEPENDENT,
  DEPENDENT,
  CONVERTED,
  RESERVED_TYPE,
};

typedef struct {
  CliBitReader bits;
  size_t bytes; /* 0 where the header is not valid */
  unsigned type, substream, mode, blocks, service;
  CliStated stated;
} Frame;

/* From +3 dB down in steps of 1.5 dB: tables D2.5 and D2.6. */
static const float mix_levels[8] = { 1.41421356f, 1.18920712f, 1, 0.84089642f, STAGE_HALF_POWER,
  0.59460356f, 0.5f, 0 };
/* Their places for cmixlev and surmixlev, with what tables 5.9 and 5.10 advise for reserved codes.
 */
static const unsigned center_codes[4] = { 4, 5, 6, 5 }, surround_codes[4] = { 4, 6, 7, 6 };

static unsigned
field (Frame *frame, unsigned width)
{
  return cli_bits_read (&frame->bits, width);
}

static bool
has_center (const Frame *frame)
{
  return frame->mode & 1 && frame->mode != MONO;
}

static bool
has_surround (const Frame *frame)
{
  return frame->mode & 4;
}

static unsigned
programmes (const Frame *frame)
{
  return frame->mode == DUAL_MONO ? 2 : 1;
}

static void
set_center (Frame *frame, unsigned code)
{
  if (has_center (frame)) {
    frame->stated.has_mix_levels = true;
    frame->stated.center_mix = mix_levels[code];
  }
}

/* The codes above -1.5 dB are reserved, and count as that. */
static void
set_surround (Frame *frame, unsigned code)
{
  if (has_surround (frame)) {
    frame->stated.has_mix_levels = true;
    frame->stated.surround_mix = mix_levels[MAX (code, 3)];
  }
}

static void
read_dialnorm (Frame *frame, unsigned programme)
{
  int code = (int) field (frame, 5);

  *(programme == 0 ? &frame->stated.dialnorm_db : &frame->stated.second_dialnorm_db) =
      code ? -code : CLI_NEUTRAL_DIALNORM_DB;
  cli_bits_skip_optional (&frame->bits, 8); /* compr */
}

/* Table 5.18. At 44.1 kHz, odd codes add a word. */
static size_t
plain_bytes (unsigned rate_code, unsigned size_code)
{
  static const unsigned rates_hz[] = { 48000, 44100, 32000 };
  static const unsigned kbps[] = { 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
    384, 448, 512, 576, 640 };

  if (rate_code >= G_N_ELEMENTS (rates_hz) || size_code / 2 >= G_N_ELEMENTS (kbps))
    return 0;

  size_t words = kbps[size_code / 2] * (1000 * 1536 / 16) / rates_hz[rate_code];
  return 2 * (words + (rate_code == 1 ? size_code % 2 : 0));
}

static void
read_plain (Frame *frame)
{
  CliBitReader *bits = &frame->bits;

  cli_bits_skip (bits, 16); /* crc1 */
  unsigned rate_code = field (frame, 2), size_code = field (frame, 6), syntax = field (frame, 5);
  frame->bytes = plain_bytes (rate_code, size_code);
  frame->service = field (frame, 3);
  frame->mode = field (frame, 3);
  if (has_center (frame))
    set_center (frame, center_codes[field (frame, 2)]);
  if (has_surround (frame))
    set_surround (frame, surround_codes[field (frame, 2)]);
  cli_bits_skip (bits, frame->mode == STEREO ? 3 : 1); /* dsurmod, lfeon */
  for (unsigned p = 0; p < programmes (frame); p++) {
    read_dialnorm (frame, p);
    cli_bits_skip_optional (bits, 8); /* langcod */
    cli_bits_skip_optional (bits, 7); /* mixlevel, roomtyp */
  }
  cli_bits_skip (bits, 2); /* copyrightb, origbs */
  if (syntax == ALTERNATE_SYNTAX && field (frame, 1)) {
    cli_bits_skip (bits, 8); /* dmixmod, and the levels for Lt/Rt */
    set_center (frame, field (frame, 3));
    set_surround (frame, field (frame, 3));
  }
}

/* How to mix it with another programme. */
static void
skip_programme_mixing (Frame *frame)
{
  static const unsigned definition_bits[] = { 0, 5, 12 };
  CliBitReader *bits = &frame->bits;

  for (unsigned p = 0; p < programmes (frame) + 1; p++)
    cli_bits_skip_optional (bits, 6); /* pgmscl, pgmscl2, extpgmscl */

  unsigned definition = field (frame, 2);
  cli_bits_skip (bits,
      definition < G_N_ELEMENTS (definition_bits) ? definition_bits[definition]
                                                  : 8 * (field (frame, 5) + 2));
  for (unsigned p = 0; frame->mode < STEREO && p < programmes (frame); p++)
    cli_bits_skip_optional (bits, 14); /* panmean, paninfo */
  if (!field (frame, 1))
    return;
  for (unsigned b = 0; b < frame->blocks; b++)
    if (frame->blocks == 1 || field (frame, 1))
      cli_bits_skip (bits, 5); /* blkmixcfginfo */
}

static void
read_mixing (Frame *frame, bool has_lfe)
{
  if (frame->mode > STEREO)
    cli_bits_skip (&frame->bits, 2); /* dmixmod */
  /* Each level for Lo/Ro follows that for Lt/Rt. */
  if (has_center (frame))
    set_center (frame, field (frame, 6) & 7);
  if (has_surround (frame))
    set_surround (frame, field (frame, 6) & 7);
  if (has_lfe)
    cli_bits_skip_optional (&frame->bits, 5); /* lfemixlevcod */
  if (frame->type == INDEPENDENT)
    skip_programme_mixing (frame);
}

static void
read_information (Frame *frame, bool has_half_rate)
{
  CliBitReader *bits = &frame->bits;

  frame->service = field (frame, 3);
  cli_bits_skip (bits, 2); /* copyrightb, origbs */
  if (frame->mode == STEREO)
    cli_bits_skip (bits, 4); /* dsurmod, dheadphonmod */
  if (frame->mode >= TWO_SURROUNDS)
    cli_bits_skip (bits, 2); /* dsurexmod */
  for (unsigned p = 0; p < programmes (frame); p++)
    cli_bits_skip_optional (bits, 8);   /* mixlevel, roomtyp, adconvtyp */
  cli_bits_skip (bits, !has_half_rate); /* sourcefscod */
}

static void
read_enhanced (Frame *frame)
{
  static const unsigned block_counts[] = { 1, 2, 3, 6 };
  CliBitReader *bits = &frame->bits;

  frame->type = field (frame, 2);
  frame->substream = field (frame, 3);
  frame->bytes = 2 * ((size_t) field (frame, 11) + 1);

  bool has_half_rate = field (frame, 2) == 3;
  unsigned block_code = field (frame, 2);
  frame->blocks = has_half_rate ? 6 : block_counts[block_code];
  frame->mode = field (frame, 3);

  bool has_lfe = field (frame, 1);
  cli_bits_skip (bits, 5); /* bsid */
  for (unsigned p = 0; p < programmes (frame); p++)
    read_dialnorm (frame, p);
  if (frame->type == DEPENDENT)
    cli_bits_skip_optional (bits, 16); /* chanmap */
  if (field (frame, 1))
    read_mixing (frame, has_lfe);
  if (field (frame, 1))
    read_information (frame, has_half_rate);
  if (frame->type == INDEPENDENT && frame->blocks != 6)
    cli_bits_skip (bits, 1); /* convsync */
  if (frame->type == CONVERTED && (frame->blocks == 6 || field (frame, 1)))
    cli_bits_skip (bits, 6); /* frmsizecod */
  /* ETSI TS 103 420: addbsi has two bytes, of which the first ends in flag_ec3_extension_type_a. */
  if (field (frame, 1) && field (frame, 6) > 0 && field (frame, 8) & 1)
    frame->stated.objects = CLI_ATMOS;
}

static Frame
read_frame (const uint8_t *data, size_t size)
{
  Frame frame = { .bits = { data, size, 0 },
    .stated = { .center_mix = STAGE_HALF_POWER, .surround_mix = STAGE_HALF_POWER } };

  if (size < LEAST_FRAME_BYTES || field (&frame, 16) != SYNC_WORD || data[5] >> 3 > LAST_SYNTAX)
    return frame;
  (data[5] >> 3 <= LAST_PLAIN_SYNTAX ? read_plain : read_enhanced) (&frame);
  frame.stated.is_dual_mono = frame.mode == DUAL_MONO;
  if (frame.type == RESERVED_TYPE || frame.bytes > size || frame.bits.at > 8 * frame.bytes)
    frame.bytes = 0;
  return frame;
}

static bool
is_intact (const Frame *frame)
{
  return av_crc (av_crc_get_table (AV_CRC_16_ANSI), 0, frame->bits.bytes + 2, frame->bytes - 2) ==
      0;
}

static bool
says_the_same (const CliStated *a, const CliStated *b)
{
  return a->dialnorm_db == b->dialnorm_db && a->second_dialnorm_db == b->second_dialnorm_db &&
      a->has_mix_levels == b->has_mix_levels && a->center_mix == b->center_mix &&
      a->surround_mix == b->surround_mix && !a->objects == !b->objects;
}

static bool
starts_programme (const Frame *frame)
{
  return frame->bytes > 0 && frame->type != DEPENDENT && frame->substream == 0;
}

static void
read_programme (const uint8_t *data, size_t size, CliStated *stated)
{
  Frame first = read_frame (data, size);
  if (!starts_programme (&first))
    return;

  /* A disc has plain AC-3 first, and its objects in a dependent substream. */
  Frame second = read_frame (data + first.bytes, size - first.bytes);
  if (second.bytes > 0 && second.type == DEPENDENT && second.stated.objects &&
      (stated->objects || is_intact (&second)))
    first.stated.objects = second.stated.objects;
  /* One wrong bit could make a frame 16 dB louder, so a change must pass the checksum. */
  if (!says_the_same (&first.stated, stated) && is_intact (&first))
    *stated = first.stated;
}

static void
read_swapped (const uint8_t *data, size_t size, CliStated *stated)
{
  uint8_t words[2 * MOST_FRAME_BYTES] = { 0 };

  size = MIN (size, sizeof words) / 2 * 2;
  for (size_t i = 0; i < size; i++)
    words[i] = data[i ^ 1];
  read_programme (words, size, stated);
}

/* As the decoder does, it passes over junk, and takes words in either order. */
void
cli_ac3_read (const uint8_t *data, size_t size, CliStated *stated)
{
  for (; size >= LEAST_FRAME_BYTES; data++, size--)
    if (AV_RB16 (data) == SYNC_WORD || AV_RL16 (data) == SYNC_WORD) {
      (AV_RB16 (data) == SYNC_WORD ? read_programme : read_swapped) (data, size, stated);
      return;
    }
}

/* FFmpeg numbers the services as table 5.7 does, whose last code has two meanings. */
bool
cli_ac3_read_service (const uint8_t *data, size_t size, enum AVAudioServiceType *service)
{
  Frame frame = read_frame (data, size);

  *service = frame.service == AV_AUDIO_SERVICE_TYPE_VOICE_OVER && frame.mode != MONO
      ? AV_AUDIO_SERVICE_TYPE_KARAOKE
      : (enum AVAudioServiceType) frame.service;
  return starts_programme (&frame) && is_intact (&frame);
}
