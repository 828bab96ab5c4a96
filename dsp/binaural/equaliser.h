/* Takes out of a head what its loudspeaker, microphones and ear canals put in. */
#pragma once

#include "dsp/binaural/head.h"

/* Both ears always get the same filter, so their differences stay. After it, the front speakers
 * reach the ears with the power that they were fed, on average, in every third octave. Fails if
 * they are silent, or so weak that another direction would be deafening. */
bool stage_head_equalise (StageHead *head);
