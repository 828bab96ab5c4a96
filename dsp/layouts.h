/* The layouts that have a name. Caps, enums, options and meters all read this one table. */
#pragma once

#include "dsp/speakers.h"

typedef struct {
  const char *name; /* as users write it */
  int id;           /* autoupmix's `layout` as a number, which programs rely on */
  uint64_t mask;    /* 0 for mono */
  bool on_request;  /* never preferred to the others where downstream leaves a choice */
} StageNamedLayout;

/* In upmix5's order of preference, and ended by a zeroed row. A name may have a second row with the
 * other labels for its surround pair; its first row is the usual one. */
extern const StageNamedLayout stage_layouts[];

/* Each gives the first row that fits, or NULL. */
const StageNamedLayout *stage_layout_named (const char *name);
const StageNamedLayout *stage_layout_find (StageLayout layout);

static inline bool
stage_layout_is_usual (const StageNamedLayout *row)
{
  return stage_layout_named (row->name) == row;
}
