/* Maps each file once, however many instances use it. */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dsp/nn/gguf-private.h"

/* Identity to StageGguf. It holds no references, so the last one is dropped under its lock. */
static GHashTable *shared_files;
G_LOCK_DEFINE_STATIC (shared_files);

static void
refuse (const char *path, GQuark domain, int code, const char *reason, GError **error)
{
  g_autofree char *name = g_filename_display_name (path);
  g_set_error (error, domain, code, "%s: %s", name, reason);
}

static void
refuse_with_errno (const char *path, GError **error)
{
  int code = errno;
  refuse (path, G_FILE_ERROR, g_file_error_from_errno (code), g_strerror (code), error);
}

static StageGguf *
map_file (const char *path, int descriptor, GError **error)
{
  g_autoptr (GError) failure = NULL;
  g_autoptr (GMappedFile) mapping = g_mapped_file_new_from_fd (descriptor, FALSE, &failure);
  if (!mapping) {
    refuse (path, failure->domain, failure->code, failure->message, error);
    return NULL;
  }
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (mapping);
  return stage_gguf_parse (bytes, path, error);
}

static StageGguf *
share_file (const char *path, int descriptor, const struct stat *status, GError **error)
{
  g_autofree char *identity = g_strdup_printf ("%ju %ju %jd %jd.%ld %s", (uintmax_t) status->st_dev,
      (uintmax_t) status->st_ino, (intmax_t) status->st_size, (intmax_t) status->st_mtim.tv_sec,
      status->st_mtim.tv_nsec, path);

  G_LOCK (shared_files);
  if (!shared_files)
    shared_files = g_hash_table_new (g_str_hash, g_str_equal);
  StageGguf *file = g_hash_table_lookup (shared_files, identity);
  if (file) {
    g_atomic_ref_count_inc (&file->references);
  } else {
    file = map_file (path, descriptor, error);
    if (file) {
      file->identity = g_steal_pointer (&identity);
      g_hash_table_insert (shared_files, file->identity, file);
    }
  }
  G_UNLOCK (shared_files);
  return file;
}

uint32_t
stage_gguf_version (const StageGguf *file)
{
  uint32_t version;

  return stage_gguf_get_uint (file, GGUF_KEY_OUR_VERSION, 1, UINT32_MAX, &version, NULL) ? version
                                                                                         : 0;
}

bool
stage_gguf_check_kind (
    const StageGguf *file, const char *kind, uint32_t newest_version, GError **error)
{
  const char *found = stage_gguf_get_string (file, GGUF_KEY_OUR_KIND);
  uint32_t version = stage_gguf_version (file);

  if (!found || version == 0)
    return stage_gguf_fail (file, error, STAGE_ERROR_FORMAT, "damaged: it has no kind or version");
  if (!g_str_equal (found, kind))
    return stage_gguf_fail (file, error, STAGE_ERROR_FORMAT,
        "the file is of kind '%s', but '%s' is needed", found, kind);
  if (version > newest_version)
    return stage_gguf_fail (file, error, STAGE_ERROR_VERSION,
        "format version %u is too new; this release reads up to version %u", version,
        newest_version);
  return true;
}

StageGguf *
stage_gguf_open (const char *path, const char *kind, uint32_t newest_version, GError **error)
{
  /* Without O_NONBLOCK, opening a pipe would wait for a writer. */
  int descriptor = open (path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  struct stat status;
  StageGguf *file = NULL;

  if (descriptor < 0 || fstat (descriptor, &status) != 0)
    refuse_with_errno (path, error);
  else if (!S_ISREG (status.st_mode))
    refuse (path, STAGE_ERROR, STAGE_ERROR_FORMAT, "not a regular file", error);
  else if ((uint64_t) status.st_size > STAGE_GGUF_MAX_BYTES)
    refuse (path, STAGE_ERROR, STAGE_ERROR_LIMIT, "larger than the limit of 2 GiB", error);
  else
    file = share_file (path, descriptor, &status, error);
  if (descriptor >= 0)
    close (descriptor);

  if (file && !stage_gguf_check_kind (file, kind, newest_version, error))
    g_clear_pointer (&file, stage_gguf_unref);
  return file;
}

void
stage_gguf_unref (StageGguf *file)
{
  if (!file)
    return;
  G_LOCK (shared_files);
  bool last = g_atomic_ref_count_dec (&file->references);
  if (last && file->identity)
    g_hash_table_remove (shared_files, file->identity);
  G_UNLOCK (shared_files);
  if (last)
    stage_gguf_free (file);
}
