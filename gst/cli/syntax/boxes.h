/* Mends what FFmpeg cannot be told to write into the tracks of an MP4 or QuickTime file. It
 * switches the first subtitles on where none are the default, and in QuickTime it drops each
 * language that old Macintoshes had no number for, or spelled otherwise. */
#pragma once

#include "gst/cli/media/libav.h"

/* The file, which may end anywhere, has the streams of `written`. False sets errno. */
bool cli_boxes_mend_tracks (int fd, const AVFormatContext *written);
