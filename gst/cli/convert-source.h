/* The reading half of a conversion: takes a file apart into its streams, and decodes the first
 * audio stream alone. */
#pragma once

#include <gst/audio/audio.h>

#include "dsp/speakers.h"
#include "gst/cli/elements.h"

/* What a file holds. Streams are numbered in the file's order. */
typedef struct {
  char *path;
  GPtrArray *streams; /* the GstCaps of each, undecoded */
  guint audio_stream;
  GstAudioInfo decoded;
  StageLayout speakers;
  double duration_s; /* 0 where the file does not say */
  GstTagList *tags;  /* of the whole file, which includes those of an only stream */
  bool has_chapters, is_matroska;
} CliSurvey;

CliSurvey *cli_survey_new (const char *path, GError **error);
void cli_survey_free (CliSurvey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliSurvey, cli_survey_free)

typedef struct CliSource CliSource;

/* A pipeline that reads the file. The rest of it is the caller's to add. */
CliSource *cli_source_new (const char *path, GError **error);
/* Stops the pipeline. */
void cli_source_free (CliSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliSource, cli_source_free)

GstElement *cli_source_pipeline (const CliSource *source);

/* Before the pipeline starts: where the decoded audio goes, and where another stream does. */
void cli_source_send_audio (CliSource *source, GstElement *to);
void cli_source_send_stream (CliSource *source, guint stream, GstPad *to);

/* Waits a moment for that message or for an error. NULL if neither has come yet. */
GstMessage *cli_source_poll (CliSource *source, GstMessageType success);
