/* What a track says about itself, beside its samples. */
#pragma once

#include <stdbool.h>

/* The dialnorm at which a decoder leaves the level alone (ATSC A/52, section 5.4.2.8). */
#define CLI_NEUTRAL_DIALNORM_DB (-31)

#define CLI_ATMOS "Dolby Atmos"

typedef struct {
  int dialnorm_db;        /* 0 where the codec has none */
  int second_dialnorm_db; /* of the second of two programmes; otherwise 0 */
  /* The factors with which the centre and a surround go to each side of a fold-down. */
  bool has_mix_levels;
  float center_mix, surround_mix;
  bool is_matrix; /* Dolby Surround */
  bool is_surround_ex;
  bool is_dual_mono;     /* two programmes, one in each channel */
  bool may_be_dual_mono; /* MP3 with that flag, which its encoders offered for stereo music too */
  bool has_downmix_pair; /* beside the speakers' channels */
  const char *objects;   /* such as "Dolby Atmos"; NULL for none */
} CliStated;
