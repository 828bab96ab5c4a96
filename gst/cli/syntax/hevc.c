#include "gst/cli/syntax/hevc.h"

#include <libavutil/avstring.h>
#include <libavutil/dovi_meta.h>
#include <libavutil/intreadwrite.h>
#include <unistd.h>

#include "gst/cli/syntax/chunks.h"

enum {
  NAL_VPS = 32,
  NAL_PPS = 34,
  PROFILE_WITHOUT_PLAIN_BASE = 5,
  STSD_FIELD_BYTES = 8,
  VISUAL_FIELD_BYTES = 78,
  HVCC_LENGTH_SIZE_OFFSET = 21,
  HVCC_ARRAYS_OFFSET = 23,
  ARRAY_IS_COMPLETE = 0x80,
};

/* By whether it is Dolby Vision, and whether the header is complete. */
static const char *const names[2][2] = { { "hev1", "hvc1" }, { "dvhe", "dvh1" } };

static bool
is_named (const AVStream *stream, const char *name)
{
  return stream->codecpar->codec_tag == AV_RL32 (name);
}

CliHevcTrack
cli_hevc_track (const AVStream *in, AVStream *out, bool holds_dolby_vision)
{
  CliHevcTrack track = { out, .is_promised = is_named (in, "hvc1") || is_named (in, "dvh1"),
    .strays = in->codecpar->extradata_size <= HVCC_ARRAYS_OFFSET };
  const AVPacketSideData *record = cli_stream_side_data (in, AV_PKT_DATA_DOVI_CONF);

  if (holds_dolby_vision && record)
    track.is_dolby_vision = is_named (in, "dvh1") || is_named (in, "dvhe") ||
        ((AVDOVIDecoderConfigurationRecord *) record->data)->dv_profile ==
            PROFILE_WITHOUT_PLAIN_BASE;
  out->codecpar->codec_tag = AV_RL32 (names[false][track.is_promised]);
  return track;
}

static bool
is_parameter_set (unsigned type)
{
  return type >= NAL_VPS && type <= NAL_PPS;
}

/* One that repeats the header's changes nothing for a decoder. */
static void
watch_unit (CliHevcTrack *track, const guint8 *unit, size_t size)
{
  const AVCodecParameters *codec = track->stream->codecpar;

  if (size == 0 || !is_parameter_set (unit[0] >> 1))
    return;
  while (unit[size - 1] == 0)
    size--;
  track->strays |= !memmem (codec->extradata, (size_t) codec->extradata_size, unit, size);
}

static void
watch_start_codes (CliHevcTrack *track, const guint8 *at, const guint8 *end)
{
  static const guint8 code[] = { 0, 0, 1 };

  for (at = memmem (at, (size_t) (end - at), code, sizeof code); at;) {
    const guint8 *unit = at + sizeof code;

    at = memmem (unit, (size_t) (end - unit), code, sizeof code);
    watch_unit (track, unit, (size_t) ((at ? at : end) - unit));
  }
}

static void
watch_lengths (CliHevcTrack *track, const guint8 *at, const guint8 *end, int length_bytes)
{
  while (end - at > length_bytes) {
    size_t size = 0;

    for (int i = 0; i < length_bytes; i++)
      size = size << 8 | *at++;
    size = MIN (size, (size_t) (end - at));
    watch_unit (track, at, size);
    at += size;
  }
}

void
cli_hevc_watch (CliHevcTrack *track, const AVPacket *packet)
{
  const guint8 *header = track->stream->codecpar->extradata, *end = packet->data + packet->size;

  track->has_packets = true;
  track->strays |= av_packet_get_side_data (packet, AV_PKT_DATA_NEW_EXTRADATA, NULL) != NULL;
  if (track->strays || track->is_promised)
    return;
  if (AV_RB24 (header) <= 1)
    watch_start_codes (track, packet->data, end);
  else
    watch_lengths (track, packet->data, end, (header[HVCC_LENGTH_SIZE_OFFSET] & 3) + 1);
}

static CliChunk
next_hevc_entry (CliChunk *movie)
{
  for (CliChunk track; cli_chunk_is_found (track = cli_chunk_next (movie, "trak"));) {
    CliChunk entries = cli_chunk_find (track, "mdia/minf/stbl/stsd");

    entries.start += STSD_FIELD_BYTES;

    CliChunk entry = cli_chunk_next (&entries, "hev1,hvc1,dvhe,dvh1");
    if (cli_chunk_is_found (entry))
      return entry;
  }
  return (CliChunk){ 0 };
}

static bool
mark_complete (int fd, CliChunk entry)
{
  entry.start += VISUAL_FIELD_BYTES;

  CliChunk box = cli_chunk_find (entry, "hvcC");
  size_t size = (size_t) (box.end - box.start);
  g_autofree guint8 *record = g_malloc (size);

  if (size == 0 || pread (fd, record, size, box.start) != (ssize_t) size)
    return true;
  /* Each array has a type, a count, and that many units with their lengths. */
  for (size_t at = HVCC_ARRAYS_OFFSET; at + 3 <= size;) {
    unsigned units = AV_RB16 (record + at + 1);

    if (is_parameter_set (record[at] & 0x3f))
      record[at] |= ARRAY_IS_COMPLETE;
    for (at += 3; units > 0 && at + 2 <= size; units--)
      at += 2 + (size_t) AV_RB16 (record + at);
  }
  return pwrite (fd, record, size, box.start) >= 0;
}

bool
cli_hevc_name_tracks (int fd, const CliHevcTrack *tracks, size_t count, bool is_whole)
{
  CliChunk movie = cli_chunk_find (cli_chunk_of_fd (fd, &cli_mp4_syntax), "moov");

  for (const CliHevcTrack *track = tracks; track < tracks + count; track++) {
    /* FFmpeg leaves an empty track out of a whole file. */
    CliChunk entry = is_whole && !track->has_packets ? (CliChunk){ 0 } : next_hevc_entry (&movie);
    bool is_proven = is_whole && !track->strays;
    const char *name = names[track->is_dolby_vision][track->is_promised || is_proven];

    if (cli_chunk_is_found (entry) &&
        (pwrite (fd, name, 4, entry.start - 4) < 0 || (is_proven && !mark_complete (fd, entry))))
      return false;
  }
  return true;
}
