/* The player on a terminal, with a fake sound card. Its status line reads the elements back. */
#include "tests/support/media.h"
#include "tests/support/shell.h"

#define UP "\033[A"
#define DOWN "\033[B"
#define RIGHT "\033[C"
#define LEFT "\033[D"

static void
press (Terminal *terminal, const char *keys, const char *status)
{
  terminal_type (terminal, keys);
  terminal_expect (terminal, status);
}

static void
test_keys (void)
{
  g_autoptr (Terminal) terminal = terminal_start ("player 'long \"one\" ! 100%.wav'");

  terminal_expect (terminal, "0:(?!00)..  playing  preset default  bypass off  width 0.0");
  g_assert_false (terminal_is_cooked (terminal));
  press (terminal, UP UP UP DOWN, "width 0.3[^0]*.*width 0.2");
  press (terminal, "b", "bypass on");
  press (terminal, "b", "bypass off");
  press (terminal, "pp", "preset music  bypass off  width 0.[^2]");

  /* While it is paused, only a seek can move the time. */
  terminal_type (terminal, " ");
  terminal_expect (terminal, "paused");
  for (int i = 0; i < 12; i++)
    press (terminal, LEFT, "paused");
  terminal_expect (terminal, "0:00  paused");
  press (terminal, RIGHT, "0:05  paused");
  press (terminal, RIGHT, "0:10  paused");
  press (terminal, LEFT, "0:05  paused");
  press (terminal, " ", "0:(?!0[0-5])..  playing");

  terminal_type (terminal, "q");
  g_assert_cmpint (terminal_wait (terminal), ==, 0);
  g_assert_true (terminal_is_cooked (terminal));
}

static void
test_ctrl_c_restores_the_terminal (void)
{
  g_autoptr (Terminal) terminal = terminal_start ("player --layout 5.1 long*.wav");

  terminal_expect (terminal, "playing");
  press (terminal, UP "p", "preset film  bypass off  6 channels");
  terminal_type (terminal, "\003");
  g_assert_cmpint (terminal_wait (terminal), ==, 0);
  g_assert_true (terminal_is_cooked (terminal));
}

static void
test_layouts (void)
{
  static const char *const layouts[][2] = { { "2.1", " 3 channels" }, { "quad", " 4 channels" },
    { "6.1", " 7 channels" }, { "7.1.4", " 12 channels" } };

  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++) {
    g_autofree char *command = g_strdup_printf ("player --layout %s long*.wav", layouts[i][0]);
    g_autoptr (Terminal) terminal = terminal_start (command);

    terminal_expect (terminal, layouts[i][1]);
    terminal_type (terminal, "q");
    g_assert_cmpint (terminal_wait (terminal), ==, 0);
  }
}

/* Surround comes out on two channels, and a preset leaves the layout alone. */
static void
test_headphones (void)
{
  g_autoptr (Terminal) terminal = terminal_start ("player --layout headphones film.wav");

  terminal_expect (terminal, "yaw 0  2 channels");
  press (terminal, "lll", "yaw 45");
  press (terminal, "rrrr", "yaw -15");
  press (terminal, "p", "preset film  bypass off  yaw -15  2 channels");
  press (terminal, RIGHT, "0:(?!0[0-4])..  playing  preset film  bypass off  yaw -15  2 channels");
  terminal_type (terminal, "q");
  g_assert_cmpint (terminal_wait (terminal), ==, 0);
}

static void
test_plays_to_the_end (void)
{
  shell_run ("player mono.wav && player surround.wav && player -l 7.1 file://$PWD/stereo.wav");
}

static void
test_failures (void)
{
  assert_fails (1, "not found", "LC_ALL=C player missing.wav");
  assert_fails (
      1, "there is no layout '9.1'; choose from: auto headphones", "player --layout 9.1 mono.wav");
  assert_fails (1, "expected one file", "player");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (0.5);
  shell_run (FFMPEG_COMMAND " -stream_loop 199 -i mono.wav 'long \"one\" ! 100%%.wav'");
  shell_run (FFMPEG_COMMAND " -stream_loop 199 -i surround.wav -ar 16000 film.wav");
  g_test_add_func ("/player/keys", test_keys);
  g_test_add_func ("/player/ctrl-c-restores-the-terminal", test_ctrl_c_restores_the_terminal);
  g_test_add_func ("/player/layouts", test_layouts);
  g_test_add_func ("/player/headphones", test_headphones);
  g_test_add_func ("/player/plays-to-the-end", test_plays_to_the_end);
  g_test_add_func ("/player/failures", test_failures);
  return g_test_run ();
}
