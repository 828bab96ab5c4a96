/* The measurements in a SOFA file (AES69): the only door to libmysofa. */
#pragma once

#include <glib.h>

enum {
  STAGE_EARS = 2, /* left, then right */
  STAGE_SOFA_MAX_MIB = 128,
};

/* All its numbers are finite. */
typedef struct {
  double rate_hz;
  size_t count, taps;
  const float *positions; /* per measurement: ahead, left and up */
  const float *responses; /* per measurement, per ear */
  float *delays_frames;   /* likewise, to add to the responses */
  struct MYSOFA_HRTF *file;
} StageSofa;

/* `path` is that of a regular file. Errors do not name it. */
StageSofa *stage_sofa_read (const char *path, GError **error);
void stage_sofa_free (StageSofa *sofa);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageSofa, stage_sofa_free)
