/* Counts every allocation of a program that links it, in any library. */
#pragma once

#include <stddef.h>

extern volatile size_t allocations;
