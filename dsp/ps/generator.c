#include "dsp/ps/generator.h"

const StagePsSettings stage_ps_defaults = {
  .generator = STAGE_PS_NEAREST,
  .width = 1,
  .seed = 1,
  .smoothing = 0.95,
  .temperature = -1,
  .guidance = -1,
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

const StagePsGeneratorClass *
stage_ps_generator_class (StagePsGeneratorId id)
{
  return generators[id].class;
}

const char *
stage_ps_generator_name (StagePsGeneratorId id)
{
  return generators[id].name;
}
