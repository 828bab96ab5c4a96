/* Caps: what the elements accept, and how they choose an output layout. */
#pragma once

#include <gst/audio/audio.h>

#include "dsp/processor.h"
#include "dsp/stream/pcm.h"

/* Append the channels to make a template. */
/* clang-format off */
#define GST_STAGE_CAPS \
  "audio/x-raw, " \
  "format = (string) { " GST_AUDIO_NE (F32) ", " GST_AUDIO_NE (F64) ", " GST_AUDIO_NE (S32) ", " \
      GST_AUDIO_NE (S24_32) ", " GST_AUDIO_NE (S24) ", " GST_AUDIO_NE (S16) " }, " \
  "rate = (int) [ 8000, 384000 ], " \
  "layout = (string) interleaved"
/* clang-format on */

#define GST_STAGE_ANY_LAYOUT_CAPS GST_STAGE_CAPS ", channels = (int) [ 1, 64 ]"
#define GST_STAGE_MONO_CAPS GST_STAGE_CAPS ", channels = (int) 1"
#define GST_STAGE_STEREO_IN_CAPS GST_STAGE_CAPS ", channels = (int) 2"
#define GST_STAGE_STEREO_OUT_CAPS GST_STAGE_STEREO_IN_CAPS ", channel-mask = (bitmask) 0x3"

/* Reads fixed caps. Up to eight channels without positions count as the usual layout. */
gboolean gst_stage_caps_get_layout (const GstCaps *caps, StageLayout *layout);
gboolean gst_stage_caps_get_format (
    const GstCaps *in, const GstCaps *out, StageFormat *format, StagePcm *pcm);

GstCaps *gst_stage_caps_new_layout (StageLayout layout);

/* Adds a layout to the text of a template. */
void gst_stage_caps_describe_layout (GString *description, StageLayout layout);

/* The formats and rates of `caps`, with each of the layouts of `layouts`. */
GstCaps *gst_stage_caps_with_layouts (const GstCaps *caps, GstCaps *layouts);

/* Fixed caps out of `possible`, with the first of `layouts` that suits downstream. `downstream`
 * is the peer's answer to an unfiltered caps query. */
GstCaps *gst_stage_caps_choose (
    GstCaps *possible, const GstCaps *layouts, const GstCaps *downstream);
