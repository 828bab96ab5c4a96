/* The layout that convert writes. */
#pragma once

#include "gst/cli/media/formats.h"

/* For g_free(): what --layout takes. */
char *cli_layout_names (void);
/* The channels for that value of --layout; NULL for NULL. */
const StageNamedLayout *cli_layout_of_option (const char *name);

bool cli_layout_has_place_for (const StageNamedLayout *row, StageLayout speakers);

/* Surround gets the smallest layout that has a place for each speaker and that the format holds. */
const StageNamedLayout *cli_layout_default (
    const CliTarget *target, StageLayout speakers, bool suggests_surround, bool fills);
