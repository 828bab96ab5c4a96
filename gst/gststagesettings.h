/* An algorithm's settings as properties. Property n is stage_setting_at (n - 1). */
#pragma once

#include <gst/gst.h>

#include "dsp/settings/settings.h"

/* The values of one element, under its object lock. */
typedef struct {
  StageSettings values;
  gboolean changed, needs_rebuild;
  guint age;       /* counts the changes */
  guint64 by_hand; /* a bit for each that is not at its default, and not from a preset */
} GstStageSettings;

void gst_stage_settings_install (GObjectClass *klass, const StageSettingTable *table);

/* Registers an enum, once. */
GType gst_stage_choice_type (const gchar *name, const StageChoice *choices);

void gst_stage_settings_store (
    GstStageSettings *settings, const StageSetting *setting, StageValue value, gboolean by_hand);

/* The GValue has its property's type. A path is borrowed from it, and copied to it. */
StageValue gst_stage_value_get (const GValue *value);
void gst_stage_value_set (GValue *value, StageValue from);
