/* The clauses on time and events. */
#include "tests/support/contract-clauses.h"

static GstClockTime
time_of (guint64 frames, unsigned rate)
{
  return gst_util_uint64_scale_int_round (frames, GST_SECOND, (gint) rate);
}

static gboolean
is_event (gpointer item, GstEventType type)
{
  return GST_IS_EVENT (item) && GST_EVENT_TYPE (item) == type;
}

static guint64
frames_of (GstBuffer *buffer)
{
  return GST_BUFFER_OFFSET_END (buffer) - GST_BUFFER_OFFSET (buffer);
}

static guint64
frames_before_last (const Rig *rig, GstEventType type)
{
  guint64 frames = 0, before = G_MAXUINT64;

  for (guint i = 0; i < rig->log->len; i++) {
    gpointer item = rig->log->pdata[i];
    if (GST_IS_BUFFER (item))
      frames += frames_of (item);
    else if (is_event (item, type))
      before = frames;
  }
  return before;
}

typedef struct {
  GstClockTime start;
  guint64 frames;
  unsigned rate;
  gboolean discont;
} Run;

/* The buffers in the log form exactly these runs, each timestamped from its own frame count. */
static void
assert_runs (const Rig *rig, const Run *runs, size_t count)
{
  const Run *run = runs;
  guint64 frames = 0;

  for (guint i = 0; i < rig->log->len; i++) {
    GstBuffer *buffer = rig->log->pdata[i];
    if (!GST_IS_BUFFER (buffer))
      continue;

    g_assert_true (run < runs + count);
    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, run->start + time_of (frames, run->rate));
    g_assert_cmpuint (GST_BUFFER_OFFSET (buffer), ==,
        gst_util_uint64_scale_round (run->start, run->rate, GST_SECOND) + frames);
    g_assert_cmpint (GST_BUFFER_IS_DISCONT (buffer), ==, run->discont && frames == 0);
    frames += frames_of (buffer);
    g_assert_cmpuint (GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer), ==,
        run->start + time_of (frames, run->rate));
    if (frames == run->frames) {
      run++;
      frames = 0;
    }
  }
  g_assert_true (run == runs + count);
}

static void
send_segment (Rig *rig, double rate, GstClockTime start, GstClockTime stop, GstClockTime base)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  segment.start = start;
  segment.stop = stop;
  segment.time = start + base;
  segment.base = base;
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, start);
}

static void
push_flagged (Rig *rig, const Audio *audio, GstBufferFlags flags)
{
  GstBuffer *buffer = rig_next_buffer (rig, audio);
  GST_BUFFER_FLAG_SET (buffer, flags);
  g_assert_cmpint (gst_harness_push (rig->harness, buffer), ==, GST_FLOW_OK);
}

static void
check_sync (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = audio_new (RATE, mode->in_channels, 3 * RATE / 4);
  size_t loudest = 0;
  double most = 0;

  for (unsigned c = 0; c < in->channels; c++)
    in->planes[c][RATE / 2] = 0.5f;
  rig_restart_at (rig, GST_SECOND / 2);
  rig_push (rig, in, BUFFER_FRAMES);
  g_autoptr (Audio) out = rig_finish (rig);

  for (size_t i = 0; i < out->frames; i++) {
    double power = 0;
    for (unsigned c = 0; c < out->channels; c++)
      power += out->planes[c][i] * out->planes[c][i];
    if (power > most) {
      most = power;
      loudest = i;
    }
  }
  assert_runs (rig, &(Run){ GST_SECOND / 2, in->frames, RATE, TRUE }, 1);
  g_assert_cmpuint (loudest, >=, RATE / 2);
  g_assert_cmpuint (loudest, <=, RATE / 2 + lround (mode->group_delay_s * RATE));
}

static void
check_timestamps (const ContractMode *mode)
{
  const GstClockTime starts[] = { 0, GST_CLOCK_TIME_NONE, 100 * 3600 * GST_SECOND };
  g_autoptr (Audio) in = contract_noise (mode, 20000);

  for (size_t i = 0; i < G_N_ELEMENTS (starts); i++) {
    g_autoptr (Rig) rig = contract_new_rig (mode);
    rig_set_input (rig, GST_AUDIO_FORMAT_S16, 44100, mode->in_channels);
    rig_restart_at (rig, starts[i]);
    rig_push (rig, in, 101);
    rig_send (rig, gst_event_new_eos ());
    assert_runs (rig,
        &(Run){ GST_CLOCK_TIME_IS_VALID (starts[i]) ? starts[i] : 0, in->frames, 44100, TRUE }, 1);
  }
}

