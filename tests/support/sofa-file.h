/* SOFA files read and written by netCDF's own tools, and so independently of libmysofa. */
#pragma once

#include "tests/support/audio.h"

#define DEFAULT_SOFA "/usr/share/libmysofa/default.sofa"

/* Each array is of doubles. */
typedef struct {
  const char *convention, *position_type;
  double rate_hz;
  size_t taps;
  GArray *positions; /* three per measurement */
  GArray *responses; /* per measurement, per ear */
  GArray *delays;    /* in frames; likewise, or one per ear */
} SofaFile;

/* With no measurements yet. */
SofaFile *sofa_file_new (double rate_hz, size_t taps);
void sofa_file_free (SofaFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SofaFile, sofa_file_free)

SofaFile *sofa_file_read (const char *path);
/* Into the scratch folder. Returns the path, for g_free(). */
char *sofa_file_write (const SofaFile *file, const char *name);

/* Both ears' responses to a direction that the file has, or NULL. */
Audio *sofa_file_ears (const SofaFile *file, double azimuth_deg, double elevation_deg);
