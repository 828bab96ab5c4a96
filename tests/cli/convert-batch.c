/* convert --output-dir: finding, naming, copying, resuming and reporting. */
#include <signal.h>

#include "tests/support/media.h"
#include "tests/support/shell.h"

#define TREE "find %s -type f -printf '%%P\\n' | LC_ALL=C sort | paste -sd ' '"
#define STREAMS \
  "ffprobe -v error -select_streams a -show_entries stream=codec_name,channels -of csv=p=0 %s" \
  " | cut -d , -f 1,2 | xargs"
#define PACKETS FFMPEG_COMMAND " -i %s -map 0:a:%d -c copy -f md5 -"
#define STATES "jq -r '.input + \" \" + .status' | LC_ALL=C sort | paste -sd ,"

enum {
  FAILED = 1,
  USAGE,
  BAD_INPUT,
  BAD_OUTPUT,
};

static void
test_places (void)
{
  shell_run ("install -D mono.wav tree/A/b/deep.wav && cp stereo.wav tree/.dotted.WAV");
  shell_run ("soundstage convert --output-dir new/places tree/ \"$PWD/mono.wav\" tree/A");
  assert_prints (".dotted.WAV A/b/deep.wav b/deep.wav mono.wav", TREE, "new/places");
  shell_run ("soundstage convert stereo.wav alone.wav && cmp alone.wav new/places/.dotted.WAV");

  /* The output may lie within the input, but not be it. */
  for (int run = 0; run < 2; run++)
    shell_run ("soundstage convert --format flac -o tree/out tree");
  assert_prints (".dotted.flac A/b/deep.flac", TREE, "tree/out");
  assert_fails (USAGE, "the two must differ", "soundstage convert -o tree/. tree");
  assert_fails (BAD_OUTPUT, "mono.wav: is not a folder", "soundstage convert -o mono.wav tree");
}

static void
test_formats_by_content (void)
{
  static const char *const cases[][3] = {
    { "Op. 27", "flac", "flac,6" },
    { "Op. 28.flac", "flac", "flac,6" },
    { "apple.m4a", "mov", "alac,6" },
    { "book.m4b", "mov", "aac,6" },
    { "disc.mkv", "matroska", "flac,6" },
    { "film.m4v", "mov", "aac,6" },
    { "film.mov", "mov", "aac,6" },
    { "flac.flac", "flac", "flac,6" },
    { "layer-2.flac", "flac", "flac,6" },
    { "misnamed.mp3", "wav", "pcm_s16le,6" },
    { "old.mkv", "matroska", "flac,6" },
    { "opus.ogg", "ogg", "opus,6" },
    { "pcm.mov", "mov", "pcm_s16le,6" },
    { "song.mp3", "mp3", "mp3,2" },
    { "two.mkv", "matroska", "flac,6 pcm_s16le,2" },
    { "web.webm", "matroska", "opus,6" },
  };

  shell_run (
      "mkdir kinds && cd kinds && cp ../stereo.wav misnamed.mp3 && " FFMPEG_COMMAND
      " -i ../movie.mkv -f flac -vn 'Op. 27' -f aiff -vn 'Op. 28' -vn -c:a alac apple.m4a"
      " -vn book.m4b -c:v copy -c:a ac3 disc.m2ts -c:v copy -f mp4 film.m4v -c:v copy film.mov"
      " -vn -c:a flac flac.oga layer-2.mp2 old.avi -vn -c:a libopus opus.ogg -vn song.mp3"
      " -map 0:a -map 0:a -c:a pcm_s16le two.nut -c:v copy -c:a pcm_s16le pcm.mov -vn web.webm");
  assert_prints ("soundstage: 16 converted", "soundstage convert -o kinds-out kinds 2>&1");
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *expected = g_strconcat (cases[i][2], " ", cases[i][1], NULL);

    assert_prints (expected,
        "ffprobe -v error -select_streams a -of csv=p=0 'kinds-out/%s' -show_entries"
        " stream=codec_name,channels:format=format_name | sed 's/^\"//; s/,[a-z].*\"//' | xargs",
        cases[i][0]);
  }
  assert_prints ("qt webm",
      "echo $(head -c 12 kinds-out/film.mov | tail -c 4)"
      " $(head -c 64 kinds-out/web.webm | grep -ao webm)");

  assert_fails (0, "song.mp3: it becomes .flac, since .mp3 cannot hold",
      "soundstage convert -l 5.1 -o wider kinds/song.mp3");
  shell_run ("soundstage convert -c eac3 -o wider kinds/web.webm");
  shell_run ("soundstage convert -l 7.1 -o wider kinds/apple.m4a");
  shell_run ("soundstage convert -k -o wider kinds/flac.oga");
  assert_fails (
      0, "it becomes lossy", "soundstage convert -n -l 7.1 --format m4a -o x kinds/apple.m4a");
  assert_prints ("apple.flac flac.mkv song.flac web.mkv", TREE, "wider");
}

