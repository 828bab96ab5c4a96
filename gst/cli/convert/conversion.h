/* One conversion: the chosen tracks of one file, or one track through the files of an album. */
#pragma once

#include "gst/cli/convert/effect.h"
#include "gst/cli/convert/options.h"
#include "gst/cli/media/formats.h"
#include "gst/cli/media/reader.h"
#include "gst/cli/output.h"

/* One input and where it goes. */
typedef struct {
  const char *input, *output;
  const char *format; /* NULL to go by the output's extension */
  bool keeps_format;  /* which is that of the input's content */
  bool is_done;       /* the output stays; the sound counts only for the rest of the album */
} CliTask;

typedef struct {
  CliTask task;
  const char *output_name;
  CliTarget target; /* with no layout, and no codec but the user's */
  CliFile *file;
  CliOutput *output; /* NULL for standard output */
  CliDemuxer *heard; /* that has read all of the file, if it found late streams */
  bool has_video;
  bool has_company; /* chapters, or streams other than the chosen tracks and covers */
} CliPart;

/* One track of one part. */
typedef struct {
  unsigned number; /* as --track counts */
  int index;       /* of its stream */
  enum AVCodecID codec;
  unsigned stored_channels;
  bool can_be_copied; /* into the part's format */
  CliAudioInfo input; /* with the layout that it starts in */
  CliSelection selection;
  CliTarget target;
  CliStated stated; /* of the new sound */
} CliTake;

/* With --loudness, the gain comes first and the limiter is the command's own. Without it, the
 * ceiling is the chain's, and the gain comes last. */
typedef struct {
  double ceiling_db, gain_db;

  /* What the last pass made of them. */
  double made_peak_db; /* of the samples that the chain gave */
  bool clipped;        /* in a lossless codec's integers */
  CliReading written;  /* minus infinity where it was not read back */
} CliLevel;

/* One track, through all the parts. */
typedef struct {
  CliTake *takes; /* one for each part */
  char *prefix;   /* for messages, such as "track 2: "; empty for an only one */
  CliChain *chain;
  CliChainGoal goal;
  StageLayout first, widest; /* of the input */
  bool is_copied;
  CliLevel level;
} CliSound;

typedef struct {
  const CliOptions *options;
  CliPart *parts;
  CliSound *sounds;
  unsigned part_count, sound_count;
} CliConversion;

/* No output appears until all are made. */
bool cli_conversion_run (
    const CliOptions *options, const CliTask *tasks, unsigned task_count, GError **error);

/* Each `sound` that is not copied. */
#define CLI_FOR_EACH_CONVERTED(sound, conversion) \
  for (CliSound * (sound) = (conversion)->sounds; \
       (sound) < (conversion)->sounds + (conversion)->sound_count; (sound)++) \
    if (!(sound)->is_copied)
