#include "tests/fuzz/target.h"

/* Most changes go to the header, and leave the tensors where they are. */
size_t
LLVMFuzzerCustomMutator (uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
  if (size <= FUZZ_HEADER_BYTES || seed % 4 == 0)
    return LLVMFuzzerMutate (data, size, max_size);
  LLVMFuzzerMutate (data, FUZZ_HEADER_BYTES, FUZZ_HEADER_BYTES);
  return size;
}
