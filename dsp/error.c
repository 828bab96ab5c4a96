#include "dsp/error.h"

GQuark
stage_error_quark (void)
{
  return g_quark_from_static_string ("soundstage-error");
}
