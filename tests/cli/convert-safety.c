/* convert lets nobody new at a file that it replaces, leaves nothing when it is killed, and reads
 * nothing but its input. */
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "tests/cli/lesser-disk.h"
#include "tests/support/media.h"
#include "tests/support/shell.h"

#define REPLACE "soundstage convert -f -l mono mono.wav out/a.wav"
#define WITHOUT_CHOWN "setpriv --bounding-set=-chown --inh-caps=-all "
#define ACCESS_ACL "system.posix_acl_access"

/* As Linux stores it: a version, then a kind, rights and an ID for each entry. */
static const guint8 acl_with_a_reader[] = {
  2, 0, 0, 0,                      /* version */
  1, 0, 6, 0, 255, 255, 255, 255,  /* user::rw- */
  2, 0, 4, 0, 77, 0, 0, 0,         /* user:77:r-- */
  4, 0, 0, 0, 255, 255, 255, 255,  /* group::--- */
  16, 0, 4, 0, 255, 255, 255, 255, /* mask::r-- */
  32, 0, 4, 0, 255, 255, 255, 255, /* other::r-- */
};

static void
set_old_output (const char *mode)
{
  shell_run ("rm -rf out && mkdir out && echo old > out/a.wav && chmod %s out/a.wav", mode);
}

static bool
set_acl (const char *path, const char *attribute)
{
  if (setxattr (path, attribute, acl_with_a_reader, sizeof acl_with_a_reader, 0) == 0)
    return true;
  g_test_skip ("this folder has no ACLs");
  return false;
}

static void
test_mode (void)
{
  static const char *const modes[] = { "600", "640", "444", "666", "751" };

  for (size_t i = 0; i < G_N_ELEMENTS (modes); i++) {
    set_old_output (modes[i]);
    assert_prints (modes[i], REPLACE " && stat -c %%a out/a.wav");
    assert_prints ("a.wav RIFF", "echo $(ls -A out) $(head -c 4 out/a.wav)");
  }
  assert_prints ("640", "rm out/a.wav; umask 027; " REPLACE " && stat -c %%a out/a.wav");
}

static void
test_owner_and_group (void)
{
  /* The old mode, and what is left of it under another group. */
  static const char *const narrowed[][2] = { { "640", "600" }, { "664", "644" }, { "604", "600" } };

  set_old_output ("640");
  if (geteuid () != 0 || chown ("out/a.wav", 71, 72) != 0) {
    g_test_skip ("only root can give files away");
    return;
  }
  assert_prints ("71:72 640", REPLACE " && stat -c '%%u:%%g %%a' out/a.wav");
  assert_prints (
      "0:72 640", WITHOUT_CHOWN "--groups=72 " REPLACE " && stat -c '%%u:%%g %%a' out/a.wav");
  for (size_t i = 0; i < G_N_ELEMENTS (narrowed); i++)
    assert_prints (narrowed[i][1],
        "chown 71:72 out/a.wav && chmod %s out/a.wav && " WITHOUT_CHOWN REPLACE
        " && stat -c %%a out/a.wav",
        narrowed[i][0]);
  /* This ACL shuts out the old group, who would now count as others. */
  if (set_acl ("out/a.wav", ACCESS_ACL))
    assert_prints (
        "600", "chown 71:72 out/a.wav && " WITHOUT_CHOWN REPLACE " && stat -c %%a out/a.wav");
}

static void
test_acl (void)
{
  guint8 acl[2 * sizeof acl_with_a_reader];

  set_old_output ("600");
  if (!set_acl ("out/a.wav", ACCESS_ACL))
    return;
  shell_run (REPLACE);
  ssize_t size = getxattr ("out/a.wav", ACCESS_ACL, acl, sizeof acl);
  g_assert_no_errno (size);
  g_assert_cmpmem (acl, size, acl_with_a_reader, sizeof acl_with_a_reader);

  /* The folder would let a reader in whom the old file did not. */
  set_old_output ("640");
  g_assert_true (set_acl ("out", "system.posix_acl_default"));
  assert_prints ("640", REPLACE " && stat -c %%a out/a.wav");
  g_assert_cmpint (getxattr ("out/a.wav", ACCESS_ACL, acl, sizeof acl), ==, -1);
}

/* Runs `meanwhile` while the conversion $run waits for the end of its input, and returns what that
 * prints and then the conversion's status. The input is more than a pipe holds, so the conversion
 * has begun by then. */
static char *
during_a_run (const char *options, const char *meanwhile)
{
  return shell_text (
      "rm -f tap && mkfifo tap || exit;"
      " soundstage convert %s -l stereo - out/a.wav < tap & run=$!;"
      " exec 9> tap; cat padded.wav >&9; { %s; } 2>&1; exec 9>&-; wait $run; echo $?",
      options, meanwhile);
}

