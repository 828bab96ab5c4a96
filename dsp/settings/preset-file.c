#include "dsp/settings/preset-file.h"

#include <string.h>

#include "dsp/settings/text.h"

#define HEADER "_presets_"
#define META "_meta/"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

typedef struct {
  char *text;   /* as written */
  char *bare;   /* without the white space around it */
  char *preset; /* that it begins or lies in; NULL before the first */
} Line;

struct StagePresetFile {
  GArray *lines;
};

#define LINE(file, index) (&g_array_index ((file)->lines, Line, (index)))

static void
line_clear (void *data)
{
  Line *line = data;

  g_free (line->text);
  g_free (line->bare);
  g_free (line->preset);
}

static bool
is_heading (const Line *line)
{
  return line->bare[0] == '[';
}

static bool
is_remark (const Line *line)
{
  return strchr ("#;", line->bare[0]) != NULL;
}

static bool
is_in (const Line *line, const char *preset)
{
  if (!line->preset || !preset)
    return line->preset == preset;

  g_autofree char *bare = g_strstrip (g_strdup (preset));
  return g_str_equal (line->preset, bare);
}

/* What is not UTF-8 is taken for Latin-1. */
static char *
name_in (const char *heading)
{
  g_autofree char *name = g_strstrip (g_strndup (heading + 1, strcspn (heading + 1, "]")));
  GString *converted = g_string_new (NULL);

  if (g_utf8_validate (name, -1, NULL))
    g_string_append (converted, name);
  else
    for (const char *c = name; *c; c++)
      g_string_append_unichar (converted, (guint8) *c);
  return g_string_free (converted, FALSE);
}

static void
insert (StagePresetFile *file, guint index, const char *text)
{
  Line line = { g_strdup (text), g_strstrip (g_strdup (text)), NULL };

  if (is_heading (&line))
    line.preset = name_in (line.bare);
  else if (index > 0)
    line.preset = g_strdup (LINE (file, index - 1)->preset);
  g_array_insert_val (file->lines, index, line);
}

/* After the preset's last line that is not empty. */
static void
add (StagePresetFile *file, const char *preset, const char *text)
{
  guint end = file->lines->len;

  while (end > 0 && !(is_in (LINE (file, end - 1), preset) && *LINE (file, end - 1)->bare))
    end--;
  if (end == 0) {
    g_autofree char *heading = g_strconcat ("[", preset, "]", NULL);

    if (file->lines->len > 0 && *LINE (file, file->lines->len - 1)->bare)
      insert (file, file->lines->len, "");
    insert (file, file->lines->len, heading);
    end = file->lines->len;
  }
  if (text)
    insert (file, end, text);
}

static void
add_pair (StagePresetFile *file, const char *preset, const char *key, const char *value)
{
  g_autofree char *text = g_strconcat (key, "=", value, NULL);

  add (file, preset, g_strdelimit (text, "\r\n", ' '));
}

/* Unlike g_convert(), this does not give up a whole file for one broken letter. */
static GString *
from_utf16 (const guint8 *bytes, size_t size, bool big_endian)
{
  GString *text = g_string_new (NULL);
  gunichar before = 0;

  for (size_t i = 0; i + 1 < size; i += 2) {
    gunichar unit = bytes[i + !big_endian] << 8 | bytes[i + big_endian];

    if (unit >> 10 == 0x37 && before >> 10 == 0x36) /* the two halves of a surrogate pair */
      g_string_append_unichar (text, 0x10000 + ((before & 0x3ff) << 10 | (unit & 0x3ff)));
    else if (g_unichar_validate (unit))
      g_string_append_unichar (text, unit);
    before = unit;
  }
  return text;
}

/* UTF-16 shows by its byte order mark, or else by the empty half of its first letter. */
static GString *
decode (const char *bytes, size_t size)
{
  bool little = size >= 2 && (memcmp (bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]));
  bool big = size >= 2 && (memcmp (bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]));
  GString *text = little || big ? from_utf16 ((const guint8 *) bytes, size, big)
                                : g_string_new_len (bytes, (gssize) size);

  for (size_t i = 0; i < text->len; i++)
    if (!text->str[i] || text->str[i] == '\x1a') /* DOS ends a file with that */
      text->str[i] = ' ';
  return text;
}

