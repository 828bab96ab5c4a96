#include "gst/cli/input.h"

#include <errno.h>
#include <gst/gst.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gst/cli/extent.h"

bool
cli_input_check_readable (const char *path, GError **error)
{
  struct stat status;

  if (stat (path, &status) != 0 || access (path, R_OK) != 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "%s", g_strerror (errno));
  if (S_ISDIR (status.st_mode))
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "is a folder");
  if (S_ISREG (status.st_mode) && status.st_size == 0)
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "is empty");
  return true;
}

bool
cli_input_check (const char *path, GError **error)
{
  if (!cli_input_check_readable (path, error))
    return false;

  CliExtent extent = cli_extent_read (path);
  if (extent.stated_bytes > extent.actual_bytes)
    return cli_fail_on (error, CLI_EXIT_INPUT, path,
        "is cut short: it has %" G_GUINT64_FORMAT " of at least %" G_GUINT64_FORMAT " bytes",
        extent.actual_bytes, extent.stated_bytes);
  return true;
}

bool
cli_input_check_decoded (const char *path, double decoded_s, GError **error)
{
  /* Room for a resampler's rounding, yet less than the shortest usual FLAC frame. */
  const double tolerance_s = 0.001;
  double stated_s = cli_extent_read (path).stated_s;

  if (decoded_s < stated_s - tolerance_s)
    return cli_fail_on (error, CLI_EXIT_INPUT, path,
        "is cut short or damaged: it has %.3f of %.3f seconds", decoded_s, stated_s);
  return true;
}

bool
cli_input_fail (const char *path, const GError *cause, GError **error)
{
  if (g_error_matches (cause, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
      g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
    return cli_fail_on (error, CLI_EXIT_PLUGIN, path, "GStreamer has no decoder for it");
  if (g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND) ||
      g_error_matches (cause, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE))
    return cli_fail_on (error, CLI_EXIT_INPUT, path, "has no audio");
  return cli_fail_on (error, CLI_EXIT_INPUT, path, "cannot be decoded: %s", cause->message);
}
