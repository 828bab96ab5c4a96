#include "gst/cli/convert-formats.h"

#include <string.h>

static const CliLayout layouts[] = {
  { "stereo", { 2, 0x3 } },
  { "3.0", { 3, 0x7 } },
  { "quad", { 4, 0x33 } },
  { "5.0", { 5, 0x37 } },
  { "5.1", { 6, 0x3f } },
  { "7.1", { 8, 0xc3f } },
};

/* flacenc and opusenc take 7.1, but put its channels on the wrong speakers. */
static const CliCodec pcm = { "PCM", .most_channels = 8 };
static const CliCodec flac = { "FLAC", "flacenc", .most_channels = 6 };
static const CliCodec vorbis = { "Vorbis", "vorbisenc", "F32LE", { { "quality", "0.6" } },
  .most_channels = 8, .bitrate_unit_bps = 1 };
static const CliCodec opus = { "Opus", "opusenc", "S16LE", .most_channels = 6,
  .scrambles_5_0 = true, .bitrate_unit_bps = 1, .kbps_per_channel = 80 };
/* With mid/side coding, this encoder can leak one side into the other at -15 dB. */
static const CliCodec aac = { "AAC", "avenc_aac", "F32LE", { { "aac-ms", "false" } },
  .most_channels = 6, .bitrate_unit_bps = 1, .kbps_per_channel = 96 };
static const CliCodec ac3 = { "AC-3", "avenc_ac3", "F32LE", .most_channels = 6,
  .bitrate_unit_bps = 1, .kbps_per_channel = 96, .unflushed_frames = 256 };
static const CliCodec mp3 = { "MP3", "lamemp3enc", "S16LE",
  { { "target", "bitrate" }, { "cbr", "true" } }, .most_channels = 2, .bitrate_unit_bps = 1000,
  .kbps_per_channel = 128 };

#define TAGS_AND_PICTURES (CLI_HOLDS_TAGS | CLI_HOLDS_PICTURES)
#define ALL_TAGS (TAGS_AND_PICTURES | CLI_HOLDS_COMMENTS)
#define TAGS_AND_CHAPTERS (CLI_HOLDS_TAGS | CLI_HOLDS_CHAPTERS)

static const CliFormat formats[] = {
  { "wav", &pcm, &pcm, { "wavenc" }, CLI_HOLDS_TAGS, cli_fix_wav_speakers },
  { "flac", &flac, NULL, { NULL }, ALL_TAGS, NULL },
  { "ogg", &vorbis, &vorbis, { "oggmux" }, ALL_TAGS, NULL },
  { "opus", &opus, NULL, { "oggmux" }, ALL_TAGS, NULL },
  { "mp3", &mp3, NULL, { "xingmux", "id3v2mux" }, TAGS_AND_PICTURES, cli_fix_mp3_length },
  { "m4a", &aac, NULL, { "mp4mux" }, TAGS_AND_PICTURES, cli_fix_mp4_length },
  { "ac3", &ac3, NULL, { NULL }, 0, NULL },
  { "mka", &flac, &pcm, { "matroskamux" }, TAGS_AND_CHAPTERS, cli_fix_matroska_tags },
  { "mkv", &flac, &pcm, { "matroskamux" }, TAGS_AND_CHAPTERS | CLI_HOLDS_STREAMS,
      cli_fix_matroska_tags },
  { "mp4", &aac, NULL, { "mp4mux" }, TAGS_AND_PICTURES | CLI_HOLDS_STREAMS, cli_fix_mp4_length },
  { "webm", &opus, NULL, { "webmmux" }, CLI_HOLDS_TAGS | CLI_HOLDS_STREAMS, cli_fix_matroska_tags },
};

char *
cli_layout_names (void)
{
  GString *names = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++)
    cli_list_append (names, ", ", layouts[i].name);
  return g_string_free (names, FALSE);
}

const CliLayout *
cli_layout_by_name (const char *name, GError **error)
{
  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++)
    if (g_str_equal (name, layouts[i].name))
      return &layouts[i];

  g_autofree char *names = cli_layout_names ();
  cli_fail (error, CLI_EXIT_USAGE, "there is no layout '%s'; choose from %s", name, names);
  return NULL;
}

const CliLayout *
cli_layout_around (StageLayout speakers)
{
  uint64_t mask = speakers.mask;

  /* One pair of surrounds goes by either name, and a rear centre can play from both. */
  if ((mask & STAGE_REAR_PAIR) == 0 && (mask & STAGE_SIDE_PAIR) != 0)
    mask = (mask & ~(uint64_t) STAGE_SIDE_PAIR) | STAGE_REAR_PAIR;
  if (mask & STAGE_REAR_CENTER)
    mask = (mask & ~(uint64_t) STAGE_REAR_CENTER) | STAGE_REAR_PAIR;

  size_t i = 0;
  while (i + 1 < G_N_ELEMENTS (layouts) &&
      (layouts[i].speakers.channels < speakers.channels || (mask & ~layouts[i].speakers.mask)))
    i++;
  return &layouts[i];
}

static const CliCodec *
codec_for (const CliFormat *format, unsigned channels)
{
  if (channels > 6)
    return format->codec_for_7_1;
  return channels <= format->codec->most_channels ? format->codec : NULL;
}

static char *
extensions_for (unsigned channels)
{
  GString *names = g_string_new (NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++)
    if (codec_for (&formats[i], channels))
      g_string_append_printf (names, "%s.%s", names->len ? ", " : "", formats[i].extension);
  return g_string_free (names, FALSE);
}

char *
cli_format_names (void)
{
  return extensions_for (2);
}

const CliFormat *
cli_format_by_extension (const char *path, GError **error)
{
  const char *dot = strrchr (path, '.');

  for (size_t i = 0; dot && i < G_N_ELEMENTS (formats); i++)
    if (g_ascii_strcasecmp (dot + 1, formats[i].extension) == 0)
      return &formats[i];

  g_autofree char *names = cli_format_names ();
  cli_fail_on (error, CLI_EXIT_USAGE, path, "the name must end in one of %s", names);
  return NULL;
}

bool
cli_target_init (
    CliTarget *target, const CliFormat *format, const CliLayout *layout, GError **error)
{
  unsigned channels = layout->speakers.channels;

  *target = (CliTarget){ format, codec_for (format, channels), layout, layout };
  if (!target->codec) {
    g_autofree char *others = extensions_for (channels);
    return cli_fail (error, CLI_EXIT_USAGE,
        "GStreamer cannot write %s as %s with each speaker in its place; use --layout %s, or one "
        "of %s",
        layout->name, format->codec->name, format->codec->most_channels > 2 ? "5.1" : "stereo",
        others);
  }
  if (channels == 5 && target->codec->scrambles_5_0)
    target->stored = cli_layout_by_name ("5.1", NULL);
  return true;
}
