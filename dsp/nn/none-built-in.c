/* The linker takes this only where the program has no table of its own. */
#include "dsp/nn/models.h"

const StageBuiltInModel stage_built_in_models[] = { { 0 } };
