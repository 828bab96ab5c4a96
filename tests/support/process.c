#include "tests/support/process.h"

Audio *
process_audio (
    const StageAlgorithm *algorithm, const void *settings, const Audio *in, StageLayout out)
{
  g_assert_cmpuint (in->channels, <=, 2);
  StageFormat format = { in->rate_hz, in->channels == 1 ? STAGE_MONO : STAGE_STEREO, out };
  g_autoptr (GError) error = NULL;
  g_autoptr (StageStream) stream =
      stage_stream_new (algorithm, &format, STAGE_PCM_F32, settings, &error);
  g_autofree float *samples = audio_interleave (in);
  g_autofree float *result = g_new (float, 1 + out.channels * in->frames);

  g_assert_no_error (error);
  stage_stream_render (stream, samples, in->frames, result);
  return audio_from_interleaved (in->rate_hz, out.channels, in->frames, result);
}
