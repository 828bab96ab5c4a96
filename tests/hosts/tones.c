#include "tests/hosts/tones.h"

#include "tests/support/measure.h"
#include "tests/support/rig.h"

#define PEAK 0.1
/* Of the second difference. The tones together stay under a fifth of it. */
#define CLICK 0.005
#define SHARE_TOLERANCE 0.03

enum {
  RATE_HZ = 48000,
  COMMON_HZ = 431,
};

static const int own_hz[] = { 223, 613, 277, 61, 331, 523 };

Audio *
tones_new (unsigned channels, size_t frames)
{
  Audio *tones = audio_new (RATE_HZ, channels, frames);

  g_assert_cmpuint (channels, <=, G_N_ELEMENTS (own_hz));
  for (unsigned c = 0; c < channels; c++)
    for (size_t i = 0; i < frames; i++) {
      double turn = 2 * G_PI * i / RATE_HZ;
      tones->planes[c][i] = (float) (PEAK * (cos (own_hz[c] * turn) + cos (COMMON_HZ * turn)));
    }
  return tones;
}

GArray *
tones_find_clicks (const Audio *audio)
{
  GArray *clicks = g_array_new (FALSE, FALSE, sizeof (size_t));

  for (size_t i = 1; i + 1 < audio->frames; i++)
    for (unsigned c = 0; c < audio->channels; c++) {
      const float *at = audio->planes[c] + i;
      if (fabsf (at[-1] - 2 * at[0] + at[1]) > CLICK) {
        g_array_append_val (clicks, i);
        break;
      }
    }
  return clicks;
}

gssize
first_unexcused (const GArray *frames, const GArray *excuses, size_t reach)
{
  for (guint i = 0; i < frames->len; i++) {
    size_t frame = g_array_index (frames, size_t, i);
    gboolean excused = FALSE;

    for (guint e = 0; e < excuses->len; e++) {
      size_t excuse = g_array_index (excuses, size_t, e);
      excused |= MAX (frame, excuse) - MIN (frame, excuse) <= reach;
    }
    if (!excused)
      return (gssize) frame;
  }
  return -1;
}

/* Each speaker's share of a tone in the second half, for g_free(). */
static double *
tone_shares (const Audio *audio, int hz)
{
  const size_t window = RATE_HZ / 20;
  double *shares = g_new0 (double, audio->channels), sum = 0;

  for (unsigned c = 0; c < audio->channels; c++) {
    for (size_t at = audio->frames / 2; at + window <= audio->frames; at += window)
      shares[c] += measure_tone_power (audio->planes[c] + at, window, (double) hz / RATE_HZ, NULL);
    sum += shares[c];
  }
  for (unsigned c = 0; c < audio->channels; c++)
    shares[c] /= sum;
  return shares;
}

char *
tones_compare (const Audio *heard, const Audio *expected, unsigned source_channels)
{
  g_assert_cmpuint (heard->channels, ==, expected->channels);
  for (size_t t = 0; t <= source_channels; t++) {
    int hz = t < source_channels ? own_hz[t] : COMMON_HZ;
    g_autofree double *got = tone_shares (heard, hz);
    g_autofree double *wanted = tone_shares (expected, hz);

    for (unsigned c = 0; c < heard->channels; c++)
      if (!(fabs (got[c] - wanted[c]) < SHARE_TOLERANCE))
        return g_strdup_printf ("channel %u has %.0f %% of the %d Hz tone, not %.0f %%", c,
            100 * got[c], hz, 100 * wanted[c]);
  }
  return NULL;
}

char *
tones_find_misplaced (const Audio *heard, const char *filter, const char *out_caps)
{
  g_autoptr (Audio) stereo = tones_new (2, heard->frames);
  g_autoptr (Audio) expected = render (filter, out_caps, stereo);

  return tones_compare (heard, expected, 2);
}

void
assert_tones_upmixed (const Audio *heard, const char *filter, const char *out_caps)
{
  g_autofree char *fault = tones_find_misplaced (heard, filter, out_caps);

  g_assert_cmpstr (fault, ==, NULL);
}
