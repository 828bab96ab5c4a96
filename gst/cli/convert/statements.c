#include "gst/cli/convert/statements.h"

#include <math.h>

/* AC-3's levels are 1.5 dB apart. */
#define SAME_MIX 0.03

void
cli_statements_tell_goal (const CliConversion *conversion, CliSound *sound)
{
  bool is_matrix = sound->goal.input.content == STAGE_CONTENT_STEREO;

  for (unsigned p = 0; p < conversion->part_count; p++)
    is_matrix &= sound->takes[p].input.stated.is_matrix;
  if (is_matrix)
    sound->goal.input.matrix = STAGE_MATRIX_THROUGHOUT;
}

/* A receiver turns a track down by its dialnorm, so a codec that has none needs quieter samples. */
static void
obey_dialnorm (const CliOptions *options, const char *name, const CliSound *sound, CliTake *take)
{
  int own_db = take->input.stated.dialnorm_db;
  double set_lufs = options->loudness_lufs;
  bool is_set = options->loudness_of || cli_chain_levels (sound->chain, &set_lufs);

  take->selection.dialnorm_db = own_db;
  take->stated.dialnorm_db =
      is_set ? MAX ((int) lround (set_lufs), CLI_NEUTRAL_DIALNORM_DB) : own_db;
  if (is_set || take->target.codec->has_dialnorm || own_db == 0)
    return;
  take->selection.dialnorm_db = CLI_NEUTRAL_DIALNORM_DB;
  if (own_db != CLI_NEUTRAL_DIALNORM_DB)
    cli_warn (name,
        "%sturning it down by %d dB, as a receiver does for its dialnorm of %d, which %s cannot "
        "state; --loudness would set another level",
        sound->prefix, own_db - CLI_NEUTRAL_DIALNORM_DB, own_db, take->target.codec->label);
}

static void
obey_mix_levels (const char *name, const CliSound *sound, CliTake *take)
{
  const CliStated *own = &take->input.stated;
  bool folds = !sound->goal.for_headphones &&
      !(sound->goal.out.mask & (STAGE_FRONT_CENTER | STAGE_SURROUNDS));

  take->selection.obeys_mix_levels = folds;
  take->stated.has_mix_levels = own->has_mix_levels && !folds;
  take->stated.center_mix = own->center_mix;
  take->stated.surround_mix = own->surround_mix;
  if (folds && own->has_mix_levels &&
      (fabsf (own->center_mix - STAGE_HALF_POWER) > SAME_MIX ||
          fabsf (own->surround_mix - STAGE_HALF_POWER) > SAME_MIX))
    cli_warn (name,
        "%sfolding it down as it asks, with the centre at %.1f dB and the surrounds at %.1f dB",
        sound->prefix, 20 * log10f (own->center_mix), 20 * log10f (own->surround_mix));
}

void
cli_statements_obey (
    const CliOptions *options, const CliPart *part, const CliSound *sound, CliTake *take)
{
  const CliStated *own = &take->input.stated;
  const char *name = part->file->name, *prefix = sound->prefix;
  bool is_whole = take->selection.channel_count == 0;
  StageFormat format = { sound->goal.rate_hz, sound->widest, sound->goal.out };
  bool keeps_speakers = is_whole && format.in.channels == format.out.channels;

  obey_dialnorm (options, name, sound, take);
  obey_mix_levels (name, sound, take);
  take->stated.is_surround_ex = own->is_surround_ex && keeps_speakers;
  take->stated.is_matrix =
      own->is_matrix && keeps_speakers && cli_chain_passes_untouched (sound->chain, format);

  if (own->is_dual_mono && is_whole && take->selection.splits_dual_mono)
    cli_warn (name,
        "%sit is dual mono, as for two languages: taking the first; --channels 2 takes the second, "
        "and --channels 1,2 both as stereo",
        prefix);
  if (own->may_be_dual_mono && is_whole && take->selection.splits_dual_mono)
    cli_warn (name,
        "%sit is flagged as dual mono, as stereo in MP3 often is: taking both channels; "
        "--channels 1 takes the first",
        prefix);
  if (own->has_downmix_pair && is_whole)
    cli_warn (
        name, "%sleaving out its stereo downmix (DL, DR); --channels would take that", prefix);
  if (own->is_surround_ex && is_whole)
    cli_warn (
        name, "%sits Surround EX stays undecoded: the rear centre is in both surrounds", prefix);
  if (own->objects)
    cli_warn (name, "%sthe new track has the bed of its %s, without the objects%s", prefix,
        own->objects, options->keeps_original ? "" : "; --keep-original would keep them");
}
