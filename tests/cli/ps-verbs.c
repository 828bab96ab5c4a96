/* The verbs encode, train and evaluate, run as a user runs them. */
#include <signal.h>

#include "gst/cli/command.h"
#include "tests/support/media.h"
#include "tests/support/ps-figures.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"
#include "tests/support/shell.h"

#define ODD_NAME "'ça \"va\" ! 100%.wav'"

static void
write_noise (const char *path, int seconds, const char *filter)
{
  shell_run (FFMPEG_COMMAND " -f lavfi -i anoisesrc=d=%d:r=8000:a=0.3:seed=1 -af '%s' %s", seconds,
      filter, path);
}

static void
write_stereo (const char *path, int seconds)
{
  write_noise (path, seconds, "pan=stereo|c0=c0|c1=0.5*c0");
}

static void
assert_nothing_half_written (void)
{
  assert_prints ("", "find . -name '.soundstage-*'");
}

static void
test_encode_and_decode (void)
{
  g_autoptr (Audio) music = ps_held_out_music (0, 6, 48000);
  g_autoptr (Audio) mono = audio_downmix (music, 0.5, 0.5);

  ffmpeg_write (music, "music.wav");
  shell_run ("mv music.wav %s && soundstage encode %s music.gguf", ODD_NAME, ODD_NAME);

  g_autoptr (Audio) again = render ("psdecode generator=file parameters=music.gguf", NULL, mono);
  g_assert_cmpuint (again->frames, ==, music->frames);
  g_assert_cmpfloat (ps_image_error (again, music), <=, 0.33);
}

static void
test_encode_refusals (void)
{
  write_stereo ("in.wav", 1);
  write_noise ("mono.wav", 1, "anull");
  shell_run ("echo precious > old.gguf && echo words > text.wav");

  assert_fails (CLI_EXIT_INPUT, "mono.wav: is not stereo", "soundstage encode mono.wav new.gguf");
  assert_fails (CLI_EXIT_INPUT, "text.wav: ", "soundstage encode text.wav new.gguf");
  assert_fails (CLI_EXIT_INPUT, "none.wav: No such file", "soundstage encode none.wav new.gguf");
  assert_fails (CLI_EXIT_OUTPUT, "old.gguf: exists", "soundstage encode in.wav old.gguf");
  assert_fails (CLI_EXIT_OUTPUT, "is the input", "soundstage encode --force in.wav ./in.wav");
  assert_fails (CLI_EXIT_OUTPUT, "no/new.gguf: No such", "soundstage encode in.wav no/new.gguf");
  assert_fails (CLI_EXIT_OUTPUT, "old.gguf: File too large",
      "ulimit -f 1 && soundstage encode --force in.wav old.gguf");
  assert_fails (CLI_EXIT_USAGE, "expected IN OUT", "soundstage encode in.wav");
  assert_prints ("precious", "test ! -e new.gguf && cat old.gguf");
  assert_nothing_half_written ();
  assert_prints ("GGUF", "soundstage encode --force in.wav old.gguf && head -c 4 old.gguf");
}

static void
test_train_skips_with_reasons (void)
{
  static const char *const reasons[] = {
    "mono.wav: is mono\n",
    "same.wav: is mono: its channels are the same",
    "left.wav: is mono: one channel is silent",
    "silent.wav: is silent",
    "short.wav: is shorter than 30 s",
    "empty.wav: is empty",
    "cut.wav: is cut short",
    "notes.txt: has no audio",
    "used 1 of 9 files",
  };

  shell_run ("mkdir -p mixed/album");
  write_stereo ("mixed/album/good.wav", 31);
  write_stereo ("mixed/short.wav", 29);
  write_noise ("mixed/mono.wav", 31, "anull");
  write_noise ("mixed/same.wav", 31, "pan=stereo|c0=c0|c1=c0");
  write_noise ("mixed/left.wav", 31, "pan=stereo|c0=c0");
  write_noise ("mixed/silent.wav", 31, "pan=stereo|c0=0*c0");
  shell_run ("cd mixed && touch empty.wav && head -c 9000 short.wav > cut.wav && "
             "echo 'These are the notes on this album of music.' > notes.txt");

  g_autoptr (Outcome) outcome = shell_try ("soundstage train nearest -n 500 mixed mixed.gguf");
  g_assert_cmpint (outcome->status, ==, 0);
  for (size_t i = 0; i < G_N_ELEMENTS (reasons); i++)
    assert_contains (outcome->errors, reasons[i]);

  g_auto (StagePsIndex) index = { 0 };
  g_assert_true (stage_ps_index_open (&index, "mixed.gguf", NULL));
  g_assert_cmpuint (index.entries, ==, 500);
  shell_run ("soundstage train nearest -n 500 mixed/album alone.gguf && cmp mixed.gguf alone.gguf");
}

