/* What every verb shares: exit codes, options and messages. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Also the codes of CLI_ERROR. A signal ends the command as that signal. */
typedef enum {
  CLI_EXIT_OK,
  CLI_EXIT_FAILED, /* anything not below */
  CLI_EXIT_USAGE,  /* a wrong verb, option or value */
  CLI_EXIT_INPUT,  /* an input or a model is missing, unreadable or unsuitable */
  CLI_EXIT_OUTPUT, /* the output exists or cannot be written */
  CLI_EXIT_PLUGIN, /* a decoder, an encoder or an element is missing */
} CliExit;

#define CLI_ERROR (cli_error_quark ())
GQuark cli_error_quark (void);

/* A verb gets the arguments from its own name on. It returns false with an error, which main()
 * prints. Errors of other domains than CLI_ERROR count as bad input. */
typedef bool CliVerb (int argc, char **argv, GError **error);

CliExit cli_exit_code (const GError *error);

CliVerb cli_convert, cli_analyze, cli_encode, cli_train, cli_features, cli_evaluate, cli_lsd;

/* Sets a CLI_ERROR with the message "PATH: reason", or just the reason, and returns false. */
bool cli_fail_on (GError **error, CliExit code, const char *path, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
#define cli_fail(error, code, ...) cli_fail_on ((error), (code), NULL, __VA_ARGS__)

/* Prints "soundstage: PATH: remark" on standard error. */
void cli_warn (const char *path, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* For a message: adds a name, with the separator before all but the first. */
void cli_list_append (GString *list, const char *separator, const char *name);

/* A usage error unless the value of --`option` lies between these whole numbers. */
bool cli_check_range (const char *option, double value, double low, double high, GError **error);

/* Parses the options, answers --help, and checks that there is an argument for each word of
 * `operands`, such as "IN OUT". They are then argv[1] and on. */
bool cli_parse (int argc, char **argv, const char *operands, const char *summary,
    const GOptionEntry *options, GError **error);
/* The same for any number of arguments, which it leaves in `argc`. */
bool cli_parse_options (int *argc, char **argv, const char *operands, const char *summary,
    const GOptionEntry *options, GError **error);
