/* Audio through a real element, on a GstHarness. */
#pragma once

#include <gst/audio/audio.h>
#include <gst/check/gstharness.h>

#include "tests/support/audio.h"

typedef struct {
  GstHarness *harness;
  GstElement *element;
  GstBus *bus;
  GstAudioInfo in;
  GstClockTime start; /* of what rig_push() sends first; none for no timestamps */
  guint64 frames;     /* pushed since then */
  /* All that came out, buffers and events, in order. */
  GPtrArray *log;
} Rig;

/* Starts GStreamer and GLib's test framework. */
void rig_init_tests (int *argc, char ***argv);

/* `description` is one element with properties, such as "upmix5 engine=spectral". `out_caps`, which
 * may be NULL, is what downstream accepts, such as "audio/x-raw,channels=6". */
Rig *rig_new (const char *description, const char *out_caps);
void rig_free (Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Rig, rig_free)

/* Sends caps, with the usual layout for the channel count; the first call starts a segment too. */
void rig_set_input (Rig *rig, GstAudioFormat format, unsigned rate_hz, unsigned channels);

/* The same as F32, for any speakers, or with none for mono. */
void rig_set_layout (Rig *rig, unsigned rate_hz, guint64 mask);

/* The audio in the input's format, timestamped as the next in line. */
GstBuffer *rig_next_buffer (Rig *rig, const Audio *audio);
void rig_push (Rig *rig, const Audio *audio, size_t buffer_frames);
void rig_send (Rig *rig, GstEvent *event);
/* A segment must follow. */
void rig_flush (Rig *rig);
/* Makes rig_push() count its timestamps from a new time. */
void rig_restart_at (Rig *rig, GstClockTime time);

/* All audio in the log as one signal. The channel count must not have changed. */
Audio *rig_output (const Rig *rig);
/* Sends EOS first. */
Audio *rig_finish (Rig *rig);
/* A whole signal through a rig that has no caps yet, as F32. */
Audio *rig_render (Rig *rig, const Audio *in);

/* The element's own share of a latency query. */
GstClockTime rig_latency (Rig *rig);
/* The text of the first error on the bus, for g_free(); NULL if there is none. */
char *rig_pop_error (Rig *rig);
/* The same for all warnings, a line each; empty if there are none. */
char *rig_pop_warnings (Rig *rig);

/* Feeds mono, and fails unless the element posts one error, with the cause and any path given. */
void rig_assert_refuses (Rig *rig, const char *path, const char *cause);

/* Of a new element, once it has caps. */
GstClockTime element_latency (const char *description, unsigned rate_hz, unsigned channels);

/* rig_render() on a new rig. */
Audio *render (const char *description, const char *out_caps, const Audio *in);

/* Collects the buffers and events that pass a pad, and joins their audio. */
GPtrArray *pad_log_new (GstPad *pad);
Audio *pad_log_audio (const GPtrArray *log);

/* Plays to the end, and fails on an error. The pipeline is left playing. */
void play_to_end (GstElement *pipeline);

/* Conversions by GStreamer's own code. */
GstBuffer *audio_to_buffer (const Audio *audio, GstAudioFormat format);
Audio *audio_from_buffer (GstBuffer *buffer, const GstAudioInfo *info);
