#include "gst/cli/copy/services.h"

enum {
  /* The name and the provider share a descriptor of 255 bytes. */
  LONGEST_TITLE_BYTES = 200,
  LAST_NUMBER = 0xffff,
};

static AVProgram *
first_service (AVFormatContext *file)
{
  if (file->nb_programs > 0)
    return file->programs[0];

  AVProgram *service = cli_allocated (av_new_program (file, 1));
  const char *title = cli_tag (file->metadata, "title");
  if (title && strlen (title) <= LONGEST_TITLE_BYTES)
    av_dict_set (&service->metadata, "service_name", title, 0);
  return service;
}

void
cli_services_add (const AVFormatContext *in, int index, AVFormatContext *file, const AVStream *out)
{
  bool is_placed = false;

  for (AVProgram *old = NULL;
       (old = av_find_program_from_stream ((AVFormatContext *) in, old, index));) {
    if (old->id < 1 || old->id > LAST_NUMBER)
      continue;

    AVProgram *service = cli_allocated (av_new_program (file, old->id));
    av_dict_copy (&service->metadata, old->metadata, 0);
    av_program_add_stream_index (file, service->id, (unsigned) out->index);
    is_placed = true;
  }
  if (!is_placed)
    av_program_add_stream_index (file, first_service (file)->id, (unsigned) out->index);
}
