/* Reads a file once and takes all its figures. */
#include <math.h>

#include "gst/cli/analyze/analyze.h"
#include "gst/cli/ebur.h"
#include "gst/cli/media/channels.h"
#include "gst/cli/media/reader.h"

enum {
  SLICE_FRAMES = 1024
};

typedef struct {
  CliAnalysis *analysis;
  ebur128_state *loudness;
  StageSurvey *survey;
  StageDialogueMeter *dialogue;
  CliGains fold_gains;
  double energies[STAGE_MAX_CHANNELS];
} Meters;

/* Here mono counts as played on two speakers. */
static double
speakers_per_channel (unsigned channels)
{
  return channels == 1 ? 2 : 1;
}

static double
weigh (StageLayout layout, uint64_t speaker)
{
  return speakers_per_channel (layout.channels) * stage_speaker_loudness_weight (layout, speaker);
}

static void
name_speaker (CliSpeakerLevel *level, StageLayout layout, unsigned channel)
{
  uint64_t speaker = stage_layout_speaker (layout, channel);

  if (speaker)
    g_strlcpy (level->name, stage_speaker (layout, speaker).name, sizeof level->name);
  else
    g_snprintf (level->name, sizeof level->name, layout.channels == 1 ? "M" : "%u", channel + 1);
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
  stage_dialogue_meter_write (meters->dialogue, samples, frames);
  if (analysis->scope)
    stage_scope_write (analysis->scope, pairs, frames);
  analysis->frames += frames;
}

static void
read_dialogue (const Meters *meters)
{
  StageDialogue *dialogue = &meters->analysis->dialogue;
  double speakers = speakers_per_channel (meters->analysis->channels);

  *dialogue = *stage_dialogue_meter_read (meters->dialogue);
  dialogue->speech_lufs += 10 * log10 (speakers);
  dialogue->gated_lufs += 10 * log10 (speakers);
  for (size_t i = 0; i < dialogue->span_count; i++)
    dialogue->spans[i].power *= speakers;
}

static void
read_meters (Meters *meters, unsigned rate_hz)
{
  CliAnalysis *analysis = meters->analysis;

  ebur128_loudness_global (meters->loudness, &analysis->loudness_lufs);
  ebur128_loudness_range (meters->loudness, &analysis->loudness_range_lu);
  analysis->true_peak_db = cli_ebur_true_peak_db (meters->loudness);
  analysis->peak_db = -INFINITY;
  for (unsigned c = 0; c < analysis->channels; c++) {
    CliSpeakerLevel *level = &analysis->speakers[c];
    double peak = 0;

    ebur128_sample_peak (meters->loudness, c, &peak);
    level->rms_db = 10 * log10 (meters->energies[c] / (double) analysis->frames);
    level->peak_db = 20 * log10 (peak);
    analysis->peak_db = fmax (analysis->peak_db, level->peak_db);
  }
  analysis->survey = stage_survey_result (meters->survey);
  read_dialogue (meters);
  analysis->image = stage_image_meter_finish (analysis->image_meter);
  /* The meters may have run at another rate than the file's. */
  analysis->frames = (size_t) av_rescale ((gint64) analysis->frames, analysis->rate_hz, rate_hz);
  while (stage_ps_band_hz (analysis->image.band_count - 1) >= analysis->rate_hz / 2.0)
    analysis->image.band_count--;
}

static void
warn_of_channels (const char *name, const CliAudioInfo *info)
{
  if (info->is_ambisonic)
    cli_warn (name,
        "it is ambisonics, whose channels are measured here as if they were speakers; "
        "only their levels and peaks hold");
  if (info->stated.has_downmix_pair)
    cli_warn (name, "leaving out the stereo downmix (DL, DR) beside its other channels");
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
  else
    warn_of_channels (file->name, cli_reader_info (reader));

  unsigned rate_hz = cli_reader_info (reader)->rate_hz;
  StageLayout layout = cli_reader_info (reader)->layout;
  g_autoptr (StageDialogueMeter) dialogue = stage_dialogue_meter_new (rate_hz, layout, error);
  if (!dialogue)
    return NULL;

  g_autoptr (StageSurvey) survey = stage_survey_new (rate_hz, layout);
  g_autoptr (CliAnalysis) analysis = g_new0 (CliAnalysis, 1);
  analysis->name = g_filename_display_name (file->name);
  analysis->rate_hz = cli_reader_info (reader)->own_rate_hz;
  analysis->channels = layout.channels;
  analysis->image_meter = stage_image_meter_new (rate_hz);
  analysis->scope = with_scope ? g_new0 (StageScope, 1) : NULL;

  Meters meters = { .analysis = analysis, .survey = survey, .dialogue = dialogue };
  meters.loudness = cli_ebur_new (
      layout, rate_hz, weigh, EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK);
  cli_channels_fold (layout, STAGE_STEREO, meters.fold_gains);
  for (unsigned c = 0; c < layout.channels; c++)
    name_speaker (&analysis->speakers[c], layout, c);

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
