/* The layouts and file formats that convert offers, and which go together. */
#pragma once

#include "dsp/speakers.h"
#include "gst/cli/convert-headers.h"

typedef struct {
  const char *name;
  StageLayout speakers;
} CliLayout;

typedef struct {
  const char *name;
  const char *encoder;        /* NULL for PCM */
  const char *sample_format;  /* NULL where it follows the input's depth */
  const char *settings[3][2]; /* the encoder's properties and their values, NULL-ended */
  unsigned most_channels;
  bool scrambles_5_0;
  unsigned bitrate_unit_bps; /* of the encoder's "bitrate"; 0 for a lossless codec */
  unsigned kbps_per_channel; /* the default; 0 where `settings` choose a quality */
  unsigned unflushed_frames; /* of the input's end, which the encoder never gives out */
} CliCodec;

typedef enum {
  CLI_HOLDS_TAGS = 1 << 0,
  CLI_HOLDS_PICTURES = 1 << 1,
  CLI_HOLDS_CHAPTERS = 1 << 2,
  CLI_HOLDS_STREAMS = 1 << 3,  /* video, subtitles and further audio */
  CLI_HOLDS_COMMENTS = 1 << 4, /* any Vorbis comment */
} CliHolds;

typedef struct {
  const char *extension;
  const CliCodec *codec;
  const CliCodec *codec_for_7_1; /* may be NULL */
  const char *muxers[3];         /* in order, NULL-ended */
  CliHolds holds;
  CliHeaderFix *fix_header; /* may be NULL */
} CliFormat;

/* What to write: the pair is known to put each channel on its speaker. */
typedef struct {
  const CliFormat *format;
  const CliCodec *codec;
  const CliLayout *layout; /* what the chain makes */
  const CliLayout *stored; /* the same, or 5.1 with a silent LFE for 5.0 */
} CliTarget;

const CliLayout *cli_layout_by_name (const char *name, GError **error);
/* The smallest layout with a place for each of these speakers, or else the largest. */
const CliLayout *cli_layout_around (StageLayout speakers);

const CliFormat *cli_format_by_extension (const char *path, GError **error);

/* For g_free(): all the names, for a message. */
char *cli_layout_names (void);
char *cli_format_names (void);

bool cli_target_init (
    CliTarget *target, const CliFormat *format, const CliLayout *layout, GError **error);
