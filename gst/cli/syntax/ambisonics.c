#include "gst/cli/syntax/ambisonics.h"

#include <libavutil/intreadwrite.h>

#include "gst/cli/syntax/chunks.h"

/* The subtype of a WAVEFORMATEXTENSIBLE, after the four bytes that tell integers from floats. */
static bool
is_b_format (CliFile *file, const CliChunkSyntax *syntax)
{
  static const uint8_t subtype[] = { 0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0,
    0 };
  enum {
    SUBTYPE_AT = 28
  };
  uint8_t format[SUBTYPE_AT + sizeof subtype];

  cli_chunk_read (cli_chunk_find (cli_chunk_of_file (file, syntax), "fmt "), format, sizeof format);
  return memcmp (format + SUBTYPE_AT, subtype, sizeof subtype) == 0;
}

enum {
  /* Core Audio's AudioChannelLayout: a tag, a bitmap, a count, and the first channel's label. */
  APPLE_LABEL_AT = 12,
  APPLE_LAYOUT_BYTES = 16,
};

static bool
is_apple_ambisonics (const uint8_t *layout)
{
  /* B-format, and any order in SN3D and in N3D. */
  static const unsigned tags[] = { 107, 190, 191 };
  /* W to Z, any order, and its numbered channels in SN3D and in N3D. */
  static const uint32_t labels[][2] = { { 200, 203 }, { 500, 500 }, { 2 << 16, (4 << 16) - 1 } };
  uint32_t tag = AV_RB32 (layout), label = AV_RB32 (layout + APPLE_LABEL_AT);
  bool found = false;

  for (size_t i = 0; i < G_N_ELEMENTS (tags); i++)
    found |= tag >> 16 == tags[i];
  for (size_t i = 0; tag == 0 && i < G_N_ELEMENTS (labels); i++)
    found |= label >= labels[i][0] && label <= labels[i][1];
  return found;
}

static bool
is_marked_caf (CliFile *file)
{
  uint8_t layout[APPLE_LAYOUT_BYTES];

  cli_chunk_read (
      cli_chunk_find (cli_chunk_of_file (file, &cli_caf_syntax), "chan"), layout, sizeof layout);
  return is_apple_ambisonics (layout);
}

/* Where the boxes start in a sample description varies, so they are sought by their names. */
static bool
is_marked_mp4 (CliFile *file, int id)
{
  enum {
    NAME_AND_VERSION_BYTES = 8
  };
  CliChunk movie = cli_chunk_find (cli_chunk_of_file (file, &cli_mp4_syntax), "moov"), box;
  uint8_t description[4096];

  do
    box = cli_chunk_next (&movie, "trak");
  while (cli_chunk_is_found (box) && cli_chunk_track_id (box) != (uint32_t) id);
  cli_chunk_read (cli_chunk_find (box, "mdia/minf/stbl/stsd"), description, sizeof description);

  size_t size = sizeof description - NAME_AND_VERSION_BYTES - APPLE_LAYOUT_BYTES;
  const uint8_t *layout = memmem (description, size, "chan", 4);
  return memmem (description, size, "SA3D", 4) ||
      (layout && is_apple_ambisonics (layout + NAME_AND_VERSION_BYTES));
}

static bool
is_marked (const CliDemuxer *demuxer, const AVStream *track)
{
  CliFile *file = demuxer->file;

  if (cli_demuxer_is (demuxer, "wav"))
    return is_b_format (file, &cli_riff_syntax) || av_match_ext (file->name, "amb");
  if (cli_demuxer_is (demuxer, "w64"))
    return is_b_format (file, &cli_w64_syntax);
  if (cli_demuxer_is (demuxer, "caf"))
    return is_marked_caf (file);
  return cli_demuxer_is (demuxer, "mov") && is_marked_mp4 (file, track->id);
}

CliAmbisonics
cli_ambisonics_find (const CliDemuxer *demuxer, const AVStream *track)
{
  const AVCodecParameters *codec = track->codecpar;

  if (cli_opus_family (codec) == 3)
    return CLI_AMBISONICS_PROJECTED;
  /* Order 0 is mono. */
  return codec->ch_layout.nb_channels > 1 &&
          (cli_opus_family (codec) == 2 || codec->ch_layout.order == AV_CHANNEL_ORDER_AMBISONIC ||
              is_marked (demuxer, track))
      ? CLI_AMBISONICS_PLAIN
      : CLI_AMBISONICS_NONE;
}

bool
cli_ambisonics_check (CliAmbisonics kind, bool takes_channels, const char *name, GError **error)
{
  if (kind == CLI_AMBISONICS_PROJECTED)
    return cli_fail_on (error, CLI_EXIT_INPUT, name,
        "is ambisonics in Opus's mapping family 3, which FFmpeg cannot decode");
  return kind == CLI_AMBISONICS_NONE || takes_channels ||
      cli_fail_on (error, CLI_EXIT_INPUT, name,
          "is ambisonics, whose channels are not speakers; "
          "--channels 1 takes its omnidirectional channel");
}
