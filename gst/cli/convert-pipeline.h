/* Builds and runs the pipeline of a conversion. */
#pragma once

#include "dsp/auto/disguise.h"
#include "gst/cli/convert-chain.h"
#include "gst/cli/convert-formats.h"
#include "gst/cli/convert-source.h"

typedef struct {
  const CliSurvey *input;
  StageDisguise disguise; /* unless it is none, the chain gets the mono behind it */
  const CliChain *chain;
  CliTarget target;
  unsigned bitrate_kbps; /* 0 for the codec's default */
} CliConversion;

/* Writes the whole output to `written->fd`, and fills in the rest of `written` but for its path. */
bool cli_conversion_run (const CliConversion *conversion, CliWritten *written, GError **error);