StagePresetFile *
stage_preset_file_new (const char *bytes, size_t size)
{
  StagePresetFile *file = g_new (StagePresetFile, 1);
  g_autoptr (GString) text = decode (bytes, size);

  file->lines = g_array_new (FALSE, FALSE, sizeof (Line));
  g_array_set_clear_func (file->lines, line_clear);
  for (char *line = text->str, *next; *line; line = next) {
    char *end = line + strcspn (line, "\r\n");

    next = end + strspn (end, "\r");
    next = *next == '\n' ? next + 1 : end + (*end != '\0');
    *end = '\0';
    /* Files that were joined have one in the middle. */
    while (g_str_has_prefix (line, BYTE_ORDER_MARK))
      line += strlen (BYTE_ORDER_MARK);
    insert (file, file->lines->len, line);
  }
  return file;
}

StagePresetFile *
stage_preset_file_for (const StageSettingTable *table, bool with_shipped)
{
  StagePresetFile *file = stage_preset_file_new ("", 0);
  g_autofree char *element = g_strconcat ("Gst", table->title, NULL);

  add_pair (file, HEADER, "version", STAGE_VERSION);
  add_pair (file, HEADER, "element-name", element);
  for (const StagePreset *preset = table->presets; with_shipped && preset->name; preset++) {
    g_auto (GStrv) words = g_strsplit (preset->values, " ", -1);

    stage_preset_file_set_meta (file, preset->name, "comment", preset->comment);
    for (char **word = words; *word; word++)
      add (file, preset->name, *word);
  }
  return file;
}

void
stage_preset_file_free (StagePresetFile *file)
{
  if (file)
    g_array_unref (file->lines);
  g_free (file);
}

char *
stage_preset_file_text (const StagePresetFile *file)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < file->lines->len; i++)
    g_string_append_c (g_string_append (text, LINE (file, i)->text), '\n');
  /* Stray bytes at the start must not pass for the mark of UTF-16. */
  if ((guint8) text->str[0] >= 0xfe)
    g_string_prepend_c (text, '\n');
  return g_string_free (text, FALSE);
}

void
stage_preset_file_list (const StagePresetFile *file, GPtrArray *names)
{
  for (guint i = 0; i < file->lines->len; i++) {
    const Line *line = LINE (file, i);

    if (is_heading (line) && line->preset[0] && line->preset[0] != '_' &&
        !g_ptr_array_find_with_equal_func (names, line->preset, g_str_equal, NULL))
      g_ptr_array_add (names, g_strdup (line->preset));
  }
}

bool
stage_preset_file_has (const StagePresetFile *file, const char *preset)
{
  for (guint i = 0; i < file->lines->len; i++)
    if (is_in (LINE (file, i), preset))
      return true;
  return false;
}

/* For g_free(). GStreamer escapes a path as a string, and then each backslash again. */
static char *
unquote (const char *written)
{
  g_autoptr (GString) path = g_string_new (written + strspn (written, " \t"));

  const char *closing = strrchr (path->str, '"');

  if (path->str[0] == '"' && closing > path->str &&
      strchr ("#;", closing[1 + strspn (closing + 1, " \t")]))
    g_string_truncate (path, closing + 1 - path->str);
  if (path->len < 2 || path->str[0] != '"' || path->str[path->len - 1] != '"')
    return g_strdup (g_str_equal (path->str, "NULL") ? "" : path->str);
  g_string_erase (g_string_truncate (path, path->len - 1), 0, 1);
  g_string_replace (path, "\\\\", "\\", 0);
  /* g_strcompress() warns of a backslash that escapes nothing. */
  size_t last = path->len;
  while (last > 0 && path->str[last - 1] == '\\')
    last--;
  if ((path->len - last) % 2)
    g_string_append_c (path, '\\');
  return g_strcompress (path->str);
}

static char *
quote (const char *path)
{
  g_autofree char *escaped = g_strescape (path, NULL);
  GString *written = g_string_new (escaped);

  g_string_replace (written, "\\", "\\\\", 0);
  if (strchr (path, ' ') || !g_str_equal (written->str, path) || g_str_equal (path, "NULL"))
    g_string_append_c (g_string_prepend_c (written, '"'), '"');
  return g_string_free (written, FALSE);
}

/* A remark may follow any value but a path without quotes. */
static bool
read_line (
    const Line *line, const StageSettingTable *table, StagePresetReader reader, GError **error)
{
  g_autofree char *before_remark = g_strchomp (g_strndup (line->bare, strcspn (line->bare, "#;")));
  StageValue value;
  const StageSetting *setting = stage_setting_read (table, before_remark, &value, error);

  if (!setting)
    return false;

  g_autofree char *path = value.path ? unquote (strchr (line->bare, '=') + 1) : NULL;
  reader.set (reader.data, setting, (StageValue){ value.number, path });
  return true;
}

