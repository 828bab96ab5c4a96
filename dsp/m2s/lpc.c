/* The LSFs are the angles of the roots of A(z) + z^-31 A(1/z) and A(z) - z^-31 A(1/z), which lie on
 * the unit circle and take turns. Without their fixed roots at -1 and 1 both are symmetric. */
#include "dsp/m2s/lpc.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum {
  HALF_ORDER = STAGE_LPC_ORDER / 2,
  MAX_NEWTON_STEPS = 100,
};

#define ROOT_TOLERANCE 1e-9

double
stage_lpc_from_autocorrelation (
    double a[STAGE_LPC_LENGTH], const double autocorrelation[STAGE_LPC_LENGTH])
{
  double residual = autocorrelation[0];

  memset (a, 0, STAGE_LPC_LENGTH * sizeof (double));
  a[0] = 1;
  for (int order = 1; order <= STAGE_LPC_ORDER; order++) {
    double sum = 0;
    for (int i = 0; i < order; i++)
      sum += a[i] * autocorrelation[order - i];
    if (fabs (sum) >= residual)
      break;

    double reflection = -sum / residual;
    for (int low = 0, high = order; low <= high; low++, high--) {
      double old_low = a[low], old_high = a[high];
      a[low] = old_low + reflection * old_high;
      a[high] = old_high + reflection * old_low;
    }
    residual *= 1 - reflection * reflection;
  }
  return residual;
}

/* The sum (sign 1) or difference (sign -1) polynomial on the unit circle, in powers of
 * x = 2 cos (angle). */
static void
fold (double powers[HALF_ORDER + 1], const double a[STAGE_LPC_LENGTH], double sign)
{
  double half[HALF_ORDER + 1] = { 1 };

  for (int i = 1; i <= HALF_ORDER; i++)
    half[i] = a[i] + sign * (a[STAGE_LPC_LENGTH - i] - half[i - 1]);
  for (int n = 0; n <= HALF_ORDER; n++)
    powers[n] = half[HALF_ORDER - n];

  /* With c(n) = 2 cos (n angle), c(n) = x c(n - 1) - c(n - 2), where c(0) = 2. */
  for (int done = 0; done < HALF_ORDER - 1; done++)
    for (int n = HALF_ORDER; n >= done + 2; n--)
      powers[n - 2] -= (n == done + 2 ? 2 : 1) * powers[n];
}

/* All roots are real, so from above them Newton's steps fall straight to the largest. Unlike a
 * search on a grid, this cannot miss two roots that lie close together. */
static double
take_largest_root (double *powers, int degree, double x)
{
  for (int i = 0; i < MAX_NEWTON_STEPS; i++) {
    double value = powers[degree], slope = 0;
    for (int n = degree - 1; n >= 0; n--) {
      slope = slope * x + value;
      value = value * x + powers[n];
    }
    if (slope <= 0)
      break;
    x -= value / slope;
    if (value < ROOT_TOLERANCE * slope)
      break;
  }

  double carried = powers[degree];
  for (int n = degree - 1; n >= 0; n--) {
    double next = powers[n] + carried * x;
    powers[n] = carried;
    carried = next;
  }
  return x;
}

void
stage_lpc_to_lsf (float lsf[STAGE_LPC_ORDER], const double a[STAGE_LPC_LENGTH])
{
  double powers[2][HALF_ORDER + 1], root = 2;

  fold (powers[0], a, 1);
  fold (powers[1], a, -1);
  for (int i = 0; i < STAGE_LPC_ORDER; i++) {
    root = take_largest_root (powers[i % 2], HALF_ORDER - i / 2, root);
    lsf[i] = (float) acos (CLAMP (root / 2, -1, 1));
  }
}

void
stage_lpc_from_lsf (double a[STAGE_LPC_LENGTH], const float lsf[STAGE_LPC_ORDER])
{
  double polynomials[2][STAGE_LPC_LENGTH] = { { 1, 1 }, { 1, -1 } };

  for (int i = 0; i < STAGE_LPC_ORDER; i++) {
    double *polynomial = polynomials[i % 2], x = 2 * cos ((double) lsf[i]);

    for (int n = STAGE_LPC_ORDER; n >= 2; n--)
      polynomial[n] += polynomial[n - 2] - x * polynomial[n - 1];
    polynomial[1] -= x;
  }
  for (int n = 0; n < STAGE_LPC_LENGTH; n++)
    a[n] = (polynomials[0][n] + polynomials[1][n]) / 2;
}

void
stage_lsf_stabilize (float lsf[STAGE_LPC_ORDER], float gap)
{
  for (int i = 1; i < STAGE_LPC_ORDER; i++) {
    float value = lsf[i];
    int place = i;

    for (; place > 0 && lsf[place - 1] > value; place--)
      lsf[place] = lsf[place - 1];
    lsf[place] = value;
  }

  float below = 0;
  for (int i = 0; i < STAGE_LPC_ORDER; i++) {
    float highest = (float) G_PI - (float) (STAGE_LPC_ORDER - i) * gap;
    below = lsf[i] = fminf (fmaxf (lsf[i], below + gap), highest);
  }
}
