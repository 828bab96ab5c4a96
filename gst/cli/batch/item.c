#include "gst/cli/batch/item.h"

static void
item_clear (void *data)
{
  CliItem *item = data;

  g_free (item->input);
  g_free (item->output);
  g_free (item->reason);
  cli_item_forget_notes (item);
}

GArray *
cli_items_new (void)
{
  GArray *items = g_array_new (FALSE, FALSE, sizeof (CliItem));

  g_array_set_clear_func (items, item_clear);
  return items;
}

void
cli_item_note (GPtrArray **notes, const char *text)
{
  if (!*notes)
    *notes = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (*notes, g_strdup (text));
}

void
cli_item_forget_notes (CliItem *item)
{
  g_clear_pointer (&item->tracks, g_ptr_array_unref);
  g_clear_pointer (&item->warnings, g_ptr_array_unref);
}
