#include "gst/cli/convert/meter.h"

#include <math.h>

#include "dsp/level/dialogue.h"
#include "gst/cli/ebur.h"
#include "gst/cli/media/reader.h"

struct CliMeter {
  StageLayout layout;
  ebur128_state *ebur;
  StageDialogueMeter *dialogue; /* or NULL */
};

/* People check a file with FFmpeg's ebur128, which weighs every speaker behind the listener as a
 * surround. BS.1770-4 does that only for those beside them. */
static double
weigh_as_ffmpeg (StageLayout layout, uint64_t speaker)
{
  return speaker & (STAGE_SURROUNDS | STAGE_TOP_REAR_PAIR)
      ? stage_speaker_loudness_weight (layout, STAGE_SIDE_LEFT)
      : stage_speaker_loudness_weight (layout, speaker);
}

CliMeter *
cli_meter_new (StageLayout layout, unsigned rate_hz, CliLoudnessOf of, GError **error)
{
  CliMeter meter = { .layout = layout };

  if (of == CLI_LOUDNESS_OF_DIALOGUE &&
      !(meter.dialogue = stage_dialogue_meter_new (rate_hz, layout, error)))
    return NULL;
  meter.ebur = cli_ebur_new (layout, rate_hz, weigh_as_ffmpeg,
      EBUR128_MODE_TRUE_PEAK | (of == CLI_LOUDNESS_OF_PROGRAMME ? EBUR128_MODE_I : 0));
  return g_memdup2 (&meter, sizeof meter);
}

void
cli_meter_free (CliMeter *meter)
{
  ebur128_destroy (&meter->ebur);
  g_clear_pointer (&meter->dialogue, stage_dialogue_meter_free);
  g_free (meter);
}

bool
cli_meter_write (void *data, const float *samples, size_t frames, GError **error)
{
  CliMeter *meter = data;

  ebur128_add_frames_float (meter->ebur, samples, frames);
  if (meter->dialogue)
    stage_dialogue_meter_write (meter->dialogue, samples, frames);
  return true;
}

CliReading
cli_meter_read (CliMeter *meter)
{
  CliReading reading = { -INFINITY, cli_ebur_true_peak_db (meter->ebur) };

  if (meter->dialogue)
    reading.lufs = stage_dialogue_meter_read (meter->dialogue)->gated_lufs;
  else
    ebur128_loudness_global (meter->ebur, &reading.lufs);
  return reading;
}

bool
cli_meter_add_track (CliMeter *meter, CliDemuxer *demuxer, bool shows_progress, GError **error)
{
  g_autoptr (CliReader) reader = cli_reader_new (
      demuxer, (unsigned) meter->ebur->samplerate, shows_progress ? "Checking" : NULL, error);
  CliBlock block = { 0 };

  if (reader && cli_reader_info (reader)->layout.channels != meter->layout.channels)
    cli_reader_mix_into (reader, meter->layout);
  while (reader && cli_reader_next (reader, &block, error))
    cli_meter_write (meter, block.samples, block.frames, NULL);
  return block.is_end;
}
