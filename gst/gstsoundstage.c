#include "gst/gstsoundstage.h"

#include "dsp/binaural/binaural.h"

#define PACKAGE "soundstage"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (autoupmix, plugin) && GST_ELEMENT_REGISTER (m2sfilter, plugin) &&
      GST_ELEMENT_REGISTER (psdecode, plugin) && GST_ELEMENT_REGISTER (spatialenhance, plugin) &&
      GST_ELEMENT_REGISTER (upmix5, plugin) && GST_ELEMENT_REGISTER (leveller, plugin) &&
      (!stage_binaural_available () || GST_ELEMENT_REGISTER (binaural, plugin));
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, soundstage,
    "Mono to stereo, wider stereo, stereo to surround, surround on headphones, and a night mode",
    plugin_init, STAGE_VERSION, STAGE_LICENCE, "Soundstage", "Unknown package origin")
