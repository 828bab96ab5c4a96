/* A terminal player: playbin3 with Soundstage as its audio filter. */
#include <glib-unix.h>
#include <gst/gst.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>

#define KEYS \
  "Keys: left and right seek, up and down set the width, l and r turn the head, b bypass, " \
  "p next preset, space pause, q quit"
#define SEEK_STEP_NS (5 * GST_SECOND)
#define WIDTH_STEP 0.1
#define YAW_STEP_DEGREES 15
#define STATUS_PERIOD_MS 250

static const char *const presets[] = { "default", "film", "music", "speech", "low-latency" };

typedef struct {
  GMainLoop *loop;
  GstElement *playbin;
  GstElement *upmix;
  GstElement *enhance; /* NULL but on two speakers */
  guint preset;
  gboolean headphones, paused, failed;
} Player;

static void
refuse_layout (const GEnumClass *layouts, const char *layout, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);

  for (guint i = 0; i < layouts->n_values; i++)
    g_string_append_printf (names, " %s", layouts->values[i].value_nick);
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
      "there is no layout '%s'; choose from:%s", layout, names->str);
}

/* autoupmix takes any input. On two speakers spatialenhance follows it, so that one control sets
 * the width of both mono and stereo. */
static gboolean
set_filter (Player *player, const char *layout, GError **error)
{
  g_autoptr (GstElement) filter = gst_parse_bin_from_description_full (
      g_str_equal (layout, "stereo") ? "autoupmix name=upmix ! spatialenhance name=enhance amount=0"
                                     : "autoupmix name=upmix",
      TRUE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);

  if (!filter)
    return FALSE;
  g_object_set (player->playbin, "audio-filter", gst_object_ref_sink (filter), NULL);
  player->upmix = gst_bin_get_by_name (GST_BIN (filter), "upmix");
  player->enhance = gst_bin_get_by_name (GST_BIN (filter), "enhance");

  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (player->upmix), "layout");
  const GEnumValue *value = g_enum_get_value_by_nick (G_PARAM_SPEC_ENUM (spec)->enum_class, layout);
  if (!value) {
    refuse_layout (G_PARAM_SPEC_ENUM (spec)->enum_class, layout, error);
    return FALSE;
  }
  g_object_set (player->upmix, "layout", value->value, NULL);
  player->headphones = g_str_equal (layout, "headphones");
  return TRUE;
}

static gint64
position_ns (const Player *player)
{
  gint64 position = 0;

  gst_element_query_position (player->playbin, GST_FORMAT_TIME, &position);
  return MAX (position, 0);
}

/* As negotiated; 0 until then. */
static int
output_channels (const Player *player)
{
  g_autoptr (GstPad) pad = gst_element_get_static_pad (player->upmix, "src");
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  int channels = 0;

  if (caps)
    gst_structure_get_int (gst_caps_get_structure (caps, 0), "channels", &channels);
  return channels;
}

static gboolean
show_status (gpointer data)
{
  const Player *player = data;
  int seconds = (int) (position_ns (player) / GST_SECOND);
  gboolean bypass;
  double width, yaw;

  g_object_get (player->upmix, "bypass", &bypass, "yaw", &yaw, NULL);
  printf ("\r%d:%02d  %s  preset %s  bypass %s", seconds / 60, seconds % 60,
      player->paused ? "paused" : "playing", presets[player->preset], bypass ? "on" : "off");
  if (player->enhance) {
    g_object_get (player->enhance, "amount", &width, NULL);
    printf ("  width %.1f", width);
  }
  if (player->headphones)
    printf ("  yaw %.0f", yaw);
  printf ("  %d channels\033[K", output_channels (player));
  fflush (stdout);
  return G_SOURCE_CONTINUE;
}

static void
seek (Player *player, gint64 step_ns)
{
  gst_element_seek_simple (player->playbin, GST_FORMAT_TIME,
      GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, MAX (position_ns (player) + step_ns, 0));
}

static void
change_width (Player *player, double step)
{
  double width;

  if (!player->enhance)
    return;
  g_object_get (player->enhance, "amount", &width, NULL);
  g_object_set (player->enhance, "amount", CLAMP (width + step, 0.0, 1.0), NULL);
}

/* A head tracker would set the same property. */
static void
turn_head (Player *player, int step_degrees)
{
  double yaw;

  g_object_get (player->upmix, "yaw", &yaw, NULL);
  g_object_set (player->upmix, "yaw", CLAMP (yaw + step_degrees, -180.0, 180.0), NULL);
}

static void
toggle_bypass (Player *player)
{
  gboolean bypass;

  g_object_get (player->upmix, "bypass", &bypass, NULL);
  g_object_set (player->upmix, "bypass", !bypass, NULL);
  if (player->enhance)
    g_object_set (player->enhance, "bypass", !bypass, NULL);
}

static void
load_next_preset (Player *player)
{
  guint next = player->preset % (G_N_ELEMENTS (presets) - 1) + 1;

  gst_preset_load_preset (GST_PRESET (player->upmix), presets[next]);
  player->preset = next;
  if (player->enhance) {
    gst_preset_load_preset (GST_PRESET (player->enhance), presets[next]);
    g_object_set (player->upmix, "enhance", 0.0, NULL);
  }
}

