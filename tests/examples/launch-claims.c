#include "tests/examples/launch-claims.h"

#include <gst/gst.h>
#include <stdlib.h>
#include <string.h>

static gboolean
is_element (const char *word)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (word);
  return factory != NULL;
}

static gboolean
is_assignment (const char *word)
{
  return g_regex_match_simple ("^[\\w:-]+=", word, 0, 0);
}

/* The name that the element at `word` is given, or else one made from its place. */
static char *
element_name (const char *const *word, size_t place)
{
  for (word++; *word && (is_assignment (*word) || **word == '@'); word++)
    if (g_str_has_prefix (*word, "name="))
      return g_strdup (*word + strlen ("name="));
  return g_strdup_printf ("word%zu", place);
}

/* In a bin, so that a lone element is found by its name too. */
static GstElement *
build_with_names (const char *const *words)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  g_autoptr (GError) error = NULL;

  g_strv_builder_add (builder, "(");
  for (size_t i = 0; words[i]; i++) {
    g_strv_builder_add (builder, words[i]);
    if (is_element (words[i])) {
      g_autofree char *name = element_name (words + i, i);
      g_autofree char *assignment = g_strconcat ("name=", name, NULL);
      if (!g_strv_contains (words, assignment))
        g_strv_builder_add (builder, assignment);
    }
  }
  g_strv_builder_add (builder, ")");
  g_auto (GStrv) named = g_strv_builder_end (builder);
  GstElement *bin = gst_parse_launchv ((const char **) named, &error);
  g_assert_no_error (error);
  return gst_object_ref_sink (bin);
}

static gboolean
holds (GstElement *element, const char *property, const char *text)
{
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (element), property);
  g_auto (GValue) wanted = G_VALUE_INIT;
  g_auto (GValue) actual = G_VALUE_INIT;

  g_assert_nonnull (spec);
  if (g_type_is_a (spec->value_type, GST_TYPE_ELEMENT)) {
    g_auto (GStrv) words = g_strsplit (text, " ", -1);
    g_autofree char *lost = launch_find_lost_property ((const char *const *) words);
    return !lost;
  }
  g_value_init (&wanted, spec->value_type);
  g_assert_true (gst_value_deserialize_with_pspec (&wanted, text, spec));
  g_object_get_property (G_OBJECT (element), property, &actual);
  return gst_value_compare (&actual, &wanted) == GST_VALUE_EQUAL;
}

char *
launch_find_lost_property (const char *const *words)
{
  g_autoptr (GstElement) bin = build_with_names (words);
  g_autofree char *current = NULL;

  for (size_t i = 0; words[i]; i++) {
    if (is_element (words[i])) {
      g_free (current);
      current = element_name (words + i, i);
    } else if (is_assignment (words[i])) {
      g_auto (GStrv) sides = g_strsplit (words[i], "=", 2);
      g_auto (GStrv) path = g_strsplit (sides[0], "::", 2);
      g_autoptr (GstElement) element =
          gst_bin_get_by_name (GST_BIN (bin), path[1] ? path[0] : current);

      if (!holds (element, path[1] ? path[1] : path[0], sides[1]))
        return g_strdup (words[i]);
    }
  }
  return NULL;
}

/* From the name alone: 5.1.4 has ten. */
static unsigned
channels_of_layout (const char *name)
{
  unsigned channels = 0;

  if (g_str_has_prefix (name, "mono"))
    return 1;
  if (g_str_has_prefix (name, "quad"))
    return 4;
  if (g_str_has_prefix (name, "stereo") || g_str_has_prefix (name, "headphones"))
    return 2;
  for (; g_ascii_isdigit (*name) || *name == '.'; name++)
    channels += *name == '.' ? 0 : (unsigned) g_ascii_digit_value (*name);
  return channels;
}

unsigned
launch_claimed_channels (const char *const *words)
{
  static const char *const to_stereo[] = { "binaural", "m2sfilter", "psdecode", "spatialenhance",
    NULL };
  unsigned claim = 0;

  for (; *words; words++) {
    const char *count = strstr (*words, "channels="), *layout = strstr (*words, "layout=");

    if (count)
      claim = (unsigned) strtoul (count + strlen ("channels="), NULL, 10);
    else if (layout)
      claim = channels_of_layout (layout + strlen ("layout="));
    else if (g_strv_contains (to_stereo, *words))
      claim = 2;
    else if (g_str_equal (*words, "upmix5") || g_str_equal (*words, "autoupmix"))
      claim = 0;
  }
  return claim;
}
