/* Decodes the first audio stream of a file to interleaved floats, through GStreamer. Errors name
 * the file and the cause. */
#pragma once

#include "dsp/speakers.h"
#include "gst/cli/command.h"

typedef struct {
  unsigned rate_hz;
  StageLayout layout; /* as the elements read it */
  double duration_s;  /* as the file states it; 0 where it does not */
} CliAudioInfo;

typedef struct CliReader CliReader;

/* Resamples to `rate_hz`; 0 keeps the file's rate. */
CliReader *cli_reader_open (const char *path, unsigned rate_hz, GError **error);
void cli_reader_free (CliReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliReader, cli_reader_free)

const CliAudioInfo *cli_reader_info (const CliReader *reader);

/* Gives the next block, valid until the next call, with no frames at the end of the file. As in the
 * elements, samples that are not finite count as 0 and huge ones are clamped. */
bool cli_reader_next (CliReader *reader, const float **samples, size_t *frames, GError **error);

/* Reads on to the end, or for `max_frames`. Returns the samples, for g_free(), or NULL. */
float *cli_reader_read (CliReader *reader, size_t max_frames, size_t *frames, GError **error);

/* How much of the file has been read, from 0 to 1. */
double cli_reader_fraction (const CliReader *reader);
