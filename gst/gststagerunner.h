/* Runs an element's algorithm on its buffers. It builds the stream, follows the settings, drains at
 * a break, and lets a new stream take over. Everything here runs under the stream lock. */
#pragma once

#include "gst/gststagelatency.h"
#include "gst/gststagereports.h"
#include "gst/gststagetimeline.h"
#include "gst/gststagewarnings.h"

typedef struct {
  GstStageFilter *element;
  /* The element's, and under its object lock. */
  GstStageSettings *settings;
  GstStageLatency *latency;

  StageSettings applied;
  GstStageWarnings warnings;
  StageStream *stream;
  gboolean refused;          /* the last stream could not be built, and the error is out */
  gboolean audio_flows;      /* a buffer has come since the start */
  GstFlowReturn drain_error; /* of a drain for an event, to be returned for the next buffer */
  StageFormat format;
  StagePcm pcm;
  GstStageReports reports;
  GstStageTimeline timeline;
} GstStageRunner;

void gst_stage_runner_init (GstStageRunner *self, GstStageFilter *element,
    GstStageSettings *settings, GstStageLatency *latency);
/* After a stop. */
void gst_stage_runner_clear (GstStageRunner *self);

/* Drains, and builds a stream, unless the format is the same. Posts the error of a failure. */
gboolean gst_stage_runner_set_format (GstStageRunner *self, StageFormat format, StagePcm pcm);

/* Takes the buffer, and pushes the output that is ready. */
GstFlowReturn gst_stage_runner_chain (GstStageRunner *self, GstBuffer *buffer);

/* Pushes all audio that is held. An error is also returned for the next buffer. */
GstFlowReturn gst_stage_runner_drain_for_event (GstStageRunner *self);

/* Both drop the audio that is held. A stop forgets the format too. */
void gst_stage_runner_flush (GstStageRunner *self);
void gst_stage_runner_stop (GstStageRunner *self);
