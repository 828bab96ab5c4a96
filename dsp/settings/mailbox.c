#include "dsp/settings/mailbox.h"

enum {
  UNREAD = 4 /* beside the third slot's number */
};

void
stage_mailbox_init (StageMailbox *self, const StageSettingTable *table)
{
  for (size_t i = 0; i < G_N_ELEMENTS (self->slots); i++)
    stage_settings_init (&self->slots[i], table);
  self->writers_slot = 0;
  self->readers_slot = 1;
  atomic_init (&self->third_slot, 2);
}

void
stage_mailbox_clear (StageMailbox *self)
{
  for (size_t i = 0; i < G_N_ELEMENTS (self->slots); i++)
    stage_settings_clear (&self->slots[i]);
}

void
stage_mailbox_post (StageMailbox *self, const StageSettings *settings)
{
  stage_settings_copy (&self->slots[self->writers_slot], settings, false);
  self->writers_slot = atomic_exchange (&self->third_slot, self->writers_slot | UNREAD) & ~UNREAD;
}

const StageSettings *
stage_mailbox_take (StageMailbox *self)
{
  if (!(atomic_load (&self->third_slot) & UNREAD))
    return NULL;
  self->readers_slot = atomic_exchange (&self->third_slot, self->readers_slot) & ~UNREAD;
  return &self->slots[self->readers_slot];
}
