#include "dsp/ps/generator.h"

static const StagePsGeneratorClass *const generators[STAGE_PS_GENERATORS] = {
  [STAGE_PS_DECORR] = &stage_ps_decorr,
  [STAGE_PS_NEAREST] = &stage_ps_nearest,
  [STAGE_PS_REGRESSION] = &stage_ps_regression,
  [STAGE_PS_AUTOREGRESSIVE] = &stage_ps_autoregressive,
  [STAGE_PS_MASKED] = &stage_ps_masked,
  [STAGE_PS_FILE] = &stage_ps_file,
};

StagePsGenerator *
stage_ps_generator_new (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  return stage_ps_generator_new_of_class (generators[settings->generator], bands, settings, error);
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
