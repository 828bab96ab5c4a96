/* A named array in a GGUF file, and its number formats. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define STAGE_TENSOR_MAX_RANK 4
#define STAGE_Q8_BLOCK_LENGTH 32

/* The values are GGUF's. */
typedef enum {
  STAGE_TENSOR_F32 = 0,
  STAGE_TENSOR_F16 = 1,
  STAGE_TENSOR_Q8_0 = 8,
  STAGE_TENSOR_I8 = 24,
  STAGE_TENSOR_I16 = 25,
  STAGE_TENSOR_I32 = 26,
} StageTensorType;

typedef struct {
  uint16_t scale; /* F16 */
  int8_t steps[STAGE_Q8_BLOCK_LENGTH];
} StageQ8Block;

typedef struct {
  StageTensorType type;
  size_t columns;   /* the innermost dimension */
  size_t rows;      /* the product of the others */
  const void *data; /* row after row, aligned to at least 8 bytes */
} StageTensor;

/* The size of `count` values; 0 for an unknown type, or a count that splits a block. */
uint64_t stage_tensor_bytes (StageTensorType type, uint64_t count);

/* Converts one row of any type. */
void stage_tensor_read_row (const StageTensor *tensor, size_t row, float *out);

bool stage_tensor_is_finite (const StageTensor *tensor);

float stage_half_to_float (uint16_t half);
