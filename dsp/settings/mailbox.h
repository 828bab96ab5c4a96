/* Passes live settings from one thread to another, which may be the same. Neither ever waits or
 * allocates, and the reader sees each set of values whole. */
#pragma once

#include <stdatomic.h>

#include "dsp/settings/settings.h"

/* A triple buffer: each side has a slot of its own, and swaps it for the third. */
typedef struct {
  StageSettings slots[3];
  unsigned writers_slot, readers_slot;
  atomic_uint third_slot;
} StageMailbox;

void stage_mailbox_init (StageMailbox *self, const StageSettingTable *table);
void stage_mailbox_clear (StageMailbox *self);

/* Paths are left out. */
void stage_mailbox_post (StageMailbox *self, const StageSettings *settings);

/* The newest, valid until the next call; or NULL if none has been posted since the last. */
const StageSettings *stage_mailbox_take (StageMailbox *self);
