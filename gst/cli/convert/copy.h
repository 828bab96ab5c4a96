/* Lays out the output's streams, and copies all that is not the converted track. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/encoder.h"

typedef struct CliCopy CliCopy;

/* Where the output's time 0 lies on the input's timeline, if the sound starts at `start_s`. */
gint64 cli_copy_origin_us (const CliDemuxer *demuxer, const CliFormat *format, double start_s);

/* Adds the streams, tags and chapters, with the encoder's stream in the place of the track, and
 * starts the muxer. From then on it copies the packets that the demuxer reads. It adds the name of
 * each stream that it leaves out to `losses`, but fails on video. */
CliCopy *cli_copy_new (CliDemuxer *demuxer, CliMuxer *muxer, CliEncoder *encoder,
    const CliFormat *format, gint64 origin_us, bool keeps_original, GPtrArray *losses,
    GError **error);
void cli_copy_free (CliCopy *copy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliCopy, cli_copy_free)

/* Also finishes the muxer. */
bool cli_copy_finish (CliCopy *copy, GError **error);
