#include "gst/cli/convert/album.h"

#include <libavutil/avstring.h>
#include <math.h>
#include <unistd.h>

#define SAME_LEVEL_DB 0.1
/* So that silence and dither compare as the same. */
#define LEAST_ENERGY 1.0

typedef struct {
  unsigned channels;
  guint64 frames;
  double energy;
} Outline;

/* Only these state a lossy codec's delay and padding. AC-3 ends on a whole packet anywhere. */
static bool
keeps_length (const CliTarget *target)
{
  const CliCodec *codec = target->codec;

  if (g_str_equal (target->format->muxer, "mpegts") || codec->unflushed_frames > 0)
    return false;
  return codec->is_lossless || g_str_equal (codec->name, "opus") ||
      !av_match_name (target->format->muxer, "matroska,webm");
}

void
cli_album_warn_of_formats (const CliConversion *conversion)
{
  const CliSound *sound = conversion->sounds;

  for (unsigned p = 0; !sound->is_copied && p < conversion->part_count; p++) {
    const CliTarget *target = &sound->takes[p].target;

    if (!keeps_length (target)) {
      cli_warn (conversion->parts[p].file->name,
          "%s in .%s is padded to whole packets, so the album's joins have gaps",
          target->codec->label, target->format->extension);
      return;
    }
  }
}

/* No channels where it cannot be read. */
static Outline
outline_of (CliFile *file)
{
  g_autoptr (CliDemuxer) demuxer = file ? cli_demuxer_new (file, NULL, NULL) : NULL;
  g_autoptr (CliReader) reader = demuxer ? cli_reader_new (demuxer, 0, NULL, NULL) : NULL;
  Outline outline = { reader ? cli_reader_info (reader)->layout.channels : 0,
    .energy = LEAST_ENERGY };

  for (CliBlock block; reader && cli_reader_next (reader, &block, NULL);
       outline.frames += block.frames)
    for (size_t i = 0; i < block.frames * outline.channels; i++)
      outline.energy += (double) block.samples[i] * block.samples[i];
  return outline;
}

void
cli_album_warn_of_misfits (const CliConversion *conversion)
{
  for (const CliPart *part = conversion->parts; part < conversion->parts + conversion->part_count;
       part++) {
    if (!part->task.is_done)
      continue;

    g_autoptr (CliFile) kept = cli_file_open (part->task.output, true, NULL);
    g_autoptr (CliFile) draft = cli_file_new (part->task.output, dup (part->output->fd));
    Outline old = outline_of (kept), new = outline_of (draft);
    if (old.channels != new.channels || old.frames != new.frames ||
        fabs (10 * log10 (old.energy / new.energy)) > SAME_LEVEL_DB)
      cli_warn (part->task.output,
          "it stays, but has another level, length or layout than the album now gives; "
          "--force makes all of it anew");
  }
}
