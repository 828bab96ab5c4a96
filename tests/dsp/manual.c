/* The manual's tables of properties and presets agree with the core's.
 *
 * A row of properties has their names, their default and their meaning. A column that is headed by
 * a preset has that preset's values. The meaning opens with the values that are allowed: "0 to 100
 * ms", or every choice in backticks, up to the first colon or full stop outside brackets. A row
 * that another element lends opens with "As in ELEMENT" instead, and needs a default only where it
 * has its own. */
#include "dsp/auto/steps.h"
#include "dsp/settings/text.h"
#include "tests/support/settings.h"

#define COMMON_PAGE "streams"
#define QUOTED "`([^`]+)`"

typedef struct {
  GStrv heads, cells;
} Row;

/* Unlike g_test_fail_printf(), this keeps every message. */
#define MISMATCH(...) (g_test_message (__VA_ARGS__), g_test_fail ())

/* For g_free(): the name of the element, and so of its page. */
static char *
element_of (const StageSettingTable *table)
{
  return g_ascii_strdown (table->title, -1);
}

static char *
read_page (const char *name)
{
  g_autofree char *file = g_strconcat (name, ".md", NULL);
  char *text;

  g_assert_true (g_file_get_contents (
      g_test_get_filename (G_TEST_DIST, "..", "docs", file, NULL), &text, NULL, NULL));
  return text;
}

/* The first group of each match. */
static GStrv
find_all (const char *pattern, const char *text)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, 0, 0, NULL);
  g_autoptr (GStrvBuilder) found = g_strv_builder_new ();
  g_autoptr (GMatchInfo) match = NULL;

  for (g_regex_match (regex, text, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    g_autofree char *group = g_match_info_fetch (match, 1);
    g_strv_builder_add (found, group);
  }
  return g_strv_builder_end (found);
}

static bool
has (GStrv words, const char *word)
{
  return g_strv_contains ((const char *const *) words, word);
}

static GStrv
cells_of (const char *line)
{
  return find_all ("\\| *([^|]*?) *(?=\\|)", line);
}

static void
row_clear (void *data)
{
  Row *row = data;

  g_strfreev (row->heads);
  g_strfreev (row->cells);
}

/* The rows of the page's tables whose first column has this heading. */
static GArray *
read_rows (const char *page, const char *heading)
{
  g_autofree char *text = read_page (page);
  g_autofree char *pattern = g_strdup_printf ("\n(\\| %s \\|.*(\n\\|.*)+)", heading);
  g_auto (GStrv) tables = find_all (pattern, text);
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (Row));

  g_array_set_clear_func (rows, row_clear);
  for (char **table = tables; *table; table++) {
    g_auto (GStrv) lines = g_strsplit (*table, "\n", -1);

    for (char **line = lines + 2; *line; line++) {
      Row row = { cells_of (lines[0]), cells_of (*line) };

      g_assert_cmpuint (g_strv_length (row.cells), ==, g_strv_length (row.heads));
      g_array_append_val (rows, row);
    }
  }
  return rows;
}

static const char *
cell_under (const Row *row, const char *heading)
{
  for (size_t i = 0; row->heads[i]; i++)
    if (g_str_equal (row->heads[i], heading))
      return row->cells[i];
  return "";
}

/* For g_free(): with the manual's minus sign. */
static char *
as_printed (const StageSetting *setting, StageValue value)
{
  g_autofree char *text = stage_value_write (setting, value);

  if (setting->kind == STAGE_SETTING_CHOICE)
    return g_strdup_printf ("`%s`", text);
  return *text == '-' ? g_strconcat ("−", text + 1, NULL) : g_steal_pointer (&text);
}

static void
check_value (const StageSetting *setting, StageValue value, const char *stated)
{
  g_autofree char *actual = as_printed (setting, value);
  bool no_file = g_str_equal (stated, "unset") || g_str_equal (stated, "shipped");

  if (!g_str_equal (no_file ? "" : stated, actual))
    MISMATCH ("%s is '%s', not '%s'", setting->name, actual, stated);
}

static void
check_range (const StageSetting *setting, const char *meaning)
{
  g_autofree char *least = as_printed (setting, (StageValue){ .number = setting->minimum });
  g_autofree char *most = as_printed (setting, (StageValue){ .number = setting->maximum });
  g_autofree char *actual = g_strjoin (" ", least, "to", most, setting->unit, NULL);
  g_auto (GStrv) stated = find_all ("^(\\S+ to −?\\d+(\\.\\d+)?( \\w+)?)", meaning);
  bool unbounded = setting->minimum == 0 && setting->maximum == G_MAXUINT;

  if (*stated ? !g_str_equal (*stated, actual) : !unbounded)
    MISMATCH ("%s goes from %s, not: %s", setting->name, actual, meaning);
}

static void
check_choices (const char *name, const StageChoice *choices, const char *text)
{
  g_autoptr (GRegex) asides = g_regex_new ("\\([^)]*\\)|[.:]\\s.*", G_REGEX_DOTALL, 0, NULL);
  g_autofree char *list = g_regex_replace_literal (asides, text, -1, 0, "", 0, NULL);
  g_auto (GStrv) stated = find_all (QUOTED, list);
  guint count = 0;

  for (; choices[count].name; count++)
    if (!has (stated, choices[count].name))
      MISMATCH ("%s lacks its choice %s", name, choices[count].name);
  if (g_strv_length (stated) > count)
    MISMATCH ("%s has only %u choices, not: %s", name, count, list);
}

