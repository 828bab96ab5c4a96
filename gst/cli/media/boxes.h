/* Finds the boxes of an MP4 or QuickTime file that FFmpeg has written, to mend what it cannot be
 * told to write. The file may end anywhere. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A box's content, in bytes from the start of the file. Both are 0 where there is no such box. */
typedef struct {
  gint64 start, end;
} CliBox;

/* The next box with one of these types, such as "hev1,hvc1". `within` shrinks to what follows. */
CliBox cli_box_next (int fd, CliBox *within, const char *types);
/* The first at a path such as "mdia/hdlr". */
CliBox cli_box_find (int fd, CliBox within, const char *path);
#define CLI_WHOLE_FILE ((CliBox){ 0, G_MAXINT64 })

/* FFmpeg switches the first subtitles on where none are the default. This switches all off. False
 * if it cannot write, with errno. */
bool cli_boxes_disable_subtitles (int fd);
