/* The stream contract on each of autoupmix's routes. */
#include "tests/support/contract.h"

#define CAPS_5_1 "audio/x-raw,channels=6"

static const ContractMode modes[] = {
  { .name = "mono", .description = "autoupmix", .in_channels = 1, .live_property = "width" },
  { .name = "mono-psdecode",
      .description = "autoupmix mono-method=psdecode",
      .in_channels = 1,
      .heavy = TRUE },
  { .name = "mono-to-5.1",
      .description = "autoupmix layout=5.1",
      .in_channels = 1,
      .group_delay_s = 0.003,
      .heavy = TRUE },
  { .name = "stereo-enhanced",
      .description = "autoupmix enhance=0.5",
      .in_channels = 2,
      .live_property = "enhance" },
  { .name = "stereo-to-7.1",
      .description = "autoupmix layout=7.1",
      .in_channels = 2,
      .live_property = "center",
      .heavy = TRUE },
  { .name = "stereo-undetected",
      .description = "autoupmix detect-mono=false",
      .in_channels = 2,
      .out_caps = CAPS_5_1,
      .group_delay_s = 0.003 },
  { .name = "one-language",
      .description = "autoupmix source=left",
      .in_channels = 2,
      .heavy = TRUE },
  { .name = "headphones",
      .description = "autoupmix layout=headphones",
      .in_channels = 2,
      .group_delay_s = 0.003,
      .live_property = "yaw",
      .heavy = TRUE },
  { .name = "5.1-untouched", .description = "autoupmix", .in_channels = 6, .untouched = TRUE },
  { .name = "5.1-filled",
      .description = "autoupmix layout=7.1.4 fill=true",
      .in_channels = 6,
      .heavy = TRUE },
  { .name = "quad-filled",
      .description = "autoupmix layout=5.1 fill=true",
      .in_channels = 4,
      .heavy = TRUE },
  { .name = "7.1-folded", .description = "autoupmix", .in_channels = 8, .out_caps = CAPS_5_1 },
};

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
