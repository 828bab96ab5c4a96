/* The soundstage command: picks the verb and reports how it ended. */
#include <errno.h>
#include <libavutil/log.h>
#include <locale.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>

#include "gst/cli/command.h"

static const struct {
  const char *name;
  CliVerb *run;
  const char *purpose;
} verbs[] = {
  { "convert", cli_convert, "Turn a file into stereo, wider stereo or surround" },
  { "analyze", cli_analyze, "Measure the stereo image and the loudness of a file" },
  { "encode", cli_encode, "Write the image of a stereo file as a parameter file" },
  { "train", cli_train, "Build an index for psdecode from a folder of music" },
  { "features", cli_features, "Write training features from a folder of music" },
  { "evaluate", cli_evaluate, "Score psdecode's generators on a folder of music" },
  { "lsd", cli_lsd, "Score m2sfilter's dnn method on a folder of music" },
};

static void
print_usage (FILE *to)
{
  fputs ("Usage: soundstage VERB [OPTION...] ARGUMENT...\n\nVerbs:\n", to);
  for (size_t i = 0; i < G_N_ELEMENTS (verbs); i++)
    fprintf (to, "  %-10s %s\n", verbs[i].name, verbs[i].purpose);
  fputs ("\n'soundstage VERB --help' describes a verb. 'soundstage --version' gives the version.\n",
      to);
}

static bool
run_verb (int argc, char **argv, GError **error)
{
  for (size_t i = 0; i < G_N_ELEMENTS (verbs); i++)
    if (g_str_equal (argv[0], verbs[i].name)) {
      g_autofree char *name = g_strconcat ("soundstage ", argv[0], NULL);

      g_set_prgname (name);
      return verbs[i].run (argc, argv, error);
    }
  return cli_fail (error, CLI_EXIT_USAGE, "there is no verb '%s'", argv[0]);
}

static bool
run (int argc, char **argv, GError **error)
{
  if (g_str_equal (argv[0], "--help") || g_str_equal (argv[0], "-h"))
    print_usage (stdout);
  else if (g_str_equal (argv[0], "--version"))
    puts ("soundstage " STAGE_VERSION);
  else if (!run_verb (argc, argv, error))
    return false;

  if (fflush (stdout) != 0 || ferror (stdout))
    return cli_fail (error, CLI_EXIT_OUTPUT, "standard output: %s", g_strerror (errno));
  return true;
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  /* Only the character set: numbers in reports and options keep their decimal point. */
  setlocale (LC_CTYPE, "");
  g_set_prgname ("soundstage");
  /* What matters of its complaints is said here, with the name of the file. */
  av_log_set_level (AV_LOG_QUIET);
#ifdef M_TRIM_THRESHOLD
  /* Otherwise glibc hands each block's memory back, and faults it in again for the next. */
  mallopt (M_TRIM_THRESHOLD, 16 << 20);
  mallopt (M_MMAP_THRESHOLD, 4 << 20);
#endif
  /* A limit on file size then fails the write, as a full disk does. */
  signal (SIGXFSZ, SIG_IGN);
  if (argc < 2) {
    print_usage (stderr);
    return CLI_EXIT_USAGE;
  }
  if (run (argc - 1, argv + 1, &error))
    return CLI_EXIT_OK;

  int code = (int) cli_exit_code (error);
  fprintf (stderr, "soundstage: %s\n", error->message);
  if (code == CLI_EXIT_USAGE)
    fprintf (stderr, "Try '%s --help'.\n", g_get_prgname ());
  return code;
}
