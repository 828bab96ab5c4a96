/* Decodes a demuxer's track, and tells where sound is missing or doubled by its timestamps. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/stated.h"

typedef struct {
  AVFrame *frame; /* the caller's to free; NULL at the end */
  double time_s;  /* on the file's timeline */
  double gap_s;   /* of silence before it; negative where it overlaps what came before */
  CliStated stated;
  bool is_skipped; /* the frame has its length and format, but perhaps no samples */
  /* So far, and not counting those at the ends, which are mostly tags and parts of packets. */
  unsigned damaged_packets;
} CliDecoded;

typedef struct CliDecoder CliDecoder;

CliDecoder *cli_decoder_new (CliDemuxer *demuxer, GError **error);
void cli_decoder_free (CliDecoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliDecoder, cli_decoder_free)

/* Before the first frame: the sound of so many seconds, gaps included, is not needed. */
void cli_decoder_skip (CliDecoder *decoder, double seconds);

/* Fails for a track with no sound, for FLAC with less than its header states, and past the limits
 * of bounds.h. */
bool cli_decoder_next (CliDecoder *decoder, CliDecoded *decoded, GError **error);

/* Once there is a frame: the bits of a sample, 32 for float PCM, and 24 for a lossy codec. */
unsigned cli_decoder_bits (const CliDecoder *decoder);
