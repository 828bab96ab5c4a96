/* The output of one part in one pass: its encoders, its copied streams, and the reading back. */
#pragma once

#include "gst/cli/convert/pass.h"
#include "gst/cli/copy/copy.h"

typedef struct {
  CliConversion *conversion;
  const CliPass *pass;
  unsigned part;
  CliDemuxer *demuxer; /* of the streams that are copied */
  CliMuxer *muxer;
  CliCopy *copy;
  CliNewTrack tracks[]; /* one for each sound */
} CliWriter;

CliWriter *cli_writer_new (
    CliConversion *conversion, unsigned part, const CliPass *pass, GError **error);
void cli_writer_free (CliWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliWriter, cli_writer_free)

/* Once its encoders are finished: ends the file, and adds what it finds there to each sound's level
 * and, where that is needed, to its one of `meters`. */
bool cli_writer_finish (CliWriter *writer, CliMeter *const *meters, GError **error);
