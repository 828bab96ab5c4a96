/* Parameter files (docs/formats.md): a track's tokens, which the `file` generator plays back. */
#pragma once

#include "dsp/nn/gguf-writer.h"
#include "dsp/nn/gguf.h"
#include "dsp/ps/parameters.h"

/* `tokens` has STAGE_PS_BANDS for each of the encoder's frames at this rate, and is not empty. */
StageGgufWriter *stage_ps_parameter_file_new (
    unsigned rate_hz, const uint8_t *tokens, size_t frames);

/* The tensor "tokens" of a parameter file or an index, with each value checked. `rows` may be 0 for
 * any number. */
const StageTensor *stage_ps_get_tokens (const StageGguf *file, size_t rows, GError **error);
