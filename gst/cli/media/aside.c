#include "gst/cli/media/aside.h"

enum {
  ASIDE_FLAGS = AV_DISPOSITION_COMMENT | AV_DISPOSITION_VISUAL_IMPAIRED |
      AV_DISPOSITION_DESCRIPTIONS | AV_DISPOSITION_HEARING_IMPAIRED | AV_DISPOSITION_DEPENDENT |
      AV_DISPOSITION_CLEAN_EFFECTS
};

/* Broadcasters put these in a language's place: the first three for audio description, and the last
 * for clearer speech. */
#define CODES "^(nar|qad|ads|qks)$"
/* "Ad" and "Dvs" are words in other languages. */
#define TITLES \
  "(?<!\\bno |without |ohne |sans |\\bsin )(\\b(commentar|commentaire|coment[aá]rio|commento\\b|" \
  "audio\\W?des[ck]ri|descriptive\\b|described\\b|hörfilm|hörfassung\\b|" \
  "(?-i:AD|DVS)\\b(?!\\Wfree)|" \
  "(visual|visually|hearing)\\Wimpaired|hard of hearing)|\\b\\w*kommentar)"

static bool
has_tag (const AVStream *stream, const char *key, const char *pattern)
{
  const char *tag = cli_tag (stream->metadata, key);
  g_autofree char *words = tag ? g_strdelimit (g_utf8_make_valid (tag, -1), "_", ' ') : NULL;

  return words && g_regex_match_simple (pattern, words, G_REGEX_CASELESS, 0);
}

/* As MP4 states it of AC-3, or MXF of a channel. */
static bool
is_associated_service (const AVStream *stream)
{
  const AVPacketSideData *side = cli_stream_side_data (stream, AV_PKT_DATA_AUDIO_SERVICE_TYPE);
  enum AVAudioServiceType service = AV_AUDIO_SERVICE_TYPE_MAIN;

  if (side && side->size >= sizeof service)
    memcpy (&service, side->data, sizeof service);
  return service != AV_AUDIO_SERVICE_TYPE_MAIN && service != AV_AUDIO_SERVICE_TYPE_KARAOKE;
}

bool
cli_stream_is_aside (const AVStream *stream)
{
  return stream->disposition & ASIDE_FLAGS || is_associated_service (stream) ||
      has_tag (stream, "language", CODES) || has_tag (stream, "title", TITLES) ||
      has_tag (stream, "handler_name", TITLES);
}
