#include "tests/bench/modes.h"

#include <unistd.h>

#include "dsp/ps/parameter-file.h"
#include "tests/support/scratch.h"

#define IMAGE_FILE "image.gguf"

/* A random image in every frame, so that the mixer never rests. It goes into the working folder,
 * which keeps a path out of the launch line. */
static void
write_image (double seconds)
{
  size_t frames = (size_t) (seconds * STAGE_PS_RATE_HZ / STAGE_PS_HOP) + 1;
  g_autofree uint8_t *tokens = g_malloc_n (frames, STAGE_PS_BANDS);
  g_autofree char *folder = scratch_path (".");
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (GError) error = NULL;

  for (size_t i = 0; i < frames * STAGE_PS_BANDS; i++)
    tokens[i] = (uint8_t) g_rand_int_range (random, 0, STAGE_PS_TOKENS);
  g_autoptr (StageGgufWriter) file = stage_ps_parameter_file_new (STAGE_PS_RATE_HZ, tokens, frames);
  g_assert_no_errno (chdir (folder));
  stage_gguf_writer_save (file, IMAGE_FILE, &error);
  g_assert_no_error (error);
}

static const BenchMode modes[] = {
  { "upmix5", "upmix5", NULL, 2, .peer = PEER_SURROUND },
  { "upmix5 to 5.1", "upmix5", "audio/x-raw,channels=6", 2, .peer = PEER_SURROUND },
  { "upmix5 to 7.1", "upmix5", "audio/x-raw,channels=8", 2, .peer = PEER_SURROUND },
  { "upmix5 to 7.1.4", "upmix5", "audio/x-raw,channels=12", 2, .peer = PEER_SURROUND },
  { "upmix5 exact", "upmix5 downmix=exact", NULL, 2, .peer = PEER_SURROUND },
  { "upmix5 fb1", "upmix5 filterbank=fb1", NULL, 2, .peer = PEER_SURROUND },
  { "upmix5 fb3", "upmix5 filterbank=fb3", NULL, 2, .peer = PEER_SURROUND },
  { "upmix5 coherence", "upmix5 engine=spectral separation=coherence", NULL, 2,
      .peer = PEER_SURROUND },
  { "upmix5 learned", "upmix5 engine=spectral", NULL, 2, .peer = PEER_SURROUND },
  { "m2sfilter", "m2sfilter", NULL, 1, .peer = PEER_ADECORRELATE },
  { "m2sfilter tonality", "m2sfilter focus=tonality", NULL, 1, .peer = PEER_ADECORRELATE },
  { "m2sfilter fir", "m2sfilter method=fir", NULL, 1, .peer = PEER_ADECORRELATE },
  { "m2sfilter voice", "m2sfilter focus=voice", NULL, 1, .peer = PEER_SURROUND, .neural = TRUE },
  { "m2sfilter dnn", "m2sfilter method=dnn", NULL, 1, .peer = PEER_SURROUND, .neural = TRUE },
  { "spatialenhance", "spatialenhance", NULL, 2, .peer = PEER_EQUALIZER },
  { "spatialenhance from mono", "spatialenhance", NULL, 1, .peer = PEER_EQUALIZER },
  { "psdecode decorr", "psdecode generator=decorr", NULL, 1, .peer = PEER_SURROUND },
  { "psdecode nearest", "psdecode", NULL, 1, .peer = PEER_SURROUND },
  { "psdecode file", "psdecode generator=file parameters=" IMAGE_FILE, NULL, 1,
      .peer = PEER_SURROUND, .prepare = write_image },
  { "psdecode regression", "psdecode generator=regression", NULL, 1, .peer = PEER_SURROUND,
      .neural = TRUE },
  { "psdecode masked", "psdecode generator=masked", NULL, 1, .peer = PEER_SURROUND,
      .neural = TRUE },
  { "psdecode autoregressive", "psdecode generator=autoregressive", NULL, 1, .peer = PEER_SURROUND,
      .neural = TRUE },
  { "autoupmix stereo to 5.0", "autoupmix layout=5.0", NULL, 2, .peer = PEER_SURROUND },
  { "autoupmix stereo to 5.1", "autoupmix layout=5.1", NULL, 2, .peer = PEER_SURROUND },
  { "autoupmix stereo to 5.1 with level", "autoupmix layout=5.1 level=true", NULL, 2,
      .peer = PEER_SURROUND },
  { "autoupmix stereo to 7.1.4", "autoupmix layout=7.1.4", NULL, 2, .peer = PEER_SURROUND },
  { "autoupmix stereo to headphones", "autoupmix layout=headphones", NULL, 2,
      .peer = PEER_SURROUND },
  { "autoupmix stereo untouched", "autoupmix", NULL, 2, .peer = PEER_SURROUND },
  { "autoupmix mono to 5.1", "autoupmix layout=5.1", NULL, 1, .peer = PEER_SURROUND },
  { "autoupmix disguised mono to 5.1", "autoupmix layout=5.1", NULL, 2, .peer = PEER_SURROUND,
      .disguised = TRUE },
  { "autoupmix low-latency", "autoupmix layout=5.1 @preset=low-latency", NULL, 2,
      .peer = PEER_SURROUND },
  { "leveller", "leveller", NULL, 2, .peer = PEER_SURROUND },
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
