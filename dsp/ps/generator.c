#include "dsp/ps/generator.h"

const StagePsSettings stage_ps_defaults = {
  .generator = STAGE_PS_NEAREST,
  .width = 1,
  .seed = 1,
  .smoothing = 0.95,
  .temperature = -1,
  .guidance = -1,
  .refine = true,
};

static const struct {
  const char *name;
  const StagePsGeneratorClass *class;
} generators[STAGE_PS_GENERATORS] = {
  [STAGE_PS_DECORR] = { "decorr", &stage_ps_decorr },
  [STAGE_PS_NEAREST] = { "nearest", &stage_ps_nearest },
  [STAGE_PS_REGRESSION] = { "regression", &stage_ps_regression },
  [STAGE_PS_AUTOREGRESSIVE] = { "autoregressive", &stage_ps_autoregressive },
  [STAGE_PS_MASKED] = { "masked", &stage_ps_masked },
  [STAGE_PS_FILE] = { "file", &stage_ps_file },
};

StagePsGenerator *
stage_ps_generator_new (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  return stage_ps_generator_new_of_class (
      generators[settings->generator].class, bands, settings, error);
}

StagePsGenerator *
stage_ps_generator_new_of_class (const StagePsGeneratorClass *class, const StagePsBands *bands,
    const StagePsSettings *settings, GError **error)
{
  StagePsGenerator *generator = class->create (bands, settings, error);
  if (!generator)
    return NULL;
  generator->class = class;
  stage_ps_generator_configure (generator, settings);
  stage_ps_generator_reset (generator);
  return generator;
}

void
stage_ps_generator_free (StagePsGenerator *generator)
{
  if (generator)
    generator->class->free (generator);
}

void
stage_ps_generator_configure (StagePsGenerator *generator, const StagePsSettings *settings)
{
  if (generator->class->configure)
    generator->class->configure (generator, settings);
}

void
stage_ps_generator_reset (StagePsGenerator *generator)
{
  if (generator->class->reset)
    generator->class->reset (generator);
}

StagePsParameters
stage_ps_generator_next (StagePsGenerator *generator, const StagePsMono *mono)
{
  StagePsParameters image = stage_ps_centred ();

  generator->class->next (generator, mono, &image);
  return image;
}

const char *
stage_ps_generator_name (StagePsGeneratorId id)
{
  return generators[id].name;
}
