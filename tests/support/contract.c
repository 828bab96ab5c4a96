#include "tests/support/contract-clauses.h"

typedef struct {
  const ContractClause *clause;
  const ContractMode *mode;
} Case;

static void
run_case (gconstpointer data)
{
  const Case *test = data;
  test->clause->check (test->mode);
}

static void
add_clauses (const ContractClause *clauses, const ContractMode *mode)
{
  for (const ContractClause *clause = clauses; clause->name; clause++) {
    g_autofree char *path = g_strdup_printf ("/contract/%s/%s", mode->name, clause->name);
    Case test = { clause, mode };
    g_test_add_data_func_full (path, g_memdup2 (&test, sizeof test), run_case, g_free);
  }
}

void
contract_add_modes (const ContractMode *modes, size_t count)
{
  for (const ContractMode *mode = modes; mode < modes + count; mode++) {
    add_clauses (contract_signal_clauses, mode);
    add_clauses (contract_time_clauses, mode);
    add_clauses (contract_control_clauses, mode);
    if (mode->live_property)
      add_clauses (contract_automation_clauses, mode);
  }
}

Rig *
contract_new_rig (const ContractMode *mode)
{
  Rig *rig = rig_new (mode->description, mode->out_caps);
  if (mode->prepare)
    mode->prepare (rig->element);
  return rig;
}

Rig *
contract_open (const ContractMode *mode)
{
  Rig *rig = contract_new_rig (mode);
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, mode->in_channels);
  return rig;
}

Audio *
contract_render (const ContractMode *mode, const Audio *in, GstAudioFormat format)
{
  g_autoptr (Rig) rig = contract_new_rig (mode);

  rig_set_input (rig, format, in->rate_hz, in->channels);
  rig_push (rig, in, BUFFER_FRAMES);
  return rig_finish (rig);
}

Audio *
contract_noise (const ContractMode *mode, size_t frames)
{
  Audio *noise = audio_white (RATE, mode->in_channels, frames, 0.05, 1);

  for (unsigned c = 1; c < noise->channels; c++)
    for (size_t i = 0; i < frames; i++)
      noise->planes[c][i] = 0.7f * (noise->planes[c][i] + noise->planes[0][i]);
  return noise;
}

Audio *
contract_tone (const ContractMode *mode, size_t frames, double peak)
{
  return audio_tone (RATE, mode->in_channels, frames, 1000, peak);
}

double
contract_power (const Audio *audio, size_t first, size_t frames)
{
  g_autoptr (Audio) part = audio_slice (audio, first, frames);
  return measure_total_power (part);
}
