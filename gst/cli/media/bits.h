/* Reads the fields of a header, highest bit first. Past the end it gives zeros. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  const uint8_t *data;
  size_t size;
  size_t position; /* in bits */
} CliBits;

/* At most 32. */
static inline uint32_t
cli_bits_read (CliBits *bits, unsigned count)
{
  uint32_t value = 0;

  for (; count > 0; count--, bits->position++) {
    size_t byte = bits->position / 8;

    value = value << 1 | (byte < bits->size ? bits->data[byte] >> (7 - bits->position % 8) & 1 : 0);
  }
  return value;
}

static inline void
cli_bits_skip (CliBits *bits, size_t count)
{
  bits->position += count;
}

/* A flag, and the field that follows if it is set. */
static inline void
cli_bits_skip_optional (CliBits *bits, size_t count)
{
  if (cli_bits_read (bits, 1))
    cli_bits_skip (bits, count);
}

static inline bool
cli_bits_ran_out (const CliBits *bits)
{
  return bits->position > 8 * bits->size;
}
