/* What the stream adds to a processor, where the elements' contract cannot see it. */
#include "dsp/stream/stream.h"

#include "dsp/blocks/random.h"
#include "dsp/blocks/smoother.h"
#include "dsp/enhance/enhance.h"

enum {
  RATE = 44100,
  SWITCH_FRAME = 4 * STAGE_CHUNK_FRAMES,
  FRAMES = 16 * STAGE_CHUNK_FRAMES,
  SAMPLES = 2 * FRAMES,
};

/* Returns the delay. */
static size_t
fade_to_bypass (const int32_t *in, int32_t *out, size_t call_frames)
{
  const StageAlgorithm *algorithm = &stage_enhance_algorithm;
  const StageFormat format = { RATE, STAGE_STEREO, STAGE_STEREO };
  g_autoptr (StageStream) stream =
      stage_stream_new (algorithm, &format, STAGE_PCM_S32, &stage_enhance_defaults, NULL);

  for (size_t at = 0; at < FRAMES; at += call_frames) {
    if (at == SWITCH_FRAME)
      stage_stream_configure (
          stream, &stage_enhance_defaults, (StageSwitches){ .bypass = true, .limit = true });
    out += 2 * stage_stream_write (stream, in + 2 * at, call_frames, out);
  }
  stage_stream_pad (stream, stage_stream_latency_frames (stream), out);
  return stage_stream_delay_frames (stream);
}

/* 32-bit samples show what a pass through floats loses. */
static void
test_bypass_is_exact_once_faded (void)
{
  static int32_t in[SAMPLES], whole[SAMPLES], cut[SAMPLES];
  StageRandom random = stage_random_seeded (1);

  for (size_t i = 0; i < SAMPLES; i++)
    in[i] = (int32_t) stage_random_next (&random) / 4;
  size_t delay = fade_to_bypass (in, whole, SWITCH_FRAME);
  size_t faded = SWITCH_FRAME - delay + (size_t) (STAGE_GLIDE_S * RATE) + STAGE_BLOCK_FRAMES;
  size_t bytes = 2 * (FRAMES - faded) * sizeof (int32_t);

  fade_to_bypass (in, cut, 8);
  g_assert_cmpmem (cut, sizeof cut, whole, sizeof whole);
  g_assert_cmpmem (whole + 2 * faded, bytes, in + 2 * faded, bytes);
}

typedef struct {
  StageProcessor base;
  size_t frames;
} Changer;

static StageProcessor *
changer_create (const StageFormat *format, const void *settings, GError **error)
{
  return g_malloc0 (sizeof (Changer));
}

static void
changer_configure (StageProcessor *processor, const void *settings)
{
}

static void
changer_reset (StageProcessor *processor)
{
  *(Changer *) processor = (Changer){ 0 };
}

/* Overloads the centre, and asks for a spill from the middle of a chunk on. */
static void
changer_process (StageProcessor *base, const float *const *in, float *const *out, size_t frames)
{
  Changer *changer = (Changer *) base;

  for (size_t i = 0; i < frames; i++) {
    out[0][i] = out[1][i] = 0;
    out[2][i] = 1.5f;
  }
  changer->frames += frames;
  if (changer->frames > SWITCH_FRAME - STAGE_CHUNK_FRAMES / 2)
    base->limit_mode = STAGE_LIMIT_SPILL;
}

static void
changer_free (StageProcessor *processor)
{
  g_free (processor);
}

static void
test_limit_mode_is_followed (void)
{
  static const StageAlgorithm changer = { .create = changer_create,
    .configure = changer_configure,
    .reset = changer_reset,
    .process = changer_process,
    .free = changer_free };
  static float outs[2][FRAMES][3];
  const StageFormat format = { RATE, STAGE_MONO, stage_layout_of_mask (STAGE_FRONTS) };
  g_autoptr (StageStream) stream = stage_stream_new (&changer, &format, STAGE_PCM_F32, NULL, NULL);

  for (int run = 0; run < 2; run++) {
    size_t call_frames = run ? 8 : FRAMES, written = 0;

    for (size_t at = 0; at < FRAMES; at += call_frames)
      written += stage_stream_write (stream, NULL, call_frames, outs[run] + written);
    stage_stream_reset (stream);
  }
  g_assert_cmpmem (outs[0], sizeof outs[0], outs[1], sizeof outs[1]);
  g_assert_cmpfloat (outs[0][SWITCH_FRAME - 100][0], ==, 0);
  g_assert_cmpfloat (outs[0][SWITCH_FRAME + 100][0], >, 0.5);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/stream/bypass-is-exact-once-faded", test_bypass_is_exact_once_faded);
  g_test_add_func ("/stream/limit-mode-is-followed", test_limit_mode_is_followed);
  return g_test_run ();
}
