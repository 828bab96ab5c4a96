#pragma once

#include <glib.h>

/* Adds the text in quotes. Bytes that are no UTF-8 become U+FFFD. */
void cli_json_append_string (GString *json, const char *text);
