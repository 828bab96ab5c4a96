/* The dnn method's network against the outputs that PyTorch stored in its model file. */
#include "dsp/m2s/features.h"
#include "dsp/m2s/network.h"
#include "dsp/nn/models.h"
#include "tests/support/twin.h"

enum {
  WINDOW_FRAMES = 2 * STAGE_M2S_CONTEXT_FRAMES + 1,
  ENVELOPE_VALUES = sizeof (StageM2sEnvelope) / sizeof (float),
};

static void
test_matches_pytorch (gconstpointer name)
{
  g_autofree char *path = name ? g_test_build_filename (G_TEST_DIST, "data", name, NULL) : NULL;
  g_autoptr (GError) error = NULL;
  g_autoptr (StageM2sNetwork) network = stage_m2s_network_new (path, &error);
  g_assert_no_error (error);

  g_autoptr (StageGguf) file = stage_model_open (path, "dnn", 1, NULL);
  const StageTensor *inputs = stage_gguf_get_tensor (
      file, "example.input", STAGE_TENSOR_F32, 0, (size_t) WINDOW_FRAMES * ENVELOPE_VALUES, &error);
  g_assert_no_error (error);
  const StageTensor *outputs = stage_gguf_get_tensor (
      file, "example.output", STAGE_TENSOR_F32, inputs->rows, ENVELOPE_VALUES, &error);
  g_assert_no_error (error);

  for (size_t row = 0; row < inputs->rows; row++) {
    const StageM2sEnvelope *window = (const StageM2sEnvelope *) inputs->data + row * WINDOW_FRAMES;
    const StageM2sEnvelope *expected = (const StageM2sEnvelope *) outputs->data + row;
    StageM2sEnvelope mid, side;

    for (size_t frame = 0; frame < WINDOW_FRAMES; frame++)
      stage_m2s_network_step (network, &window[frame], &mid, &side);
    g_assert_cmpmem (&mid, sizeof mid, &window[STAGE_M2S_CONTEXT_FRAMES], sizeof mid);
    twin_assert_close (side.lsf, expected->lsf, STAGE_LPC_ORDER, 1e-5);
    g_assert_cmpfloat_with_epsilon (side.level_db, expected->level_db, 1e-3);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/m2s/matches-pytorch/shipped", NULL, test_matches_pytorch);
  g_test_add_data_func ("/m2s/matches-pytorch/version-1", "dnn-v1.gguf", test_matches_pytorch);
  return g_test_run ();
}
