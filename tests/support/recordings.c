#include "tests/support/recordings.h"

#include <gio/gio.h>
#include <string.h>

#define SPEECH_FOLDER "/usr/share/sounds/alsa"
#define MUSIC_FOLDER "/usr/share/games/singularity/music"
#define MUSIC_START_S 60

#define FFMPEG "ffmpeg", "-v", "error", "-y"
/* The simplest container that carries floats along with their rate and channels. */
#define AS_SUN_AUDIO "-map_metadata", "-1", "-c:a", "pcm_f32be", "-f", "au", "-"

GBytes *
run_program (const char *const *arguments, GBytes *input)
{
  g_autoptr (GError) error = NULL;
  GBytes *output = NULL;
  g_autoptr (GSubprocess) child = g_subprocess_newv (arguments,
      G_SUBPROCESS_FLAGS_STDOUT_PIPE | (input ? G_SUBPROCESS_FLAGS_STDIN_PIPE : 0), &error);

  g_assert_no_error (error);
  g_subprocess_communicate (child, input, NULL, &output, NULL, &error);
  g_assert_no_error (error);
  if (!g_subprocess_get_successful (child))
    g_error ("failed: %s", g_strjoinv (" ", (char **) arguments));
  return output;
}

static Audio *
read_sun_audio (const char *const *arguments, GBytes *input)
{
  enum {
    DATA_OFFSET = 1,
    RATE = 4,
    CHANNELS = 5,
    HEADER_WORDS
  };
  gsize bytes;
  g_autofree guint32 *words = g_bytes_unref_to_data (run_program (arguments, input), &bytes);

  g_assert_cmpuint (bytes, >=, HEADER_WORDS * sizeof *words);
  for (gsize i = 0; i < bytes / sizeof *words; i++)
    words[i] = GUINT32_FROM_BE (words[i]);
  gsize sample_bytes = bytes - words[DATA_OFFSET];
  g_autofree float *samples = g_memdup2 ((char *) words + words[DATA_OFFSET], sample_bytes);
  return audio_from_interleaved (
      words[RATE], words[CHANNELS], sample_bytes / sizeof (float) / words[CHANNELS], samples);
}

static GBytes *
as_sun_audio (const Audio *audio)
{
  enum {
    FLOAT_ENCODING = 6
  };
  const guint32 header[] = { 0x2e736e64, 32, G_MAXUINT32, FLOAT_ENCODING, audio->rate_hz,
    audio->channels, 0, 0 };
  g_autofree float *samples = audio_interleave (audio);
  gsize bytes = sizeof header + audio->frames * audio->channels * sizeof (float);
  guint32 *words = g_malloc (bytes);

  memcpy (words, header, sizeof header);
  memcpy (words + G_N_ELEMENTS (header), samples, bytes - sizeof header);
  for (gsize i = 0; i < bytes / sizeof *words; i++)
    words[i] = GUINT32_TO_BE (words[i]);
  return g_bytes_new_take (words, bytes);
}

Audio *
ffmpeg_read (const char *path, const char *filter)
{
  g_autofree char *url = g_strconcat ("file:", path, NULL);
  const char *arguments[] = { FFMPEG, "-i", url, "-map", "0:a:0", "-af", filter ? filter : "anull",
    AS_SUN_AUDIO, NULL };

  return read_sun_audio (arguments, NULL);
}

void
ffmpeg_write (const Audio *audio, const char *path)
{
  g_autofree char *url = g_strconcat ("file:", path, NULL);
  g_autoptr (GBytes) input = as_sun_audio (audio);
  g_bytes_unref (run_program ((const char *[]){ FFMPEG, "-f", "au", "-i", "-", url, NULL }, input));
}

Audio *
ffmpeg_filter (const Audio *in, const char *filter)
{
  g_autoptr (GBytes) input = as_sun_audio (in);
  return read_sun_audio (
      (const char *[]){ FFMPEG, "-f", "au", "-i", "-", "-af", filter, AS_SUN_AUDIO, NULL }, input);
}

Audio *
recording_speech (void)
{
#define SPOKEN(name) "-i", SPEECH_FOLDER "/" name ".wav"
  const char *arguments[] = { FFMPEG, SPOKEN ("Front_Center"), SPOKEN ("Front_Left"),
    SPOKEN ("Front_Right"), SPOKEN ("Rear_Center"), SPOKEN ("Rear_Left"), SPOKEN ("Rear_Right"),
    SPOKEN ("Side_Left"), SPOKEN ("Side_Right"), "-filter_complex", "concat=n=8:v=0:a=1",
    AS_SUN_AUDIO, NULL };
  return read_sun_audio (arguments, NULL);
}

char *
recording_music_path (unsigned piece)
{
  /* None of these is in the test split of the learned models. */
  static const char *const titles[MUSIC_PIECES] = { "A New Journey", "Advanced Simulacra",
    "By-Product", "Enemy Unknown", "Media Threat", "Orbital Elevator" };

  g_assert_cmpuint (piece, <, MUSIC_PIECES);
  return g_strdup_printf (MUSIC_FOLDER "/%s.ogg", titles[piece]);
}

Audio *
recording_music (unsigned piece, double seconds)
{
  g_autofree char *path = recording_music_path (piece);
  char length[G_ASCII_DTOSTR_BUF_SIZE];

  g_ascii_dtostr (length, sizeof length, seconds);
  const char *arguments[] = { FFMPEG, "-ss", G_STRINGIFY (MUSIC_START_S), "-i", path, "-t", length,
    "-ar", "48000", AS_SUN_AUDIO, NULL };
  return read_sun_audio (arguments, NULL);
}