void
stage_preset_file_read (const StagePresetFile *file, const char *preset,
    const StageSettingTable *table, StagePresetReader reader)
{
  for (guint i = 0; i < file->lines->len; i++) {
    const Line *line = LINE (file, i);
    g_autoptr (GError) error = NULL;

    if (!is_in (line, preset) || is_heading (line) || is_remark (line) ||
        g_ascii_strncasecmp (line->bare, META, strlen (META)) == 0 ||
        (preset && read_line (line, table, reader, &error)))
      continue;

    g_autofree char *shown = g_utf8_make_valid (line->bare, -1);
    g_autofree char *complaint = error
        ? g_strdup_printf ("%u: %s", i + 1, error->message)
        : g_strdup_printf ("%u: %s: it needs a preset's [name] on a line above it", i + 1, shown);
    reader.complain (reader.data, complaint);
  }
}

/* The text of the tag, if this line gives it. */
static const char *
meta_of (const Line *line, const char *preset, const char *tag)
{
  if (!is_in (line, preset) || !g_str_has_prefix (line->bare, META) ||
      !g_str_has_prefix (line->bare + strlen (META), tag))
    return NULL;

  const char *rest = line->bare + strlen (META) + strlen (tag);
  rest += strspn (rest, " \t");
  return *rest == '=' ? rest + 1 + strspn (rest + 1, " \t") : NULL;
}

char *
stage_preset_file_get_meta (const StagePresetFile *file, const char *preset, const char *tag)
{
  const char *text = NULL;

  for (guint i = file->lines->len; !text && i-- > 0;)
    text = meta_of (LINE (file, i), preset, tag);
  return text ? g_utf8_make_valid (text, -1) : NULL;
}

bool
stage_preset_name_is_valid (const char *name)
{
  return name[0] && !g_str_equal (name, HEADER) && g_utf8_validate (name, -1, NULL) &&
      !strpbrk (name, "[]\r\n");
}

void
stage_preset_file_set_meta (
    StagePresetFile *file, const char *preset, const char *tag, const char *text)
{
  g_autofree char *key = g_strconcat (META, tag, NULL);

  for (guint i = file->lines->len; i-- > 0;)
    if (meta_of (LINE (file, i), preset, tag))
      g_array_remove_index (file->lines, i);
  if (text && *text)
    add_pair (file, preset, key, text);
}

void
stage_preset_file_store (StagePresetFile *file, const char *preset, const StageSettings *settings)
{
  const StageSetting *setting;

  for (guint i = file->lines->len; i-- > 0;) {
    const Line *line = LINE (file, i);

    if (is_in (line, preset) && !is_heading (line) && !is_remark (line) &&
        !g_str_has_prefix (line->bare, META))
      g_array_remove_index (file->lines, i);
  }
  for (size_t i = 0; (setting = stage_setting_at (settings->table, i)); i++) {
    g_autofree char *text = stage_value_write (setting, stage_settings_get (settings, setting));
    g_autofree char *quoted = setting->kind == STAGE_SETTING_PATH ? quote (text) : NULL;

    add_pair (file, preset, setting->name, quoted ? quoted : text);
  }
}

void
stage_preset_file_copy (
    StagePresetFile *to, const char *to_preset, const StagePresetFile *from, const char *preset)
{
  g_autoptr (GPtrArray) texts = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < from->lines->len; i++) {
    const Line *line = LINE (from, i);

    if (is_in (line, preset) && !is_heading (line) && *line->bare)
      g_ptr_array_add (texts, g_strdup (line->text));
  }
  stage_preset_file_remove (to, to_preset);
  add (to, to_preset, NULL);
  for (guint i = 0; i < texts->len; i++)
    add (to, to_preset, texts->pdata[i]);
}

/* Remarks just above the next heading are that preset's. */
void
stage_preset_file_remove (StagePresetFile *file, const char *preset)
{
  const char *next = NULL;

  for (guint i = file->lines->len; i-- > 0;) {
    Line *line = LINE (file, i);

    if (!is_in (line, preset)) {
      next = is_heading (line) ? line->preset : NULL;
    } else if (next && *line->bare && is_remark (line)) {
      g_free (line->preset);
      line->preset = g_strdup (next);
    } else {
      g_array_remove_index (file->lines, i);
      next = NULL;
    }
  }
}
