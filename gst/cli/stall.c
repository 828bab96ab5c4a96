#include "gst/cli/stall.h"

#define PATIENCE_US G_USEC_PER_SEC

struct CliStall {
  GstBus *bus;
  gulong handler;
  GMutex lock;
  GPtrArray *tasks;
  gint64 rest_start_us; /* 0 while a task runs */
};

static void
note_task (GstBus *bus, GstMessage *message, CliStall *stall)
{
  const GValue *object = gst_message_get_stream_status_object (message);
  GstStreamStatusType type;

  gst_message_parse_stream_status (message, &type, NULL);
  if (type != GST_STREAM_STATUS_TYPE_CREATE || !object || !G_VALUE_HOLDS (object, GST_TYPE_TASK))
    return;
  g_mutex_lock (&stall->lock);
  g_ptr_array_add (stall->tasks, g_value_dup_object (object));
  g_mutex_unlock (&stall->lock);
}

CliStall *
cli_stall_new (GstElement *pipeline)
{
  CliStall *stall = g_new0 (CliStall, 1);

  g_mutex_init (&stall->lock);
  stall->tasks = g_ptr_array_new_with_free_func (gst_object_unref);
  stall->bus = gst_element_get_bus (pipeline);
  gst_bus_enable_sync_message_emission (stall->bus);
  stall->handler =
      g_signal_connect (stall->bus, "sync-message::stream-status", G_CALLBACK (note_task), stall);
  return stall;
}

void
cli_stall_free (CliStall *stall)
{
  if (!stall)
    return;
  g_signal_handler_disconnect (stall->bus, stall->handler);
  gst_bus_disable_sync_message_emission (stall->bus);
  gst_object_unref (stall->bus);
  g_ptr_array_unref (stall->tasks);
  g_mutex_clear (&stall->lock);
  g_free (stall);
}

bool
cli_stall_check (CliStall *stall)
{
  gint64 now_us = g_get_monotonic_time ();
  bool running = false;

  g_mutex_lock (&stall->lock);
  for (unsigned i = 0; i < stall->tasks->len; i++)
    running = running || gst_task_get_state (stall->tasks->pdata[i]) == GST_TASK_STARTED;
  g_mutex_unlock (&stall->lock);

  if (running)
    stall->rest_start_us = 0;
  else if (stall->rest_start_us == 0)
    stall->rest_start_us = now_us;
  return !running && now_us - stall->rest_start_us > PATIENCE_US;
}