static void
test_train_survives_damaged_files (void)
{
  shell_run ("mkdir damaged");
  write_stereo ("whole.ogg", 1);
  shell_run ("for i in 1 2 3 4 5 6; do "
             "(head -c 58 whole.ogg && head -c 5000 /dev/zero) > damaged/$i.ogg; done");
  assert_fails (CLI_EXIT_INPUT, "damaged: has no stereo music",
      "timeout 100 soundstage train nearest damaged damaged.gguf");
  shell_run ("test ! -e damaged.gguf");
  assert_nothing_half_written ();
}

static void
test_train_interrupted (void)
{
  shell_run ("mkdir many && echo precious > many.gguf");
  write_stereo ("many/0.wav", 60);
  shell_run ("for i in $(seq 99); do ln many/0.wav many/$i.wav; done");

  g_autoptr (Terminal) terminal = terminal_start ("soundstage train nearest -f many many.gguf");
  terminal_expect (terminal, "Indexing \\[[# ]+\\] +[0-9]+ %");
  terminal_type (terminal, "\003");
  terminal_expect (terminal, "many.gguf: interrupted");
  g_assert_cmpint (terminal_wait (terminal), ==, 128 + SIGINT);
  assert_prints ("precious", "cat many.gguf");
  assert_nothing_half_written ();
}

/* By zlib, the CRC-32 of these names modulo 12 is in their digits. */
static void
test_splits (void)
{
  static const struct {
    const char *split, *used;
  } cases[] = {
    { "test", "0ai.ogg 6ah.ogg" },
    { "validation", "1fc.ogg" },
    { "train", "7ab.ogg" },
  };

  shell_run ("mkdir splits && cd splits && touch 0ai.ogg 6ah.ogg 1fc.ogg 7ab.ogg");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_prints (cases[i].used,
        "(soundstage train nearest --split=%s splits splits.gguf 2>&1 || true) | "
        "sed -n 's|^Skipped splits/\\(.*\\): .*|\\1|p' | xargs",
        cases[i].split);
}

static void
test_usage (void)
{
  assert_fails (CLI_EXIT_USAGE, "no verb 'dance'", "soundstage dance");
  assert_fails (CLI_EXIT_USAGE, "only 'nearest'", "soundstage train masked . out.gguf");
  assert_fails (CLI_EXIT_USAGE, "--entries", "soundstage train nearest -n 0 . out.gguf");
  assert_fails (CLI_EXIT_USAGE, "no split 'half'", "soundstage evaluate --split=half .");
  assert_fails (CLI_EXIT_USAGE, "no generator 'file'", "soundstage evaluate -g file .");
  assert_fails (CLI_EXIT_USAGE, "--renditions", "soundstage evaluate -k 0 .");
  assert_fails (CLI_EXIT_INPUT, "none.gguf", "soundstage evaluate -g nearest=none.gguf .");
  assert_fails (CLI_EXIT_INPUT, "nowhere", "soundstage evaluate -g decorr nowhere");
}

static double
figure (const char *row, const char *stage, const char *name)
{
  return shell_number ("jq -e '.rows.\"%s\".%s.%s' scores.json", row, stage, name);
}

static void
test_evaluate (void)
{
  shell_run ("mkdir held-out");
  for (unsigned piece = 0; piece < HELD_OUT_PIECES; piece++) {
    g_autofree char *path = ps_held_out_path (piece);
    shell_run ("ln -s '%s' held-out/", path);
  }
  shell_run (
      "soundstage evaluate --json --split=test -g decorr,nearest -k 4 held-out > scores.json");

  g_assert_cmpfloat (figure ("stereo", "parameters", "frechet"), <, 1e-4);
  g_assert_cmpfloat (figure ("mono", "parameters", "error"), ==, 1);
  g_assert_cmpfloat (figure ("round-trip", "rendered", "error"), <=, 0.33);
  g_assert_cmpfloat (fabs (figure ("random", "parameters", "steadiness")), <, 0.05);
  g_assert_cmpfloat (figure ("nearest", "parameters", "steadiness"), >=, 0.35);
  g_assert_cmpfloat (fabs (figure ("nearest", "rendered", "lean_db")), <, 0.5);
  g_assert_cmpfloat (
      figure ("nearest", "parameters", "min_error"), <, figure ("nearest", "parameters", "error"));
  g_assert_cmpfloat (figure ("nearest", "parameters", "frechet"), <,
      figure ("decorr", "parameters", "frechet") / 2);
}

