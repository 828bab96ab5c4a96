/* The plugin's elements. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (autoupmix);
GST_ELEMENT_REGISTER_DECLARE (binaural);
GST_ELEMENT_REGISTER_DECLARE (leveller);
GST_ELEMENT_REGISTER_DECLARE (m2sfilter);
GST_ELEMENT_REGISTER_DECLARE (psdecode);
GST_ELEMENT_REGISTER_DECLARE (spatialenhance);
GST_ELEMENT_REGISTER_DECLARE (upmix5);

#define GST_SOUNDSTAGE_AUTHOR "The Soundstage developers"
