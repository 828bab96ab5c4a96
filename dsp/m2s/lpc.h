/* Linear prediction, and its line spectral frequencies (LSFs). A predictor is the polynomial
 * A(z) = 1 + a[1] z^-1 + ... that turns a signal into its residual. */
#pragma once

enum {
  STAGE_LPC_ORDER = 30,
  STAGE_LPC_LENGTH = STAGE_LPC_ORDER + 1,
};

/* Levinson's recursion; returns the residual's power. The result is always stable: where the
 * autocorrelation is not positive definite, the order stops short. */
double stage_lpc_from_autocorrelation (
    double a[STAGE_LPC_LENGTH], const double autocorrelation[STAGE_LPC_LENGTH]);

/* LSFs are in radians and rise from above 0 to below pi. */
void stage_lpc_to_lsf (float lsf[STAGE_LPC_ORDER], const double a[STAGE_LPC_LENGTH]);
void stage_lpc_from_lsf (double a[STAGE_LPC_LENGTH], const float lsf[STAGE_LPC_ORDER]);

/* Makes any values, NaN too, the LSFs of a stable filter: sorted, and at least `gap` from each
 * other, from 0 and from pi. */
void stage_lsf_stabilize (float lsf[STAGE_LPC_ORDER], float gap);
