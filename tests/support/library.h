/* Audio through libsoundstage. */
#pragma once

#include <soundstage.h>

#include "tests/support/audio.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Soundstage, soundstage_free)

/* Fails on an error. */
Soundstage *library_new (
    unsigned rate_hz, const char *in_layout, const char *out_layout, const char *settings);

/* As many frames out as in. A seed other than 0 cuts them into calls of random lengths. */
Audio *library_process (Soundstage *s, const Audio *in, guint32 seed);

/* The same without the latency, as an element gives it. */
Audio *library_render (Soundstage *s, const Audio *in, guint32 seed);

/* Speech over music at 48 kHz, with another mix of them in each channel. */
Audio *library_programme (unsigned channels, double seconds);
