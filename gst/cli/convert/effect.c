#include "gst/cli/convert/effect.h"

#include "dsp/auto/auto.h"

static bool
is_on (const CliChain *chain, const char *property)
{
  gboolean value = FALSE;

  if (chain->elements[CLI_STEP_AUTOUPMIX])
    g_object_get (chain->elements[CLI_STEP_AUTOUPMIX], property, &value, NULL);
  return value;
}

bool
cli_chain_fills (const CliChain *chain)
{
  return is_on (chain, "fill");
}

bool
cli_chain_levels (const CliChain *chain, double *loudness_lufs)
{
  if (!is_on (chain, "level"))
    return false;
  g_object_get (chain->last, "loudness", loudness_lufs, NULL);
  return true;
}

/* The limiter is idle on such sound, and on no other. */
bool
cli_chain_passes_untouched (const CliChain *chain, StageFormat format)
{
  const CliSetting limit = { .table = &stage_auto_table,
    .setting = stage_setting_named (&stage_auto_table, "limit") };

  return !chain->by_parts && cli_setting_why_idle (&limit, chain->last, &format);
}

bool
cli_chain_limit (CliChain *chain, double ceiling_db)
{
  GstElement *last = chain->last;

  if (!cli_chain_find_set (chain, last, "true-peak"))
    g_object_set (last, "true-peak", TRUE, NULL);
  if (!cli_chain_find_set (chain, last, "ceiling"))
    g_object_set (last, "ceiling", MIN (ceiling_db, chain->preset_ceiling_db), NULL);
  return !cli_chain_find_set (chain, last, "true-peak") &&
      !cli_chain_find_set (chain, last, "ceiling") && !cli_chain_find_set (chain, last, "limit");
}

bool
cli_chain_give_up_limiter (CliChain *chain, double *ceiling_db, GError **error)
{
  static const char *const needed[] = { "limit", "true-peak" };
  double own_db;

  for (size_t i = 0; i < G_N_ELEMENTS (needed); i++) {
    const CliSetting *set = cli_chain_find_set (chain, chain->last, needed[i]);

    if (set && !set->value.number)
      return cli_fail (error, CLI_EXIT_USAGE,
          "--set %s cannot apply: --loudness limits the true peaks", set->text);
  }
  g_object_get (chain->last, "ceiling", &own_db, NULL);
  g_object_set (chain->last, "limit", FALSE, NULL);
  *ceiling_db = MIN (*ceiling_db, own_db);
  return true;
}
