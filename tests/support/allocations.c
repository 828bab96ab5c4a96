#include "tests/support/allocations.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>

volatile size_t allocations;

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
#ifdef __SANITIZE_ADDRESS__
__attribute__ ((visibility ("default"))) void __sanitizer_malloc_hook (void *memory, size_t size);

void
__sanitizer_malloc_hook (void *memory, size_t size)
{
  allocations++;
}
#else
void *__libc_malloc (size_t size);
void *__libc_calloc (size_t count, size_t size);
void *__libc_realloc (void *memory, size_t size);
void *__libc_memalign (size_t alignment, size_t size);

#define EXPORTED __attribute__ ((visibility ("default")))

EXPORTED void *
malloc (size_t size)
{
  allocations++;
  return __libc_malloc (size);
}

EXPORTED void *
calloc (size_t count, size_t size)
{
  allocations++;
  return __libc_calloc (count, size);
}

EXPORTED void *
realloc (void *memory, size_t size)
{
  allocations++;
  return __libc_realloc (memory, size);
}

EXPORTED void *
memalign (size_t alignment, size_t size)
{
  allocations++;
  return __libc_memalign (alignment, size);
}

EXPORTED int
posix_memalign (void **memory, size_t alignment, size_t size)
{
  *memory = memalign (alignment, size);
  return *memory ? 0 : ENOMEM;
}
#endif
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name) */
