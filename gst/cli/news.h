/* What a process that works for a batch tells the one that started it, in place of printing it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef enum {
  CLI_NEWS_WARNING,
  CLI_NEWS_ERROR,    /* the whole message */
  CLI_NEWS_PROGRESS, /* a fraction, of the step whose label stands in place of the path */
  CLI_NEWS_WRITTEN,  /* the output of that input is in its place */
  CLI_NEWS_FORMAT,   /* see batch/format.h */
  CLI_NEWS_TRACK,    /* the fields below, with tabs between them */
} CliNewsKind;

enum {
  CLI_TRACK_NUMBER,
  CLI_TRACK_FROM,
  CLI_TRACK_LAYOUT,
  CLI_TRACK_CODEC,
  CLI_TRACK_CHAIN, /* empty for a track that is copied */
  CLI_TRACK_FIELDS,
};

typedef struct {
  CliNewsKind kind;
  const char *path, *text;
} CliNews;

/* From now on, news goes into that socket, which must keep the bounds of messages. */
void cli_news_send_to (int socket);
bool cli_news_is_sent (void);
/* False if nobody takes news. */
bool cli_news_send (CliNewsKind kind, const char *path, const char *text);

/* False at the end. The news is valid until the next call. */
bool cli_news_receive (int socket, CliNews *news);
