#include "dsp/settings/text.h"

#include <string.h>

#include "dsp/error.h"
#include "dsp/settings/names.h"

#define DIGITS "0123456789"
#define MINUS_SIGN "\xe2\x88\x92" /* as the manual prints it */
#define NO_BREAK_SPACE "\xc2\xa0"

/* For g_free(): without the white space and any quotes around it. */
static char *
bare (const char *text, size_t length)
{
  GString *word = g_string_new_len (text, (gssize) length);

  g_string_replace (word, NO_BREAK_SPACE, " ", 0);
  g_string_replace (word, MINUS_SIGN, "-", 0);

  char *result = g_strstrip (g_string_free (word, FALSE));
  length = strlen (result);
  if (length >= 2 && strchr ("\"'", result[0]) && result[length - 1] == result[0]) {
    result[0] = result[length - 1] = ' ';
    g_strstrip (result);
  }
  return result;
}

static bool
read_boolean (const char *word, double *number)
{
  static const char *const words[][2] = { { "false", "true" }, { "off", "on" }, { "no", "yes" },
    { "0", "1" }, { "f", "t" }, { "n", "y" } };

  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    for (int truth = 0; truth < 2; truth++)
      if (stage_name_matches (word, words[i][truth])) {
        *number = truth;
        return true;
      }
  return false;
}

static bool
read_number (const char *word, const char *unit, double *number)
{
  g_autofree char *with_point = g_strdelimit (g_strdup (word), ",", '.');
  char *end;

  *number = g_ascii_strtod (with_point, &end);
  return end > with_point && (!*end || (unit && stage_name_matches (g_strchug (end), unit)));
}

/* Whether "16,000" may be sixteen thousand as well as sixteen. */
static bool
may_group_thousands (const StageSetting *setting, const char *word)
{
  size_t leading = strspn (word += *word == '+', DIGITS);

  return setting->maximum >= 1000 && leading >= 1 && leading <= 3 && *word != '0' &&
      word[leading] == ',' && strspn (word + leading + 1, DIGITS) == 3;
}

static const StageChoice *
choice_named (const StageChoice *choices, const char *word)
{
  g_autofree char *with_point = g_strdelimit (g_strdup (word), ",", '.');

  for (const StageChoice *choice = choices; choice->name; choice++)
    if (stage_name_matches (with_point, choice->name) || g_str_equal (word, choice->help))
      return choice;
  return NULL;
}

/* Its name; else true or false for "on" or "off"; else its number, as GStreamer takes it. */
static bool
read_choice (const StageChoice *choices, const char *word, double *number)
{
  const StageChoice *choice = choice_named (choices, word);
  guint64 value;

  if (!choice && read_boolean (word, number))
    choice = choice_named (choices, *number ? "on" : "off");
  if (!choice && g_ascii_string_to_unsigned (word, 10, 0, G_MAXINT, &value, NULL))
    choice = stage_choice_of (choices, (int) value);
  if (choice)
    *number = choice->value;
  return choice != NULL;
}

/* For g_free(): what is wrong with the word, or NULL. */
static char *
read_value (const StageSetting *setting, const char *word, double *number)
{
  bool whole = setting->kind == STAGE_SETTING_WHOLE;

  if (setting->kind == STAGE_SETTING_BOOLEAN)
    return read_boolean (word, number) ? NULL : g_strdup ("must be true or false");
  if (setting->kind == STAGE_SETTING_CHOICE) {
    if (read_choice (setting->choices, word, number))
      return NULL;

    g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
    for (const StageChoice *choice = setting->choices; choice->name; choice++)
      g_ptr_array_add (names, (char *) choice->name);
    return stage_names_offer ((const char *const *) names->pdata, word);
  }
  if (may_group_thousands (setting, word))
    return g_strdup ("can be read in two ways; write thousands with no comma, and a fraction with "
                     "a point");
  if (read_number (word, setting->unit, number) && stage_setting_allows (setting, *number))
    return NULL;
  return g_strdup_printf ("must be a %snumber from %.10g to %.10g%s%s", whole ? "whole " : "",
      setting->minimum, setting->maximum, setting->unit ? " " : "",
      setting->unit ? setting->unit : "");
}

/* Returns NULL with an offer of the right names, for g_free(). */
static const StageSetting *
find_setting (const StageSettingTable *table, const char *typed, char **offer)
{
  const char *names[STAGE_MAX_SETTINGS + 1] = { NULL };
  const StageSetting *setting = stage_setting_named (table, typed);

  if (setting)
    return setting;
  for (size_t i = 0; (setting = stage_setting_at (table, i)); i++)
    names[i] = setting->name;
  *offer = stage_names_offer (names, typed);
  return NULL;
}

const StageSetting *
stage_setting_read (
    const StageSettingTable *table, const char *text, StageValue *value, GError **error)
{
  size_t name_length = strcspn (text, "=");
  const char *rest = text[name_length] ? text + name_length + 1 : NULL;
  g_autofree char *name = bare (text, name_length);
  g_autofree char *word = rest ? bare (rest, strlen (rest)) : NULL;
  g_autofree char *fault = NULL;
  const StageSetting *setting = rest ? find_setting (table, name, &fault) : NULL;

  *value = (StageValue){ 0 };
  if (setting && setting->kind == STAGE_SETTING_PATH)
    value->path = rest;
  else if (setting)
    fault = read_value (setting, word, &value->number);
  if (rest && !fault)
    return setting;

  g_autofree char *shown = g_utf8_make_valid (text, -1);
  if (rest)
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "%s: the %s %s", shown,
        setting ? "value" : "property", fault);
  else
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "%s: expected PROPERTY=VALUE", shown);
  return NULL;
}

char *
stage_value_write (const StageSetting *setting, StageValue value)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  switch (setting->kind) {
    case STAGE_SETTING_BOOLEAN:
      return g_strdup (value.number ? "true" : "false");
    case STAGE_SETTING_CHOICE:
      return g_strdup (stage_choice_of (setting->choices, (int) value.number)->name);
    case STAGE_SETTING_PATH:
      return g_strdup (value.path ? value.path : "");
    default:
      g_ascii_formatd (digits, sizeof digits, "%.15g", value.number);
      if (g_ascii_strtod (digits, NULL) != value.number)
        g_ascii_dtostr (digits, sizeof digits, value.number);
      return g_strdup (digits);
  }
}
