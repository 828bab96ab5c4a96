/* The core's error domain. Failures to open or write a file use G_FILE_ERROR. */
#pragma once

#include <glib.h>

#define STAGE_ERROR (stage_error_quark ())

typedef enum {
  STAGE_ERROR_FORMAT,   /* a file is cut, foreign or inconsistent */
  STAGE_ERROR_VERSION,  /* a file is newer than this release */
  STAGE_ERROR_LIMIT,    /* a size is beyond a stated limit */
  STAGE_ERROR_SETTINGS, /* the settings cannot work, alone or with this format */
} StageError;

GQuark stage_error_quark (void);
