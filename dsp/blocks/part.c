#include "dsp/blocks/part.h"

#include "dsp/blocks/memory.h"

bool
stage_part_init (StagePart *part, const StageAlgorithm *algorithm, StageFormat format,
    const void *settings, GError **error)
{
  *part = (StagePart){ algorithm, algorithm->create (&format, settings, error) };
  stage_part_configure (part, settings);
  return part->processor != NULL;
}

void
stage_part_clear (StagePart *part)
{
  if (part->processor)
    part->algorithm->free (g_steal_pointer (&part->processor));
}

void
stage_part_configure (const StagePart *part, const void *settings)
{
  if (part->processor && part->algorithm->configure)
    part->algorithm->configure (part->processor, settings);
}

void
stage_part_reset (const StagePart *part)
{
  if (part->processor && part->algorithm->reset)
    part->algorithm->reset (part->processor);
}

void
stage_part_skip (const StagePart *part)
{
  if (part->processor && part->algorithm->skip)
    part->algorithm->skip (part->processor);
  else
    stage_part_reset (part);
}

size_t
stage_part_latency_frames (const StagePart *part)
{
  return part->processor ? part->processor->latency_frames : 0;
}

void
stage_processor_free (StageProcessor *processor)
{
  stage_free (processor);
}