static void
assert_image_like_real_ones (const char *generator)
{
  double steadiness = figure (generator, "rendered", "steadiness");
  double real_steadiness = figure ("stereo", "rendered", "steadiness");

  g_assert_cmpfloat (figure (generator, "rendered", "frechet"), <=,
      0.8 * figure ("freeverb", "rendered", "frechet"));
  g_assert_cmpfloat (steadiness, >=, real_steadiness / 2);
  g_assert_cmpfloat (steadiness, <=, real_steadiness + 0.25);
  g_assert_cmpfloat (fabs (figure (generator, "rendered", "lean_db")), <, 1);
  g_assert_cmpfloat (figure (generator, "rendered", "bass_side_db"), <,
      figure ("stereo", "rendered", "bass_side_db") + 1);
}

/* Half a minute of each album track of singularity-music. */
static void
need_album (void)
{
  g_autofree char *track = recording_music_path (0);

  if (g_file_test ("album", G_FILE_TEST_IS_DIR))
    return;
  shell_run ("mkdir album && for track in \"$(dirname '%s')\"/*.ogg; do " FFMPEG_COMMAND
             " -ss 45 -t 31 -i \"$track\" -ar 44100 -c:a pcm_f32le "
             "\"album/${track##*/}.wav\" || exit; done",
      track);
}

/* No model of psdecode has learned from that package. */
static void
test_shipped_generators (void)
{
  need_album ();
  shell_run ("soundstage evaluate --json -g nearest,regression,autoregressive,masked album "
             "> scores.json");

  assert_prints ("1", "jq .seed scores.json");
  assert_image_like_real_ones ("nearest");
  assert_image_like_real_ones ("autoregressive");
  assert_image_like_real_ones ("masked");
  g_assert_cmpfloat (figure ("regression", "rendered", "error"), <, 1);
  g_assert_cmpfloat (
      figure ("regression", "rendered", "frechet"), <, figure ("median", "rendered", "frechet"));
}

/* It has learned from most of these tracks, so this shows only that it is whole. The fixed offset
 * is fitted to these very frames, and within one album that is hard to beat. */
static void
test_shipped_dnn (void)
{
  enum {
    MID,
    FIXED_OFFSET,
    PREDICTED,
    RENDERED,
    COLUMNS
  };
  double lsd_db[COLUMNS];

  need_album ();
  shell_run ("soundstage lsd album | grep 'Level and shape' > row.txt");
  for (int i = 0; i < COLUMNS; i++)
    lsd_db[i] = shell_number ("cut -d '|' -f %d row.txt | xargs", i + 3);
  for (int i = PREDICTED; i <= RENDERED; i++) {
    g_assert_cmpfloat (lsd_db[i], <, 0.6 * lsd_db[MID]);
    g_assert_cmpfloat (lsd_db[i], <, lsd_db[FIXED_OFFSET] + 0.75);
  }
}

/* Every band has IID 6.02 dB and IC 1, so mono is wrong by 0.15 * 6.02 in half of the numbers. */
static void
test_evaluate_table (void)
{
  shell_run ("mkdir panned && " FFMPEG_COMMAND " -f lavfi -i anoisesrc=d=31:r=44100:a=0.3 "
             "-af 'pan=stereo|c0=c0|c1=0.5*c0' -c:a pcm_f32le panned/noise.wav");

  g_autofree char *table = shell_text ("soundstage evaluate -g decorr panned");
  assert_contains (table, "2 excerpts of 1 track");
  assert_contains (table, "mono's 27.73 and 0.452");
  assert_contains (table, "| stereo         |   0.000 |   0.000 |   0.000 |    1.00 |    6.02 |");
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  shell_enter_scratch ();
  g_test_add_func ("/ps-verbs/encode-and-decode", test_encode_and_decode);
  g_test_add_func ("/ps-verbs/encode-refusals", test_encode_refusals);
  g_test_add_func ("/ps-verbs/train-skips-with-reasons", test_train_skips_with_reasons);
  g_test_add_func ("/ps-verbs/train-survives-damaged-files", test_train_survives_damaged_files);
  g_test_add_func ("/ps-verbs/train-interrupted", test_train_interrupted);
  g_test_add_func ("/ps-verbs/splits", test_splits);
  g_test_add_func ("/ps-verbs/usage", test_usage);
  g_test_add_func ("/ps-verbs/evaluate", test_evaluate);
  g_test_add_func ("/ps-verbs/shipped-generators", test_shipped_generators);
  g_test_add_func ("/ps-verbs/shipped-dnn", test_shipped_dnn);
  g_test_add_func ("/ps-verbs/evaluate-table", test_evaluate_table);
  return g_test_run ();
}
