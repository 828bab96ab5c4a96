/* Presets as text, in GStreamer's .prs format (docs/presets.md). It is read line by line, since
 * GKeyFile refuses a whole file for one odd line and cannot name it. An edit leaves every other
 * line as it was. */
#pragma once

#include "dsp/settings/settings.h"

typedef struct StagePresetFile StagePresetFile;

/* From UTF-8 or UTF-16, with any line ends. */
StagePresetFile *stage_preset_file_new (const char *bytes, size_t size);
/* A file with a header, and with the table's own presets or with none. */
StagePresetFile *stage_preset_file_for (const StageSettingTable *table, bool with_shipped);
void stage_preset_file_free (StagePresetFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StagePresetFile, stage_preset_file_free)

/* For g_free(). */
char *stage_preset_file_text (const StagePresetFile *file);

/* Adds a copy of each preset's name that `names` lacks. */
void stage_preset_file_list (const StagePresetFile *file, GPtrArray *names);
bool stage_preset_file_has (const StagePresetFile *file, const char *preset);

typedef struct {
  void (*set) (void *data, const StageSetting *setting, StageValue value);
  /* For each line that cannot be used. The complaint starts with its number and its text. */
  void (*complain) (void *data, const char *complaint);
  void *data;
} StagePresetReader;

/* A NULL preset stands for the lines before the first one. */
void stage_preset_file_read (const StagePresetFile *file, const char *preset,
    const StageSettingTable *table, StagePresetReader reader);

/* For g_free(), or NULL. */
char *stage_preset_file_get_meta (const StagePresetFile *file, const char *preset, const char *tag);

/* Whether a preset's name can be written and read back. */
bool stage_preset_name_is_valid (const char *name);

/* Each makes the preset if there is none. A NULL or empty text removes the tag. */
void stage_preset_file_set_meta (
    StagePresetFile *file, const char *preset, const char *tag, const char *text);
void stage_preset_file_store (
    StagePresetFile *file, const char *preset, const StageSettings *settings);

/* Replaces a preset by another, from the same file or not. */
void stage_preset_file_copy (
    StagePresetFile *to, const char *to_preset, const StagePresetFile *from, const char *preset);
void stage_preset_file_remove (StagePresetFile *file, const char *preset);
