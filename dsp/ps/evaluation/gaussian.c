#include "dsp/ps/evaluation/gaussian.h"

#include <glib.h>
#include <math.h>

enum {
  MAX_SWEEPS = 50
};

/* Eigenvalues under this share of the trace count as zero. */
#define NEGLIGIBLE 1e-12

void
stage_gaussian_init (StageGaussian *pool, size_t size)
{
  *pool = (StageGaussian){ size, 0, g_new0 (double, size), g_new0 (double, (size * size)) };
}

void
stage_gaussian_clear (StageGaussian *pool)
{
  g_free (pool->sum);
  g_free (pool->products);
}

void
stage_gaussian_add (StageGaussian *pool, const double *vector)
{
  pool->count++;
  for (size_t i = 0; i < pool->size; i++) {
    double *row = pool->products + i * pool->size, value = vector[i];

    pool->sum[i] += value;
    for (size_t j = 0; j <= i; j++)
      row[j] += value * vector[j];
  }
}

static double
mean (const StageGaussian *pool, size_t i)
{
  return pool->sum[i] / (double) pool->count;
}

static double
covariance (const StageGaussian *pool, size_t i, size_t j)
{
  double product = pool->products[MAX (i, j) * pool->size + MIN (i, j)];
  return product / (double) pool->count - mean (pool, i) * mean (pool, j);
}

/* Of the first n numbers. Matrices here are n by n, row after row, for g_free(). */
static double *
covariance_matrix (const StageGaussian *pool, size_t n)
{
  double *matrix = g_new0 (double, (n * n));

  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++)
      matrix[i * n + j] = covariance (pool, i, j);
  return matrix;
}

static double
trace (const double *matrix, size_t n)
{
  double sum = 0;

  for (size_t i = 0; i < n; i++)
    sum += matrix[i * n + i];
  return sum;
}

static double *
multiply (const double *a, const double *b, size_t n)
{
  double *product = g_new0 (double, (n * n));

  for (size_t i = 0; i < n; i++)
    for (size_t k = 0; k < n; k++)
      for (size_t j = 0; j < n; j++)
        product[i * n + j] += a[i * n + k] * b[k * n + j];
  return product;
}

static void
rotate (double *a, double *b, size_t n, size_t stride, double angle)
{
  double cosine = cos (angle), sine = sin (angle);

  for (size_t i = 0; i < n * stride; i += stride) {
    double first = a[i];

    a[i] = cosine * first - sine * b[i];
    b[i] = sine * first + cosine * b[i];
  }
}

/* Jacobi's method. It leaves the eigenvalues on the diagonal, and returns the vectors as rows. */
static double *
diagonalise (double *matrix, size_t n, double tolerance)
{
  double *vectors = g_new0 (double, (n * n));
  size_t rotations = 1;

  for (size_t i = 0; i < n; i++)
    vectors[i * n + i] = 1;
  for (int sweep = 0; sweep < MAX_SWEEPS && rotations > 0; sweep++) {
    rotations = 0;
    for (size_t p = 0; p < n; p++)
      for (size_t q = p + 1; q < n; q++) {
        if (fabs (matrix[p * n + q]) <= tolerance)
          continue;

        double angle = atan (2 * matrix[p * n + q] / (matrix[q * n + q] - matrix[p * n + p])) / 2;
        rotate (matrix + p * n, matrix + q * n, n, 1, angle);
        rotate (matrix + p, matrix + q, n, n, angle);
        rotate (vectors + p * n, vectors + q * n, n, 1, angle);
        rotations++;
      }
  }
  return vectors;
}

/* Of a symmetric matrix with no negative eigenvalue, which it overwrites. */
static double *
matrix_power (double *matrix, size_t n, double exponent)
{
  double tolerance = NEGLIGIBLE * fabs (trace (matrix, n));
  g_autofree double *vectors = diagonalise (matrix, n, tolerance);
  double *power = g_new0 (double, (n * n));

  for (size_t k = 0; k < n; k++) {
    double value = matrix[k * n + k] > tolerance ? pow (matrix[k * n + k], exponent) : 0;

    for (size_t i = 0; i < n; i++)
      for (size_t j = 0; j < n; j++)
        power[i * n + j] += value * vectors[k * n + i] * vectors[k * n + j];
  }
  return power;
}

/* The trace of sqrt (A B) is that of sqrt (sqrt (A) B sqrt (A)), which is symmetric. */
double
stage_gaussian_frechet (const StageGaussian *a, const StageGaussian *b)
{
  size_t n = a->size;
  g_autofree double *of_a = covariance_matrix (a, n);
  g_autofree double *of_b = covariance_matrix (b, n);
  double distance = trace (of_a, n) + trace (of_b, n);

  for (size_t i = 0; i < n; i++)
    distance += pow (mean (a, i) - mean (b, i), 2);

  g_autofree double *root_of_a = matrix_power (of_a, n, 0.5);
  g_autofree double *half = multiply (root_of_a, of_b, n);
  g_autofree double *product = multiply (half, root_of_a, n);
  g_autofree double *root = matrix_power (product, n, 0.5);
  return MAX (distance - 2 * trace (root, n), 0);
}

double *
stage_gaussian_regress (const StageGaussian *pool, size_t inputs)
{
  g_autofree double *of_inputs = covariance_matrix (pool, inputs);
  g_autofree double *inverse = matrix_power (of_inputs, inputs, -1);
  double *rows = g_new0 (double, (pool->size - inputs) * (inputs + 1));

  for (size_t output = inputs; output < pool->size; output++) {
    double *row = rows + (output - inputs) * (inputs + 1);

    row[inputs] = mean (pool, output);
    for (size_t i = 0; i < inputs; i++) {
      for (size_t j = 0; j < inputs; j++)
        row[i] += inverse[i * inputs + j] * covariance (pool, j, output);
      row[inputs] -= row[i] * mean (pool, i);
    }
  }
  return rows;
}
