/* Which of autoupmix's settings count, as its plans show. */
#pragma once

#include "dsp/settings/table.h"

/* See StageSettingTable. A setting counts if it does in any plan that the input can lead to. */
const char *stage_plan_why_idle (
    const StageFormat *format, const void *settings, const StageSetting *setting);
