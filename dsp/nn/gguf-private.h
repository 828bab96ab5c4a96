/* The inside of a StageGguf, for the files that parse, query and share it. */
#pragma once

#include "dsp/nn/gguf-format.h"
#include "dsp/nn/gguf.h"

typedef struct {
  GgufValueType type;
  double number;
  char *text;
} GgufValue;

struct StageGguf {
  gatomicrefcount references;
  char *name;
  GBytes *bytes;
  GHashTable *values;  /* key to GgufValue */
  GHashTable *tensors; /* name to StageTensor */
  char *identity;      /* its key among the shared files, if it is one */
};

void stage_gguf_free (StageGguf *file);
