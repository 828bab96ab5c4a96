/* Finds the models that ship with Soundstage. */
#pragma once

#include "dsp/nn/gguf.h"

typedef struct {
  const char *kind, *start, *end;
} StageBuiltInModel;

/* Ended by a zeroed row. It is empty unless the binary links dsp/models/built-in.c. */
extern const StageBuiltInModel stage_built_in_models[];

/* Opens `path`, or when that is NULL or empty, the shipped file KIND.gguf. It is sought in the
 * folders of SOUNDSTAGE_MODEL_PATH, then among those built in, then in the build tree that the
 * running code lies in, then where models are installed. */
StageGguf *stage_model_open (
    const char *path, const char *kind, uint32_t newest_version, GError **error);
