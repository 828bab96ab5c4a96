/* Loads and equalises each head once. It never changes after that, so instances share it. */
#pragma once

#include "dsp/binaural/head.h"

/* Loads a SOFA file, or the default one for a NULL or empty path. Errors name the file. */
StageHead *stage_head_open (const char *path, StageHeadShape shape, GError **error);
void stage_head_close (StageHead *head);
