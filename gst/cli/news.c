#include "gst/cli/news.h"

#include <errno.h>
#include <sys/socket.h>

enum {
  LONGEST_BYTES = 1 << 15
};

static int listener = -1;

void
cli_news_send_to (int socket)
{
  listener = socket;
}

bool
cli_news_is_sent (void)
{
  return listener >= 0;
}

/* The kind, the path, a zero and the text. */
bool
cli_news_send (CliNewsKind kind, const char *path, const char *text)
{
  if (!cli_news_is_sent ())
    return false;

  g_autoptr (GString) message = g_string_append_c (g_string_new (NULL), (char) kind);
  g_string_append (g_string_append_c (g_string_append (message, path), '\0'), text);
  while (send (listener, message->str, MIN (message->len, LONGEST_BYTES), 0) < 0 && errno == EINTR)
    continue;
  return true;
}

bool
cli_news_receive (int socket, CliNews *news)
{
  static char message[LONGEST_BYTES + 2];
  ssize_t size;

  while ((size = recv (socket, message, LONGEST_BYTES, 0)) < 0 && errno == EINTR)
    continue;
  if (size <= 0)
    return false;
  message[size] = message[size + 1] = '\0';
  *news = (CliNews){ (CliNewsKind) message[0], message + 1, strchr (message + 1, '\0') + 1 };
  return true;
}
