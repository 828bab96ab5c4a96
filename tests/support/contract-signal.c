/* The clauses on the samples themselves. */
#include "dsp/kernels/fpu.h"
#include "dsp/processor.h"
#include "tests/support/contract-clauses.h"

static void
check_length (const ContractMode *mode)
{
  static const size_t lengths[] = { 0, 1, 100, 48001 };
  const size_t edge = RATE / 50;

  for (size_t i = 0; i < G_N_ELEMENTS (lengths); i++) {
    g_autoptr (Audio) in = contract_tone (mode, lengths[i], 0.25);
    g_autoptr (Audio) out = contract_render (mode, in, GST_AUDIO_FORMAT_F32);

    g_assert_cmpuint (out->frames, ==, in->frames);
    if (in->frames < RATE)
      continue;
    double middle = contract_power (out, RATE / 2, edge);
    g_assert_cmpfloat (decibels (contract_power (out, 0, edge) / middle), >, -3);
    g_assert_cmpfloat (decibels (contract_power (out, out->frames - edge, edge) / middle), >, -3);
  }
}

static void
check_formats (const ContractMode *mode)
{
  static const struct {
    GstAudioFormat format;
    double error_db;
  } formats[] = {
    { GST_AUDIO_FORMAT_S16, -60 },
    { GST_AUDIO_FORMAT_S24, -108 },
    { GST_AUDIO_FORMAT_S24_32, -108 },
    { GST_AUDIO_FORMAT_S32, -140 },
    { GST_AUDIO_FORMAT_F64, -300 },
  };
  g_autoptr (Audio) in = contract_noise (mode, RATE / 5);

  /* Every format holds these samples exactly, so only the output's rounding differs. */
  for (unsigned c = 0; c < in->channels; c++)
    for (size_t i = 0; i < in->frames; i++)
      in->planes[c][i] = roundf (in->planes[c][i] * 32768) / 32768;
  g_autoptr (Audio) expected = contract_render (mode, in, GST_AUDIO_FORMAT_F32);

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autoptr (Audio) out = contract_render (mode, in, formats[i].format);
    g_assert_cmpfloat (measure_error_db (out, expected), <, formats[i].error_db);
  }
}

static void
check_rates (const ContractMode *mode)
{
  static const unsigned rates[] = { 8000, 384000, 44100, 11025, 22050, 32000, 96000, 192000,
    12345 };
  g_autoptr (Audio) reference_in = contract_tone (mode, RATE / 4, 0.25);
  g_autoptr (Audio) reference = contract_render (mode, reference_in, GST_AUDIO_FORMAT_F32);

  for (size_t i = 0; i < (mode->heavy ? 3 : G_N_ELEMENTS (rates)); i++) {
    g_autoptr (Audio) in = audio_tone (rates[i], mode->in_channels, rates[i] / 4, 1000, 0.25);
    g_autoptr (Audio) out = contract_render (mode, in, GST_AUDIO_FORMAT_F32);

    g_assert_cmpuint (out->rate_hz, ==, rates[i]);
    g_assert_cmpuint (out->frames, ==, in->frames);
    g_assert_cmpfloat (
        fabs (decibels (measure_total_power (out) / measure_total_power (reference))), <, 6);
  }
}

static Audio *
render_with_samples (const ContractMode *mode, const float *samples, size_t count)
{
  g_autoptr (Audio) in = contract_noise (mode, 3 * RATE / 2);

  for (size_t i = 0; i < count; i++)
    in->planes[i % in->channels][RATE / 4 + 100 * i] = samples[i];
  return contract_render (mode, in, GST_AUDIO_FORMAT_F32);
}

static void
check_bad_samples (const ContractMode *mode)
{
  const size_t recovered = RATE / 4 + 7 * RATE / 10, window = RATE / 4;
  g_autoptr (Audio) clean = render_with_samples (mode, (float[]){ 0, 0, 0 }, 3);
  g_autoptr (Audio) not_finite =
      render_with_samples (mode, (float[]){ NAN, INFINITY, -INFINITY }, 3);
  g_autoptr (Audio) huge = render_with_samples (mode, (float[]){ 1e38f, -1e38f, 1e38f }, 3);

  assert_same_audio (not_finite, clean);
  g_assert_cmpfloat (measure_peak (huge), <=, mode->untouched ? STAGE_MAX_SAMPLE : 1);
  double change =
      contract_power (huge, recovered, window) / contract_power (clean, recovered, window);
  g_assert_cmpfloat (decibels (change), <, 0.5);
  /* A leveller takes the burst for part of the programme, which may only make it softer. */
  g_assert_cmpfloat (decibels (change), >, mode->levels ? -20 : -0.5);
}

