/* A folder for a test program's files, removed when the program ends. */
#pragma once

#include <glib.h>

/* For g_free(). */
char *scratch_path (const char *name);
