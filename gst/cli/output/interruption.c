#include "gst/cli/output/interruption.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

struct CliUnfinished {
  GList link;
  pid_t process;
  const char *leftover;
  char *last_words;
};

static const int fatal_signals[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

/* Not a mutex, because a signal handler takes it. It guards the two below. */
static atomic_flag lock = ATOMIC_FLAG_INIT;
static GQueue unfinished = G_QUEUE_INIT;
static sigset_t mask_before_hold;

static void
take_lock (void)
{
  while (atomic_flag_test_and_set (&lock))
    poll (NULL, 0, 1);
}

/* It keeps the lock, so that a second signal says nothing and no thread starts another file. */
static void
discard_and_die (int signal_number)
{
  const char *words = NULL;
  sigset_t own;

  take_lock ();
  for (const GList *link = unfinished.head; link; link = link->next) {
    const CliUnfinished *entry = link->data;

    if (entry->process != getpid ())
      continue;
    if (entry->leftover)
      unlink (entry->leftover);
    words = words ? "\nsoundstage: interrupted, so the unfinished files were not written\n"
                  : entry->last_words;
  }
  if (words && signal_number != SIGPIPE)
    (void) !write (STDERR_FILENO, words, strlen (words));
  signal (signal_number, SIG_DFL);
  raise (signal_number);
  sigemptyset (&own);
  sigaddset (&own, signal_number);
  pthread_sigmask (SIG_UNBLOCK, &own, NULL);
  /* The first process of a container survives a signal that it does not handle. */
  _exit (128 + signal_number);
}

static sigset_t
fatal_set (void)
{
  sigset_t set;

  sigemptyset (&set);
  for (size_t i = 0; i < G_N_ELEMENTS (fatal_signals); i++)
    sigaddset (&set, fatal_signals[i]);
  return set;
}

static void
catch_fatal_signals (void)
{
  struct sigaction action = { .sa_handler = discard_and_die, .sa_mask = fatal_set () }, before;

  for (size_t i = 0; i < G_N_ELEMENTS (fatal_signals); i++)
    if (sigaction (fatal_signals[i], NULL, &before) == 0 &&
        before.sa_handler != SIG_IGN) /* as nohup asks */
      sigaction (fatal_signals[i], &action, NULL);
}

void
cli_interruption_hold (void)
{
  sigset_t fatal = fatal_set (), before;

  pthread_sigmask (SIG_BLOCK, &fatal, &before);
  take_lock ();
  mask_before_hold = before;
  catch_fatal_signals ();
}

void
cli_interruption_release (void)
{
  sigset_t before = mask_before_hold;

  atomic_flag_clear (&lock);
  pthread_sigmask (SIG_SETMASK, &before, NULL);
}

CliUnfinished *
cli_unfinished_new (const char *path, const char *leftover)
{
  g_autofree char *name = g_filename_display_name (path);
  CliUnfinished *entry = g_new0 (CliUnfinished, 1);

  entry->link.data = entry;
  entry->process = getpid ();
  entry->leftover = leftover;
  entry->last_words =
      g_strdup_printf ("\nsoundstage: %s: interrupted, so nothing was written\n", name);
  g_queue_push_tail_link (&unfinished, &entry->link);
  return entry;
}

void
cli_unfinished_free (CliUnfinished *entry)
{
  g_queue_unlink (&unfinished, &entry->link);
  g_free (entry->last_words);
  g_free (entry);
}
