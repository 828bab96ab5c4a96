/* The stream contract for each mode of upmix5. */
#include "tests/support/contract.h"

#define LAYOUT(channels) "audio/x-raw,channels=" #channels

static const ContractMode modes[] = {
  { "filterbank", "upmix5", 2, NULL, .group_delay_s = 0.0027, .live_property = "center" },
  { "fb1-quad", "upmix5 filterbank=fb1", 2, LAYOUT (4), .group_delay_s = 0.0019,
      .live_property = "rear-delay" },
  { "fb3-paper-3.0", "upmix5 filterbank=fb3 full-band=false decorrelate=false", 2, LAYOUT (3),
      .group_delay_s = 0.0044, .live_property = "center-gain" },
  { "redirect-7.1", "upmix5 lfe=redirect", 2, LAYOUT (8), .group_delay_s = 0.0027,
      .live_property = "lfe-cutoff" },
  { "7.1.4", "upmix5", 2, LAYOUT (12), .group_delay_s = 0.0027, .live_property = "surround-gain",
      .heavy = TRUE },
  { "2.1", "upmix5", 2, LAYOUT (3) ",channel-mask=(bitmask)0xb", .group_delay_s = 0.0027,
      .live_property = "lfe-gain", .heavy = TRUE },
  { "exact-6.1", "upmix5 downmix=exact", 2, LAYOUT (7), .live_property = "center", .heavy = TRUE },
  { "spectral-exact-7.1", "upmix5 engine=spectral downmix=exact", 2, LAYOUT (8),
      .live_property = "center", .heavy = TRUE },
  { "spectral-5.1", "upmix5 engine=spectral", 2, LAYOUT (6), .live_property = "center" },
  { "spectral-paper", "upmix5 engine=spectral separation=level window=45 decorrelate=false", 2,
      NULL, .live_property = "surround-gain" },
  { "spectral-filters", "upmix5 engine=spectral separation=filters", 2, NULL,
      .live_property = "center" },
};

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