static void
test_odd_names (void)
{
  shell_run ("mkdir odd && cp mono.wav odd/$'caf\\xe9.wav' && cp mono.wav odd/$'a\\n\"b\" %%s\\\\'"
             " && cp mono.wav odd/-f");
  shell_run ("LC_ALL=C.UTF-8 soundstage convert --json -o odd-out odd > odd.json"
             " && diff <(ls -b odd) <(ls -b odd-out)");
  assert_prints ("odd-out/a\n\"b\" %s\\", "jq -r 'select(.input | test(\"%%\")).output' odd.json");
  shell_run ("test -f \"$(jq -r '.output_base64 // empty' odd.json | base64 -d)\"");
}

static void
test_skips_and_failures (void)
{
  shell_run ("mkdir -p mixed/sub && cd mixed && cp ../mono.wav a.wav && cp ../mono.wav z.wav"
             " && head -c 9000 ../mono.wav > sub/cut.wav && seq 999 > junk.flac && seq 99 > a.txt"
             " && touch empty.log ._z.wav && mkfifo pipe && ln -s . loop && ln -s gone link.wav && "
             "ln -s gone link.jpg"
             " && printf 'ffconcat version 1.0\\nfile a.wav\\n' > list && " FFMPEG_COMMAND
             " -i ../movie.mkv -frames 1 a.jpg -an -c copy mute.mkv");

  g_autoptr (Outcome) outcome = shell_try ("soundstage convert --json -o some mixed > mixed.json");
  g_assert_cmpint (outcome->status, ==, BAD_INPUT);
  assert_prints (
      "mixed/._z.wav skipped,mixed/a.jpg skipped,mixed/a.txt skipped,"
      "mixed/a.wav converted,mixed/empty.log skipped,mixed/junk.flac failed,"
      "mixed/link.jpg skipped,mixed/link.wav failed,mixed/list skipped,mixed/loop skipped,"
      "mixed/mute.mkv skipped,mixed/pipe skipped,mixed/sub/cut.wav failed,"
      "mixed/z.wav converted",
      "< mixed.json " STATES);
  assert_contains (outcome->errors, "soundstage: skipped mixed/a.jpg: has no audio\n");
  assert_contains (outcome->errors, "soundstage: mixed/sub/cut.wav: is cut short");
  assert_contains (outcome->errors,
      "soundstage: 2 converted, 9 skipped, 3 failed:\n  mixed/junk.flac\n  mixed/link.wav\n");
  assert_prints ("a.wav z.wav", "ls -A some | xargs");

  /* Failures of two kinds. */
  assert_fails (FAILED, "mixed/a.wav: has no audio track '2'",
      "soundstage convert -t 2 -o none mixed/a.wav mixed/sub/cut.wav");
  shell_run ("test ! -e none && soundstage convert -o none mixed/a.jpg");
}

