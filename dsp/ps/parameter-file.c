#include "dsp/ps/parameter-file.h"

#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/processor.h"
#include "dsp/ps/generator.h"

#define KIND "ps-parameters"
#define VERSION 1
#define RATE_KEY "soundstage.rate"
#define HOP_KEY "soundstage.hop"

typedef struct {
  StagePsGenerator generator;
  StageGguf *file;
  const StageTensor *tokens;
  double frames_per_s;
} Player;

StageGgufWriter *
stage_ps_parameter_file_new (unsigned rate_hz, const uint8_t *tokens, size_t frames)
{
  StageGgufWriter *writer = stage_gguf_writer_new (KIND, VERSION);

  stage_gguf_writer_add_uint (writer, RATE_KEY, rate_hz);
  stage_gguf_writer_add_uint (writer, HOP_KEY, (uint32_t) stage_ps_bands (rate_hz).hop);
  stage_gguf_writer_add_tensor (writer, "tokens", STAGE_TENSOR_I8, frames, STAGE_PS_BANDS, tokens);
  return writer;
}

/* Fixed runs, which the compiler vectorises: an index has millions of tokens. */
static uint8_t
largest_byte (const uint8_t *bytes, size_t count)
{
  enum {
    RUN = 1024
  };
  uint8_t largest = 0;

  for (; count >= RUN; count -= RUN, bytes += RUN)
    for (size_t i = 0; i < RUN; i++)
      largest = MAX (largest, bytes[i]);
  for (size_t i = 0; i < count; i++)
    largest = MAX (largest, bytes[i]);
  return largest;
}

const StageTensor *
stage_ps_get_tokens (const StageGguf *file, size_t rows, GError **error)
{
  const StageTensor *tokens =
      stage_gguf_get_tensor (file, "tokens", STAGE_TENSOR_I8, rows, STAGE_PS_BANDS, error);

  if (tokens && largest_byte (tokens->data, tokens->rows * STAGE_PS_BANDS) >= STAGE_PS_TOKENS) {
    stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "a token is out of range");
    return NULL;
  }
  return tokens;
}

static StagePsGenerator *
create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  if (!settings->parameters || !*settings->parameters) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
        "the generator 'file' needs a parameter file in the property 'parameters'");
    return NULL;
  }

  g_autoptr (StageGguf) file = stage_gguf_open (settings->parameters, KIND, VERSION, error);
  uint32_t rate_hz, hop;
  if (!file ||
      !stage_gguf_get_uint (
          file, RATE_KEY, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ, &rate_hz, error) ||
      !stage_gguf_get_uint (file, HOP_KEY, 1, rate_hz, &hop, error))
    return NULL;
  const StageTensor *tokens = stage_ps_get_tokens (file, 0, error);
  if (!tokens)
    return NULL;

  Player *player = STAGE_NEW (Player, 1);
  player->file = g_steal_pointer (&file);
  player->tokens = tokens;
  player->frames_per_s = (double) rate_hz / hop;
  return &player->generator;
}

/* Centred outside the file. */
static StagePsParameters
read_frame (const Player *player, double frame)
{
  StagePsParameters image = stage_ps_centred ();

  if (frame >= 0 && frame < (double) player->tokens->rows)
    stage_ps_dequantise (
        (const uint8_t *) player->tokens->data + (size_t) frame * STAGE_PS_BANDS, &image);
  return image;
}

/* After a seek, or at another rate, the decoder's frames fall between the file's. */
static void
next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  const Player *player = (Player *) generator;
  const double frames_before_zero = STAGE_PS_OVERLAP / 2.0 - 1;
  double position = mono->time_s * player->frames_per_s + frames_before_zero;
  double before = floor (position);
  StagePsParameters after = read_frame (player, before + 1);

  *image = read_frame (player, before);
  stage_ps_blend (image, &after, (float) (position - before));
}

static void
free_player (StagePsGenerator *generator)
{
  stage_gguf_unref (((Player *) generator)->file);
  stage_free (generator);
}

const StagePsGeneratorClass stage_ps_file = {
  .create = create,
  .next = next,
  .free = free_player,
};
