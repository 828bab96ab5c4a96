#include "dsp/processor.h"

int
stage_format_source_of (const StageFormat *format, unsigned output)
{
  uint64_t speaker = stage_layout_speaker (format->out, output);

  if (format->in.channels == format->out.channels && (!format->in.mask || !format->out.mask))
    return (int) output;
  if (format->in.channels == 1)
    return speaker & STAGE_FRONT_PAIR ? 0 : -1;
  if (!(format->in.mask & speaker) && !(format->out.mask & stage_other_surround_label (speaker)))
    speaker = stage_other_surround_label (speaker);
  return stage_layout_channel (format->in, speaker);
}

bool
stage_format_places_all (const StageFormat *format)
{
  uint64_t placed = 0;

  for (unsigned c = 0; c < format->out.channels; c++) {
    int source = stage_format_source_of (format, c);

    if (source >= 0)
      placed |= (uint64_t) 1 << source;
  }
  return (unsigned) __builtin_popcountll (placed) == format->in.channels;
}
