#include "tests/support/sofa-file.h"

#include <string.h>

#include "tests/support/recordings.h"
#include "tests/support/scratch.h"

static GArray *
doubles_new (void)
{
  return g_array_new (FALSE, TRUE, sizeof (double));
}

SofaFile *
sofa_file_new (double rate_hz, size_t taps)
{
  SofaFile file = { "SimpleFreeFieldHRIR", "spherical", rate_hz, taps, doubles_new (),
    doubles_new (), doubles_new () };

  return g_memdup2 (&file, sizeof file);
}

void
sofa_file_free (SofaFile *file)
{
  g_array_unref (file->positions);
  g_array_unref (file->responses);
  g_array_unref (file->delays);
  g_free (file);
}

static void
read_variable (const char *path, const char *name, GArray *values)
{
  g_autoptr (GBytes) dump =
      run_program ((const char *[]){ "ncdump", "-v", name, path, NULL }, NULL);
  g_autofree char *text = g_strndup (g_bytes_get_data (dump, NULL), g_bytes_get_size (dump));

  for (char *at = strchr (strstr (text, "\ndata:"), '='); *at != ';'; at += strspn (at, " \n")) {
    double value = g_ascii_strtod (at + 1, &at);
    g_array_append_val (values, value);
  }
}

SofaFile *
sofa_file_read (const char *path)
{
  g_autoptr (GArray) rate = doubles_new ();

  read_variable (path, "Data.SamplingRate", rate);
  SofaFile *file = sofa_file_new (g_array_index (rate, double, 0), 0);
  read_variable (path, "SourcePosition", file->positions);
  read_variable (path, "Data.IR", file->responses);
  read_variable (path, "Data.Delay", file->delays);
  file->taps = file->responses->len / (file->positions->len / 3 * 2);
  return file;
}

static void
append_variable (GString *text, const char *name, const GArray *values)
{
  char number[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append (text, name);
  for (guint i = 0; i < values->len; i++) {
    double value = g_array_index (values, double, i);
    g_string_append_printf (text, "%c %s", i ? ',' : '=',
        isnan (value) ? "NaN" : g_ascii_formatd (number, sizeof number, "%.9e", value));
  }
  g_string_append (text, ";\n");
}

char *
sofa_file_write (const SofaFile *file, const char *name)
{
  g_autoptr (GString) text = g_string_new (NULL);
  char *path = scratch_path (name);

  g_string_printf (text,
      "netcdf head { dimensions: I = 1; C = 3; R = 2; E = 1; N = %zu; M = %u;\n"
      "variables:\n"
      "double ListenerPosition(I, C); ListenerPosition:Type = \"cartesian\";\n"
      "double ReceiverPosition(R, C, I); ReceiverPosition:Type = \"cartesian\";\n"
      "double EmitterPosition(E, C, I); EmitterPosition:Type = \"cartesian\";\n"
      "double SourcePosition(M, C); SourcePosition:Type = \"%s\";\n"
      "double Data.IR(M, R, N); double Data.SamplingRate(I); double Data.Delay(%c, R);\n"
      ":Conventions = \"SOFA\"; :Version = \"1.0\"; :SOFAConventions = \"%s\";\n"
      ":SOFAConventionsVersion = \"1.0\"; :DataType = \"FIR\"; :RoomType = \"free field\";\n"
      ":APIName = \"ncgen\"; :APIVersion = \"4\"; :Title = \"A test\"; :License = \"LGPL\";\n"
      "data: ListenerPosition = 0, 0, 0; EmitterPosition = 0, 0, 0;\n"
      "ReceiverPosition = 0, 0.09, 0, 0, -0.09, 0; Data.SamplingRate = %.0f;\n",
      file->taps, file->positions->len / 3, file->position_type, file->delays->len > 2 ? 'M' : 'I',
      file->convention, file->rate_hz);
  append_variable (text, "SourcePosition", file->positions);
  append_variable (text, "Data.IR", file->responses);
  append_variable (text, "Data.Delay", file->delays);
  g_string_append (text, "}\n");

  g_autoptr (GBytes) input = g_bytes_new (text->str, text->len);
  g_bytes_unref (run_program ((const char *[]){ "ncgen", "-k", "nc4", "-o", path, NULL }, input));
  return path;
}

Audio *
sofa_file_ears (const SofaFile *file, double azimuth_deg, double elevation_deg)
{
  for (size_t m = 0; m < file->positions->len / 3; m++) {
    const double *at = &g_array_index (file->positions, double, 3 * m);
    if (fabs (remainder (at[0] - azimuth_deg, 360)) + fabs (at[1] - elevation_deg) > 0.01)
      continue;

    Audio *ears = audio_new ((unsigned) file->rate_hz, 2, file->taps);
    for (size_t ear = 0; ear < 2; ear++)
      for (size_t i = 0; i < file->taps; i++)
        ears->planes[ear][i] =
            (float) g_array_index (file->responses, double, (2 * m + ear) * file->taps + i);
    return ears;
  }
  return NULL;
}
