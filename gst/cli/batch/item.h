/* One file of a batch, and what has become of it. */
#pragma once

#include "gst/cli/command.h"

typedef enum {
  CLI_ITEM_WAITING,
  CLI_ITEM_CONVERTED,
  CLI_ITEM_COPIED, /* every chosen track was */
  CLI_ITEM_PLANNED,
  CLI_ITEM_EXISTS,
  CLI_ITEM_SKIPPED,
  CLI_ITEM_FAILED,
  CLI_ITEM_STATES,
} CliItemState;

typedef struct {
  char *input, *output; /* no output until its format is known */
  const char *place;    /* the end of `input`, from under its folder */
  gint64 size;
  const char *format; /* static */
  bool keeps_format;
  bool is_done; /* its output is there, but its album is not whole */
  bool is_written;

  CliItemState state;
  CliExit code;
  char *reason;                 /* for a skip or a failure */
  GPtrArray *tracks, *warnings; /* of news, and only until it is reported */
} CliItem;

/* An array of them that frees what they hold. */
GArray *cli_items_new (void);
#define CLI_ITEM(items, index) (&g_array_index ((items), CliItem, (index)))

/* Adds a copy of the text to `tracks` or `warnings`. */
void cli_item_note (GPtrArray **notes, const char *text);
void cli_item_forget_notes (CliItem *item);
