/* Reads a file once and takes all its figures. */
#include <ebur128.h>
#include <math.h>

#include "gst/cli/analyze/analyze.h"
#include "gst/cli/media/channels.h"
#include "gst/cli/media/reader.h"

enum {
  SLICE_FRAMES = 1024
};

typedef struct {
  CliAnalysis *analysis;
  ebur128_state *loudness;
  StageSurvey *survey;
  CliGains fold_gains;
  double energies[STAGE_MAX_CHANNELS];
} Meters;

static void
place_channel (Meters *meters, StageLayout layout, unsigned channel)
{
  CliSpeakerLevel *level = &meters->analysis->speakers[channel];
  uint64_t speaker = stage_layout_speaker (layout, channel);
  double weight = stage_speaker_loudness_weight (layout, speaker);
  /* libebur128 takes a weight as the name of a direction that has it. */
  enum channel direction = weight == 0 ? EBUR128_UNUSED
      : weight > 1                     ? EBUR128_Mp090
                                       : EBUR128_Mp000;

  if (speaker)
    g_strlcpy (level->name, stage_speaker (layout, speaker).name, sizeof level->name);
  else
    g_snprintf (level->name, sizeof level->name, layout.channels == 1 ? "M" : "%u", channel + 1);
  ebur128_set_channel (
      meters->loudness, channel, layout.channels == 1 ? EBUR128_DUAL_MONO : direction);
}

static void
measure_slice (Meters *meters, const float *samples, size_t frames)
{
  CliAnalysis *analysis = meters->analysis;
  unsigned channels = analysis->channels;
  float pairs[2 * SLICE_FRAMES] = { 0 };

  for (size_t i = 0; i < frames; i++) {
    const float *frame = samples + i * channels;

    for (unsigned c = 0; c < channels; c++) {
      pairs[2 * i] += meters->fold_gains[c][0] * frame[c];
      pairs[2 * i + 1] += meters->fold_gains[c][1] * frame[c];
      meters->energies[c] += (double) frame[c] * frame[c];
    }
  }
  ebur128_add_frames_float (meters->loudness, samples, frames);
  stage_image_meter_write (analysis->image_meter, pairs, frames);
  cli_survey_write (meters->survey, samples, frames, channels);
  if (analysis->scope)
    stage_scope_write (analysis->scope, pairs, frames);
  analysis->frames += frames;
}

static void
read_meters (Meters *meters, unsigned rate_hz)
{
  CliAnalysis *analysis = meters->analysis;

  ebur128_loudness_global (meters->loudness, &analysis->loudness_lufs);
  ebur128_loudness_range (meters->loudness, &analysis->loudness_range_lu);
  analysis->peak_db = analysis->true_peak_db = -INFINITY;
  for (unsigned c = 0; c < analysis->channels; c++) {
    CliSpeakerLevel *level = &analysis->speakers[c];
    double peak = 0, true_peak = 0;

    ebur128_sample_peak (meters->loudness, c, &peak);
    ebur128_true_peak (meters->loudness, c, &true_peak);
    level->rms_db = 10 * log10 (meters->energies[c] / (double) analysis->frames);
    level->peak_db = 20 * log10 (peak);
    analysis->peak_db = fmax (analysis->peak_db, level->peak_db);
    analysis->true_peak_db = fmax (analysis->true_peak_db, 20 * log10 (true_peak));
  }
  analysis->survey = stage_survey_result (meters->survey);
  analysis->image = stage_image_meter_finish (analysis->image_meter);
  /* The meters may have run at another rate than the file's. */
  analysis->frames = (size_t) av_rescale ((gint64) analysis->frames, analysis->rate_hz, rate_hz);
  while (stage_ps_band_hz (analysis->image.band_count - 1) >= analysis->rate_hz / 2.0)
    analysis->image.band_count--;
}

/* In `*widest` if that has channels, and otherwise in the track's first layout. It then becomes the
 * widest that the track has. */
static CliAnalysis *
analyse (CliFile *file, const char *track, bool with_scope, StageLayout *widest, GError **error)
{
  g_autoptr (CliDemuxer) demuxer = cli_demuxer_new (file, track, error);
  g_autoptr (CliReader) reader = demuxer ? cli_reader_new (demuxer, 0, "Analysing", error) : NULL;
  if (!reader)
    return NULL;
  if (widest->channels > 0)
    cli_reader_mix_into (reader, *widest);

  unsigned rate_hz = cli_reader_info (reader)->rate_hz;
  StageLayout layout = cli_reader_info (reader)->layout;
  g_autoptr (StageSurvey) survey = stage_survey_new (rate_hz, layout);
  g_autoptr (CliAnalysis) analysis = g_new0 (CliAnalysis, 1);
  analysis->name = g_filename_display_name (file->name);
  analysis->rate_hz = cli_reader_info (reader)->own_rate_hz;
  analysis->channels = layout.channels;
  analysis->image_meter = stage_image_meter_new (rate_hz);
  analysis->scope = with_scope ? g_new0 (StageScope, 1) : NULL;

  /* A histogram in place of a list of blocks keeps the memory fixed, for steps of 0.1 LU. */
  Meters meters = { .analysis = analysis, .survey = survey };
  meters.loudness = cli_allocated (ebur128_init (layout.channels, rate_hz,
      EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK | EBUR128_MODE_HISTOGRAM));
  cli_channels_fold (layout, STAGE_STEREO, meters.fold_gains);
  for (unsigned c = 0; c < layout.channels; c++)
    place_channel (&meters, layout, c);

  CliBlock block;
  while (cli_reader_next (reader, &block, error))
    for (size_t done = 0; done < block.frames; done += SLICE_FRAMES)
      measure_slice (
          &meters, block.samples + done * layout.channels, MIN (SLICE_FRAMES, block.frames - done));
  if (block.is_end)
    read_meters (&meters, rate_hz);
  ebur128_destroy (&meters.loudness);
  *widest = cli_reader_info (reader)->widest;
  return block.is_end ? g_steal_pointer (&analysis) : NULL;
}

CliAnalysis *
cli_analysis_new (const char *path, const char *track, bool with_scope, GError **error)
{
  g_autoptr (CliFile) file = cli_file_open (path, false, error);
  StageLayout widest = { 0 };
  CliAnalysis *analysis = file ? analyse (file, track, with_scope, &widest, error) : NULL;

  if (!analysis || widest.channels <= analysis->channels || file->size < 0)
    return analysis;
  /* The track gains channels on the way, and each of them needs its meter from the start. */
  cli_analysis_free (analysis);
  return analyse (file, track, with_scope, &widest, error);
}

void
cli_analysis_free (CliAnalysis *analysis)
{
  stage_image_meter_free (analysis->image_meter);
  g_free (analysis->scope);
  g_free (analysis->name);
  g_free (analysis);
}
