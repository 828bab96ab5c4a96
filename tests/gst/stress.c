/* Every element under random buffers, events and settings, from one thread and from several. */
#include "dsp/binaural/binaural.h"
#include "tests/support/measure.h"
#include "tests/support/rig.h"

enum {
  SEEDS = 6,
  STEPS = 150,
  MEDDLER_ROUNDS = 60,
  PATIENCE_S = 120,
};

typedef struct {
  const char *name;
  unsigned fewest_channels, most_channels;
} Subject;

static const Subject subjects[] = {
  { "m2sfilter", 1, 1 },
  { "psdecode", 1, 1 },
  { "spatialenhance", 1, 2 },
  { "upmix5", 2, 2 },
  { "autoupmix", 1, 8 },
  { "leveller", 1, 8 },
  { "binaural", 1, 8 },
};

static const GstAudioFormat formats[] = {
  GST_AUDIO_FORMAT_S16,
  GST_AUDIO_FORMAT_S24,
  GST_AUDIO_FORMAT_S24_32,
  GST_AUDIO_FORMAT_S32,
  GST_AUDIO_FORMAT_F32,
  GST_AUDIO_FORMAT_F64,
};
static const unsigned rates[] = { 8000, 11025, 22050, 44100, 48000, 96000, 384000 };

#define PICK(random, array) ((array)[g_rand_int_range (random, 0, G_N_ELEMENTS (array))])

/* The ends of a range are where faults live. */
static double
pick_between (GRand *random, double low, double high)
{
  double choices[] = { low, high, g_rand_double_range (random, low, high),
    low + (high - low) * pow (g_rand_double (random), 4) };
  return PICK (random, choices);
}

static void
change_property (GstElement *element, GRand *random)
{
  guint count;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (G_OBJECT_GET_CLASS (element), &count);
  GParamSpec *spec = specs[g_rand_int_range (random, 0, (gint) count)];

  if (spec->owner_type != G_OBJECT_TYPE (element) || !(spec->flags & G_PARAM_WRITABLE))
    return;
  if (G_IS_PARAM_SPEC_DOUBLE (spec)) {
    g_object_set (element, spec->name,
        pick_between (
            random, G_PARAM_SPEC_DOUBLE (spec)->minimum, G_PARAM_SPEC_DOUBLE (spec)->maximum),
        NULL);
  } else if (G_IS_PARAM_SPEC_UINT (spec)) {
    g_object_set (element, spec->name,
        (guint) pick_between (
            random, G_PARAM_SPEC_UINT (spec)->minimum, G_PARAM_SPEC_UINT (spec)->maximum),
        NULL);
  } else if (G_IS_PARAM_SPEC_BOOLEAN (spec)) {
    g_object_set (element, spec->name, g_rand_boolean (random), NULL);
  } else if (G_IS_PARAM_SPEC_ENUM (spec)) {
    GEnumClass *values = G_PARAM_SPEC_ENUM (spec)->enum_class;
    GEnumValue *value = &values->values[g_rand_int_range (random, 0, (gint) values->n_values)];
    /* That generator rightly refuses to run without a parameter file. */
    if (!g_str_equal (value->value_nick, "file") &&
        (stage_binaural_available () || !g_str_equal (value->value_nick, "headphones")))
      g_object_set (element, spec->name, value->value, NULL);
  }
}

static void
load_preset (GstElement *element, GRand *random)
{
  g_auto (GStrv) names = gst_preset_get_preset_names (GST_PRESET (element));
  g_assert_true (gst_preset_load_preset (
      GST_PRESET (element), names[g_rand_int_range (random, 0, (gint) g_strv_length (names))]));
}

static unsigned
pick_channels (const Subject *subject, GRand *random)
{
  return g_rand_int_range (
      random, (gint) subject->fewest_channels, (gint) subject->most_channels + 1);
}

static void
send_segment (Rig *rig, GRand *random)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.start = segment.time = g_rand_int_range (random, 0, 1000) * GST_MSECOND;
  segment.rate = PICK (random, ((double[]){ 1, 1, 1, 2, -1 }));
  segment.stop = 3600 * GST_SECOND;
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, segment.start);
}

