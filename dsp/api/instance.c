/* Makes an instance from its arguments, and runs it. */
#include "dsp/api/private.h"
#include "dsp/error.h"
#include "dsp/settings/names.h"
#include "dsp/settings/words.h"

/* Gives the choice of `layout` that has this name. */
static const StageChoice *
find_layout (const char *typed, bool is_output, GError **error)
{
  const char *side = is_output ? "output" : "input";
  const StageChoice *choice = stage_setting_named (&stage_auto_table, "layout")->choices;
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);

  if (!typed) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "the %s layout is NULL", side);
    return NULL;
  }
  for (; choice->name; choice++) {
    if (choice->value == STAGE_AUTO_LAYOUT_AUTO ||
        (choice->value == STAGE_AUTO_LAYOUT_HEADPHONES && !is_output))
      continue;
    if (stage_name_matches (typed, choice->name))
      return choice;
    g_ptr_array_add (names, (char *) choice->name);
  }

  g_autofree char *shown = g_utf8_make_valid (typed, -1);
  g_autofree char *offer = stage_names_offer ((const char *const *) names->pdata, typed);
  g_set_error (
      error, STAGE_ERROR, STAGE_ERROR_SETTINGS, "'%s': the %s layout %s", shown, side, offer);
  return NULL;
}

static bool
read_arguments (unsigned rate_hz, const char *in_layout, const char *out_layout, const char *words,
    StageFormat *format, StageSettings *settings, GError **error)
{
  StageAutoSettings *values = settings->values;
  const StageChoice *in, *out;

  if (rate_hz < STAGE_MIN_RATE_HZ || rate_hz > STAGE_MAX_RATE_HZ) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_LIMIT, "%u Hz: the rate must be from %d to %d Hz",
        rate_hz, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ);
    return false;
  }
  in = find_layout (in_layout, false, error);
  out = in ? find_layout (out_layout, true, error) : NULL;
  if (!out || !stage_settings_apply (settings, words ? words : "", NULL, error))
    return false;
  if (values->layout != STAGE_AUTO_LAYOUT_AUTO && values->layout != out->value) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
        "the settings name another layout than the output's, which is %s", out->name);
    return false;
  }
  values->layout = out->value;
  *format = (StageFormat){ rate_hz, stage_auto_layout (in->name), stage_auto_layout (out->name) };
  return true;
}

/* Whole characters only. */
static void
write_error (const char *message, char *error, size_t error_size)
{
  const char *end;

  if (!error || error_size == 0)
    return;
  g_strlcpy (error, message, error_size);
  g_utf8_validate (error, -1, &end);
  error[end - error] = '\0';
}

Soundstage *
soundstage_new (unsigned rate_hz, const char *in_layout, const char *out_layout,
    const char *settings, char *error, size_t error_size)
{
  g_autoptr (GError) failure = NULL;
  g_auto (StageSettings) given;
  StageStream *stream = NULL;
  StageFormat format;

  stage_settings_init (&given, &stage_auto_table);
  if (read_arguments (rate_hz, in_layout, out_layout, settings, &format, &given, &failure))
    stream = stage_stream_new_switched (
        &stage_auto_algorithm, &format, STAGE_PCM_F32, given.values, given.switches, &failure);
  write_error (failure ? failure->message : "", error, error_size);
  if (!stream)
    return NULL;

  Soundstage *s = g_new0 (Soundstage, 1);
  s->format = format;
  s->built = stage_plan_needs (&format, given.values);
  stage_settings_init (&s->settings, &stage_auto_table);
  stage_settings_init (&s->trial, &stage_auto_table);
  stage_settings_copy (&s->settings, &given, false);
  s->stream = stream;
  stage_planar_init (&s->planar, stream, &format);
  stage_mailbox_init (&s->mailbox, &stage_auto_table);
  return s;
}

void
soundstage_free (Soundstage *s)
{
  if (!s)
    return;
  stage_mailbox_clear (&s->mailbox);
  stage_planar_clear (&s->planar);
  stage_stream_free (s->stream);
  stage_settings_clear (&s->trial);
  stage_settings_clear (&s->settings);
  g_free (s);
}

size_t
soundstage_latency (const Soundstage *s)
{
  return s ? stage_stream_latency_frames (s->stream) : 0;
}

unsigned
soundstage_in_channels (const Soundstage *s)
{
  return s ? s->format.in.channels : 0;
}

unsigned
soundstage_out_channels (const Soundstage *s)
{
  return s ? s->format.out.channels : 0;
}

/* Takes new settings where the stream allows it, and returns the frames to the next such point. */
static size_t
follow_settings (Soundstage *s)
{
  size_t to_control = stage_stream_frames_to_control (s->stream);
  const StageSettings *posted = to_control == 0 ? stage_mailbox_take (&s->mailbox) : NULL;

  if (posted)
    stage_stream_configure (s->stream, posted->values, posted->switches);
  return to_control > 0 ? to_control : STAGE_CHUNK_FRAMES;
}

void
soundstage_process (Soundstage *s, const float *const *in, float *const *out, size_t frames)
{
  if (!s || frames == 0)
    return;
  for (size_t done = 0, run; done < frames; done += run) {
    size_t to_control = follow_settings (s);

    run = MIN (frames - done, to_control);
    stage_planar_process (&s->planar, in, out, done, run);
  }
  atomic_store (&s->detected, stage_stream_processor (s->stream)->content);
}

void
soundstage_reset (Soundstage *s)
{
  if (!s)
    return;
  stage_planar_reset (&s->planar);
  atomic_store (&s->detected, STAGE_CONTENT_UNKNOWN);
}

const char *
soundstage_detected (const Soundstage *s)
{
  return stage_content_choices[s ? atomic_load (&s->detected) : STAGE_CONTENT_UNKNOWN].name;
}
