#include "gst/cli/copy/defaults.h"

#include "gst/cli/media/aside.h"

static bool
is_default (const AVStream *stream)
{
  return stream->disposition & AV_DISPOSITION_DEFAULT;
}

static int
merit (const AVStream *stream, GPtrArray *chosen)
{
  return 4 * is_default (stream) + 2 * !cli_stream_is_aside (stream) +
      g_ptr_array_find (chosen, stream, NULL);
}

void
cli_defaults_settle (AVFormatContext *out, GPtrArray *chosen, bool allows_several)
{
  AVStream *best = NULL;

  for (unsigned i = 0; i < out->nb_streams; i++)
    if (cli_stream_is_audio (out->streams[i]) &&
        (!best || merit (out->streams[i], chosen) > merit (best, chosen)))
      best = out->streams[i];
  if (!best)
    return;
  for (unsigned i = 0; i < out->nb_streams; i++) {
    AVStream *stream = out->streams[i];
    /* Of several, a player takes the first. */
    bool would_usurp =
        stream->index < best->index && cli_stream_is_aside (stream) && !cli_stream_is_aside (best);

    if (cli_stream_is_audio (stream) && (!allows_several || would_usurp))
      stream->disposition &= ~AV_DISPOSITION_DEFAULT;
  }
  best->disposition |= AV_DISPOSITION_DEFAULT;
}

bool
cli_defaults_go_without_saying (const AVFormatContext *out)
{
  /* A broadcast can state these. */
  const int passed_over = AV_DISPOSITION_VISUAL_IMPAIRED | AV_DISPOSITION_HEARING_IMPAIRED |
      AV_DISPOSITION_CLEAN_EFFECTS;

  for (unsigned i = 0; i < out->nb_streams; i++)
    if (cli_stream_is_audio (out->streams[i]) &&
        (is_default (out->streams[i]) || !(out->streams[i]->disposition & passed_over)))
      return is_default (out->streams[i]);
  return true;
}
