/* Which of FFmpeg's demuxers may read an input. One that is not listed may not, so that no release
 * of FFmpeg can make a file lead to other files, to devices or to the network. */
#pragma once

#include <glib.h>
#include <libavformat/avformat.h>
#include <stdbool.h>

/* Whether it can give audio, from nothing but the bytes that it is handed. */
bool cli_container_is_self_contained (const AVInputFormat *container);

/* Whether it is known to be for playlists, or for files without sound. */
bool cli_container_is_no_recording (const AVInputFormat *container);

/* What to say of a file that is not self-contained, after its name. For g_free(). */
char *cli_container_refusal (const AVInputFormat *container);
