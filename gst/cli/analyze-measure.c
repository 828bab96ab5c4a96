/* Reads a file once and takes all its figures. */
#include <ebur128.h>
#include <math.h>
#include <string.h>

#include "gst/cli/analyze.h"
#include "gst/cli/disguise.h"
#include "gst/cli/progress.h"
#include "gst/cli/reader.h"

enum {
  SLICE_FRAMES = 1024
};

typedef struct {
  CliAnalysis *analysis;
  ebur128_state *loudness;
  CliDisguise disguise;
  float fold_gains[STAGE_MAX_CHANNELS][2];
  double energies[STAGE_MAX_CHANNELS];
} Meters;

/* BS.1770 weighs a channel by its angle: more from 60 to 120 degrees, and the LFE not at all. The
 * gains fold it down to left and right as in BS.775. */
static const struct {
  uint64_t speaker;
  const char *name;
  enum channel angle;
  float fold_gains[2];
} known_speakers[] = {
  { STAGE_FRONT_LEFT, "FL", EBUR128_Mp030, { 1, 0 } },
  { STAGE_FRONT_RIGHT, "FR", EBUR128_Mm030, { 0, 1 } },
  { STAGE_FRONT_CENTER, "FC", EBUR128_Mp000, { STAGE_HALF_POWER, STAGE_HALF_POWER } },
  { STAGE_LFE, "LFE", EBUR128_UNUSED, { 0, 0 } },
  { STAGE_REAR_LEFT, "RL", EBUR128_Mp110, { STAGE_HALF_POWER, 0 } },
  { STAGE_REAR_RIGHT, "RR", EBUR128_Mm110, { 0, STAGE_HALF_POWER } },
  { STAGE_REAR_CENTER, "RC", EBUR128_Mp180, { 0.5f, 0.5f } },
  { STAGE_SIDE_LEFT, "SL", EBUR128_Mp090, { STAGE_HALF_POWER, 0 } },
  { STAGE_SIDE_RIGHT, "SR", EBUR128_Mm090, { 0, STAGE_HALF_POWER } },
};

static void
place_channel (Meters *meters, StageLayout layout, unsigned channel)
{
  CliSpeakerLevel *level = &meters->analysis->speakers[channel];
  uint64_t speaker = stage_layout_speaker (layout, channel);
  enum channel angle = layout.channels == 1 ? EBUR128_DUAL_MONO : EBUR128_Mp000;

  /* Without positions, the first two channels count as left and right, and an only one as both. */
  meters->fold_gains[channel][0] = channel == 0;
  meters->fold_gains[channel][1] = channel == MIN (1, layout.channels - 1);
  g_snprintf (level->name, sizeof level->name, layout.channels == 1 ? "M" : "%u", channel + 1);
  for (size_t i = 0; i < G_N_ELEMENTS (known_speakers); i++)
    if (known_speakers[i].speaker == speaker) {
      g_strlcpy (level->name, known_speakers[i].name, sizeof level->name);
      angle = known_speakers[i].angle;
      memcpy (meters->fold_gains[channel], known_speakers[i].fold_gains, sizeof (float[2]));
    }
  /* Beside a side pair, the rear pair stands further back. */
  if ((speaker & STAGE_REAR_PAIR) && (layout.mask & STAGE_SIDE_PAIR))
    angle = EBUR128_Mp135;
  ebur128_set_channel (meters->loudness, channel, angle);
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
  cli_image_meter_write (analysis->image_meter, pairs, frames);
  if (channels == 2)
    cli_disguise_write (&meters->disguise, pairs, frames);
  if (analysis->scope)
    cli_scope_write (analysis->scope, pairs, frames);
  analysis->frames += frames;
}

static bool
measure_all (Meters *meters, CliReader *reader, GError **error)
{
  g_autoptr (CliProgress) progress = cli_progress_new ("Analysing");
  const float *samples;
  size_t frames;

  while (cli_reader_next (reader, &samples, &frames, error)) {
    if (frames == 0)
      return true;
    for (size_t done = 0; done < frames; done += SLICE_FRAMES)
      measure_slice (
          meters, samples + done * meters->analysis->channels, MIN (SLICE_FRAMES, frames - done));
    cli_progress_set (progress, cli_reader_fraction (reader));
  }
  return false;
}

static void
read_meters (Meters *meters)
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
  analysis->disguise = cli_disguise_verdict (&meters->disguise);
  analysis->image = cli_image_meter_finish (analysis->image_meter);
}

CliAnalysis *
cli_analysis_new (const char *path, bool with_scope, GError **error)
{
  g_autoptr (CliReader) reader = cli_reader_open (path, 0, error);
  if (!reader)
    return NULL;

  unsigned rate_hz = cli_reader_info (reader)->rate_hz;
  StageLayout layout = cli_reader_info (reader)->layout;
  if (rate_hz < STAGE_MIN_RATE_HZ || rate_hz > STAGE_MAX_RATE_HZ ||
      layout.channels > STAGE_MAX_CHANNELS) {
    cli_fail_on (error, CLI_EXIT_INPUT, path, "is not within %d to %d Hz and %d channels",
        STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ, STAGE_MAX_CHANNELS);
    return NULL;
  }

  g_autoptr (CliAnalysis) analysis = g_new0 (CliAnalysis, 1);
  analysis->name = g_filename_display_name (path);
  analysis->rate_hz = rate_hz;
  analysis->channels = layout.channels;
  analysis->image_meter = cli_image_meter_new (rate_hz);
  analysis->scope = with_scope ? g_new0 (CliScope, 1) : NULL;

  /* A histogram in place of a list of blocks keeps the memory fixed, for steps of 0.1 LU. */
  Meters meters = { .analysis = analysis };
  meters.loudness = ebur128_init (layout.channels, rate_hz,
      EBUR128_MODE_I | EBUR128_MODE_LRA | EBUR128_MODE_TRUE_PEAK | EBUR128_MODE_HISTOGRAM);
  if (!meters.loudness)
    g_error ("out of memory");
  cli_disguise_init (&meters.disguise, rate_hz);
  for (unsigned c = 0; c < layout.channels; c++)
    place_channel (&meters, layout, c);

  bool read = measure_all (&meters, reader, error);
  if (read)
    read_meters (&meters);
  ebur128_destroy (&meters.loudness);
  return read ? g_steal_pointer (&analysis) : NULL;
}

void
cli_analysis_free (CliAnalysis *analysis)
{
  if (!analysis)
    return;
  cli_image_meter_free (analysis->image_meter);
  g_free (analysis->scope);
  g_free (analysis->name);
  g_free (analysis);
}
