/* What an input may ask of memory and disk. Each limit lies above what real recordings have. */
#pragma once

enum {
  /* Lower rates are damaged headers. The highest is the rate at which FFmpeg decodes DSD1024. */
  CLI_LOWEST_RATE_HZ = 100,
  CLI_HIGHEST_RATE_HZ = 6144000,

  /* The silence for all gaps together: so many seconds, and one more for so many bytes of input.
   * Speech takes a hundred times as many, so a call may be muted for nearly all its length. */
  CLI_FREE_SILENCE_S = 300,
  CLI_BYTES_PER_SILENT_S = 50,
  /* Above this rate, a second of it counts for more. */
  CLI_SILENCE_RATE_HZ = 48000,

  /* Of all channels together. */
  CLI_MOST_FRAME_SAMPLES = 1 << 24,
  /* Of decoded sound that waits for the timestamps after it. */
  CLI_MOST_QUEUED_BYTES = 32 << 20,
  CLI_MOST_FILTER_BYTES = 8 << 20,
  /* What is kept of a pipe while its first sound is looked for. */
  CLI_MOST_REMEMBERED_MB = 96,
};
