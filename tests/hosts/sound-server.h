/* A sound server of the test's own, on a socket in the scratch folder. It has no sound card. */
#pragma once

#include <gio/gio.h>

#include "tests/support/audio.h"

#define MAP_5_1 "front-left,front-right,front-center,lfe,rear-left,rear-right"

enum {
  SERVER_RATE_HZ = 48000
};

/* Enters the scratch folder and makes it the home of every program that the test starts, out of
 * reach of the user's own servers, buses and screen. Call it before any thread starts. */
void hosts_isolate (void);

/* One simple shell command in the background. It ends with the test, however that ends. */
typedef GSubprocess Daemon;
Daemon *daemon_start (const char *format, ...) G_GNUC_PRINTF (1, 2);
/* Sends SIGTERM and waits. */
void daemon_stop (Daemon *daemon);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Daemon, daemon_stop)

/* Runs a shell command until it succeeds, and fails if it never does. */
void wait_until (const char *format, ...) G_GNUC_PRINTF (1, 2);

typedef enum {
  PULSEAUDIO,
  PIPEWIRE,
} ServerKind;

typedef struct SoundServer SoundServer;

SoundServer *sound_server_start (ServerKind kind);
/* With a shell command that first puts files into the new `home`. */
SoundServer *sound_server_start_after (ServerKind kind, const char *preparation);
void sound_server_stop (SoundServer *server);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (SoundServer, sound_server_stop)

/* A null sink, which becomes the default. `map` is PulseAudio's list of its speakers. */
void sound_server_add_sink (const char *name, const char *map);

/* Records what a sink plays. `map` names its speakers in the order wanted. */
typedef struct Recorder Recorder;

Recorder *recorder_start (const char *sink, const char *map);
void recorder_stop (Recorder *recorder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Recorder, recorder_stop)

/* Waits for this many frames that are not silent, and returns them without any silence between. */
Audio *recorder_take_sound (Recorder *recorder, size_t frames);
/* Waits until the sound has ended, and returns it from its first frame to its last. */
Audio *recorder_take_all (Recorder *recorder);
