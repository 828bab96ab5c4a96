/* Digital silence, in which every part skips the work whose result it knows. Each still lets its
 * averages and clocks run on, so that the sound after a silence is the same as if it had not. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whole blocks. Sound mostly shows in its first value, so asking is cheap. */
bool stage_is_silent (const float *values, size_t count);
bool stage_are_silent (const float *const *planes, size_t count, size_t frames);

void stage_silence_planes (float *const *planes, size_t count, size_t frames);

/* Adds these frames to a count of the silent ones in a row, or ends it. Returns whether they are
 * silent, and so were `memory_frames` before them. */
bool stage_stays_silent (size_t *silent_frames, size_t memory_frames, const float *const *planes,
    size_t count, size_t frames);
