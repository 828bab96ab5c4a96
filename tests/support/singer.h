/* A singer, for want of a recording of one. */
#pragma once

#include "tests/support/audio.h"

/* The speech's vowels, drawn out on the notes of a tune. It is as long as the speech. */
Audio *singer_new (const Audio *speech);
