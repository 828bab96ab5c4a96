/* convert judges a whole file for Dolby Surround and Pro Logic II before it begins. */
#include <string.h>

#include "tests/support/measure.h"
#include "tests/support/media.h"
#include "tests/support/recordings.h"
#include "tests/support/shell.h"
#include "tests/support/upmix-figures.h"
#include "tests/support/upmix-scenes.h"

#define NOTICE "decoding it as Dolby Surround or Pro Logic II"

static void
write_films (void)
{
  g_autoptr (Audio) encoded = upmix_fold (upmix_scene (UPMIX_MASTER, 0), UPMIX_LT_RT);
  g_autoptr (Audio) plain = upmix_fold (upmix_scene (UPMIX_MASTER, 0), UPMIX_LO_RO);

  ffmpeg_write (encoded, "encoded.wav");
  ffmpeg_write (plain, "plain.wav");
  ffmpeg_write (upmix_music (0), "advert.wav");
  shell_run (FFMPEG_COMMAND " -i advert.wav -i encoded.wav -i encoded.wav"
                            " -filter_complex concat=n=3:v=0:a=1 both.wav");
}

static void
test_verdict (void)
{
  static const struct {
    const char *options, *input, *element;
    gboolean tells;
  } cases[] = {
    { "", "encoded.wav", "matrix=on", TRUE },
    { "-s matrix=auto", "encoded.wav", "matrix=on", TRUE },
    { "", "plain.wav", "matrix=off", FALSE },
    { "", "both.wav", "matrix=auto", FALSE },
    { "-s matrix=off", "encoded.wav", "matrix=off", FALSE },
    { "-p music", "encoded.wav", "center=0.4 matrix=off voice-anchor=false mono-method=psdecode",
        FALSE },
    { "-s autoupmix.matrix=auto", "encoded.wav", "matrix=auto", FALSE },
    { "-s engine=filterbank", "encoded.wav", "engine=filterbank", FALSE },
  };

  write_films ();
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Outcome) outcome = shell_try (
        "soundstage convert --force -l 5.1 %s %s out.wav", cases[i].options, cases[i].input);

    g_test_message ("%s %s", cases[i].options, cases[i].input);
    g_assert_cmpint (outcome->status, ==, 0);
    g_assert_cmpint (strstr (outcome->errors, NOTICE) != NULL, ==, cases[i].tells);
    shell_run ("gst-launch-1.0 filesrc location=%s ! wavparse ! autoupmix layout=5.1 %s"
               " ! wavenc ! filesink location=launched.wav",
        cases[i].input, cases[i].element);
    g_autoptr (Audio) out = ffmpeg_read ("out.wav", NULL);
    g_autoptr (Audio) launched = ffmpeg_read ("launched.wav", NULL);
    g_assert_cmpfloat (measure_error_db (out, launched), <, -50);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  g_test_add_func ("/convert/matrix", test_verdict);
  return g_test_run ();
}
