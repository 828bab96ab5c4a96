/* Reads and writes fields of bits, the highest first. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
  const guint8 *bytes;
  size_t size; /* in bytes */
  size_t at;   /* in bits */
} CliBitReader;

typedef struct {
  GByteArray *bytes; /* the last is filled up with zeros */
  size_t at;
} CliBitWriter;

/* Up to 32 bits, which are zeros past the end. */
static inline guint32
cli_bits_read (CliBitReader *reader, unsigned count)
{
  guint32 value = 0;

  for (; count > 0; count--, reader->at++)
    value = value << 1 |
        (reader->at / 8 < reader->size && (reader->bytes[reader->at / 8] & 0x80 >> reader->at % 8));
  return value;
}

static inline void
cli_bits_skip (CliBitReader *reader, size_t count)
{
  reader->at += count;
}

/* A flag, and the field that follows if it is set. */
static inline void
cli_bits_skip_optional (CliBitReader *reader, size_t count)
{
  if (cli_bits_read (reader, 1))
    cli_bits_skip (reader, count);
}

static inline bool
cli_bits_ran_out (const CliBitReader *reader)
{
  return reader->at > 8 * reader->size;
}

static inline void
cli_bits_write (CliBitWriter *writer, unsigned count, guint32 value)
{
  for (; count > 0; count--, writer->at++) {
    if (writer->at % 8 == 0)
      g_byte_array_append (writer->bytes, &(guint8){ 0 }, 1);
    writer->bytes->data[writer->at / 8] |= (value >> (count - 1) & 1) << (7 - writer->at % 8);
  }
}

static inline void
cli_bits_copy (CliBitWriter *writer, CliBitReader *reader, size_t count)
{
  for (; count > 0; count--)
    cli_bits_write (writer, 1, cli_bits_read (reader, 1));
}
