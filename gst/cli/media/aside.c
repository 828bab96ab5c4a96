#include "gst/cli/media/aside.h"

enum {
  ASIDE_FLAGS = AV_DISPOSITION_COMMENT | AV_DISPOSITION_VISUAL_IMPAIRED |
      AV_DISPOSITION_DESCRIPTIONS | AV_DISPOSITION_HEARING_IMPAIRED | AV_DISPOSITION_DEPENDENT |
      AV_DISPOSITION_CLEAN_EFFECTS
};

/* These match whole words where they have a space. Broadcasters put the codes in a language's
 * place: the first three for audio description, and the last for clearer speech. */
static const char *const codes[] = { " nar ", " qad ", " ads ", " qks ", NULL };
static const char *const titles[] = { " commentar", " commentaire", " comentario", " comentário",
  " commento ", "kommentar", " audio descri", " audiodescri", " audiodeskrip", " descriptive ",
  " described ", " hörfilm", " hörfassung ", " ad ", " dvs ", " visually impaired ",
  " visual impaired ", " hearing impaired ", " hard of hearing ", NULL };
static const char *const denials[] = { " no comment", " without ", " ohne ", " sans ", " sin ",
  " ad free ", NULL };

static bool
mentions (const AVStream *stream, const char *key, const char *const *phrases)
{
  const char *tag = cli_tag (stream->metadata, key);
  if (!tag)
    return false;

  g_autofree char *valid = g_utf8_make_valid (tag, -1);
  g_autofree char *lower = g_utf8_strdown (valid, -1);
  g_autofree char *words = g_strconcat (" ", lower, " ", NULL);
  for (char *letter = words; *letter; letter++)
    if (g_ascii_ispunct (*letter))
      *letter = ' ';
  while (*phrases && !strstr (words, *phrases))
    phrases++;
  return *phrases;
}

static bool
is_titled_aside (const AVStream *stream, const char *key)
{
  return mentions (stream, key, titles) && !mentions (stream, key, denials);
}

/* As MP4 states it of AC-3, or MXF of a channel. */
static bool
is_associated_service (const AVStream *stream)
{
  int count;
  const AVPacketSideData *sides = cli_stream_side_data (stream, &count);
  enum AVAudioServiceType service = AV_AUDIO_SERVICE_TYPE_MAIN;

  for (int i = 0; i < count; i++)
    if (sides[i].type == AV_PKT_DATA_AUDIO_SERVICE_TYPE && sides[i].size >= sizeof service)
      memcpy (&service, sides[i].data, sizeof service);
  return service != AV_AUDIO_SERVICE_TYPE_MAIN && service != AV_AUDIO_SERVICE_TYPE_KARAOKE;
}

bool
cli_stream_is_aside (const AVStream *stream)
{
  return stream->disposition & ASIDE_FLAGS || is_associated_service (stream) ||
      mentions (stream, "language", codes) || is_titled_aside (stream, "title") ||
      is_titled_aside (stream, "handler_name");
}
