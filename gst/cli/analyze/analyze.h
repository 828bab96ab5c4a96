/* The figures of a file, and the ways to show them. */
#pragma once

#include "dsp/level/dialogue.h"
#include "dsp/meters/image.h"
#include "dsp/meters/scope.h"
#include "gst/cli/output.h"
#include "gst/cli/survey.h"

typedef struct {
  char name[8]; /* such as "FL" */
  double rms_db, peak_db;
} CliSpeakerLevel;

/* A figure that does not exist, such as the loudness of silence, is not finite. */
typedef struct {
  char *name; /* of the file, in UTF-8 */
  unsigned rate_hz, channels;
  size_t frames;
  double loudness_lufs, loudness_range_lu, peak_db, true_peak_db;
  CliSpeakerLevel speakers[STAGE_MAX_CHANNELS];
  StageSurveyResult survey;
  StageDialogue dialogue;

  /* Of surround as folded down to stereo, and of mono as played on both sides. */
  StageImage image;
  StageImageMeter *image_meter;
  StageScope *scope; /* NULL unless asked for */
} CliAnalysis;

/* `track` is as for --track, or NULL. */
CliAnalysis *cli_analysis_new (
    const char *path, const char *track, bool with_scope, GError **error);
void cli_analysis_free (CliAnalysis *analysis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliAnalysis, cli_analysis_free)

/* Writes a PNG image and commits it. It exists where HAVE_PLOTS is defined. */
bool cli_analysis_plot (const CliAnalysis *analysis, CliOutput *output, GError **error);