static void
check_byte_segment (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, 5000);
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, GST_CLOCK_TIME_NONE);
  rig_push (rig, in, BUFFER_FRAMES);
  g_autoptr (GstEvent) sent =
      gst_pad_get_sticky_event (rig->harness->sinkpad, GST_EVENT_SEGMENT, 0);
  rig_send (rig, gst_event_new_eos ());

  gst_event_copy_segment (sent, &segment);
  g_assert_cmpint (segment.format, ==, GST_FORMAT_TIME);
  assert_runs (rig, &(Run){ 0, in->frames, RATE, TRUE }, 1);
}

static guint
count_latency_messages (Rig *rig)
{
  guint count = 0;
  for (GstMessage *message; (message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_LATENCY));
       count++)
    gst_message_unref (message);
  return count;
}

static void
check_latency (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_new_rig (mode);
  GstClockTime before_caps = rig_latency (rig);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, mode->in_channels);
  GstClockTime own = rig_latency (rig);
  g_assert_cmpuint (before_caps, >=, own);
  g_assert_cmpuint (count_latency_messages (rig), ==, 1);
  gst_harness_set_upstream_latency (rig->harness, 7 * GST_MSECOND);
  g_assert_cmpuint (gst_harness_query_latency (rig->harness), ==, own + 7 * GST_MSECOND);

  /* A buffer size that is prime to the block meets every phase. */
  guint64 claimed = gst_util_uint64_scale_int (own, RATE, GST_SECOND);
  guint64 frames_out = 0, most_held = 0;
  g_autoptr (Audio) piece = contract_noise (mode, 37);
  for (guint seen = 0; rig->frames < claimed + 4096;) {
    rig_push (rig, piece, piece->frames);
    for (; seen < rig->log->len; seen++)
      if (GST_IS_BUFFER (rig->log->pdata[seen]))
        frames_out += frames_of (rig->log->pdata[seen]);
    most_held = MAX (most_held, rig->frames - frames_out);
  }
  g_assert_cmpuint (most_held, ==, claimed);

  rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE, mode->in_channels);
  g_assert_cmpuint (count_latency_messages (rig), ==, 0);

  /* It rises where a new rate needs more, and from then on it never falls. */
  g_autoptr (Rig) slow = contract_new_rig (mode);
  rig_set_input (slow, GST_AUDIO_FORMAT_S16, 11025, mode->in_channels);
  GstClockTime most = MAX (own, rig_latency (slow));
  rig_set_input (rig, GST_AUDIO_FORMAT_S16, 11025, mode->in_channels);
  g_assert_cmpuint (rig_latency (rig), ==, most);
  rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE, mode->in_channels);
  g_assert_cmpuint (rig_latency (rig), ==, most);
  g_assert_cmpuint (count_latency_messages (rig), ==, most > own);
}

static void
check_seek (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) tone = contract_tone (mode, RATE / 2 + 5, 0.9);
  g_autoptr (Audio) silence = audio_new (RATE, mode->in_channels, RATE / 2);

  rig_push (rig, tone, BUFFER_FRAMES);
  rig_flush (rig);
  g_ptr_array_set_size (rig->log, 0);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_ptr_array_add (rig->log, gst_event_new_caps (caps));

  send_segment (rig, 1, 5 * GST_SECOND, GST_CLOCK_TIME_NONE, 0);
  rig_push (rig, silence, BUFFER_FRAMES);
  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpfloat (measure_peak (out), ==, 0);
  assert_runs (rig, &(Run){ 5 * GST_SECOND, silence->frames, RATE, TRUE }, 1);
}

