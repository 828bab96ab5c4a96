/* What the contract's clauses share. */
#pragma once

#include "tests/support/contract.h"
#include "tests/support/measure.h"

enum {
  RATE = 48000,
  BUFFER_FRAMES = 1024
};

typedef struct {
  const char *name;
  void (*check) (const ContractMode *mode);
} ContractClause;

/* Each ends with a zeroed row. */
extern const ContractClause contract_signal_clauses[], contract_time_clauses[],
    contract_control_clauses[], contract_automation_clauses[];

/* With no caps yet. */
Rig *contract_new_rig (const ContractMode *mode);
/* Ready for F32 at RATE. */
Rig *contract_open (const ContractMode *mode);
/* A whole signal, at its own rate. */
Audio *contract_render (const ContractMode *mode, const Audio *in, GstAudioFormat format);

/* At RATE, in the mode's channels. The noise is partly alike in them, as music is. */
Audio *contract_noise (const ContractMode *mode, size_t frames);
Audio *contract_tone (const ContractMode *mode, size_t frames, double peak);

/* Summed over the channels. */
double contract_power (const Audio *audio, size_t first, size_t frames);
