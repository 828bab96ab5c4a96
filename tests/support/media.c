#include "tests/support/media.h"

#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"

#define TONE_PEAK 0.25
/* What a lossy codec may do to a tone. */
#define TONE_TOLERANCE_DB 2
/* libvorbis codes the LFE of six channels coarsely: the tone is 2.1 dB high, from FFmpeg too. */
#define VORBIS_LFE_TOLERANCE_DB 2.5
#define CROSSTALK_DB (-30)

enum {
  RATE_HZ = 48000,
  LFE_CHANNEL = 3,
};

/* The fourth is low enough for an LFE channel. */
static const int tones_hz[] = { 310, 470, 590, 70, 730, 890, 1010, 1190 };

static unsigned
channel_count (const char *layout)
{
  if (g_ascii_isdigit (layout[0]))
    return (unsigned) (g_ascii_digit_value (layout[0]) + g_ascii_digit_value (layout[2]));
  return g_str_equal (layout, "quad") ? 4 : 2;
}

void
media_write_tones (const char *path, const char *layout, size_t frames)
{
  g_autoptr (GString) tones = g_string_new (NULL);

  for (unsigned c = 0; c < channel_count (layout); c++)
    g_string_append_printf (
        tones, "%s" G_STRINGIFY (TONE_PEAK) "*sin(2*PI*%d*t)", c ? "|" : "", tones_hz[c]);
  shell_run (FFMPEG_COMMAND " -f lavfi -i 'aevalsrc=%s:c=%s:s=%d,atrim=end_sample=%zu' %s",
      tones->str, layout, RATE_HZ, frames, path);
}

void
assert_tones_in_place (const char *path, const char *layout)
{
  g_autofree char *filter = g_strdup_printf ("aformat=flt:channel_layouts=%s", layout);
  g_autoptr (Audio) audio = ffmpeg_read (path, filter);
  size_t start = audio->frames / 4, frames = 3 * audio->rate_hz / 10;
  gboolean is_vorbis_5_1 = g_str_has_suffix (path, ".ogg") && audio->channels == 6;

  g_assert_cmpuint (start + frames, <=, audio->frames);
  for (unsigned c = 0; c < audio->channels; c++)
    for (unsigned tone = 0; tone < audio->channels; tone++) {
      double power = measure_tone_power (
          audio->planes[c] + start, frames, (double) tones_hz[tone] / audio->rate_hz, NULL);
      double level_db = decibels (power / (TONE_PEAK * TONE_PEAK / 2));
      double tolerance_db =
          is_vorbis_5_1 && c == LFE_CHANNEL ? VORBIS_LFE_TOLERANCE_DB : TONE_TOLERANCE_DB;

      if (tone == c ? !(fabs (level_db) < tolerance_db) : level_db > CROSSTALK_DB)
        g_error ("%s as %s: channel %u has the tone of channel %u at %.1f dB", path, layout, c,
            tone, level_db);
    }
}

void
media_write_usual (double seconds)
{
  size_t frames = (size_t) (seconds * RATE_HZ);
  g_autoptr (Audio) all_speech = recording_speech ();
  g_autoptr (Audio) speech = audio_slice (all_speech, 0, frames);
  g_autoptr (Audio) music = recording_music (0, seconds);

  ffmpeg_write (speech, "mono.wav");
  ffmpeg_write (music, "stereo.wav");
  media_write_tones ("surround.wav", "5.1", frames);
  shell_run (FFMPEG_COMMAND " -f lavfi -i testsrc=s=96x64:r=25:d=%g -i stereo.wav -pix_fmt yuv420p"
                            " -c:v libx264 -c:a flac movie.mkv",
      seconds);
}
