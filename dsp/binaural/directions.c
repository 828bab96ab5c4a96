#include "dsp/binaural/directions.h"

#include <math.h>

#include "dsp/processor.h"

/* Measurements at this share of the greatest distance, or more, count as one sphere. */
#define SAME_SPHERE 0.8
/* A blend that comes this close needs no further part. */
#define CLOSE_ENOUGH_RAD (0.4 * G_PI / 180)

typedef struct {
  double x, y, z;
} Vector;

typedef struct {
  Vector unit;
  unsigned measurement;
  int index; /* into `used`, or -1 */
} Point;

static double
dot (Vector a, Vector b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static Vector
mix (Vector a, double a_gain, Vector b, double b_gain)
{
  return (Vector){ a.x * a_gain + b.x * b_gain, a.y * a_gain + b.y * b_gain,
    a.z * a_gain + b.z * b_gain };
}

static Vector
position (const StageSofa *sofa, size_t measurement)
{
  const float *xyz = sofa->positions + 3 * measurement;
  return (Vector){ xyz[0], xyz[1], xyz[2] };
}

static GArray *
outer_points (const StageSofa *sofa)
{
  GArray *points = g_array_new (FALSE, FALSE, sizeof (Point));
  double farthest = 0;

  for (size_t m = 0; m < sofa->count; m++)
    farthest = fmax (farthest, sqrt (dot (position (sofa, m), position (sofa, m))));
  for (size_t m = 0; m < sofa->count; m++) {
    Vector at = position (sofa, m);
    double distance = sqrt (dot (at, at));

    if (distance > SAME_SPHERE * farthest)
      g_array_append_val (points, ((Point){ mix (at, 1 / distance, at, 0), (unsigned) m, -1 }));
  }
  return points;
}

/* The nearest point; with a `miss`, the nearest within a quarter turn that lies against it. */
static Point *
nearest (GArray *points, Vector target, const Vector *miss)
{
  Point *best = NULL;
  double best_cosine = miss ? 0 : -2;

  for (guint i = 0; i < points->len; i++) {
    Point *point = &g_array_index (points, Point, i);
    double cosine = dot (point->unit, target);

    if (cosine > best_cosine && (!miss || dot (point->unit, *miss) < -1e-6)) {
      best = point;
      best_cosine = cosine;
    }
  }
  return best;
}

/* Starts at the nearest point. Each further one pulls the blend as near to the target as it can, in
 * the plane that touches the sphere there. Between two points of a ring that is a straight fade. */
static StageBlend
blend_for (GArray *points, Vector target, GArray *used)
{
  StageBlend blend = { 0 };
  Vector miss = { 0 };

  do {
    Point *point = nearest (points, target, blend.parts ? &miss : NULL);
    if (!point)
      break;
    Vector offset = mix (point->unit, 1, target, -dot (point->unit, target));
    Vector step = mix (miss, 1, offset, -1);
    double share = blend.parts ? dot (miss, step) / dot (step, step) : 1;

    if (point->index < 0) {
      point->index = (int) used->len;
      g_array_append_val (used, point->measurement);
    }
    for (unsigned p = 0; p < blend.parts; p++)
      blend.weight[p] *= (float) (1 - share);
    blend.index[blend.parts] = point->index;
    blend.weight[blend.parts++] = (float) share;
    miss = mix (miss, 1 - share, offset, share);
  } while (blend.parts < STAGE_BLEND_PARTS && sqrt (dot (miss, miss)) > CLOSE_ENOUGH_RAD);
  return blend;
}

static const StageRing *
find_ring (const StageDirections *directions, double elevation_deg)
{
  for (guint r = 0; r < directions->rings->len; r++)
    if (g_array_index (directions->rings, StageRing, r).elevation_deg == elevation_deg)
      return &g_array_index (directions->rings, StageRing, r);
  return NULL;
}

/* Above or below all that was measured, the nearest height has to do. */
static double
reachable_elevation_rad (const GArray *points, double elevation_deg)
{
  double lowest = 1, highest = -1;

  for (guint i = 0; i < points->len; i++) {
    lowest = fmin (lowest, g_array_index (points, Point, i).unit.z);
    highest = fmax (highest, g_array_index (points, Point, i).unit.z);
  }
  return asin (CLAMP (sin (elevation_deg * G_PI / 180), lowest, highest));
}

static void
add_ring (StageDirections *directions, GArray *points, double elevation_deg)
{
  StageRing ring = { .elevation_deg = elevation_deg };
  double up = reachable_elevation_rad (points, elevation_deg);

  for (int step = 0; step < STAGE_RING_STEPS; step++) {
    double left = 2 * G_PI * step / STAGE_RING_STEPS;
    Vector target = { cos (left) * cos (up), sin (left) * cos (up), sin (up) };
    ring.steps[step] = blend_for (points, target, directions->used);
  }
  g_array_append_val (directions->rings, ring);
}

gboolean
stage_directions_init (StageDirections *directions, const StageSofa *sofa)
{
  g_autoptr (GArray) points = outer_points (sofa);

  if (points->len == 0)
    return FALSE;
  directions->rings = g_array_new (FALSE, FALSE, sizeof (StageRing));
  directions->used = g_array_new (FALSE, FALSE, sizeof (unsigned));
  for (uint64_t speaker = 1; speaker; speaker <<= 1) {
    double elevation_deg = stage_speaker (stage_layout_of_mask (speaker), speaker).elevation_deg;
    if (!find_ring (directions, elevation_deg))
      add_ring (directions, points, elevation_deg);
  }
  return TRUE;
}

void
stage_directions_clear (StageDirections *directions)
{
  g_clear_pointer (&directions->rings, g_array_unref);
  g_clear_pointer (&directions->used, g_array_unref);
}

const StageBlend *
stage_directions_find (const StageDirections *directions, StageDirection wanted)
{
  long step = lround (wanted.azimuth_deg * STAGE_RING_STEPS / 360) % STAGE_RING_STEPS;

  return &find_ring (directions, wanted.elevation_deg)
              ->steps[step < 0 ? step + STAGE_RING_STEPS : step];
}
