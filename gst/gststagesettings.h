/* Properties that are fields of an algorithm's settings struct. An element lists them, and their
 * defaults, storage and locking follow from the list. */
#pragma once

#include <gst/gst.h>

#include "dsp/stream/stream.h"

/* The kinds, with the C type of the field. */
typedef enum {
  GST_STAGE_DOUBLE,  /* double */
  GST_STAGE_UINT,    /* unsigned */
  GST_STAGE_BOOLEAN, /* bool */
  GST_STAGE_ENUM,    /* an enum */
  GST_STAGE_PATH,    /* const char *, NULL when unset; always rebuilds */
} GstStagePropertyKind;

typedef struct GstStageProperty {
  const gchar *name, *nick, *blurb;
  GstStagePropertyKind kind;
  gsize offset;
  gdouble minimum, maximum;
  const gchar *enum_name;        /* of the GType to register */
  const GEnumValue *enum_values; /* ended by a zeroed row */
  /* A change drains the stream and makes a new processor. Others are live and controllable. */
  gboolean rebuilds;
  /* Another element's list, whose row of this name gives all else but any blurb given here. The
   * offset is then that of the other's whole settings within these. */
  const struct GstStageProperty *borrowed_from;
} GstStageProperty;

/* A copy of the list with its borrowed rows filled in, to be kept as long as the class. */
const GstStageProperty *gst_stage_properties_resolve (const GstStageProperty *properties);

/* The values of one element, under its object lock. */
typedef struct {
  const StageAlgorithm *algorithm;
  const GstStageProperty *properties; /* ended by a zeroed row */
  gpointer values;
  StageSwitches switches;
  gboolean changed, needs_rebuild;
} GstStageSettings;

/* Installs the properties of StageSwitches, and the listed ones. */
void gst_stage_settings_install (
    GObjectClass *klass, const StageAlgorithm *algorithm, const GstStageProperty *properties);

/* The properties that a preset stores: those above, and not the element's name or parent. */
gchar **gst_stage_settings_preset_names (GstPreset *element);

void gst_stage_settings_init (GstStageSettings *settings, const StageAlgorithm *algorithm,
    const GstStageProperty *properties);
void gst_stage_settings_clear (GstStageSettings *settings);

void gst_stage_settings_set (GstStageSettings *settings, guint id, const GValue *value);
void gst_stage_settings_get (const GstStageSettings *settings, guint id, GValue *value);

StageStream *gst_stage_settings_new_stream (
    const GstStageSettings *settings, const StageFormat *format, StagePcm pcm, GError **error);

/* Between settings of one algorithm. Without paths, nothing is allocated and they read as NULL. */
void gst_stage_settings_copy (
    GstStageSettings *to, const GstStageSettings *from, gboolean with_paths);