static void
toggle_pause (Player *player)
{
  player->paused = !player->paused;
  gst_element_set_state (player->playbin, player->paused ? GST_STATE_PAUSED : GST_STATE_PLAYING);
}

/* An arrow key sends an escape sequence that ends in one of the capitals A to D. */
static gboolean
read_key (int fd, GIOCondition condition, gpointer data)
{
  Player *player = data;
  char key;

  if (read (fd, &key, 1) != 1)
    return G_SOURCE_REMOVE;
  switch (key) {
    case 'A':
    case 'B':
      change_width (player, key == 'A' ? WIDTH_STEP : -WIDTH_STEP);
      break;
    case 'C':
    case 'D':
      seek (player, key == 'C' ? SEEK_STEP_NS : -SEEK_STEP_NS);
      return G_SOURCE_CONTINUE;
    case 'l':
    case 'r':
      turn_head (player, key == 'l' ? YAW_STEP_DEGREES : -YAW_STEP_DEGREES);
      break;
    case 'b':
      toggle_bypass (player);
      break;
    case 'p':
      load_next_preset (player);
      break;
    case ' ':
      toggle_pause (player);
      break;
    case 'q':
      g_main_loop_quit (player->loop);
      break;
    default:
      return G_SOURCE_CONTINUE;
  }
  return show_status (player);
}

static gboolean
handle_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Player *player = data;
  g_autoptr (GError) error = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_LATENCY: /* a preset can change the filter's */
      gst_bin_recalculate_latency (GST_BIN (player->playbin));
      break;
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &error, NULL);
      fprintf (stderr, "\nplayer: %s\n", error->message);
      player->failed = TRUE;
      G_GNUC_FALLTHROUGH;
    case GST_MESSAGE_EOS:
      g_main_loop_quit (player->loop);
      break;
    default:
      break;
  }
  return G_SOURCE_CONTINUE;
}

static gboolean
quit (gpointer loop)
{
  g_main_loop_quit (loop);
  return G_SOURCE_CONTINUE;
}

static void
play (Player *player)
{
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_autoptr (GstBus) bus = gst_element_get_bus (player->playbin);
  struct termios by_line, by_key;
  gboolean on_terminal = tcgetattr (STDIN_FILENO, &by_line) == 0;

  player->loop = loop;
  gst_bus_add_watch (bus, handle_message, player);
  g_unix_fd_add (STDIN_FILENO, G_IO_IN | G_IO_HUP, read_key, player);
  g_unix_signal_add (SIGINT, quit, loop);
  g_unix_signal_add (SIGTERM, quit, loop);
  g_timeout_add (STATUS_PERIOD_MS, show_status, player);
  if (on_terminal) {
    by_key = by_line;
    by_key.c_lflag &= ~(tcflag_t) (ICANON | ECHO);
    tcsetattr (STDIN_FILENO, TCSANOW, &by_key);
  }

  puts (KEYS);
  gst_element_set_state (player->playbin, GST_STATE_PLAYING);
  g_main_loop_run (loop);
  gst_element_set_state (player->playbin, GST_STATE_NULL);
  gst_bus_remove_watch (bus);
  putchar ('\n');
  if (on_terminal)
    tcsetattr (STDIN_FILENO, TCSANOW, &by_line);
}

static gboolean
set_up (Player *player, int argc, char **argv, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new ("FILE|URI");
  g_autofree char *layout = NULL;
  g_auto (GStrv) inputs = NULL;
  const GOptionEntry options[] = {
    { "layout", 'l', 0, G_OPTION_ARG_STRING, &layout,
        "stereo (default), headphones, or speakers from 2.1 to 7.1.4", "LAYOUT" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &inputs, NULL, NULL },
    G_OPTION_ENTRY_NULL,
  };

  g_option_context_set_summary (context, KEYS);
  g_option_context_add_main_entries (context, options, NULL);
  g_option_context_add_group (context, gst_init_get_option_group ());
  if (!g_option_context_parse (context, &argc, &argv, error))
    return FALSE;
  if (!inputs || inputs[1]) {
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "expected one file or URI");
    return FALSE;
  }

  g_autofree char *uri =
      !g_file_test (inputs[0], G_FILE_TEST_EXISTS) && gst_uri_is_valid (inputs[0])
      ? g_strdup (inputs[0])
      : gst_filename_to_uri (inputs[0], error);
  if (!uri || !(player->playbin = gst_parse_launch ("playbin3", error)))
    return FALSE;
  g_object_set (gst_object_ref_sink (player->playbin), "uri", uri, NULL);
  return set_filter (player, layout ? layout : "stereo", error);
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;
  Player player = { 0 };

  setlocale (LC_CTYPE, "");
  if (set_up (&player, argc, argv, &error))
    play (&player);
  else
    fprintf (stderr, "player: %s\n", error->message);
  gst_clear_object (&player.enhance);
  gst_clear_object (&player.upmix);
  gst_clear_object (&player.playbin);
  return error || player.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
