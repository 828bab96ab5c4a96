/* For the build: writes each element's presets as a .prs file, into the folder that is named. */
#include "dsp/auto/steps.h"
#include "dsp/settings/preset-file.h"

int
main (int argc, char **argv)
{
  const StageSettingTable *tables[] = { &stage_auto_table, &stage_binaural_table, &stage_m2s_table,
    &stage_ps_table, &stage_enhance_table, &stage_upmix_table, &stage_leveller_table };

  for (size_t i = 0; argc == 2 && i < G_N_ELEMENTS (tables); i++) {
    g_autoptr (StagePresetFile) file = stage_preset_file_for (tables[i], true);
    g_autofree char *text = stage_preset_file_text (file);
    g_autofree char *path = g_strdup_printf ("%s/Gst%s.prs", argv[1], tables[i]->title);
    g_autoptr (GError) error = NULL;

    if (!g_file_set_contents (path, text, -1, &error)) {
      g_printerr ("%s\n", error->message);
      return 1;
    }
  }
  return argc != 2;
}