static void
check_jump (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) piece = contract_noise (mode, RATE / 10);
  /* A lost packet, an overlap, a step that lasts, and one too large to doubt. */
  static const struct {
    int start_ms;
    GstBufferFlags flags;
  } buffers[] = { { 0, 0 }, { 105, GST_BUFFER_FLAG_DISCONT }, { 180, GST_BUFFER_FLAG_RESYNC },
    { 330, 0 }, { 430, 0 }, { 530, 0 }, { 2000, 0 } };

  for (size_t i = 0; i < G_N_ELEMENTS (buffers); i++) {
    rig_restart_at (rig, buffers[i].start_ms * GST_MSECOND);
    push_flagged (rig, piece, buffers[i].flags);
  }
  rig_send (rig, gst_event_new_eos ());
  assert_runs (rig,
      (Run[]){ { 0, piece->frames, RATE, TRUE }, { 105 * GST_MSECOND, piece->frames, RATE, TRUE },
          { 180 * GST_MSECOND, 3 * piece->frames, RATE, TRUE },
          { 530 * GST_MSECOND, piece->frames, RATE, TRUE },
          { 2 * GST_SECOND, piece->frames, RATE, TRUE } },
      5);
}

/* Jitter, a stray timestamp each way, the burst after a stall, a flag for nothing, and the same
 * caps in other words: none of it shows in the output. */
static void
check_no_jump (const ContractMode *mode)
{
  static const int late_ms[] = { 0, 0, 0, 0, 20, -20, 0, 500, 0, -60, 0, 80, 60, 40, 20, 0 };
  const size_t flagged = 2, piece_frames = RATE / 50;
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, G_N_ELEMENTS (late_ms) * piece_frames);
  g_autoptr (Audio) expected = contract_render (mode, in, GST_AUDIO_FORMAT_F32);
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&rig->in);

  gst_caps_set_simple (caps, "comment", G_TYPE_STRING, "again", NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (late_ms); i++) {
    g_autoptr (Audio) piece = audio_slice (in, i * piece_frames, piece_frames);
    rig_restart_at (rig, time_of (i * piece_frames, RATE) + late_ms[i] * GST_MSECOND);
    push_flagged (rig, piece, i == flagged ? GST_BUFFER_FLAG_DISCONT : 0);
    if (i == flagged)
      rig_send (rig, gst_event_new_caps (caps));
  }
  g_autoptr (Audio) out = rig_finish (rig);
  assert_same_audio (out, expected);
  assert_runs (rig, &(Run){ 0, in->frames, RATE, TRUE }, 1);
}

static void
check_gapless (const ContractMode *mode)
{
  const size_t split = 12007;
  g_autoptr (Audio) tone = contract_tone (mode, RATE / 2, 0.25);
  g_autoptr (Audio) whole = contract_render (mode, tone, GST_AUDIO_FORMAT_F32);
  g_autoptr (Audio) first = audio_slice (tone, 0, split);
  g_autoptr (Audio) second = audio_slice (tone, split, tone->frames - split);

  for (int new_stream = 0; new_stream < 2; new_stream++) {
    g_autoptr (Rig) rig = contract_open (mode);

    rig_push (rig, first, BUFFER_FRAMES);
    if (new_stream) {
      /* As in playbin. Downstream may be waiting for this event, so it must not be held. */
      rig_send (rig, gst_event_new_stream_group_done (gst_util_group_id_next ()));
      g_assert_cmpuint (frames_before_last (rig, GST_EVENT_STREAM_GROUP_DONE), <, split);
      rig_send (rig, gst_event_new_stream_start ("next"));
      rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, mode->in_channels);
    }
    send_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, time_of (split, RATE));
    push_flagged (rig, second, GST_BUFFER_FLAG_DISCONT);
    g_autoptr (Audio) out = rig_finish (rig);

    g_assert_cmpfloat (measure_error_db (out, whole), <, -80);
    assert_runs (rig, (Run[]){ { 0, split, RATE, TRUE }, { 0, second->frames, RATE, FALSE } }, 2);
    g_assert_cmpuint (frames_before_last (rig, GST_EVENT_SEGMENT), ==, split);
    g_assert_cmpuint (frames_before_last (rig, GST_EVENT_STREAM_START), ==, new_stream ? split : 0);
  }
}

