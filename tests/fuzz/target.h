/* libFuzzer's entry points. replay.c calls the first one too. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The keys and the tensors' descriptions of the stored files lie within this. */
#define FUZZ_HEADER_BYTES 2560

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator (uint8_t *data, size_t size, size_t max_size, unsigned seed);
size_t LLVMFuzzerMutate (uint8_t *data, size_t size, size_t max_size);