static void
assert_run_prints (const char *expected, const char *options, const char *meanwhile)
{
  g_autofree char *printed = during_a_run (options, meanwhile);

  g_assert_cmpstr (printed, ==, expected);
}

static void
test_killed (void)
{
  if (!disk_has_nameless_files ())
    return;
  set_old_output ("600");
  assert_run_prints ("a.wav\n137", "-f", "ls -A out; kill -KILL $run");
  assert_prints ("a.wav old", "echo $(ls -A out) $(cat out/a.wav)");
}

static void
test_changes_meanwhile (void)
{
  set_old_output ("644");
  assert_run_prints ("0", "-f", "chmod 600 out/a.wav");
  assert_prints ("600", "stat -c %%a out/a.wav && rm out/a.wav");
  assert_run_prints ("4", "", "echo first > out/a.wav");
  assert_prints ("a.wav first", "echo $(ls -A out) $(cat out/a.wav)");
}

static void
test_hidden_file (void)
{
  if (!disk_lose_nameless_files ())
    return;
  set_old_output ("640");
  assert_run_prints ("600\n137", "-f", "stat -c %a out/.soundstage-*; kill -KILL $run");
  assert_prints ("2", "ls -A out | wc -l");
  assert_prints ("a.wav 640", REPLACE " && echo $(ls -A out) $(stat -c %%a out/a.wav)");

  assert_run_prints ("143", "-f", "kill -TERM $run");
  assert_prints ("a.wav", "ls -A out");

  assert_run_prints ("soundstage: out/a.wav: is being written by another run\n4\n0", "-f",
      REPLACE "; echo $?; soundstage convert -l mono mono.wav out/b.wav");
  assert_prints ("a.wav b.wav", "echo $(ls -A out)");
  test_changes_meanwhile ();
}

static void
test_no_links (void)
{
  if (!disk_lose_links ())
    return;
  test_mode ();
  test_changes_meanwhile ();
}

static void
test_no_audio (void)
{
  shell_run (
      "echo -e '1\\n00:00:00,000 --> 00:00:01,000\\nHello' > words.srt && seq 999 > notes.txt"
      " && echo '# VobSub index file, v7' > disc.idx && " FFMPEG_COMMAND
      " -i movie.mkv -frames 1 cover.jpg -frames 1 cover.tga -frames 2 loop.gif -c copy bare.h264");
  assert_prints ("7",
      "for file in words.srt notes.txt disc.idx cover.{jpg,tga} loop.gif bare.h264; do"
      " soundstage convert $file no.wav 2>&1 | grep -x \"soundstage: $file: has no audio\";"
      " done | wc -l; true");
}

/* A part of a Magic Lantern recording, with a tenth of a second of 16-bit stereo. */
static void
write_mlv (const char *path, guint32 part)
{
  enum {
    SOUND_BYTES = 19200
  };
  const guint32 words[] = {
    0x49564c4d, 52, 0x302e3276, 0, 7, 7, part | 2 << 16, 0, 1 << 16, 0, 1, 25, 1, /* MLVI */
    0x49564157, 32, 0, 0, 1 | 2 << 16, 48000, 192000, 4 | 16 << 16,               /* WAVI */
    0x46445541, 24 + SOUND_BYTES, part, 0, part, 0,                               /* AUDF */
  };
  g_autofree guint32 *file = g_malloc0 (sizeof words + SOUND_BYTES);

  for (size_t i = 0; i < G_N_ELEMENTS (words); i++)
    file[i] = GUINT32_TO_LE (words[i]);
  g_assert_true (g_file_set_contents (path, (char *) file, sizeof words + SOUND_BYTES, NULL));
}

static void
test_no_other_files (void)
{
  write_mlv ("clip.MLV", 0);
  write_mlv ("clip.M00", 1);
  assert_prints ("38400", FFMPEG_COMMAND " -i clip.MLV -f s16le - | wc -c");
  assert_prints ("19200",
      "soundstage convert -l stereo clip.MLV clip.wav && " FFMPEG_COMMAND
      " -i clip.wav -f s16le - | wc -c");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  shell_enter_scratch ();
  umask (022);
  media_write_usual (0.5);
  shell_run ("cp stereo.wav padded.wav && truncate -s 2M padded.wav");
  g_test_add_func ("/safety/mode", test_mode);
  g_test_add_func ("/safety/owner-and-group", test_owner_and_group);
  g_test_add_func ("/safety/acl", test_acl);
  g_test_add_func ("/safety/killed", test_killed);
  g_test_add_func ("/safety/changes-meanwhile", test_changes_meanwhile);
  g_test_add_func ("/safety/no-audio", test_no_audio);
  g_test_add_func ("/safety/no-other-files", test_no_other_files);
  g_test_add_func ("/safety/hidden-file", test_hidden_file);
  g_test_add_func ("/safety/no-links", test_no_links);
  return g_test_run ();
}
