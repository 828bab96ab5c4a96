/* A track's title often names its sound, as in "English Stereo AAC 2.0". */
#pragma once

#include "gst/cli/media/libav.h"

/* For g_free(): the title without the words that are untrue of the new sound, which with NULL are
 * all words about sound. NULL if nothing is left. */
char *cli_title_refresh (
    const char *title, const AVCodecParameters *old, const AVCodecParameters *new);