static void
check_draining_events (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) piece = contract_noise (mode, RATE / 10);

  rig_push (rig, piece, BUFFER_FRAMES);
  rig_send (rig, gst_event_new_gap (100 * GST_MSECOND, 10 * GST_MSECOND));
  g_assert_cmpuint (frames_before_last (rig, GST_EVENT_GAP), ==, piece->frames);

  rig_restart_at (rig, 110 * GST_MSECOND);
  rig_push (rig, piece, BUFFER_FRAMES);
  rig_send (rig, gst_event_new_segment_done (GST_FORMAT_TIME, 210 * GST_MSECOND));
  g_assert_cmpuint (frames_before_last (rig, GST_EVENT_SEGMENT_DONE), ==, 2 * piece->frames);
  assert_runs (rig,
      (Run[]){ { 0, piece->frames, RATE, TRUE }, { 110 * GST_MSECOND, piece->frames, RATE, TRUE } },
      2);
}

/* A tag waits for the audio before it, and a flush does not lose it. */
static void
check_tags (const ContractMode *mode)
{
  g_autoptr (Audio) piece = contract_noise (mode, 1001);

  for (int flushes = 0; flushes < 2; flushes++) {
    g_autoptr (Rig) rig = contract_open (mode);

    rig_push (rig, piece, BUFFER_FRAMES);
    rig_send (rig, gst_event_new_tag (gst_tag_list_new (GST_TAG_TITLE, "next", NULL)));
    guint64 frames_due = piece->frames;
    if (flushes) {
      rig_flush (rig);
      send_segment (rig, 1, 0, GST_CLOCK_TIME_NONE, 0);
      g_autoptr (Audio) before = rig_output (rig);
      frames_due = before->frames;
    }
    rig_push (rig, piece, BUFFER_FRAMES);
    rig_send (rig, gst_event_new_eos ());
    g_assert_cmpuint (frames_before_last (rig, GST_EVENT_TAG), ==, frames_due);
  }
}

/* A plain meta stays with its audio; one that describes the samples is dropped. */
static void
check_metas (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) piece = contract_noise (mode, RATE / 100);
  g_autoptr (GstCaps) reference = gst_caps_new_empty_simple ("timestamp/x-test");
  guint missing = 20;

  for (guint i = 0; i < missing; i++) {
    GstBuffer *buffer = rig_next_buffer (rig, piece);
    gst_buffer_add_reference_timestamp_meta (
        buffer, reference, GST_BUFFER_PTS (buffer), GST_CLOCK_TIME_NONE);
    gst_buffer_add_audio_meta (buffer, &rig->in, piece->frames, NULL);
    g_assert_cmpint (gst_harness_push (rig->harness, buffer), ==, GST_FLOW_OK);
  }
  rig_send (rig, gst_event_new_eos ());

  for (guint i = 0; i < rig->log->len; i++) {
    GstBuffer *buffer = rig->log->pdata[i];
    if (!GST_IS_BUFFER (buffer))
      continue;
    GstReferenceTimestampMeta *meta = gst_buffer_get_reference_timestamp_meta (buffer, NULL);
    g_assert_null (gst_buffer_get_audio_meta (buffer));
    if (meta) {
      g_assert_cmpuint (meta->timestamp, ==, GST_BUFFER_PTS (buffer));
      missing--;
    }
  }
  g_assert_cmpuint (missing, ==, 0);
}

static Audio *
render_around (const ContractMode *mode, const Audio *middle, GstBufferFlags flags)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) piece = contract_noise (mode, RATE / 10);

  rig_push (rig, piece, BUFFER_FRAMES);
  push_flagged (rig, middle, flags);
  rig_push (rig, piece, BUFFER_FRAMES);
  return rig_finish (rig);
}

static void
check_gap_buffer (const ContractMode *mode)
{
  g_autoptr (Audio) rubbish = contract_tone (mode, RATE / 10, 0.9);
  g_autoptr (Audio) zeros = audio_new (RATE, mode->in_channels, rubbish->frames);
  g_autoptr (Audio) flagged = render_around (mode, rubbish, GST_BUFFER_FLAG_GAP);
  g_autoptr (Audio) expected = render_around (mode, zeros, 0);

  assert_same_audio (flagged, expected);
}

