/* spatialenhance's kernels against their plain twins. */
#include <string.h>

#include "dsp/enhance/section.h"
#include "tests/support/twin.h"

enum {
  COUNT = STAGE_CHUNK_FRAMES,
  CUT = 48,
};

/* The textbook recursion, from level 0 alone. */
static void
plain_filter (const StageSection *section, double b1, double b2, const float *in, double *out)
{
  double x1 = 0, x2 = 0, y1 = 0, y2 = 0;

  for (int i = 0; i < COUNT; i++) {
    out[i] =
        section->gain * (in[i] + b1 * x1 + b2 * x2) - section->a1[0] * y1 - section->a2[0] * y2;
    x2 = x1;
    x1 = in[i];
    y2 = y1;
    y1 = out[i];
  }
}

static void
check_equalize (const StageEnhanceKernels *kernels, double rate_hz)
{
  const StageLatticeFilters filters = { stage_section_low_pass (1300, rate_hz),
    stage_section_band_pass (3500, 0.6, rate_hz), stage_section_low_pass (80, rate_hz) };
  StageLatticePath path = { .gains = { 0.4f, 0.7f, -0.9f }, .change = { 0.1f, -0.3f, 0.2f } };
  float signal[COUNT], plain[COUNT], energies[2] = { 0 }, plain_energies[2] = { 0 };
  double low[COUNT], band[COUNT], rumble[COUNT];

  twin_fill (signal, COUNT, -0.5, 1, 1);
  plain_filter (&filters.low, 1, 0, signal, low);
  plain_filter (&filters.band, 0, -1, signal, band);
  plain_filter (&filters.rumble, 1, 0, signal, rumble);
  for (int i = 0; i < COUNT; i++) {
    const double branches[STAGE_BRANCHES] = { signal[i], low[i], band[i] };
    plain[i] = 0;
    for (int b = 0; b < STAGE_BRANCHES; b++)
      plain[i] += (path.gains[b] + path.change[b] * i / COUNT) * branches[b];
    plain_energies[0] += pow (signal[i] - rumble[i], 2);
    plain_energies[1] += plain[i] * plain[i];
  }

  kernels->equalize (&filters, &path, 0, signal, CUT);
  kernels->equalize (&filters, &path, CUT, signal + CUT, COUNT - CUT);
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i++) {
    energies[0] += path.in_energy[i];
    energies[1] += path.out_energy[i];
  }
  twin_assert_close (signal, plain, COUNT, 1e-5);
  twin_assert_close (energies, plain_energies, 2, 1e-5);
}

static void
test_equalize (gconstpointer isa)
{
  for (unsigned rate_hz = STAGE_MIN_RATE_HZ; rate_hz <= STAGE_MAX_RATE_HZ; rate_hz *= 6)
    check_equalize (STAGE_KERNELS_FOR (stage_enhance_kernels, twin_isa (isa)), rate_hz);
}

/* The buffers have just the promised slack, for the address sanitizer to guard. */
static void
check_allpass (const StageEnhanceKernels *kernels, size_t delay, size_t count)
{
  const float gain = -0.69f;
  size_t room = count + STAGE_ALLPASS_SLACK;
  g_autofree float *in = g_new (float, room), *out = g_new (float, room);
  g_autofree float *line = g_new (float, delay + room), *plain_line = g_new (float, delay + room);
  float plain[COUNT];

  twin_fill (in, room, -1, 1, delay);
  twin_fill (line, delay + room, -1, 1, count);
  memcpy (plain_line, line, delay * sizeof (float));
  for (size_t i = 0; i < count; i++) {
    plain_line[delay + i] = in[i] - gain * plain_line[i];
    plain[i] = gain * plain_line[delay + i] + plain_line[i];
  }
  kernels->allpass (line + delay, delay, gain, in, out, count);
  twin_assert_close (out, plain, count, 1e-5);
  twin_assert_close (line, plain_line, delay + count, 1e-5);
}

static void
test_allpass (gconstpointer isa)
{
  for (size_t delay = 1; delay < COUNT + CUT; delay++)
    for (size_t count = STAGE_BLOCK_FRAMES; count <= COUNT; count += CUT)
      check_allpass (STAGE_KERNELS_FOR (stage_enhance_kernels, twin_isa (isa)), delay, count);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/enhance/kernels/equalize", test_equalize);
  twin_add ("/enhance/kernels/allpass", test_allpass);
  return g_test_run ();
}
