#include "gst/cli/convert/values.h"

#include "dsp/settings/text.h"

static const StageChoice anchors[] = {
  { CLI_LOUDNESS_OF_PROGRAMME, "programme", "The whole track" },
  { CLI_LOUDNESS_OF_DIALOGUE, "dialogue", "Where someone speaks" },
  { 0 },
};

static const StageSetting options[] = {
  { "loudness", .kind = STAGE_SETTING_NUMBER, .unit = "LUFS", .minimum = -60, .maximum = -5 },
  { "loudness-of", .kind = STAGE_SETTING_CHOICE, .choices = anchors },
  { 0 },
};

static bool
read_option (const char *name, const char *typed, double *number, GError **error)
{
  g_autofree char *text = g_strconcat (name, "=", typed, NULL);
  g_autoptr (GError) fault = NULL;
  StageValue value;

  stage_setting_read (&(StageSettingTable){ .rows = options }, text, &value, &fault);
  *number = value.number;
  return !fault || cli_fail (error, CLI_EXIT_USAGE, "--%s", fault->message);
}

bool
cli_read_loudness (
    const char *text, const char *of_text, double *lufs, CliLoudnessOf *of, GError **error)
{
  double choice = CLI_LOUDNESS_OF_PROGRAMME;

  if (of_text && !read_option ("loudness-of", of_text, &choice, error))
    return false;
  *of = (CliLoudnessOf) choice;
  return read_option ("loudness", text, lufs, error);
}

static bool
read_channel (char *text, guint64 *number)
{
  return g_ascii_string_to_unsigned (g_strstrip (text), 10, 1, STAGE_MAX_CHANNELS, number, NULL);
}

bool
cli_read_channels (const char *text, CliSelection *selection, GError **error)
{
  g_auto (GStrv) ranges = g_strsplit (text, ",", -1);
  bool is_named[STAGE_MAX_CHANNELS] = { false }, is_valid = *ranges;

  for (char **range = ranges; is_valid && *range; range++) {
    g_auto (GStrv) ends = g_strsplit (*range, "-", 2);
    guint64 first = 1, last = 0;

    is_valid = *ends && read_channel (ends[0], &first) &&
        read_channel (ends[ends[1] != NULL], &last) && first <= last;
    for (unsigned c = (unsigned) first - 1; is_valid && c < last; c++) {
      if (is_named[c])
        return cli_fail (error, CLI_EXIT_USAGE, "--channels names channel %u twice", c + 1);
      is_named[c] = true;
      selection->channels[selection->channel_count++] = c;
    }
  }
  return is_valid ||
      cli_fail (error, CLI_EXIT_USAGE,
          "--channels takes numbers from 1 to %d, such as 3,4 or 1-6, and not '%s'",
          STAGE_MAX_CHANNELS, text);
}

bool
cli_read_time (const char *option, const char *text, double *time_s, GError **error)
{
  if (!g_regex_match_simple (
          "^\\s*(\\d{1,7}(:[0-5]?\\d){0,2}([.,]\\d+)?|[.,]\\d+)\\s*s?\\s*$", text, 0, 0))
    return cli_fail (error, CLI_EXIT_USAGE,
        "--%s takes seconds, M:SS or H:MM:SS, such as 90.5 or 1:30, and not '%s'", option, text);

  g_auto (GStrv) fields = g_strsplit (text, ":", -1);
  *time_s = 0;
  for (char **field = fields; *field; field++)
    *time_s = 60 * *time_s + g_ascii_strtod (g_strdelimit (*field, ",", '.'), NULL);
  return true;
}
