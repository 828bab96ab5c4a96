#include "gst/gstsoundstage.h"

#define PACKAGE "soundstage"

#pragma weak gst_element_register_autoupmix
#pragma weak gst_element_register_m2sfilter
#pragma weak gst_element_register_psdecode
#pragma weak gst_element_register_spatialenhance
#pragma weak gst_element_register_upmix5

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean (*const elements[]) (GstPlugin *) = {
    gst_element_register_autoupmix,
    gst_element_register_m2sfilter,
    gst_element_register_psdecode,
    gst_element_register_spatialenhance,
    gst_element_register_upmix5,
  };

  for (gsize i = 0; i < G_N_ELEMENTS (elements); i++)
    if (elements[i] && !elements[i](plugin))
      return FALSE;
  return TRUE;
}

/* The source is LGPL, but the binary links FFTW, which is GPL. */
GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, soundstage,
    "Mono to stereo, wider stereo, and stereo to surround", plugin_init, STAGE_VERSION, "GPL",
    "Soundstage", "Unknown package origin")
