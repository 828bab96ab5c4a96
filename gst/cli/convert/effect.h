/* What a complete chain does to the sound, and how its limiter is set. */
#pragma once

#include "gst/cli/convert/chain.h"

/* Whether autoupmix fills; whether it levels, and to what; and whether it
 * leaves every sample of that format as it is. */
bool cli_chain_fills (const CliChain *chain);
bool cli_chain_levels (const CliChain *chain, double *loudness_lufs);
bool cli_chain_passes_untouched (const CliChain *chain, StageFormat format);

/* Holds the last element's true peaks there, or lower for a preset. False where the user has a say
 * in its limiter. */
bool cli_chain_limit (CliChain *chain, double ceiling_db);

/* For a limiter that follows the chain: turns the last element's off, and lowers `ceiling_db` to
 * any that the user or a preset has set. Fails where the user wants no limit on true peaks. */
bool cli_chain_give_up_limiter (CliChain *chain, double *ceiling_db, GError **error);