static void
test_resuming (void)
{
  shell_run ("mkdir again && cp mono.wav again/1.wav && cp mono.wav again/2.wav"
             " && soundstage convert -o resumed again"
             " && echo old > resumed/1.wav && rm resumed/2.wav && cp mono.wav again/3.wav");
  assert_prints ("again/1.wav exists,again/2.wav converted,again/3.wav converted",
      "soundstage convert --json -o resumed again | " STATES);
  assert_prints ("old", "cat resumed/1.wav");
  assert_prints ("soundstage: 3 there already", "soundstage convert -o resumed again 2>&1");
  shell_run ("soundstage convert --force -o resumed again && cmp resumed/{1,2}.wav");
}

static void
test_clashes (void)
{
  shell_run ("mkdir -p twins/x && cp mono.wav twins/0.wav && cp mono.wav twins/a.wav"
             " && cp mono.wav twins/a.dat && cp mono.wav twins/x/0.wav");
  assert_fails (USAGE, "twins/a.dat and twins/a.wav would both become clash/a.flac",
      "soundstage convert --format flac -o clash twins");
  assert_fails (USAGE, "twins/0.wav and twins/x/0.wav would both become clash/0.wav",
      "soundstage convert -o clash twins/a.wav twins/0.wav twins/x");
  assert_fails (USAGE, "twins/x/0.wav would replace the input twins/0.wav",
      "soundstage convert -f -o twins twins/x twins/0.wav");
  shell_run ("install -D mono.wav nest/a.flac/b.wav && cp mono.wav nest/a.wav");
  assert_fails (USAGE,
      "nest/a.wav and the folder of nest/a.flac/b.wav would both become clash/a.flac",
      "soundstage convert --format flac -o clash nest");
  shell_run ("test ! -e clash && cmp mono.wav twins/0.wav");
}

