/* The modes whose speed and load are measured. */
#pragma once

#include <glib.h>

typedef enum {
  PEER_SURROUND,
  PEER_ADECORRELATE,
  PEER_EQUALIZER
} Peer;

typedef struct {
  const char *name, *element, *out_caps;
  unsigned in_channels;
  Peer peer;
  gboolean neural;
  gboolean disguised; /* its two channels are the same */
  /* Optional. Writes the file that the element needs for that much audio. */
  void (*prepare) (double seconds);
} BenchMode;

/* The mode after `previous`, or the first for NULL. Where SOUNDSTAGE_BENCH_MODES is set, only modes
 * whose name matches that regular expression count. */
const BenchMode *bench_next_mode (const BenchMode *previous);