/* Empties the log, checking each buffer against the caps before it. Returns the frames in it. */
static guint64
take_output (Rig *rig, GstAudioInfo *info)
{
  guint64 frames = 0;
  GstCaps *caps;

  for (guint i = 0; i < rig->log->len; i++) {
    gpointer item = rig->log->pdata[i];
    if (GST_IS_BUFFER (item)) {
      g_autoptr (Audio) audio = audio_from_buffer (item, info);
      g_assert_cmpuint (gst_buffer_get_size (item), ==,
          (GST_BUFFER_OFFSET_END (item) - GST_BUFFER_OFFSET (item)) * info->bpf);
      g_assert_true (GST_BUFFER_PTS_IS_VALID (item) && GST_BUFFER_DURATION_IS_VALID (item));
      g_assert_cmpfloat (measure_peak (audio), <, 100);
      frames += audio->frames;
    } else if (GST_EVENT_TYPE (item) == GST_EVENT_CAPS) {
      gst_event_parse_caps (item, &caps);
      g_assert_true (gst_audio_info_from_caps (info, caps));
    }
  }
  g_ptr_array_set_size (rig->log, 0);
  return frames;
}

/* Whatever happens, short of a flush, every frame that goes in comes out, and finite. */
static void
run_random_stream (const Subject *subject, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  g_autoptr (Rig) rig = rig_new (subject->name, NULL);
  GstAudioInfo out_info = { 0 };
  guint64 held = 0;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, 48000, subject->fewest_channels);
  for (int step = 0; step < STEPS; step++) {
    switch (g_rand_int_range (random, 0, 24)) {
      case 0:
        rig_set_input (
            rig, PICK (random, formats), PICK (random, rates), pick_channels (subject, random));
        break;
      case 1:
        rig_flush (rig);
        send_segment (rig, random);
        held = 0;
        break;
      case 2:
        send_segment (rig, random);
        break;
      case 3:
        rig_send (rig, gst_event_new_gap (rig->start, 10 * GST_MSECOND));
        break;
      case 4:
        rig_send (rig, gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "a title", NULL)));
        break;
      case 5:
        rig_restart_at (rig, g_rand_int_range (random, 1000, 2000) * GST_MSECOND);
        break;
      case 6:
        load_preset (rig->element, random);
        break;
      case 7 ... 12:
        change_property (rig->element, random);
        break;
      default: {
        g_autoptr (Audio) noise = audio_white (
            rig->in.rate, rig->in.channels, (size_t) pick_between (random, 0, 3000), 0.2, step);
        g_assert_cmpint (
            gst_harness_push (rig->harness, rig_next_buffer (rig, noise)), ==, GST_FLOW_OK);
        held += noise->frames;
      }
    }
    held -= take_output (rig, &out_info);
  }
  rig_send (rig, gst_event_new_eos ());
  g_assert_cmpuint (take_output (rig, &out_info), ==, held);
  g_assert_null (rig_pop_error (rig));
}

static void
test_random_stream (gconstpointer subject)
{
  for (guint32 seed = 1; seed <= SEEDS; seed++)
    run_random_stream (subject, seed);
}

typedef struct {
  const Subject *subject;
  GstElement *pipeline, *element, *filter;
  gint buffers;
} Playing;

typedef struct {
  Playing *playing;
  void (*act) (Playing *playing, GRand *random);
} Meddler;

static void
meddle_with_properties (Playing *playing, GRand *random)
{
  change_property (playing->element, random);
}

static void
meddle_with_presets (Playing *playing, GRand *random)
{
  load_preset (playing->element, random);
}

static void
meddle_with_caps (Playing *playing, GRand *random)
{
  GstAudioInfo info;

  gst_audio_info_set_format (&info, PICK (random, formats), (gint) PICK (random, rates),
      (gint) pick_channels (playing->subject, random), NULL);
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&info);
  g_object_set (playing->filter, "caps", caps, NULL);
}

static void
meddle_with_queries (Playing *playing, GRand *random)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  gst_pad_query (playing->element->srcpads->data, latency);
}

