/* Dual mono in AAC, which ISDB sends as two single-channel elements: ISO/IEC 14496-3. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts as zeros, and follows the stream. */
typedef struct {
  bool has_two_channels;
} CliAacConfig;

/* From an AudioSpecificConfig, which may be empty. */
void cli_aac_read_config (CliAacConfig *config, const uint8_t *data, size_t size);

/* Of a packet that is bare or in ADTS, and of one in LOAS. */
bool cli_aac_is_dual_mono (CliAacConfig *config, const uint8_t *data, size_t size);
bool cli_latm_is_dual_mono (CliAacConfig *config, const uint8_t *data, size_t size);
