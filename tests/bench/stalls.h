/* Tells a machine that stalls from a program that is slow. A thread on each core sleeps at
 * real-time priority, where no work of ours can keep it from waking. */
#pragma once

typedef struct StallWatch StallWatch;

StallWatch *stall_watch_start (void);

/* Frees the watch. Returns the longest oversleep in ms, or NaN without the right to that priority.
 */
double stall_watch_finish (StallWatch *watch);