static void
test_untouched_is_copied (void)
{
  static const char *const changes[] = { "-c ac3", "-b 448", "--loudness -24", "-p night",
    "-s center-gain=1", "-s voice-gain=3", "-l stereo", "--channels 1-6", "--duration 1" };

  shell_run ("mkdir real && cd real && " FFMPEG_COMMAND " -i ../movie.mkv -i ../surround.wav"
             " -map 0:v -map 1 -c:v copy -c:a ac3 film.mkv -map 0:v -map 1 -c:a ac3 old.avi"
             " -map 0:v -map 0:a -map 1 -c:v copy -c:a ac3 both.mkv -map 1 bare.ac3"
             " -map 1 -af 'pan=4.0|FL=c0|FR=c1|FC=c2|BC=c4' four.wav");
  assert_prints ("real/bare.ac3 copied,real/both.mkv converted,real/film.mkv copied,"
                 "real/four.wav copied,real/old.avi copied",
      "soundstage convert --json --track all -o kept real | " STATES);
  shell_run ("for f in film.mkv bare.ac3 four.wav; do cmp real/$f kept/$f || exit; done");
  shell_run ("cmp <(" PACKETS ") <(" PACKETS ")", "real/old.avi", 0, "kept/old.mkv", 0);
  shell_run ("cmp <(" PACKETS ") <(" PACKETS ")", "real/both.mkv", 1, "kept/both.mkv", 1);
  assert_prints ("flac,6 ac3,6", STREAMS, "kept/both.mkv");

  shell_run ("soundstage convert -p film -l 5.1 --format mp4 -o kept real/film.mkv"
             " && soundstage convert --format wav -o kept real/bare.ac3"
             " && soundstage convert -l 7.1 -o seven real/film.mkv"
             " && soundstage convert --fill -o filled real/four.wav");
  shell_run (
      "soundstage convert --format ac3 -o kept real/film.mkv && cmp kept/film.ac3 real/bare.ac3");
  assert_prints ("ac3,6", STREAMS, "kept/film.mp4");
  assert_prints ("pcm_s24le,6", STREAMS, "kept/bare.wav");
  assert_prints ("flac,8", STREAMS, "seven/film.mkv");
  assert_prints ("pcm_s16le,6", STREAMS, "filled/four.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (changes); i++)
    assert_prints ("autoupmix",
        "soundstage convert %s -n --json -o changed real/bare.ac3 | jq -r .tracks[0].chain",
        changes[i]);
}

/* Padded stereo is copied, with a hint, unless it is to be filled. */
static void
test_padded (void)
{
  shell_run (FFMPEG_COMMAND " -i stereo.wav -af 'pan=5.1|FL=c0|FR=c1' padded.flac");
  assert_fails (0, "--fill would upmix that", "soundstage convert -o hint padded.flac");
  shell_run ("cmp padded.flac hint/padded.flac");
  assert_prints (
      "padded.flac converted", "soundstage convert --fill --json -o full padded.flac | " STATES);
}

static void
test_dry_run (void)
{
  assert_prints ("mono.wav -> dry/mono.wav: track 1, mono to stereo pcm, by autoupmix\n"
                 "surround.wav -> dry/surround.wav: track 1, 5.1 pcm_s16le, copied",
      "soundstage convert --dry-run -j 1 -o dry mono.wav surround.wav");
  assert_prints ("movie.mkv -> dry.mp4: track 1, stereo to 7.1 aac, by autoupmix",
      "soundstage convert -n -l 7.1 --loudness -20 movie.mkv dry.mp4");
  assert_fails (USAGE, "cannot hold the video", "soundstage convert -n movie.mkv dry.webm");
  assert_fails (BAD_OUTPUT, "stereo.wav: exists", "soundstage convert -n mono.wav stereo.wav");
  shell_run ("test ! -e dry -a ! -e dry.mp4");
}

/* Each key of a released version stays, with its value. */
static void
test_report_of_version_1 (void)
{
  shell_run ("mkdir report && cp mono.wav surround.wav movie.mkv report && seq 99 > report/notes"
             " && head -c 9000 mono.wav > report/cut.wav && " FFMPEG_COMMAND
             " -i mono.wav -ac 2 report/twice.wav");
  assert_fails (
      BAD_INPUT, "1 failed", "soundstage convert --json -j 1 -o out report > report.json");
  assert_prints ("true",
      "jq -n --slurpfile old \"$G_TEST_SRCDIR/data/convert-report-v1.json\" --slurpfile new"
      " report.json '[$old, $new] | transpose | all(.[0] as $o | .[1] as $n | [$o | paths(scalars"
      " or true)] | all(. as $p | .[0] == \"reason\" or .[0] == \"warnings\" or ($o | getpath($p)"
      " | type == \"array\" or type == \"object\" or . == ($n | getpath($p)))))'");
  assert_prints (
      "string array", "head -1 report.json | jq -r '[.reason, .warnings | type] | join(\" \")'");
  assert_prints ("converted single.flac",
      "cat mono.wav | soundstage convert --json - single.flac | jq -r '.status + \" \" + .output'");
  assert_fails (BAD_INPUT, "\"exit_code\": 3", "soundstage convert --json no.wav no.flac >&2");
}

static void
test_wrong_options (void)
{
  static const char *const cases[][2] = {
    { "-o x", "expected --output-dir DIR IN..." },
    { "mono.wav stereo.wav x.wav", "or --output-dir" },
    { "-o x -", "standard input has no name" },
    { "-j 2 mono.wav x.wav", "--jobs needs --output-dir" },
    { "--gapless mono.wav x.wav", "--gapless needs --output-dir" },
    { "-j 0 -o x mono.wav", "--jobs goes from 1" },
    { "--json --format wav mono.wav -", "--json needs standard output" },
    { "--format txt -o x mono.wav", "there is no format 'txt'" },
    { "-s centre-gane=1 -o x mono.wav", "soundstage: --set centre-gane" },
    { "-p flim -o x mono.wav", "soundstage: autoupmix has no preset 'flim'" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_fails (USAGE, cases[i][1], "soundstage convert %s", cases[i][0]);
}

/* Hours of silence that take no room. */
static void
write_long_files (void)
{
  shell_run ("mkdir -p long && " FFMPEG_COMMAND " -i mono.wav -f wav - | cat > long/1.wav"
             " && truncate -s 1G long/1.wav && cp --sparse=always long/{1,2}.wav");
}

static void
test_one_display_and_ctrl_c (void)
{
  write_long_files ();

  g_autoptr (Terminal) terminal = terminal_start ("soundstage convert -j 2 -o stopped/deep long");
  g_autofree char *shown =
      g_strdup (terminal_expect (terminal, "(?s).*?\rConverting \\[[# ]+\\] +[1-9][0-9]? %"));
  g_assert_null (strstr (shown, "Listening"));
  terminal_type (terminal, "\003");
  g_assert_cmpint (terminal_wait (terminal), ==, 128 + SIGINT);
  shell_run ("test ! -e stopped");
}

/* Starts convert in the background, and waits until a child, $worker, has an output open. */
#define UNTIL_AT_WORK \
  "soundstage convert %s & for ((n = 0; n < 3000; n++)); do sleep 0.1;" \
  " for worker in $(grep -sl \"^PPid:.$!$\" /proc/[0-9]*/status | cut -d / -f 3); do" \
  " [[ $(readlink /proc/$worker/fd/*) =~ /#|/\\.soundstage ]] && break 2; done; done; "

static void
test_killed_processes (void)
{
  write_long_files ();
  assert_fails (FAILED, "long/1.wav: its process was ended",
      UNTIL_AT_WORK "kill -KILL $worker; wait $!", "-j 1 -o crashed long/1.wav mono.wav");
  assert_prints ("mono.wav", "ls -A crashed");

  /* The pipe closes when the last process has ended. */
  shell_run ("{ " UNTIL_AT_WORK "kill -KILL $!; } 2>&1 | cat", "-j 2 -o killed long");
  shell_run ("test ! -e killed");
}

static double
peak_memory_kb (int files)
{
  shell_run ("mkdir many-%d && for n in $(seq %d); do ln brief.wav many-%d/$n.wav; done", files,
      files, files);
  return shell_number (
      "ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=0:"
      "thread_local_quarantine_size_kb=0:malloc_context_size=0"
      " command time -f %%M soundstage convert -j 2 -o flat many-%d 2>&1 | tail -1",
      files);
}

static void
test_memory_is_flat (void)
{
  shell_run (FFMPEG_COMMAND " -i mono.wav -t 0.05 brief.wav");

  double few_kb = peak_memory_kb (2);
  g_assert_cmpfloat (peak_memory_kb (40) - few_kb, <, 3000);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  media_write_usual (1);
  g_test_add_func ("/batch/places", test_places);
  g_test_add_func ("/batch/formats-by-content", test_formats_by_content);
  g_test_add_func ("/batch/odd-names", test_odd_names);
  g_test_add_func ("/batch/skips-and-failures", test_skips_and_failures);
  g_test_add_func ("/batch/resuming", test_resuming);
  g_test_add_func ("/batch/clashes", test_clashes);
  g_test_add_func ("/batch/untouched-is-copied", test_untouched_is_copied);
  g_test_add_func ("/batch/padded", test_padded);
  g_test_add_func ("/batch/dry-run", test_dry_run);
  g_test_add_func ("/batch/report-of-version-1", test_report_of_version_1);
  g_test_add_func ("/batch/wrong-options", test_wrong_options);
  g_test_add_func ("/batch/one-display-and-ctrl-c", test_one_display_and_ctrl_c);
  g_test_add_func ("/batch/killed-processes", test_killed_processes);
  g_test_add_func ("/batch/memory-is-flat", test_memory_is_flat);
  return g_test_run ();
}
