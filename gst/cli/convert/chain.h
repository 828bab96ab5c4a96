/* Which of our elements a conversion uses, and with what settings. That is autoupmix alone, unless
 * the user names other elements, or a preset that only they have. */
#pragma once

#include <gst/gst.h>

#include "gst/cli/command.h"
#include "gst/cli/convert/settings.h"
#include "gst/cli/survey.h"

/* In the order that sound passes through them. */
typedef enum {
  CLI_STEP_UNMASK, /* an autoupmix that gives the others the mono behind a disguise */
  CLI_STEP_M2SFILTER,
  CLI_STEP_PSDECODE,
  CLI_STEP_SPATIALENHANCE,
  CLI_STEP_UPMIX5,
  CLI_STEP_AUTOUPMIX,
  CLI_STEPS,
} CliStep;

typedef struct {
  GstElement *elements[CLI_STEPS]; /* NULL for those left out */
  GstElement *pipeline, *last;
  GArray *settings; /* of CliSetting */
  const char *preset;
  double preset_ceiling_db;
  bool names_autoupmix; /* in a --set, which turns off what convert adds to its defaults */
  bool by_parts;        /* and not by autoupmix, which alone can follow a change of channels */
  bool decodes_matrix;  /* all through, by the survey of the file */
} CliChain;

typedef struct {
  StageSurveyResult input;
  unsigned rate_hz;
  StageLayout out;
  bool for_headphones, fill;
} CliChainGoal;

/* Checks each "[element.]property=value" of `settings`. It and `preset` may be NULL, and must
 * outlive the chain. */
CliChain *cli_chain_new (char *const *settings, const char *preset, GError **error);
void cli_chain_free (CliChain *chain);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliChain, cli_chain_free)

/* Without a file: whether each of the settings can be read, and any element has the preset. */
bool cli_chain_check_settings (char *const *settings, GError **error);
bool cli_chain_check_preset (const char *preset, GError **error);

/* Whether the user has told autoupmix what two channels are. */
bool cli_chain_knows_source (const CliChain *chain);
/* False where the user has told autoupmix what the input is, or not to look. */
bool cli_chain_takes_survey (const CliChain *chain, StageLayout input);

/* Whether to make surround of mono or stereo input, where the user has chosen no layout. */
bool cli_chain_suggests_surround (const CliChain *chain, StageContent input);

/* Adds the elements that are missing, loads the preset on those that have it, applies the goal and
 * then the user's settings, and links the elements. */
bool cli_chain_complete (CliChain *chain, const CliChainGoal *goal, GError **error);

/* Names each --set that counts neither for the track's first layout nor for its widest. */
void cli_chain_warn_of_idle (const CliChain *chain, const char *path, const char *prefix,
    StageFormat first, StageLayout widest);

/* The last --set of it, or NULL. */
const CliSetting *cli_chain_find_set (
    const CliChain *chain, GstElement *element, const char *property);

/* For g_free(): such as "m2sfilter ! upmix5". */
char *cli_chain_describe (const CliChain *chain);
