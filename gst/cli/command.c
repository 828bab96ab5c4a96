#include "gst/cli/command.h"

#include <stdio.h>

#include "gst/cli/news.h"

GQuark
cli_error_quark (void)
{
  return g_quark_from_static_string ("soundstage-command-error");
}

CliExit
cli_exit_code (const GError *error)
{
  return error->domain == CLI_ERROR ? (CliExit) error->code : CLI_EXIT_INPUT;
}

bool
cli_fail_on (GError **error, CliExit code, const char *path, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *reason = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree char *name = g_filename_display_name (path ? path : "");
  g_set_error (error, CLI_ERROR, (int) code, "%s%s%s", name, path ? ": " : "", reason);
  return false;
}

void
cli_warn (const char *path, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *remark = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree char *name = g_filename_display_name (path);
  if (!cli_news_send (CLI_NEWS_WARNING, path, remark))
    fprintf (stderr, "soundstage: %s: %s\n", name, remark);
}

void
cli_list_append (GString *list, const char *separator, const char *name)
{
  g_string_append_printf (list, "%s%s", list->len ? separator : "", name);
}

bool
cli_check_range (const char *option, double value, double low, double high, GError **error)
{
  return (value >= low && value <= high) ||
      cli_fail (error, CLI_EXIT_USAGE, "--%s goes from %.0f to %.0f", option, low, high);
}

/* GLib leaves a "--" in place when an operand after it starts with a dash. */
static int
drop_separator (int argc, char **argv)
{
  for (int i = 1; i < argc; i++)
    if (g_str_equal (argv[i], "--")) {
      memmove (argv + i, argv + i + 1, (size_t) (argc - i - 1) * sizeof (char *));
      return argc - 1;
    }
  return argc;
}

bool
cli_parse_options (int *argc, char **argv, const char *operands, const char *summary,
    const GOptionEntry *options, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new (operands);
  g_autoptr (GError) cause = NULL;

  g_option_context_set_summary (context, summary);
  g_option_context_add_main_entries (context, options, NULL);
  if (!g_option_context_parse (context, argc, &argv, &cause))
    return cli_fail (error, CLI_EXIT_USAGE, "%s", cause->message);
  *argc = drop_separator (*argc, argv);
  return true;
}

bool
cli_parse (int argc, char **argv, const char *operands, const char *summary,
    const GOptionEntry *options, GError **error)
{
  g_auto (GStrv) words = g_strsplit (operands, " ", -1);

  return cli_parse_options (&argc, argv, operands, summary, options, error) &&
      (argc - 1 == (int) g_strv_length (words) ||
          cli_fail (error, CLI_EXIT_USAGE, "expected %s", operands));
}
