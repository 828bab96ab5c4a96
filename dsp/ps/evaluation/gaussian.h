/* The mean and covariance of a pool of vectors, and what follows from them. */
#pragma once

#include <stddef.h>

typedef struct {
  size_t size, count;
  double *sum, *products; /* only the lower triangle of the products is kept */
} StageGaussian;

void stage_gaussian_init (StageGaussian *pool, size_t size);
void stage_gaussian_clear (StageGaussian *pool);
void stage_gaussian_add (StageGaussian *pool, const double *vector);

/* D_F of section 4.2, between two pools of one size that are not empty. */
double stage_gaussian_frechet (const StageGaussian *a, const StageGaussian *b);

/* Least squares from the first `inputs` numbers of the vectors to the others. Each of those gets a
 * row of `inputs` weights and an offset. Returns the rows, for g_free(). */
double *stage_gaussian_regress (const StageGaussian *pool, size_t inputs);
