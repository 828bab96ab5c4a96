/* Finds things in a mapped media file, without reading beyond it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
  const guint8 *data;
  gsize size;
} CliBytes;

/* Empty for NULL. */
CliBytes cli_bytes_of_file (GMappedFile *file);

/* What follows the first `offset` bytes; empty if there are no more. */
CliBytes cli_bytes_from (CliBytes bytes, guint64 offset);
bool cli_bytes_match (CliBytes bytes, gsize offset, const char *text);

/* An unsigned integer of `width` bytes, or 0 where it lies outside. */
guint64 cli_bytes_big_endian (CliBytes bytes, gsize offset, unsigned width);
guint64 cli_bytes_little_endian (CliBytes bytes, gsize offset, unsigned width);

/* Of the ID3v2 tag at the start; 0 if there is none. */
gsize cli_bytes_id3_size (CliBytes bytes);

/* Where the first frame of an MP3 stream has its Xing header; 0 if it has none. */
gsize cli_bytes_xing_offset (CliBytes frame);

enum {
  CLI_BOX_HEADER_BYTES = 8
};

/* Of the MP4 box at the start, as it states it; 0 for one that is open-ended, or for no box. */
guint64 cli_bytes_box_size (CliBytes bytes);
/* The next box of this type, from its header on. `boxes` moves past it. Empty if there is none. */
CliBytes cli_bytes_next_box (CliBytes *boxes, const char *type);
CliBytes cli_bytes_child_box (CliBytes parent, const char *type);

typedef struct {
  guint32 id; /* 0 where there is no element */
  gsize header_size;
  guint64 content_size; /* as it states it; 0 if that is marked unknown */
} CliEbmlElement;

/* The Matroska element at the start. */
CliEbmlElement cli_bytes_ebml_element (CliBytes bytes);
