/* Dialogue in the centre beside FFmpeg's filters, the lift, and what the mask costs. */
#include <time.h>

#include "dsp/blocks/stft.h"
#include "dsp/processor.h"
#include "dsp/voice/mask.h"
#include "tests/bench/bench.h"
#include "tests/bench/cost.h"
#include "tests/bench/pieces.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/voice-figures.h"

#define PIECE_S 30
#define COST_S 60
#define LIFT_DB 6
/* The limiter would hide a lift of loud music. */
#define PLAIN "autoupmix layout=stereo limit=false"
#define LIFTED PLAIN " voice-gain=" G_STRINGIFY (LIFT_DB)

enum {
  COST_RUNS = 5,
};

static const struct {
  const char *name, *filter;
  gboolean in_ffmpeg;
} candidates[] = {
  { "`autoupmix`", "autoupmix", FALSE },
  { "`upmix5 engine=spectral center=0 voice-anchor=true`",
      "upmix5 engine=spectral center=0 voice-anchor=true", FALSE },
  { "`upmix5 engine=spectral`", "upmix5 engine=spectral", FALSE },
  { "FFmpeg `dialoguenhance=original=0:enhance=3`", "dialoguenhance=original=0:enhance=3", TRUE },
  { "FFmpeg `surround`", FFMPEG_SURROUND, TRUE },
  { "the same, `fcx=15:fcy=4`", FFMPEG_SURROUND ":fcx=15:fcy=4", TRUE }, /* the best found */
};

typedef struct {
  const Audio *speech;
  Tally sdr[G_N_ELEMENTS (candidates)], sibilants[G_N_ELEMENTS (candidates)];
  Tally lift[2], alone[2]; /* of mono and of stereo */
} Figures;

static void
print_row (const char *name, const Tally *first, const Tally *second)
{
  table_row ("%s | %s | %s", name, tally_text (first, 2).text, tally_text (second, 2).text);
}

static void
score_centres (Figures *figures, const VoiceScene *scene)
{
  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++) {
    g_autoptr (Audio) out = candidates[i].in_ffmpeg
        ? upmix_by_peer (scene->mix, candidates[i].filter)
        : upmix_render (candidates[i].filter, scene->mix);

    tally_add (&figures->sdr[i], voice_sdr_db (scene, out->planes[CENTER], out->frames));
    tally_add (
        &figures->sibilants[i], voice_sibilants_db (scene, out->planes[CENTER], out->frames));
  }
}

/* Mono goes in as one channel, so it is widened as a user's would be. Widening adds loudness, so
 * the music alone is held against the same element with no voice-gain. */
static void
score_lift (Figures *figures, const Audio *music, gboolean in_stereo)
{
  g_autoptr (Audio) mid = audio_downmix (music, 0.5, 0.5), copied = audio_pan (mid, 1, 1);
  g_autoptr (VoiceScene) scene = voice_scene_new (figures->speech, in_stereo ? music : copied);
  g_autoptr (Audio) mono_mix = audio_downmix (scene->mix, 0.5, 0.5);
  const Audio *mix = in_stereo ? scene->mix : mono_mix, *alone = in_stereo ? music : mid;
  g_autoptr (Audio) lifted = render (LIFTED, NULL, mix);
  g_autoptr (Audio) plain = render (PLAIN, NULL, alone), changed = render (LIFTED, NULL, alone);

  tally_add (&figures->lift[in_stereo], voice_lift_db (scene, lifted));
  tally_add (&figures->alone[in_stereo],
      measure_loudness_lufs (changed, 0) - measure_loudness_lufs (plain, 0));
}

static void
score_piece (const Audio *music, void *data)
{
  Figures *figures = data;
  g_autoptr (VoiceScene) scene = voice_scene_new (figures->speech, music);

  score_centres (figures, scene);
  score_lift (figures, music, FALSE);
  score_lift (figures, music, TRUE);
}

static void
print_quality (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  Figures figures = { .speech = speech };

  pieces_for_each (PIECE_S, score_piece, &figures);
  g_autofree char *title = g_strdup_printf ("A voice over %u pieces of music", figures.sdr->count);
  table_begin (title, "Upmixer | Centre SDR (dB) | Sibilants (dB)");
  for (size_t i = 0; i < G_N_ELEMENTS (candidates); i++)
    print_row (candidates[i].name, &figures.sdr[i], &figures.sibilants[i]);
  table_begin (
      "A voice gain of " G_STRINGIFY (LIFT_DB) " dB", "Input | Lift (dB) | Music alone (LU)");
  print_row ("stereo", &figures.lift[TRUE], &figures.alone[TRUE]);
  print_row ("mono", &figures.lift[FALSE], &figures.alone[FALSE]);
}

static void
run_mask (void *mask, const StageSpectrum *in, const StageSpectrum *out)
{
  if (!mask)
    return;
  stage_voice_mask_run (mask, in);
  stage_voice_mask_bins (mask, STAGE_VOICE_SPEECH);
}

/* The best of several runs of a host's analysis, with the mask or with NULL. */
static double
analysis_ms (const Audio *audio, StageFraming framing, StageVoiceMask *mask)
{
  StageStft *stft = stage_stft_new (framing, run_mask, mask);
  double best_s = INFINITY;

  for (int run = 0; run < COST_RUNS; run++) {
    clock_t before = clock ();
    for (size_t i = 0; i + STAGE_CHUNK_FRAMES <= audio->frames; i += STAGE_CHUNK_FRAMES)
      stage_stft_process (stft, (const float *[]){ audio->planes[0] + i, audio->planes[1] + i },
          NULL, STAGE_CHUNK_FRAMES);
    best_s = MIN (best_s, (double) (clock () - before) / CLOCKS_PER_SEC);
  }
  stage_stft_free (stft);
  return 1000 * best_s * audio->rate_hz / (double) audio->frames;
}

static void
print_cost (void)
{
  static const StageFraming framings[] = { { 4096, 1024, 2, 0 }, { 2048, 512, 1, 0 } };
  g_autoptr (Audio) music = recording_music (0, COST_S);
  double surround_ms = cost_in_ffmpeg_ms (FFMPEG_SURROUND, music);

  table_begin ("The mask", "Points | Channels | CPU (ms per s) | Share of `surround` | Heap (MB)");
  for (size_t i = 0; i < G_N_ELEMENTS (framings); i++) {
    size_t heap_before = measure_heap_bytes ();
    StageVoiceMask *mask = stage_voice_mask_new (NULL, music->rate_hz, framings[i], NULL);
    size_t heap = measure_heap_bytes () - heap_before;

    g_assert_nonnull (mask);
    double ms = analysis_ms (music, framings[i], mask) - analysis_ms (music, framings[i], NULL);
    table_row ("%zu | %u | %.2f | %.3f | %.2f", framings[i].size, framings[i].inputs, ms,
        ms / surround_ms, (double) heap / 1e6);
    stage_voice_mask_free (mask);
  }
}

void
bench_voice (void)
{
  print_quality ();
  print_cost ();
}