static void
check_caps_change (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_new_rig (mode);
  g_autoptr (Audio) before = audio_tone (44100, mode->in_channels, 4410, 1000, 0.25);
  g_autoptr (Audio) after = contract_tone (mode, 4800, 0.25);

  rig_set_input (rig, GST_AUDIO_FORMAT_S16, 44100, mode->in_channels);
  rig_push (rig, before, BUFFER_FRAMES);
  rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE, mode->in_channels);
  g_assert_cmpuint (frames_before_last (rig, GST_EVENT_CAPS), ==, before->frames);
  rig_push (rig, after, BUFFER_FRAMES);
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, mode->in_channels);
  g_assert_cmpuint (frames_before_last (rig, GST_EVENT_CAPS), ==, before->frames + after->frames);
  rig_push (rig, after, BUFFER_FRAMES);
  g_autoptr (Audio) out = rig_finish (rig);

  g_assert_cmpuint (out->frames, ==, before->frames + 2 * after->frames);
  assert_runs (rig,
      (Run[]){ { 0, before->frames, 44100, TRUE },
          { 100 * GST_MSECOND, 2 * after->frames, RATE, FALSE } },
      2);
}

static void
check_fast_forward (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, RATE / 4);

  send_segment (rig, 2, GST_SECOND, GST_CLOCK_TIME_NONE, 0);
  rig_push (rig, in, BUFFER_FRAMES);
  rig_send (rig, gst_event_new_eos ());
  assert_runs (rig, &(Run){ GST_SECOND, in->frames, RATE, TRUE }, 1);
}

static Audio *
reversed (const Audio *audio)
{
  Audio *result = audio_new (audio->rate_hz, audio->channels, audio->frames);

  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 0; i < audio->frames; i++)
      result->planes[c][i] = audio->planes[c][audio->frames - 1 - i];
  return result;
}

/* What is heard must be the effect on the reversed signal in one piece. */
static void
check_reverse (const ContractMode *mode)
{
  const size_t piece_frames = RATE / 50;
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) in = contract_noise (mode, 12 * piece_frames);
  g_autoptr (Audio) heard = reversed (in);
  g_autoptr (Audio) forwards = contract_render (mode, heard, GST_AUDIO_FORMAT_F32);
  g_autoptr (Audio) expected = reversed (forwards);
  GstAudioInfo info;

  send_segment (rig, -1, 0, time_of (in->frames, RATE), 0);
  for (size_t end = in->frames; end > 0; end -= piece_frames) {
    g_autoptr (Audio) piece = audio_slice (in, end - piece_frames, piece_frames);
    rig_restart_at (rig, time_of (end - piece_frames, RATE));
    push_flagged (rig, piece, GST_BUFFER_FLAG_DISCONT);
  }
  rig_send (rig, gst_event_new_eos ());

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_assert_true (gst_audio_info_from_caps (&info, caps));
  guint64 end = in->frames;
  for (guint i = 0; i < rig->log->len; i++) {
    GstBuffer *buffer = rig->log->pdata[i];
    if (!GST_IS_BUFFER (buffer))
      continue;
    g_autoptr (Audio) out = audio_from_buffer (buffer, &info);

    end -= out->frames;
    g_assert_cmpuint (GST_BUFFER_OFFSET (buffer), ==, end);
    g_assert_cmpuint (ABS (GST_CLOCK_DIFF (GST_BUFFER_PTS (buffer), time_of (end, RATE))), <=, 1);
    g_autoptr (Audio) part = audio_slice (expected, end, out->frames);
    if (mode->follows_time)
      g_assert_cmpfloat (measure_peak (out), >, 0);
    else
      assert_same_audio (out, part);
  }
  g_assert_cmpuint (end, ==, 0);
}

const ContractClause contract_time_clauses[] = {
  { "sync", check_sync },
  { "timestamps", check_timestamps },
  { "byte-segment", check_byte_segment },
  { "latency", check_latency },
  { "seek", check_seek },
  { "jump", check_jump },
  { "no-jump", check_no_jump },
  { "gapless", check_gapless },
  { "draining-events", check_draining_events },
  { "tags", check_tags },
  { "metas", check_metas },
  { "gap-buffer", check_gap_buffer },
  { "caps-change", check_caps_change },
  { "fast-forward", check_fast_forward },
  { "reverse", check_reverse },
  { 0 },
};
