/* A file's sound as one unbroken run of interleaved floats, at one rate: the reader of every verb.
 * Lost packets become silence. Errors name the file and the cause. */
#pragma once

#include "dsp/speakers.h"
#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/selection.h"
#include "gst/cli/media/stated.h"

typedef struct {
  unsigned rate_hz, own_rate_hz; /* of the blocks, and of the track where it starts */
  StageLayout layout;            /* of the block that was given last, and at first of the first */
  StageLayout widest;            /* of the track's own layouts so far */
  unsigned bits;                 /* 16, 24, or 32 for lossless floats */
  double start_s;                /* on the file's timeline */
  unsigned damaged_packets;
  bool changes_layout;
  bool is_ambisonic; /* so its channels are no speakers, whatever the layout says */
  /* What most of the track so far says; for dual mono and objects, what any of it says. */
  CliStated stated;
} CliAudioInfo;

typedef struct {
  const float *samples; /* valid until the next block */
  size_t frames;
  bool is_end;
  double progress; /* from 0 to 1 */
} CliBlock;

typedef struct CliReader CliReader;

/* Of the demuxer's track, which must outlive it. It resamples to `rate_hz`; 0 stands for its own
 * rate, or the nearest that the core takes. It shows its progress under `label`, unless that is
 * NULL. */
CliReader *cli_reader_new (
    CliDemuxer *demuxer, unsigned rate_hz, const char *label, GError **error);
/* The same for a part of it, or for it as a decoder would play it. It shows no progress, and its
 * info is of that part alone. It refuses ambisonics, unless channels are named. */
CliReader *cli_reader_new_selected (
    CliDemuxer *demuxer, const CliSelection *selection, unsigned rate_hz, GError **error);
void cli_reader_free (CliReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliReader, cli_reader_free)

const CliAudioInfo *cli_reader_info (const CliReader *reader);

/* A track that changes its channels is mixed into its first layout, unless one of these is called
 * before the first block: for another layout, or for each block in its own. */
void cli_reader_mix_into (CliReader *reader, StageLayout layout);
void cli_reader_follow_layout (CliReader *reader);

/* False on an error, and at the end, which the block then says. As in the elements, samples that
 * are not finite count as 0 and huge ones are clamped. */
bool cli_reader_next (CliReader *reader, CliBlock *block, GError **error);
