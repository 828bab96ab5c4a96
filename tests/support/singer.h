/* A singer made of a buzz and formants, which is not how the mask's training makes them. */
#pragma once

#include "tests/support/audio.h"

/* Mono at 48 kHz: vowels on the notes of a tune, with vibrato, and breaths between the lines. */
Audio *singer_new (size_t frames, double rms);
