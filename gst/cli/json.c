#include "gst/cli/json.h"

void
cli_json_append_string (GString *json, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);

  g_string_append_c (json, '"');
  for (const char *next = valid; *next; next++)
    if ((guchar) *next < ' ' || *next == '"' || *next == '\\')
      g_string_append_printf (json, "\\u%04x", (unsigned) *next);
    else
      g_string_append_c (json, *next);
  g_string_append_c (json, '"');
}
