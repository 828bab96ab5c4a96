/* Measures sound on its way out, or as it was written. */
#pragma once

#include "dsp/speakers.h"
#include "gst/cli/media/demuxer.h"

typedef enum {
  CLI_LOUDNESS_OF_NOTHING,
  CLI_LOUDNESS_OF_PROGRAMME,
  CLI_LOUDNESS_OF_DIALOGUE,
} CliLoudnessOf;

/* Minus infinity for silence, and for a loudness of what is not there. */
typedef struct {
  double lufs, true_peak_db;
} CliReading;

typedef struct CliMeter CliMeter;

CliMeter *cli_meter_new (StageLayout layout, unsigned rate_hz, CliLoudnessOf of, GError **error);
void cli_meter_free (CliMeter *meter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliMeter, cli_meter_free)

/* A CliSoundFunc. */
bool cli_meter_write (void *meter, const float *samples, size_t frames, GError **error);
CliReading cli_meter_read (CliMeter *meter);

/* Writes all of the demuxer's track into it. */
bool cli_meter_add_track (
    CliMeter *meter, CliDemuxer *demuxer, bool shows_progress, GError **error);
