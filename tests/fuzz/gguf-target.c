/* Gives any bytes to the GGUF reader, and what it accepts to everything that loads a file. Each
 * must refuse it with an error, or run and give finite output. */
#include "tests/fuzz/target.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "dsp/m2s/m2s.h"
#include "dsp/nn/gguf.h"
#include "dsp/ps/generator.h"
#include "dsp/upmix/learned/matrix-detector.h"
#include "dsp/upmix/learned/network.h"
#include "dsp/voice/features.h"
#include "dsp/voice/network.h"

#define MAX_FRAMES 16
#define STEERING_HOP_S 0.002

static void
run_generator (StagePsGeneratorId id, const char *path)
{
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  StagePsSettings settings = stage_ps_defaults;
  g_autoptr (GError) error = NULL;

  settings.model = settings.parameters = path;
  settings.steps = 2;
  settings.generator = id;
  g_autoptr (StagePsGenerator) generator = stage_ps_generator_new (&bands, &settings, &error);
  g_assert_true (!generator != !error);
  if (!generator)
    return;

  for (size_t frame = 0; frame < MIN (generator->lookahead_frames + 3, MAX_FRAMES); frame++) {
    StagePsMono mono = { .time_s = stage_ps_frame_time_s (&bands, frame) };

    for (int b = 0; b < STAGE_PS_BANDS; b++)
      mono.power[b] = 1 / (float) (1 + b + frame);
    StagePsParameters image = stage_ps_generator_next (generator, &mono);
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      g_assert_true (fabsf (image.iid_db[b]) <= STAGE_PS_MAX_IID_DB && fabsf (image.ic[b]) <= 1);
  }
}

static void
run_dnn (const char *path)
{
  const StageFormat format = { STAGE_MIN_RATE_HZ, STAGE_MONO, STAGE_STEREO };
  StageM2sSettings settings = stage_m2s_defaults;
  _Alignas(64) float mono[STAGE_CHUNK_FRAMES], left[STAGE_CHUNK_FRAMES], right[STAGE_CHUNK_FRAMES];
  g_autoptr (GError) error = NULL;

  settings.method = STAGE_M2S_DNN;
  settings.model_path = path;
  StageProcessor *processor = stage_m2s_algorithm.create (&format, &settings, &error);
  g_assert_true (!processor != !error);
  if (!processor)
    return;
  stage_m2s_algorithm.configure (processor, &settings);
  stage_m2s_algorithm.reset (processor);

  for (size_t i = 0; i < STAGE_CHUNK_FRAMES; i++)
    mono[i] = sinf ((float) (i * i));
  for (size_t done = 0; done <= processor->latency_frames; done += STAGE_CHUNK_FRAMES) {
    stage_m2s_algorithm.process (
        processor, (const float *[]){ mono }, (float *[]){ left, right }, STAGE_CHUNK_FRAMES);
    for (size_t i = 0; i < STAGE_CHUNK_FRAMES; i++)
      g_assert_true (isfinite (left[i]) && isfinite (right[i]));
  }
  stage_m2s_algorithm.free (processor);
}

static void
run_voice (const char *path)
{
  float patches[STAGE_VOICE_BANDS * STAGE_VOICE_FEATURES * STAGE_VOICE_PATCH_CELLS];
  g_autoptr (GError) error = NULL;
  StageVoiceNetwork *network = stage_voice_network_new (path, &error);

  g_assert_true (!network != !error);
  if (!network)
    return;
  for (size_t i = 0; i < G_N_ELEMENTS (patches); i++)
    patches[i] = sinf ((float) (i * i));
  for (int step = 0; step < 2; step++) {
    StageVoiceCellShares shares;

    stage_voice_network_step (network, patches, &shares);
    for (StageVoiceKind kind = 0; kind < STAGE_VOICE_KINDS; kind++)
      for (size_t cell = 0; cell < STAGE_VOICE_CELLS; cell++)
        g_assert_true (shares.of[kind][cell] >= 0 && shares.of[kind][cell] <= 1);
  }
  stage_voice_network_free (network);
}

static void
run_steering (
    const char *path, const StageSteeringFeatures *features, const StageBandCovariances *seen)
{
  g_autoptr (GError) error = NULL;
  StageSteeringNetwork *network = stage_steering_network_new (path, STEERING_HOP_S, &error);
  StageBandMatrices matrices;

  g_assert_true (!network != !error);
  for (int step = 0; network && step < 2; step++) {
    StageBandPlane *outputs = stage_steering_network_run (
        network, features, seen, (StageSteeringHints){ .decoding = (float) step });

    STAGE_KERNELS (stage_steering_kernels)
        ->solve ((const StageBandPlane *) outputs, seen, (StageSteering){ 0.6f, 0.6f },
            (float) step, &matrices);
    for (int plane = 0; plane < 2 * STAGE_ALL_STEMS; plane++)
      for (int band = 0; band < STAGE_STEERING_BANDS; band++)
        g_assert_true (isfinite (matrices.gains[plane / 2][plane % 2][band]));
  }
  stage_steering_network_free (network);
}

static void
run_steering_and_matrix (const char *path)
{
  static StageSteeringFeatures features;
  const StageBandCovariances seen = { { { 1, 2 }, { 1, 1 }, { 0.5f, -1 } } };
  g_autoptr (GError) error = NULL;
  StageSteeringBands bands;

  stage_steering_bands_init (&bands, STAGE_MIN_RATE_HZ, 64);
  stage_steering_features_init (&features, &bands, STEERING_HOP_S);
  stage_steering_features_follow (&features, &seen);
  stage_steering_features_describe (&features, &seen);
  run_steering (path, &features, &seen);

  StageMatrixDetector *detector = stage_matrix_detector_new (path, &bands, STEERING_HOP_S, &error);
  g_assert_true (!detector != !error);
  if (detector) {
    const StageMatrixVerdict *verdict = stage_matrix_detector_verdict (detector);

    stage_matrix_detector_advance (detector, &features, &seen);
    g_assert_true (verdict->decoding >= 0 && verdict->decoding <= 1);
  }
  stage_matrix_detector_free (detector);
  stage_steering_bands_clear (&bands);
}

static void
run_loaders (const uint8_t *data, size_t size)
{
  int descriptor = memfd_create ("fuzz", 0);
  g_autofree char *path = g_strdup_printf ("/proc/self/fd/%d", descriptor);

  g_assert_cmpint (write (descriptor, data, size), ==, size);
  for (StagePsGeneratorId id = 0; id < STAGE_PS_GENERATORS; id++)
    if (id != STAGE_PS_DECORR)
      run_generator (id, path);
  run_dnn (path);
  run_steering_and_matrix (path);
  run_voice (path);
  close (descriptor);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  /* On the heap first, where the sanitiser sees a read beyond the end. */
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);
  g_autoptr (GError) error = NULL;
  g_autoptr (StageGguf) file = stage_gguf_parse (bytes, "fuzz", &error);

  g_assert_true (!file != !error);
  if (file)
    run_loaders (data, size);
  return 0;
}
