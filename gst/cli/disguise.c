#include "gst/cli/disguise.h"

/* A recording too short for the detector's usual wait must show its disguise for this share. */
#define SHORT_RECORDING_SHARE 0.1

void
cli_disguise_init (CliDisguise *disguise, unsigned rate_hz)
{
  *disguise = (CliDisguise){ .rate_hz = rate_hz };
  for (StageDisguise d = 0; d < STAGE_DISGUISE_NONE; d++)
    disguise->detectors[d].suspect = d;
}

static bool
still_suspects (const CliDisguise *disguise, StageDisguise suspect)
{
  return disguise->detectors[suspect].suspect == suspect;
}

bool
cli_disguise_write (CliDisguise *disguise, const float *stereo, size_t frames)
{
  bool in_doubt = false;

  for (size_t i = 0; i < frames; i++) {
    disguise->left[disguise->waiting] = stereo[2 * i];
    disguise->right[disguise->waiting] = stereo[2 * i + 1];
    if (++disguise->waiting < STAGE_CHUNK_FRAMES)
      continue;
    disguise->waiting = 0;
    for (StageDisguise d = 0; d < STAGE_DISGUISE_NONE; d++)
      if (still_suspects (disguise, d))
        stage_disguise_update (&disguise->detectors[d], disguise->left, disguise->right,
            STAGE_CHUNK_FRAMES, disguise->rate_hz);
  }
  disguise->frames += frames;
  for (StageDisguise d = 0; d < STAGE_DISGUISE_NONE; d++)
    in_doubt |= still_suspects (disguise, d);
  return in_doubt;
}

StageDisguise
cli_disguise_verdict (const CliDisguise *disguise)
{
  double duration_s = (double) disguise->frames / disguise->rate_hz;
  double needed_s = MIN (STAGE_DISGUISE_HOLD_S, SHORT_RECORDING_SHARE * duration_s);
  StageDisguise d = 0;

  while (d < STAGE_DISGUISE_NONE &&
      !(still_suspects (disguise, d) && disguise->detectors[d].held_s > needed_s))
    d++;
  return d;
}

const char *
cli_disguise_describe (StageDisguise verdict)
{
  static const char *const descriptions[] = {
    [STAGE_DISGUISE_SAME] = "both channels are the same",
    [STAGE_DISGUISE_LEFT_ONLY] = "only the left channel has sound",
    [STAGE_DISGUISE_RIGHT_ONLY] = "only the right channel has sound",
    [STAGE_DISGUISE_NONE] = "no",
  };
  return descriptions[verdict];
}