static void
meddle_with_state (Playing *playing, GRand *random)
{
  gst_element_set_state (playing->pipeline,
      PICK (random, ((GstState[]){ GST_STATE_READY, GST_STATE_PAUSED, GST_STATE_PLAYING })));
  gst_element_set_state (playing->pipeline, GST_STATE_PLAYING);
}

static gpointer
run_meddler (gpointer data)
{
  Meddler *meddler = data;
  g_autoptr (GRand) random = g_rand_new_with_seed (1);

  for (int round = 0; round < MEDDLER_ROUNDS; round++) {
    meddler->act (meddler->playing, random);
    g_usleep (g_rand_int_range (random, 0, 20000));
  }
  return NULL;
}

static GstPadProbeReturn
count_buffer (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  g_atomic_int_inc ((gint *) count);
  return GST_PAD_PROBE_OK;
}

/* A stock element fails an event that meets its stopped source pad on the way to READY, and the
 * source reports that as a flow error. Ours post an error of their own with every such flow. */
static gboolean
is_from_stopping (GstMessage *error)
{
  const GstStructure *details = NULL;
  gint flow;

  gst_message_parse_error_details (error, &details);
  return GST_OBJECT_FLAG_IS_SET (error->src, GST_ELEMENT_FLAG_SOURCE) && details &&
      gst_structure_get_int (details, "flow-return", &flow) && flow == GST_FLOW_ERROR;
}

static void
assert_still_flows (Playing *playing)
{
  gint64 deadline = g_get_monotonic_time () + PATIENCE_S * G_TIME_SPAN_SECOND;
  gint before = g_atomic_int_get (&playing->buffers);

  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (
        GST_ELEMENT_BUS (playing->pipeline), 10 * GST_MSECOND, GST_MESSAGE_ERROR);
    if (message && !is_from_stopping (message))
      g_error ("%s", gst_structure_to_string (gst_message_get_structure (message)));
    g_assert_cmpint (g_get_monotonic_time (), <, deadline);
    if (!message && g_atomic_int_get (&playing->buffers) != before)
      return;
  }
}

static void
test_meddling (gconstpointer subject)
{
  Playing playing = { .subject = subject };
  g_autofree char *description =
      g_strdup_printf ("audiotestsrc wave=white-noise ! capsfilter name=filter "
                       "caps-change-mode=delayed ! %s name=element ! fakesink",
          playing.subject->name);
  g_autoptr (GstElement) pipeline = playing.pipeline =
      gst_object_ref_sink (gst_parse_launch (description, NULL));
  g_autoptr (GstElement) element = playing.element =
      gst_bin_get_by_name (GST_BIN (pipeline), "element");
  G_GNUC_UNUSED g_autoptr (GstElement) filter = playing.filter =
      gst_bin_get_by_name (GST_BIN (pipeline), "filter");
  Meddler meddlers[] = { { &playing, meddle_with_properties }, { &playing, meddle_with_presets },
    { &playing, meddle_with_caps }, { &playing, meddle_with_queries },
    { &playing, meddle_with_state } };
  GThread *threads[G_N_ELEMENTS (meddlers)];

  gst_pad_add_probe (
      element->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_buffer, &playing.buffers, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (size_t i = 0; i < G_N_ELEMENTS (meddlers); i++)
    threads[i] = g_thread_new ("meddler", run_meddler, &meddlers[i]);
  for (size_t i = 0; i < G_N_ELEMENTS (meddlers); i++)
    g_thread_join (threads[i]);

  assert_still_flows (&playing);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (subjects); i++) {
    if (g_str_equal (subjects[i].name, "binaural") && !stage_binaural_available ())
      continue;
    g_autofree char *random_path = g_strdup_printf ("/stress/%s/random-stream", subjects[i].name);
    g_autofree char *meddling_path = g_strdup_printf ("/stress/%s/meddling", subjects[i].name);
    g_test_add_data_func (random_path, &subjects[i], test_random_stream);
    g_test_add_data_func (meddling_path, &subjects[i], test_meddling);
  }
  return g_test_run ();
}