static void
check_lender (const StageSetting *setting, const char *meaning)
{
  g_autofree char *lender = element_of (setting->lender);
  g_auto (GStrv) stated = find_all ("^As in \\[?(\\w+)", meaning);

  if (!has (stated, lender))
    MISMATCH ("%s is as in %s, not: %s", setting->name, lender, meaning);
}

static void
check_default (const StageSettingTable *table, const StageSetting *setting, const char *stated)
{
  g_autofree char *lent = NULL;

  if (setting->lender && !*stated) {
    const StageSetting *original = stage_setting_named (setting->lender, setting->name);
    lent = as_printed (original, stage_setting_default (setting->lender, original));
  }
  check_value (setting, stage_setting_default (table, setting), lent ? lent : stated);
}

static void
check_preset_columns (const StageSettingTable *table, const StageSetting *setting, const Row *row)
{
  for (const StagePreset *preset = table->presets; preset->name; preset++) {
    g_autofree char *heading = g_strdup_printf ("`%s`", preset->name);
    g_auto (StageSettings) settings;

    stage_settings_init (&settings, table);
    settings_apply (&settings, preset->values);
    if (has (row->heads, heading))
      check_value (setting, stage_settings_get (&settings, setting), cell_under (row, heading));
  }
}

static void
check_setting (const StageSettingTable *table, const StageSetting *setting, const Row *row)
{
  const char *meaning = cell_under (row, "Meaning");

  check_default (table, setting, cell_under (row, "Default"));
  check_preset_columns (table, setting, row);
  if (setting->lender)
    check_lender (setting, meaning);
  else if (setting->kind == STAGE_SETTING_CHOICE)
    check_choices (setting->name, setting->choices, meaning);
  else if (setting->kind == STAGE_SETTING_NUMBER || setting->kind == STAGE_SETTING_WHOLE)
    check_range (setting, meaning);
}

/* The page must have either the stream's settings or the table's own, each of them once. */
static void
check_page (const char *page, const StageSettingTable *table, bool of_stream)
{
  g_autoptr (GArray) rows = read_rows (page, "Property");
  g_autoptr (GHashTable) awaited = g_hash_table_new (g_str_hash, g_str_equal);
  const StageSetting *setting;

  for (size_t i = 0; (setting = stage_setting_at (table, i)); i++)
    if (setting->of_stream == of_stream)
      g_hash_table_add (awaited, (char *) setting->name);
  for (guint i = 0; i < rows->len; i++) {
    const Row *row = &g_array_index (rows, Row, i);
    g_auto (GStrv) names = find_all (QUOTED, row->cells[0]);

    for (char **name = names; *name; name++)
      if (g_hash_table_remove (awaited, *name))
        check_setting (table, stage_setting_named (table, *name), row);
      else
        MISMATCH ("%s is no setting of this page, or stands twice", *name);
  }
  for (size_t i = 0; (setting = stage_setting_at (table, i)); i++)
    if (g_hash_table_contains (awaited, setting->name))
      MISMATCH ("%s is missing", setting->name);
}

static void
test_own_properties (const void *table)
{
  g_autofree char *page = element_of (table);

  check_page (page, table, false);
}

static void
test_common_properties (void)
{
  check_page (COMMON_PAGE, settings_tables[0], true);
}

static void
test_detected (void)
{
  g_autofree char *page = read_page ("autoupmix");
  g_auto (GStrv) sentences = find_all ("`detected` is ([^.]+)", page);

  g_assert_nonnull (*sentences);
  check_choices ("detected", stage_content_choices, *sentences);
}

/* For g_free(): the elements that have a preset, as in "upmix5, psdecode" or "all but leveller". */
static char *
owners_of (const char *name)
{
  g_autoptr (GPtrArray) with = g_ptr_array_new_null_terminated (1, g_free, TRUE);
  g_autoptr (GPtrArray) without = g_ptr_array_new_with_free_func (g_free);

  for (const StageSettingTable *const *table = settings_tables; *table; table++) {
    const StagePreset *preset = (*table)->presets;

    while (preset->name && !g_str_equal (preset->name, name))
      preset++;
    g_ptr_array_add (preset->name ? with : without, element_of (*table));
  }
  if (without->len == 1)
    return g_strconcat ("all but ", without->pdata[0], NULL);
  return g_strjoinv (", ", (GStrv) with->pdata);
}

static void
test_presets (void)
{
  g_autoptr (GArray) rows = read_rows ("presets", "Preset");
  g_autoptr (GHashTable) listed = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  for (guint i = 0; i < rows->len; i++) {
    const Row *row = &g_array_index (rows, Row, i);
    g_auto (GStrv) names = find_all (QUOTED, row->cells[0]);

    for (char **name = names; *name; name++) {
      g_autofree char *owners = owners_of (*name);

      g_hash_table_add (listed, g_strdup (*name));
      if (!*owners || !g_str_equal (owners, cell_under (row, "On")))
        MISMATCH ("%s is on '%s', not on '%s'", *name, owners, cell_under (row, "On"));
    }
  }
  for (const StageSettingTable *const *table = settings_tables; *table; table++)
    for (const StagePreset *preset = (*table)->presets; preset->name; preset++)
      if (!g_hash_table_contains (listed, preset->name))
        MISMATCH ("%s of %s is missing", preset->name, (*table)->title);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (const StageSettingTable *const *table = settings_tables; *table; table++) {
    g_autofree char *name = g_strconcat ("/manual/properties/", (*table)->title, NULL);
    g_test_add_data_func (name, *table, test_own_properties);
  }
  g_test_add_func ("/manual/properties/common", test_common_properties);
  g_test_add_func ("/manual/detected", test_detected);
  g_test_add_func ("/manual/presets", test_presets);
  return g_test_run ();
}
