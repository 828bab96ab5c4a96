/* Real files in through decodebin, and out through real encoders to FFmpeg. */
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/scratch.h"

#define FLOATS "audio/x-raw,format=F32LE"

static GstElement *
decoding_pipeline (const char *path, const char *rest)
{
  g_autofree char *description =
      g_strdup_printf ("filesrc name=in ! decodebin ! audioconvert ! %s", rest);
  g_autoptr (GError) error = NULL;
  GstElement *pipeline = gst_object_ref_sink (gst_parse_launch (description, &error));

  g_assert_no_error (error);
  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "in::location", path, NULL);
  return pipeline;
}

static Audio *
decode_through (const char *path, const char *elements)
{
  g_autofree char *rest = g_strdup_printf (FLOATS " ! %s ! fakesink name=out", elements);
  g_autoptr (GstElement) pipeline = decoding_pipeline (path, rest);
  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (pipeline), "out");
  g_autoptr (GPtrArray) log = pad_log_new (sink->sinkpads->data);

  play_to_end (pipeline);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return pad_log_audio (log);
}

static void
test_input (gconstpointer name)
{
  g_autofree char *path = scratch_path (name);
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) start = audio_slice (speech, 0, 100001);

  ffmpeg_write (start, path);
  g_autoptr (Audio) decoded = decode_through (path, "identity");
  g_autoptr (Audio) stereo = decode_through (path, "m2sfilter");
  g_autoptr (Audio) surround = decode_through (path, "m2sfilter ! upmix5");
  g_autoptr (Audio) downmix = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) expected = render ("upmix5", NULL, stereo);

  g_assert_cmpuint (decoded->frames, >=, start->frames);
  g_assert_cmpfloat (measure_error_db (downmix, decoded), <, -110);
  g_assert_cmpfloat (measure_stereo_icc (stereo), <, 0.999);
  assert_same_audio (surround, expected);
}

typedef struct {
  const char *name, *layout_caps, *encoder, *ffmpeg_layout;
} Output;

/* The pairs that docs/recipes.md recommends. */
static const Output outputs[] = {
  { "5.0.wav", "audio/x-raw", "wavenc", "5.0" },
  { "5.1.wav", "audio/x-raw,channels=6", "wavenc", "5.1" },
  { "3.0.wav", "audio/x-raw,channels=3", "wavenc", "3.0" },
  { "quad.flac", "audio/x-raw,channels=4", "flacenc", "quad" },
  { "7.1.wav", "audio/x-raw,channels=8", "wavenc", "7.1" },
  { "5.0.flac", "audio/x-raw", "flacenc", "5.0" },
  { "5.1.flac", "audio/x-raw,channels=6", "flacenc", "5.1" },
  { "5.0.ac3", "audio/x-raw,channels=5", "avenc_ac3 bitrate=448000", "5.0" },
  { "5.1.ac3", "audio/x-raw,channels=6", "avenc_ac3 bitrate=448000", "5.1" },
  { "5.1.opus", "audio/x-raw,channels=6", "opusenc bitrate=384000 ! oggmux", "5.1" },
  { "5.0.ogg", "audio/x-raw", "vorbisenc ! oggmux", "5.0" },
  { "5.1.ogg", "audio/x-raw,channels=6", "vorbisenc ! oggmux", "5.1" },
  { "7.1.ogg", "audio/x-raw,channels=8", "vorbisenc ! oggmux", "7.1" },
  { "5.0.m4a", "audio/x-raw,channels=5", "avenc_aac aac-ms=false bitrate=384000 ! mp4mux", "5.0" },
  { "5.1.m4a", "audio/x-raw,channels=6", "avenc_aac aac-ms=false bitrate=384000 ! mp4mux", "5.1" },
};

/* The surrounds may go by either label. */
static void
assert_ffmpeg_layout (const char *path, const char *expected)
{
  g_autoptr (GBytes) bytes = run_program (
      (const char *[]){ "ffmpeg", "-v", "error", "-i", path, "-f", "framecrc", "-", NULL }, NULL);
  g_autofree char *report = g_strndup (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  g_autofree char *line = g_strconcat ("#channel_layout_name 0: ", expected, NULL);

  if (!strstr (report, line))
    g_error ("FFmpeg does not read %s:\n%.300s", expected, report);
}

/* Left, right, centre and ambience in turn, so that no two speakers play the same. */
static Audio *
tour_new (void)
{
  enum {
    PART = 12000
  };
  g_autoptr (Audio) noise = audio_white (48000, 2, 4 * PART, 0.2, 1);
  float *left = noise->planes[0], *right = noise->planes[1];

  memset (right, 0, PART * sizeof (float));
  memset (left + PART, 0, PART * sizeof (float));
  memcpy (right + 2 * PART, left + 2 * PART, PART * sizeof (float));
  return ffmpeg_filter (noise, "lowpass=2000");
}

static void
test_output (gconstpointer data)
{
  const Output *output = data;
  g_autofree char *in_path = scratch_path ("stereo.wav"), *out_path = scratch_path (output->name);
  g_autoptr (Audio) tour = tour_new ();

  ffmpeg_write (tour, in_path);
  g_autofree char *upmix = g_strdup_printf ("upmix5 ! %s", output->layout_caps);
  g_autofree char *rest =
      g_strdup_printf ("%s ! audioconvert ! %s ! filesink name=out", upmix, output->encoder);
  g_autoptr (GstElement) pipeline = decoding_pipeline (in_path, rest);
  gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "out::location", out_path, NULL);
  play_to_end (pipeline);
  gst_element_set_state (pipeline, GST_STATE_NULL);

  g_autoptr (Audio) sent = decode_through (in_path, upmix);
  g_autoptr (Audio) read = ffmpeg_read (out_path, NULL);
  assert_ffmpeg_layout (out_path, output->ffmpeg_layout);
  g_assert_cmpuint (read->channels, ==, sent->channels);
  size_t frames = MIN (read->frames, sent->frames);

  for (unsigned c = 0; c < read->channels; c++) {
    double own = measure_icc (read->planes[c], sent->planes[c], frames);
    g_assert_cmpfloat (own, >, 0.9);
    for (unsigned other = 0; other < sent->channels; other++)
      if (other != c)
        g_assert_cmpfloat (
            measure_icc (read->planes[c], sent->planes[other], frames), <, own - 0.05);
  }
}

int
main (int argc, char **argv)
{
  static const char *const inputs[] = { "mono.wav", "mono.flac", "mono.ogg", "mono.mp3" };

  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (inputs); i++) {
    g_autofree char *path = g_strconcat ("/pipelines/in/", inputs[i], NULL);
    g_test_add_data_func (path, inputs[i], test_input);
  }
  for (size_t i = 0; i < G_N_ELEMENTS (outputs); i++) {
    g_autofree char *path = g_strconcat ("/pipelines/out/", outputs[i].name, NULL);
    g_test_add_data_func (path, &outputs[i], test_output);
  }
  return g_test_run ();
}
