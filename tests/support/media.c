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
  LFE_TONE_HZ = 70,
};

static const int tones_hz[] = { 310, 470, 590, 650, 730, 890, 1010, 1190, 1330, 1490, 1630, 1790 };

/* FFmpeg's names for the speakers, in its order. */
static const char *
speakers_of (const char *layout)
{
  static const char *const known[][2] = {
    { "mono", "FC" },
    { "stereo", "FL+FR" },
    { "2.1", "FL+FR+LFE" },
    { "3.0", "FL+FR+FC" },
    { "quad", "FL+FR+BL+BR" },
    { "4.1", "FL+FR+LFE+BL+BR" },
    { "5.0", "FL+FR+FC+BL+BR" },
    { "5.1", "FL+FR+FC+LFE+BL+BR" },
    { "5.1(side)", "FL+FR+FC+LFE+SL+SR" },
    { "6.1", "FL+FR+FC+LFE+BC+SL+SR" },
    { "7.1", "FL+FR+FC+LFE+BL+BR+SL+SR" },
    { "5.1.2", "FL+FR+FC+LFE+BL+BR+TFL+TFR" },
    { "5.1.4", "FL+FR+FC+LFE+BL+BR+TFL+TFR+TBL+TBR" },
    { "7.1.4", "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (known); i++)
    if (g_str_equal (layout, known[i][0]))
      return known[i][1];
  return layout;
}

static int
tone_hz (char **speakers, unsigned channel)
{
  return g_str_equal (speakers[channel], "LFE") ? LFE_TONE_HZ : tones_hz[channel];
}

char *
media_tones_output (const char *path, const char *layout, size_t frames)
{
  g_auto (GStrv) speakers = g_strsplit (speakers_of (layout), "+", -1);
  g_autoptr (GString) tones = g_string_new (NULL);

  for (unsigned c = 0; speakers[c]; c++)
    g_string_append_printf (
        tones, "%s" G_STRINGIFY (TONE_PEAK) "*sin(2*PI*%d*t)", c ? "|" : "", tone_hz (speakers, c));
  return g_strdup_printf (" -lavfi 'aevalsrc=%s:c=%s:s=%d,atrim=end_sample=%zu[%s]' -map '[%s]' %s",
      tones->str, speakers_of (layout), RATE_HZ, frames, path, path, path);
}

void
media_write_tones (const char *path, const char *layout, size_t frames)
{
  g_autofree char *output = media_tones_output (path, layout, frames);

  shell_run (FFMPEG_COMMAND "%s", output);
}

static Audio *
read_floats (const char *path, unsigned channels)
{
  g_autofree char *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  return audio_from_interleaved (
      RATE_HZ, channels, size / sizeof (float) / channels, (void *) bytes);
}

GPtrArray *
media_read_all (char *const *paths)
{
  g_autoptr (GString) inputs = g_string_new (NULL), outputs = g_string_new (NULL);
  GPtrArray *all = g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free);

  for (unsigned i = 0; paths[i]; i++) {
    g_string_append_printf (inputs, " -i %s", paths[i]);
    g_string_append_printf (outputs, " -map %u:a:0 -f f32le %s.f32", i, paths[i]);
  }
  shell_run (FFMPEG_COMMAND "%s%s", inputs->str, outputs->str);
  for (unsigned i = 0; paths[i]; i++) {
    g_autofree char *decoded = g_strconcat (paths[i], ".f32", NULL);
    g_ptr_array_add (all, read_floats (decoded, 2));
  }
  return all;
}

static void
check_tones (const char *path, const char *layout)
{
  g_auto (GStrv) speakers = g_strsplit (speakers_of (layout), "+", -1);
  g_autofree char *decoded = g_strconcat (path, ".f32", NULL);
  g_autoptr (Audio) audio = read_floats (decoded, g_strv_length (speakers));
  size_t start = audio->frames / 4, frames = 3 * audio->rate_hz / 10;
  gboolean is_vorbis_5_1 = g_str_has_suffix (path, ".ogg") && audio->channels == 6;

  g_assert_cmpuint (start + frames, <=, audio->frames);
  for (unsigned c = 0; c < audio->channels; c++)
    for (unsigned tone = 0; tone < audio->channels; tone++) {
      double power = measure_tone_power (audio->planes[c] + start, frames,
          (double) tone_hz (speakers, tone) / audio->rate_hz, NULL);
      double level_db = decibels (power / (TONE_PEAK * TONE_PEAK / 2));
      double tolerance_db = is_vorbis_5_1 && tone_hz (speakers, c) == LFE_TONE_HZ
          ? VORBIS_LFE_TOLERANCE_DB
          : TONE_TOLERANCE_DB;

      if (tone == c ? !(fabs (level_db) < tolerance_db) : level_db > CROSSTALK_DB)
        g_error ("%s as %s: channel %u has the tone of channel %u at %.1f dB", path, layout, c,
            tone, level_db);
    }
}

void
assert_all_tones_in_place (char *const *paths, char *const *layouts)
{
  g_autoptr (GString) inputs = g_string_new (NULL), outputs = g_string_new (NULL);

  for (unsigned i = 0; paths[i]; i++) {
    g_string_append_printf (inputs, " -i %s", paths[i]);
    g_string_append_printf (outputs, " -map %u:a:0 -af aformat=flt:%d:'%s' -f f32le %s.f32", i,
        RATE_HZ, speakers_of (layouts[i]), paths[i]);
  }
  shell_run (FFMPEG_COMMAND "%s%s", inputs->str, outputs->str);
  for (unsigned i = 0; paths[i]; i++)
    check_tones (paths[i], layouts[i]);
}

void
assert_tones_in_place (const char *path, const char *layout)
{
  assert_all_tones_in_place ((char *[]){ (char *) path, NULL }, (char *[]){ (char *) layout });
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