static void
check_silence (const ContractMode *mode)
{
  const size_t tail = 5 * RATE, half = (mode->heavy ? 4 : 15) * RATE;
  const StageFpuMode control_bits = ~(StageFpuMode) 0x3f; /* the rest records exceptions */
  g_autoptr (Rig) rig = contract_open (mode);
  g_autoptr (Audio) noise = contract_noise (mode, RATE / 2);
  g_autoptr (Audio) quiet = audio_new (RATE, mode->in_channels, 2 * half);

  for (unsigned c = 0; c < quiet->channels; c++)
    for (size_t i = half; i < quiet->frames; i++)
      quiet->planes[c][i] = i % 3 ? 1e-40f : -1e-42f;
  StageFpuMode host_mode = stage_fpu_mode ();
  rig_push (rig, noise, BUFFER_FRAMES);
  rig_push (rig, quiet, RATE);
  g_assert_cmphex (stage_fpu_mode () & control_bits, ==, host_mode & control_bits);
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) after_tail = audio_slice (out, tail, out->frames - tail);

  g_assert_cmpfloat (measure_peak (after_tail), ==, 0);
}

/* Power away from the tone: harmonics, clicks and wrapped integers all land there. */
static void
check_full_scale (const ContractMode *mode)
{
  static const GstAudioFormat formats[] = { GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_S16 };
  g_autoptr (Audio) in = audio_tone (44100, mode->in_channels, 3 * 44100 / 2, 1000, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autoptr (Audio) out = contract_render (mode, in, formats[i]);
    g_autoptr (Audio) steady = audio_slice (out, 44100 / 2, 3 * 44100 / 4);
    double stray = measure_band_power (steady, 0, 800) + measure_band_power (steady, 1200, 22050);

    g_assert_cmpfloat (measure_peak (out), <=, 1);
    g_assert_cmpfloat (measure_peak (steady), >, 0.4);
    g_assert_cmpfloat (decibels (stray / measure_total_power (steady)), <, -60);
  }
}

static Audio *
render_with_limit (const ContractMode *mode, const Audio *in, gboolean limit)
{
  g_autoptr (Rig) rig = contract_open (mode);

  g_object_set (rig->element, "limit", limit, NULL);
  rig_push (rig, in, BUFFER_FRAMES);
  return rig_finish (rig);
}

static void
check_limit (const ContractMode *mode)
{
  g_autoptr (Audio) in = contract_noise (mode, RATE / 4);
  g_autoptr (Audio) quiet_limited = render_with_limit (mode, in, TRUE);
  g_autoptr (Audio) quiet_free = render_with_limit (mode, in, FALSE);
  assert_same_audio (quiet_limited, quiet_free);

  audio_scale (in, 30);
  g_autoptr (Audio) loud_limited = render_with_limit (mode, in, TRUE);
  g_autoptr (Audio) loud_free = render_with_limit (mode, in, FALSE);
  if (mode->untouched)
    assert_same_audio (loud_limited, in);
  else
    g_assert_cmpfloat (measure_peak (loud_limited), <=, 1);
  g_assert_cmpfloat (measure_peak (loud_free), >, 1);
}

static void
check_partial_frame (const ContractMode *mode)
{
  g_autoptr (Rig) rig = contract_open (mode);
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, 10 * rig->in.bpf + 1, NULL);

  g_assert_cmpint (gst_harness_push (rig->harness, buffer), ==, GST_FLOW_ERROR);
  g_autofree char *message = rig_pop_error (rig);
  g_assert_true (message && strstr (message, "partial frame"));
}

const ContractClause contract_signal_clauses[] = {
  { "length", check_length },
  { "formats", check_formats },
  { "rates", check_rates },
  { "bad-samples", check_bad_samples },
  { "silence", check_silence },
  { "full-scale", check_full_scale },
  { "limit", check_limit },
  { "partial-frame", check_partial_frame },
  { 0 },
};
