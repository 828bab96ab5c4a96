/* Zeroed memory on cache lines. Like g_malloc(), these abort when there is none. */
#pragma once

#include <stddef.h>

void *stage_alloc (size_t count, size_t size);
void stage_free (void *memory);

#define STAGE_NEW(Type, count) ((Type *) stage_alloc ((count), sizeof (Type)))

/* `count` planes of `length` floats in one block, for one stage_free(). */
float **stage_planes_new (size_t count, size_t length);

static inline size_t
stage_round_up (size_t value, size_t multiple)
{
  return (value + multiple - 1) / multiple * multiple;
}
