#include "dsp/binaural/head-open.h"

#include <errno.h>
#include <stdint.h>
#include <sys/stat.h>

#include "dsp/binaural/equaliser.h"
#include "dsp/error.h"

/* The lock covers both lists and the heads' counts of references. It is not held during a load,
 * which may be slow, so only those that want the same head wait for it. */
static GMutex lock;
static GCond load_ended;
static GSList *shared_heads, *identities_loading;

static StageHead *
share_loaded (const char *identity)
{
  while (g_slist_find_custom (identities_loading, identity, (GCompareFunc) g_strcmp0))
    g_cond_wait (&load_ended, &lock);
  for (GSList *link = shared_heads; link; link = link->next) {
    StageHead *head = link->data;
    if (g_str_equal (head->identity, identity)) {
      g_ref_count_inc (&head->references);
      return head;
    }
  }
  return NULL;
}

static StageHead *
load (const char *path, StageHeadShape shape, GError **error)
{
  g_autoptr (StageSofa) sofa = stage_sofa_read (path, error);
  StageHead *head = sofa ? stage_head_new (sofa, shape, error) : NULL;

  if (head && !stage_head_equalise (head)) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_FORMAT,
        "damaged: its responses from ahead are silent, or far weaker than others");
    g_clear_pointer (&head, stage_head_free);
  }
  return head;
}

static StageHead *
share_or_load (const char *path, char *identity, StageHeadShape shape, GError **error)
{
  g_mutex_lock (&lock);
  StageHead *head = share_loaded (identity);
  if (!head) {
    identities_loading = g_slist_prepend (identities_loading, identity);
    g_mutex_unlock (&lock);
    head = load (path, shape, error);
    g_mutex_lock (&lock);
    identities_loading = g_slist_remove (identities_loading, identity);
    if (head) {
      head->identity = g_strdup (identity);
      g_ref_count_init (&head->references);
      shared_heads = g_slist_prepend (shared_heads, head);
    }
    g_cond_broadcast (&load_ended);
  }
  g_mutex_unlock (&lock);
  return head;
}

static StageHead *
open_file (const char *path, StageHeadShape shape, GError **error)
{
  struct stat status;

  if (stat (path, &status) != 0) {
    int code = errno;
    g_set_error_literal (error, G_FILE_ERROR, g_file_error_from_errno (code), g_strerror (code));
    return NULL;
  }
  if (!S_ISREG (status.st_mode)) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_FORMAT, "not a regular file");
    return NULL;
  }
  if (status.st_size > (off_t) STAGE_SOFA_MAX_MIB << 20) {
    g_set_error (error, STAGE_ERROR, STAGE_ERROR_LIMIT,
        "larger than the limit of %d MiB for a SOFA file", STAGE_SOFA_MAX_MIB);
    return NULL;
  }

  g_autofree char *identity =
      g_strdup_printf ("%u Hz, %zu + %zu; file %ju:%ju of %jd, changed at %jd.%ld", shape.rate_hz,
          shape.lead_frames, shape.taps, (uintmax_t) status.st_dev, (uintmax_t) status.st_ino,
          (intmax_t) status.st_size, (intmax_t) status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
  return share_or_load (path, identity, shape, error);
}

StageHead *
stage_head_open (const char *path, StageHeadShape shape, GError **error)
{
  const char *usual = g_getenv ("SOUNDSTAGE_HRTF");
  const char *chosen = path && path[0] ? path : usual && usual[0] ? usual : STAGE_DEFAULT_SOFA;
  g_autofree char *name = g_filename_display_name (chosen);
  StageHead *head = open_file (chosen, shape, error);

  if (!head)
    g_prefix_error (error, "%s%s: ", chosen == usual ? "SOUNDSTAGE_HRTF=" : "", name);
  return head;
}

void
stage_head_close (StageHead *head)
{
  g_mutex_lock (&lock);
  if (g_ref_count_dec (&head->references)) {
    shared_heads = g_slist_remove (shared_heads, head);
    stage_head_free (head);
  }
  g_mutex_unlock (&lock);
}
