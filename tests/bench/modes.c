#include "tests/bench/modes.h"

static const BenchMode modes[] = {
  { "upmix5", "upmix5", NULL, 2, PEER_SURROUND, FALSE },
  { "upmix5 to 5.1", "upmix5", "audio/x-raw,channels=6", 2, PEER_SURROUND, FALSE },
  { "upmix5 to 7.1", "upmix5", "audio/x-raw,channels=8", 2, PEER_SURROUND, FALSE },
  { "upmix5 fb1", "upmix5 filterbank=fb1", NULL, 2, PEER_SURROUND, FALSE },
  { "upmix5 fb3", "upmix5 filterbank=fb3", NULL, 2, PEER_SURROUND, FALSE },
  { "upmix5 spectral", "upmix5 engine=spectral", NULL, 2, PEER_SURROUND, FALSE },
  { "m2sfilter", "m2sfilter", NULL, 1, PEER_ADECORRELATE, FALSE },
  { "m2sfilter tonality", "m2sfilter focus=tonality", NULL, 1, PEER_ADECORRELATE, FALSE },
  { "m2sfilter fir", "m2sfilter method=fir", NULL, 1, PEER_ADECORRELATE, FALSE },
  { "m2sfilter dnn", "m2sfilter method=dnn", NULL, 1, PEER_SURROUND, TRUE },
  { "spatialenhance", "spatialenhance", NULL, 2, PEER_EQUALIZER, FALSE },
  { "spatialenhance from mono", "spatialenhance", NULL, 1, PEER_EQUALIZER, FALSE },
  { "psdecode decorr", "psdecode generator=decorr", NULL, 1, PEER_SURROUND, FALSE },
  { "psdecode nearest", "psdecode", NULL, 1, PEER_SURROUND, FALSE },
  { "psdecode regression", "psdecode generator=regression", NULL, 1, PEER_SURROUND, TRUE },
  { "psdecode masked", "psdecode generator=masked", NULL, 1, PEER_SURROUND, TRUE },
  { "psdecode autoregressive", "psdecode generator=autoregressive", NULL, 1, PEER_SURROUND, TRUE },
  { "autoupmix stereo to 5.1", "autoupmix layout=5.1", NULL, 2, PEER_SURROUND, FALSE },
};

const BenchMode *
bench_next_mode (const BenchMode *previous)
{
  const char *pattern = g_getenv ("SOUNDSTAGE_BENCH_MODES");

  for (const BenchMode *mode = previous ? previous + 1 : modes; mode < modes + G_N_ELEMENTS (modes);
       mode++)
    if (!pattern || g_regex_match_simple (pattern, mode->name, 0, 0))
      return mode;
  return NULL;
}
