/* Makes GStreamer elements and joins them. */
#pragma once

#include <gst/audio/audio.h>

#include "gst/cli/command.h"

/* A line of linked elements in a bin. After a failure it ignores further additions, so a caller
 * can add all of them and check once. */
typedef struct {
  GstBin *bin;
  GstElement *first, *last;
  GError *error;
} CliLine;

/* A full reference, or NULL with a message that names what to install. */
GstElement *cli_element_new (const char *factory, GError **error);
/* False for NULL. */
bool cli_element_is (GstElement *element, const char *factory);

bool cli_caps_have_prefix (const GstCaps *caps, const char *prefix);
/* False until the pad has caps of raw audio. */
bool cli_pad_audio_format (GstPad *pad, GstAudioInfo *format);
/* 0 where the file does not say. */
double cli_duration_s (GstElement *pipeline);

/* Adds a probe to the element's source pad. */
void cli_watch_output (GstElement *element, GstPadProbeType type, GstPadProbeCallback callback,
    void *data, GDestroyNotify free_data);

void cli_line_add (CliLine *line, GstElement *element);
/* Takes NULL-ended properties, as g_object_set() does. Returns the element, or NULL. */
GstElement *cli_line_make (CliLine *line, const char *factory, const char *first_property, ...);
/* Takes over the caps. */
void cli_line_filter (CliLine *line, GstCaps *caps);

/* Hands over the first failure, if there was one. */
bool cli_line_check (CliLine *line, GError **error);

/* A probe for a source pad's events: its peer gets one segment, in which running time is the
 * timestamp itself. */
GstPadProbeReturn cli_probe_one_segment (GstPad *pad, GstPadProbeInfo *info, void *unused);

/* Makes our own elements and presets available where GStreamer does not find them by itself: in
 * the build tree, or installed outside its search path. */
void cli_find_own_plugin (void);
