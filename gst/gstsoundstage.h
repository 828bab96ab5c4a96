/* The plugin's elements. */
#pragma once

#include "gst/gststagesettings.h"

GST_ELEMENT_REGISTER_DECLARE (autoupmix);
GST_ELEMENT_REGISTER_DECLARE (binaural);
GST_ELEMENT_REGISTER_DECLARE (m2sfilter);
GST_ELEMENT_REGISTER_DECLARE (psdecode);
GST_ELEMENT_REGISTER_DECLARE (spatialenhance);
GST_ELEMENT_REGISTER_DECLARE (upmix5);

#define GST_SOUNDSTAGE_AUTHOR "The Soundstage developers"

/* For autoupmix, which borrows some of them. */
extern const GstStageProperty gst_binaural_properties[];
extern const GstStageProperty gst_m2sfilter_properties[];
extern const GstStageProperty gst_upmix5_properties[];
