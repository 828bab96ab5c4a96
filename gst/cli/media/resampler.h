/* From decoded frames of one format to interleaved floats at one rate, in bounded memory. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  const float *samples; /* valid until the next call; NULL for silence */
  size_t frames;
  unsigned channels;
} CliPiece;

typedef struct CliResampler CliResampler;

/* For frames like `model`. Fails, under `name`, past the limits on rates and channels. */
CliResampler *cli_resampler_new (
    const AVFrame *model, unsigned rate_hz, const char *name, GError **error);
void cli_resampler_free (CliResampler *resampler);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliResampler, cli_resampler_free)

bool cli_resampler_takes (const CliResampler *resampler, const AVFrame *frame);

/* Takes some of the frame from `*used` on, and moves that. */
CliPiece cli_resampler_convert (CliResampler *resampler, const AVFrame *frame, int *used);
/* The same without the work, giving silence. What comes later is as it would have been, once the
 * filter has filled again. */
CliPiece cli_resampler_skip (CliResampler *resampler, const AVFrame *frame, int *used);
/* What it still holds. It takes no more after that. */
CliPiece cli_resampler_drain (CliResampler *resampler);
