/* What a user can set on an algorithm. Properties, preset files and `--set` all derive from these
 * tables. */
#pragma once

#include "dsp/processor.h"

/* With the C type of the field. */
typedef enum {
  STAGE_SETTING_NUMBER,  /* double */
  STAGE_SETTING_WHOLE,   /* unsigned */
  STAGE_SETTING_BOOLEAN, /* bool */
  STAGE_SETTING_CHOICE,  /* an enum */
  STAGE_SETTING_PATH,    /* const char *, NULL when unset; always fixed */
} StageSettingKind;

typedef struct {
  int value;
  const char *name, *help;
} StageChoice;

typedef struct {
  const char *name, *title, *help;
  StageSettingKind kind;
  size_t offset;
  double minimum, maximum;
  const char *unit;                /* or NULL */
  const StageChoice *choices;      /* ended by a zeroed row */
  bool fixed;                      /* a change takes a new processor; the others are live */
  bool of_stream;                  /* the offset is in StageSwitches */
  const StageSettingTable *lender; /* of a row that is another algorithm's too */
} StageSetting;

/* `values` is "name=value" words. Two presets of a table set the same names, so that neither
 * depends on the one before it; or none of the same, so that they combine. */
typedef struct {
  const char *name, *comment, *values;
} StagePreset;

enum {
  STAGE_MAX_SETTINGS = 64 /* of one algorithm, with the stream's */
};

struct StageSettingTable {
  const char *title; /* in camel case */
  size_t size;
  const void *defaults;
  const StageSetting *rows;   /* ended by a zeroed row */
  const StagePreset *presets; /* the same */

  /* Why a setting, which may be the stream's, does nothing to the sound with this format and these
   * values; or NULL where it counts. */
  const char *(*why_idle) (
      const StageFormat *format, const void *values, const StageSetting *setting);
};

#define STAGE_SETTING_IS(setting, Type, field) \
  (!(setting)->of_stream && (setting)->offset == offsetof (Type, field))

/* The settings that the stream adds to every algorithm. */
typedef struct {
  bool bypass; /* no effect where the output has no place for every input channel */
  bool limit;
  double ceiling_db; /* at most 0 */
  bool true_peak;    /* fixed when the stream is made, since it adds latency */
} StageSwitches;

#define STAGE_DEFAULT_SWITCHES ((StageSwitches){ .limit = true })

/* The stream's settings, then the table's own, then NULL. */
const StageSetting *stage_setting_at (const StageSettingTable *table, size_t index);

/* By its name as people type it; NULL if there is none. */
const StageSetting *stage_setting_named (const StageSettingTable *table, const char *typed);
const StageChoice *stage_choice_of (const StageChoice *choices, int value);

/* For booleans and choices too. */
double stage_setting_maximum (const StageSetting *setting);
bool stage_setting_allows (const StageSetting *setting, double number);
