/* The stream contract for binaural. */
#include "dsp/binaural/binaural.h"
#include "tests/support/contract.h"

/* Sound reaches the far ear within a millisecond. */
static const ContractMode modes[] = {
  { "stereo", "binaural", 2, NULL, .group_delay_s = 0.001, .live_property = "yaw" },
  { "mono", "binaural", 1, NULL, .group_delay_s = 0.001, .live_property = "room", .heavy = TRUE },
  { "5.1", "binaural", 6, NULL, .group_delay_s = 0.001, .heavy = TRUE },
};

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  if (!stage_binaural_available ())
    return g_test_run ();

  /* This keeps the head loaded for the hundreds of instances to come. */
  g_autoptr (Rig) holder = rig_new ("binaural", NULL);
  g_autoptr (Audio) silence = audio_new (48000, 1, 1024);
  audio_free (rig_render (holder, silence));

  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
