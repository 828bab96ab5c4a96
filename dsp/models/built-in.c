/* The models that autoupmix can call for, as part of the binary. */
#include "dsp/nn/models.h"

#define EMBED(name, kind) \
  __asm__(".pushsection .rodata\n" \
          ".globl " #name ", " #name "_end\n" \
          ".hidden " #name ", " #name "_end\n" \
          ".balign 64\n" #name ":\n" \
          ".incbin \"" STAGE_MODEL_SOURCE_DIR "/" kind ".gguf\"\n" #name "_end:\n" \
          ".popsection"); \
  extern const char (name)[], name##_end[]

EMBED (stage_matrix_model, "matrix");
EMBED (stage_steering_model, "steering");
EMBED (stage_voice_model, "voice");
#ifdef STAGE_WITH_MONO_INDEX
EMBED (stage_nearest_model, "ps-nearest");
#endif

const StageBuiltInModel stage_built_in_models[] = {
  { "matrix", stage_matrix_model, stage_matrix_model_end },
  { "steering", stage_steering_model, stage_steering_model_end },
  { "voice", stage_voice_model, stage_voice_model_end },
#ifdef STAGE_WITH_MONO_INDEX
  { "ps-nearest", stage_nearest_model, stage_nearest_model_end },
#endif
  { 0 },
};
