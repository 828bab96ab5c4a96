/* What the words of a gst-launch line claim, beyond that it runs. */
#pragma once

#include <glib.h>

/* Builds the pipeline, and returns a property that does not have the value that the words give it,
 * or NULL. For g_free(). */
char *launch_find_lost_property (const char *const *words);

/* The channels that the words promise at the pipeline's end, or 0 if they leave that open. */
unsigned launch_claimed_channels (const char *const *words);
