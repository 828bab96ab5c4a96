#include "gst/cli/syntax/dolby.h"

#include <math.h>

#include "dsp/speakers.h"

#define UPMIX_LEVEL STAGE_HALF_POWER /* at which the upmix folds back into its source */
#define SAME_LEVEL 0.01

/* The levels that a field can state, in dB from the loudest down to none. Only AC-3 has the plain
 * fields, which every decoder reads. The fine ones are for a plain fold-down and for a matrix. */
typedef struct {
  const char *plain_option, *fine_options[2];
  double plain_db[3], fine_db[8];
  size_t fine_count;
} MixFields;

static const MixFields center_fields = { "center_mixlev", { "loro_cmixlev", "ltrt_cmixlev" },
  { -3, -4.5, -6 }, { 3, 1.5, 0, -1.5, -3, -4.5, -6, -INFINITY }, 8 };
static const MixFields surround_fields = { "surround_mixlev",
  { "loro_surmixlev", "ltrt_surmixlev" }, { -3, -6, -INFINITY }, { -1.5, -3, -4.5, -6, -INFINITY },
  5 };

/* The standard's 6 dB are a factor of two. */
static double
nearest_level (const double *levels_db, size_t count, float wanted)
{
  double best = INFINITY;

  for (size_t i = 0; i < count; i++)
    if (fabs (exp2 (levels_db[i] / 6) - wanted) < fabs (best - wanted))
      best = exp2 (levels_db[i] / 6);
  return best;
}

static void
set_level (AVDictionary **options, const char *name, double level)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];

  av_dict_set (options, name, g_ascii_dtostr (text, sizeof text, level), 0);
}

void
cli_dolby_add_options (AVDictionary **options, enum AVCodecID codec, const CliStated *stated)
{
  const MixFields *fields[] = { &center_fields, &surround_fields };
  const float wanted[] = { stated->has_mix_levels ? stated->center_mix : UPMIX_LEVEL,
    stated->has_mix_levels ? stated->surround_mix : UPMIX_LEVEL };
  double fine[G_N_ELEMENTS (fields)];
  bool needs_fine = codec == AV_CODEC_ID_EAC3;

  for (size_t i = 0; i < G_N_ELEMENTS (fields); i++) {
    double plain =
        nearest_level (fields[i]->plain_db, G_N_ELEMENTS (fields[i]->plain_db), wanted[i]);

    set_level (options, fields[i]->plain_option, plain);
    fine[i] = nearest_level (fields[i]->fine_db, fields[i]->fine_count, wanted[i]);
    needs_fine |= fabs (fine[i] - plain) > SAME_LEVEL;
  }
  for (size_t i = 0; needs_fine && i < G_N_ELEMENTS (fields); i++)
    for (size_t n = 0; n < G_N_ELEMENTS (fields[i]->fine_options); n++)
      set_level (options, fields[i]->fine_options[n], fine[i]);
  av_dict_set_int (options, "dialnorm",
      stated->dialnorm_db < 0 ? MAX (stated->dialnorm_db, CLI_NEUTRAL_DIALNORM_DB)
                              : CLI_NEUTRAL_DIALNORM_DB,
      0);
  av_dict_set (options, "dsur_mode", stated->is_matrix ? "on" : NULL, 0);
  av_dict_set (options, "dsurex_mode", stated->is_surround_ex ? "on" : NULL, 0);
}
