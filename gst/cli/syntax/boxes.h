/* Mends what FFmpeg cannot be told to write into an MP4 or QuickTime file. */
#pragma once

#include <stdbool.h>

/* FFmpeg switches the first subtitles on where none are the default. This switches all off. The
 * file may end anywhere. False if it cannot write, with errno. */
bool cli_boxes_disable_subtitles (int fd);
