#include "gst/cli/copy/title.h"

#include <libavutil/avstring.h>

/* Stands where a word was, until the punctuation around it is tidied. */
#define GAP "\x01"
#define JOINER "(?:[-\\s/|,;:@+_]|–|—|•|·)"
#define JOINER_OR_DOT "(?:" JOINER "|\\.)"
#define CHANNELS "(?: ?(?:ch|channels?))?"

/* A word stays if the new sound has one of its codecs, or a count of channels in its range; and if
 * the old sound had no such count, as in "Lecture 2.1". Of two words that start alike, the longer
 * comes first. */
static const struct {
  const char *pattern;
  const char *codecs;
  int channels[2];
  const char *only_of; /* an everyday word, unless the old sound has this codec */
} words[] = {
  { .pattern = "(?:dolby )?atmos|JOC|DTS[-: ]?X|(?:dolby )?(?:digital |surround |DD[- ]?)EX" },
  { .pattern = "dolby (?:surround|stereo)|(?:dolby )?pro ?logic(?: II[xz]?)?|Lt/?Rt|dual[- ]mono" },
  { .pattern =
          "DTS(?:[- ]?(?:HD|ES))?(?:[- ]?(?:MA|HRA?|master audio|high resolution(?: audio)?))?" },
  { .pattern = "(?:dolby )?true[- ]?HD|MLP|MP2|WMA(?: ?pro)?" },
  { .pattern = "x?HE[- ]?AAC(?: ?v[12])?|AAC[- ]HE|AAC\\+" },
  { "dolby digital(?: plus|\\+)|E-?AC-?3|DD[P+]", .codecs = "eac3" },
  { "dolby digital|AC-?3", .codecs = "ac3" },
  { "DD", .codecs = "ac3", .only_of = "ac3,eac3" },
  { "dolby(?: audio)?", .codecs = "ac3,eac3", .only_of = "ac3,eac3,truehd" },
  { "(?:LC[- ])?AAC(?:[- ]LC)?", .codecs = "aac" },
  { "MP3", .codecs = "mp3" },
  { "(?:ogg )?vorbis", .codecs = "vorbis" },
  { "opus", .codecs = "opus", .only_of = "opus" },
  { "FLAC", .codecs = "flac" },
  { "ALAC|apple lossless", .codecs = "alac" },
  { "wavpack", .codecs = "wavpack" },
  { "L?PCM|uncompressed", .codecs = "pcm_s16le,pcm_s24le,pcm_f32le" },
  { "lossless", .codecs = "flac,alac,wavpack,pcm_s16le,pcm_s24le,pcm_f32le" },
  { "5\\.1\\.4", .channels = { 10, 10 } },
  { "7\\.1\\.4", .channels = { 12, 12 } },
  { .pattern = "[579]\\.1\\.[246]" },
  { "1\\.0" CHANNELS "|1/0|1 ?ch(?:annel)?|mono|monaural", .channels = { 1, 1 } },
  { "2\\.0" CHANNELS "|2/0|2 ?ch(?:annels?)?|(?:joint )?st(?:e|é)r(?:e|é)o|est(?:e|é)reo",
      .channels = { 2, 2 } },
  { "4\\.0" CHANNELS "|4 ?ch(?:annels?)?|quad(?:raphonic)?", .channels = { 4, 4 } },
  { "5\\.1" CHANNELS "(?: ?\\(side\\))?|6 ?ch(?:annels?)?", .channels = { 6, 6 } },
  { "6\\.1" CHANNELS "|7 ?ch(?:annels?)?", .channels = { 7, 7 } },
  { "7\\.1" CHANNELS "|8 ?ch(?:annels?)?", .channels = { 8, 8 } },
  { "(?:2\\.1|3\\.0)" CHANNELS, .channels = { 3, 3 } },
  { "(?:4\\.1|5\\.0)" CHANNELS, .channels = { 5, 5 } },
  { "3/2(?:\\+1)?", .channels = { 5, 6 } },
  { "surround(?: sound)?|multi-?channel", .channels = { 3, G_MAXINT } },
  { .pattern = "~?(?:\\d[ ,.])?\\d+(?:[.,]\\d+)? "
               "?(?:[kM]b(?:ps|it/s|its?|/s)|kHz|Hz|-?bits?)|\\d{2,4}k|[CVA]BR" },
};

static bool
counts (size_t word, const AVCodecParameters *sound)
{
  return sound->ch_layout.nb_channels >= words[word].channels[0] &&
      sound->ch_layout.nb_channels <= words[word].channels[1];
}

static bool
is_stale (size_t word, const AVCodecParameters *old, const AVCodecParameters *new)
{
  if ((words[word].only_of &&
          !av_match_name (avcodec_get_name (old->codec_id), words[word].only_of)) ||
      (words[word].channels[0] && !counts (word, old)))
    return false;
  return !new ||
      !(av_match_name (avcodec_get_name (new->codec_id), words[word].codecs) || counts (word, new));
}

/* Group n + 1 is word n. A codec may touch its layout, as in "DD5.1". */
static GRegex *
new_finder (void)
{
  g_autoptr (GString) pattern = g_string_new (
      "(?:(?<![[:alnum:]\\x80-\\xff])(?<!\\d\\.)|(?<=[\\x80-\\xff])(?=\\d\\.)|\\G)(?:");

  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    g_string_append_printf (pattern, "%s(%s)", i ? "|" : "", words[i].pattern);
  g_string_append (pattern, ")(?:(?![[:alnum:]\\x80-\\xff]|(?<=\\d)\\.\\d)|(?<!\\d)(?=\\d\\.\\d))");
  return g_regex_new (pattern->str, G_REGEX_CASELESS | G_REGEX_RAW, 0, NULL);
}

static gboolean
mark_word (const GMatchInfo *match, GString *title, void *data)
{
  const AVCodecParameters *const *sounds = data;
  size_t word = (size_t) g_match_info_get_match_count (match) - 2;
  g_autofree char *text = g_match_info_fetch (match, 0);

  g_string_append (title, is_stale (word, sounds[0], sounds[1]) ? GAP : text);
  return FALSE;
}

char *
cli_title_refresh (const char *title, const AVCodecParameters *old, const AVCodecParameters *new)
{
  static const char *const tidying[][2] = {
    { GAP "(?:" JOINER_OR_DOT "*" GAP ")+", GAP },
    { "\\(\\s*" GAP "\\s*\\)|\\[\\s*" GAP "\\s*\\]", GAP },
    { GAP "(?:" JOINER_OR_DOT "*" GAP ")+", GAP },
    { "(^|[([])\\s*" GAP JOINER_OR_DOT "*", "\\1" },
    { JOINER "*" GAP "\\s*($|[])])", "\\1" },
    { JOINER "*" GAP "(?=" JOINER ")|\\." GAP "(?=\\.)|" GAP, "" },
  };
  g_autoptr (GRegex) finder = new_finder ();
  const AVCodecParameters *sounds[] = { old, new };
  char *text = g_regex_replace_eval (finder, title, -1, 0, 0, mark_word, sounds, NULL);

  for (size_t i = 0; text && i < G_N_ELEMENTS (tidying); i++) {
    g_autoptr (GRegex) untidy = g_regex_new (tidying[i][0], G_REGEX_RAW, 0, NULL);
    g_autofree char *before = text;

    text = g_regex_replace (untidy, before, -1, 0, tidying[i][1], 0, NULL);
  }
  if (text && !*text)
    g_clear_pointer (&text, g_free);
  return text;
}
