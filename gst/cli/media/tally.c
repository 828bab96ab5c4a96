#include "gst/cli/media/tally.h"

static void
add_mix (CliTally *tally, const CliStated *stated, size_t frames)
{
  unsigned i = 0;

  while (i + 1 < CLI_TALLY_MIXES && tally->mixes[i].count > 0 &&
      (tally->mixes[i].center != stated->center_mix ||
          tally->mixes[i].surround != stated->surround_mix))
    i++;
  tally->mixes[i].center = stated->center_mix;
  tally->mixes[i].surround = stated->surround_mix;
  tally->mixes[i].count += frames;
  if (tally->mixes[i].count > tally->commonest_mix) {
    tally->commonest_mix = tally->mixes[i].count;
    tally->most.has_mix_levels = true;
    tally->most.center_mix = stated->center_mix;
    tally->most.surround_mix = stated->surround_mix;
  }
}

void
cli_tally_add (CliTally *tally, const CliStated *stated, size_t frames)
{
  CliStated *most = &tally->most;

  if (stated->dialnorm_db) {
    tally->dialnorms[-stated->dialnorm_db] += frames;
    if (tally->dialnorms[-stated->dialnorm_db] > tally->dialnorms[-most->dialnorm_db])
      most->dialnorm_db = stated->dialnorm_db;
  }
  if (stated->has_mix_levels)
    add_mix (tally, stated, frames);
  tally->all += frames;
  tally->matrix += stated->is_matrix ? frames : 0;
  tally->surround_ex += stated->is_surround_ex ? frames : 0;
  most->is_matrix = 2 * tally->matrix > tally->all;
  most->is_surround_ex = 2 * tally->surround_ex > tally->all;
  most->is_dual_mono |= stated->is_dual_mono;
  most->may_be_dual_mono = stated->may_be_dual_mono;
  most->has_downmix_pair |= stated->has_downmix_pair;
  if (!most->second_dialnorm_db)
    most->second_dialnorm_db = stated->second_dialnorm_db;
  if (!most->objects)
    most->objects = stated->objects;
}
