/* What the reader and the writer both know of GGUF version 3. */
#pragma once

#include <glib.h>

G_STATIC_ASSERT (G_BYTE_ORDER == G_LITTLE_ENDIAN); /* tensors are used where they are mapped */

#define GGUF_MAGIC "GGUF"
#define GGUF_VERSION 3
#define GGUF_DEFAULT_ALIGNMENT 32
#define GGUF_MAX_KEY_BYTES 65535
#define GGUF_MAX_TENSOR_NAME_BYTES 64

#define GGUF_KEY_ALIGNMENT "general.alignment"
#define GGUF_KEY_ARCHITECTURE "general.architecture"
#define GGUF_KEY_QUANTIZATION_VERSION "general.quantization_version"
#define GGUF_QUANTIZATION_VERSION 2

#define GGUF_OUR_ARCHITECTURE "soundstage"
#define GGUF_KEY_OUR_KIND "soundstage.kind"
#define GGUF_KEY_OUR_VERSION "soundstage.version"

typedef enum {
  GGUF_UINT8,
  GGUF_INT8,
  GGUF_UINT16,
  GGUF_INT16,
  GGUF_UINT32,
  GGUF_INT32,
  GGUF_FLOAT32,
  GGUF_BOOL,
  GGUF_STRING,
  GGUF_ARRAY,
  GGUF_UINT64,
  GGUF_INT64,
  GGUF_FLOAT64,
} GgufValueType;
