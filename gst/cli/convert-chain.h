/* Which of our elements a conversion uses, and with what settings. */
#pragma once

#include "gst/cli/elements.h"

/* In the order that sound passes through them. */
typedef enum {
  CLI_STEP_M2SFILTER,
  CLI_STEP_PSDECODE,
  CLI_STEP_SPATIALENHANCE,
  CLI_STEP_UPMIX5,
  CLI_STEP_AUTOUPMIX,
  CLI_STEPS,
} CliStep;

typedef struct {
  GstElement *elements[CLI_STEPS]; /* NULL for those left out */
  GArray *settings;
} CliChain;

/* Checks each "element.property=value" of `settings`, which may be NULL, and puts the elements that
 * they name into the chain. */
CliChain *cli_chain_new (char *const *settings, GError **error);
void cli_chain_free (CliChain *chain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliChain, cli_chain_free)

/* Whether to make surround of mono or stereo input, where the user has chosen no layout. */
bool cli_chain_suggests_surround (const CliChain *chain, unsigned in_channels);

/* Adds the elements that lead from one channel count to the other, loads `preset` (which may be
 * NULL) on those that have it, and then applies the settings. */
bool cli_chain_complete (CliChain *chain, unsigned in_channels, unsigned out_channels,
    const char *preset, GError **error);

/* For g_free(): such as "m2sfilter ! upmix5". */
char *cli_chain_describe (const CliChain *chain);
