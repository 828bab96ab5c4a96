#include "gst/cli/batch/jobs.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
  pid_t process;
  unsigned job;
} Worker;

typedef struct {
  const CliJobFuncs *funcs;
  void *data;
  /* Side by side, for those at work. */
  Worker *workers;
  struct pollfd *sockets;
  unsigned busy;
} Crew;

G_NORETURN static void
work (const Crew *crew, unsigned job, int socket, pid_t parent)
{
  GError *error = NULL;
  int code = CLI_EXIT_OK;

  if (prctl (PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid () != parent)
    _exit (CLI_EXIT_FAILED);
  for (unsigned w = 0; w < crew->busy; w++)
    close (crew->sockets[w].fd);
  cli_news_send_to (socket);
  if (!crew->funcs->work (crew->data, job, &error)) {
    cli_news_send (CLI_NEWS_ERROR, "", error->message);
    code = (int) cli_exit_code (error);
    g_error_free (error);
  }
  exit (code);
}

static void
fail (const Crew *crew, unsigned job, const char *what, const char *cause)
{
  g_autofree char *text = g_strdup_printf ("its process %s: %s", what, cause);

  crew->funcs->take (crew->data, job, &(CliNews){ CLI_NEWS_ERROR, "", text });
  crew->funcs->end (crew->data, job, CLI_EXIT_FAILED);
}

static void
start (Crew *crew, unsigned job)
{
  int ends[2] = { -1, -1 };
  pid_t parent = getpid (), process = -1;

  /* Or the process would print it again. */
  fflush (stdout);
  if (socketpair (AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 &&
      (process = fork ()) == 0) {
    close (ends[0]);
    work (crew, job, ends[1], parent);
  }
  if (process < 0) {
    fail (crew, job, "could not start", g_strerror (errno));
    close (ends[0]);
  } else {
    crew->workers[crew->busy] = (Worker){ process, job };
    crew->sockets[crew->busy++] = (struct pollfd){ ends[0], .events = POLLIN };
  }
  close (ends[1]);
}

static void
retire (Crew *crew, unsigned w)
{
  Worker worker = crew->workers[w];
  int status = 0;

  close (crew->sockets[w].fd);
  crew->busy--;
  crew->workers[w] = crew->workers[crew->busy];
  crew->sockets[w] = crew->sockets[crew->busy];
  while (waitpid (worker.process, &status, 0) < 0 && errno == EINTR)
    continue;
  if (WIFSIGNALED (status))
    fail (crew, worker.job, "was ended", g_strsignal (WTERMSIG (status)));
  else
    crew->funcs->end (crew->data, worker.job, (CliExit) WEXITSTATUS (status));
}

void
cli_jobs_run (const CliJobFuncs *funcs, void *data, unsigned count, unsigned at_once)
{
  g_autofree Worker *workers = g_new0 (Worker, at_once);
  g_autofree struct pollfd *sockets = g_new0 (struct pollfd, at_once);
  Crew crew = { funcs, data, workers, sockets, .busy = 0 };

  /* A server that ignores it would hide how each job ended. */
  signal (SIGCHLD, SIG_DFL);
  for (unsigned next = 0; next < count || crew.busy > 0;) {
    while (next < count && crew.busy < at_once)
      start (&crew, next++);
    if (crew.busy == 0 || poll (sockets, crew.busy, -1) < 0)
      continue;
    for (unsigned w = crew.busy; w-- > 0;) {
      CliNews news;

      if (sockets[w].revents && cli_news_receive (sockets[w].fd, &news))
        funcs->take (data, workers[w].job, &news);
      else if (sockets[w].revents)
        retire (&crew, w);
    }
  }
}
