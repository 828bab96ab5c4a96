#include "dsp/binaural/sofa.h"

#include <errno.h>
#include <math.h>
#include <mysofa.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "dsp/error.h"
#include "dsp/processor.h"

/* Far beyond any real value, yet its square is far from overflow. */
#define LARGEST_VALUE 1e10f

/* libmysofa reads only part of HDF5, and reports the rest as it does damage, or misreads it. */
#define WAY_OUT \
  ". libmysofa also fails on some valid files: with text that is not ASCII or is over 4 kB, or " \
  "with large, many or unusually packed chunks. For all but long text, rewrite it: " \
  "ncdump old.sofa | sed 's/^\\t\\tstring //' | ncgen -k nc4 -o new.sofa"

enum {
  /* Enough for every version, up to the address of the file's end. */
  SUPERBLOCK_BYTES = 52
};

static bool
refuse (GError **error, const char *reason)
{
  g_set_error_literal (error, STAGE_ERROR, STAGE_ERROR_FORMAT, reason);
  return false;
}

/* The size of the file by its HDF5 superblock, or 0 if that is of a kind not known here. */
static guint64
stated_bytes (const guint8 *superblock)
{
  /* By version: where the width of an address is, and where the address of the end is. */
  static const struct {
    size_t width, end;
  } places[] = { { 13, 40 }, { 13, 44 }, { 9, 28 }, { 9, 28 } };
  guint8 version = superblock[8];
  guint64 end = 0;

  if (version < G_N_ELEMENTS (places) && superblock[places[version].width] == sizeof end)
    memcpy (&end, superblock + places[version].end, sizeof end);
  return GUINT64_FROM_LE (end);
}

/* libmysofa has one code for a foreign file and a cut one. Every SOFA file is an HDF5 file. */
static bool
check_superblock (const char *path, GError **error)
{
  static const char signature[] = "\211HDF\r\n\032\n";
  guint8 start[SUPERBLOCK_BYTES] = { 0 };
  struct stat status;
  FILE *file = fopen (path, "rbe");

  if (!file) {
    int code = errno;
    g_set_error_literal (error, G_FILE_ERROR, g_file_error_from_errno (code), g_strerror (code));
    return false;
  }
  size_t bytes = fread (start, 1, sizeof start, file);
  bool is_cut = bytes < sizeof start ||
      (fstat (fileno (file), &status) == 0 && (guint64) status.st_size < stated_bytes (start));
  fclose (file);
  if (bytes == 0)
    return refuse (error, "the file is empty");
  if (memcmp (start, signature, MIN (bytes, strlen (signature))) != 0)
    return refuse (error, "not a SOFA file");
  return !is_cut || refuse (error, "cut short");
}

static bool
holds (const struct MYSOFA_ARRAY *array, double count)
{
  if (array->elements != count || !array->values)
    return false;
  for (size_t i = 0; i < array->elements; i++)
    if (!(fabsf (array->values[i]) <= LARGEST_VALUE))
      return false;
  return true;
}

static bool
has_attribute (const struct MYSOFA_ATTRIBUTE *list, const char *name, const char *value)
{
  for (; list; list = list->next)
    if (g_strcmp0 (list->name, name) == 0)
      return g_strcmp0 (list->value, value) == 0;
  return false;
}

/* mysofa_check() trusts the sizes of the arrays, so they come first. */
static bool
check_contents (struct MYSOFA_HRTF *file, GError **error)
{
  const struct MYSOFA_ATTRIBUTE *of_sources = file->SourcePosition.attributes;
  double responses = (double) file->M * STAGE_EARS;

  if (!has_attribute (file->attributes, "SOFAConventions", "SimpleFreeFieldHRIR") ||
      file->R != STAGE_EARS)
    return refuse (error, "not a head: the SOFA convention must be SimpleFreeFieldHRIR");
  if (!file->M || !file->N || !holds (&file->DataIR, responses * file->N))
    return refuse (error, "damaged: its impulse responses are missing or out of range" WAY_OUT);
  if (!holds (&file->SourcePosition, 3.0 * file->M) ||
      !(has_attribute (of_sources, "Type", "spherical") ||
          has_attribute (of_sources, "Type", "cartesian")))
    return refuse (error, "damaged: its source positions are missing or out of range" WAY_OUT);
  if (file->DataDelay.elements && !holds (&file->DataDelay, STAGE_EARS) &&
      !holds (&file->DataDelay, responses))
    return refuse (error, "damaged: its delays are incomplete or out of range");
  if (!holds (&file->DataSamplingRate, 1) || file->DataSamplingRate.values[0] < STAGE_MIN_RATE_HZ ||
      file->DataSamplingRate.values[0] > STAGE_MAX_RATE_HZ)
    return refuse (error, "it must have one sampling rate, from 8 to 384 kHz");
  if (file->ReceiverPosition.elements < 3 * STAGE_EARS || mysofa_check (file) != MYSOFA_OK)
    return refuse (error, "libmysofa does not support its listener, ears or attributes" WAY_OUT);
  return true;
}

StageSofa *
stage_sofa_read (const char *path, GError **error)
{
  g_autoptr (StageSofa) sofa = g_new0 (StageSofa, 1);
  /* To libmysofa, "-" is the standard input. */
  const char *plain_path = g_str_equal (path, "-") ? "./-" : path;
  int code = MYSOFA_OK;

  if (!check_superblock (path, error))
    return NULL;
  struct MYSOFA_HRTF *file = sofa->file = mysofa_load (plain_path, &code);
  if (!file || code != MYSOFA_OK) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_FORMAT,
        "unreadable, and perhaps damaged (libmysofa's error %d)" WAY_OUT, code);
    return NULL;
  }
  if (!check_contents (file, error))
    return NULL;

  if (has_attribute (file->SourcePosition.attributes, "Type", "spherical"))
    for (size_t m = 0; m < file->M; m++)
      mysofa_s2c (file->SourcePosition.values + 3 * m);
  sofa->rate_hz = file->DataSamplingRate.values[0];
  sofa->count = file->M;
  sofa->taps = file->N;
  sofa->positions = file->SourcePosition.values;
  sofa->responses = file->DataIR.values;
  sofa->delays_frames = g_new0 (float, STAGE_EARS * sofa->count);
  for (size_t i = 0; file->DataDelay.elements && i < STAGE_EARS * sofa->count; i++)
    sofa->delays_frames[i] = file->DataDelay.values[i % file->DataDelay.elements];
  return g_steal_pointer (&sofa);
}

void
stage_sofa_free (StageSofa *sofa)
{
  if (!sofa)
    return;
  mysofa_free (sofa->file);
  g_free (sofa->delays_frames);
  g_free (sofa);
}
