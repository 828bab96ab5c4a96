/* GLib builds its locks on futexes, which ThreadSanitizer cannot see, so it would report every
 * guarded access as a race. In that build only, these wrappers tell it about the locks. */
#include <glib.h>

#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#include <dlfcn.h>
#include <sanitizer/tsan_interface.h>

#define EXPORTED __attribute__ ((visibility ("default")))

static struct {
  void (*lock) (GMutex *);
  gboolean (*trylock) (GMutex *);
  void (*unlock) (GMutex *);
  void (*rec_lock) (GRecMutex *);
  void (*rec_unlock) (GRecMutex *);
  void (*wait) (GCond *, GMutex *);
  gboolean (*wait_until) (GCond *, GMutex *, gint64);
  gpointer (*once) (GOnce *, GThreadFunc, gpointer);
  gboolean (*once_enter) (volatile void *);
  void (*once_leave) (volatile void *, gsize);
} glib;

/* The first call comes from a library's constructor, before there are threads. */
static void
find_glib (void)
{
  if (glib.lock)
    return;
  glib.lock = dlsym (RTLD_NEXT, "g_mutex_lock");
  glib.trylock = dlsym (RTLD_NEXT, "g_mutex_trylock");
  glib.unlock = dlsym (RTLD_NEXT, "g_mutex_unlock");
  glib.rec_lock = dlsym (RTLD_NEXT, "g_rec_mutex_lock");
  glib.rec_unlock = dlsym (RTLD_NEXT, "g_rec_mutex_unlock");
  glib.wait = dlsym (RTLD_NEXT, "g_cond_wait");
  glib.wait_until = dlsym (RTLD_NEXT, "g_cond_wait_until");
  glib.once = dlsym (RTLD_NEXT, "g_once_impl");
  glib.once_enter = dlsym (RTLD_NEXT, "g_once_init_enter");
  glib.once_leave = dlsym (RTLD_NEXT, "g_once_init_leave");
}

EXPORTED void
g_mutex_lock (GMutex *mutex)
{
  find_glib ();
  glib.lock (mutex);
  __tsan_acquire (mutex);
}

EXPORTED gboolean
g_mutex_trylock (GMutex *mutex)
{
  find_glib ();
  gboolean locked = glib.trylock (mutex);
  if (locked)
    __tsan_acquire (mutex);
  return locked;
}

EXPORTED void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  glib.unlock (mutex);
}

EXPORTED void
g_rec_mutex_lock (GRecMutex *mutex)
{
  find_glib ();
  glib.rec_lock (mutex);
  __tsan_acquire (mutex);
}

EXPORTED void
g_rec_mutex_unlock (GRecMutex *mutex)
{
  __tsan_release (mutex);
  glib.rec_unlock (mutex);
}

EXPORTED void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  glib.wait (cond, mutex);
  __tsan_acquire (mutex);
}

EXPORTED gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  __tsan_release (mutex);
  gboolean signalled = glib.wait_until (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

typedef struct {
  GOnce *once;
  GThreadFunc function;
  gpointer argument;
} OnceCall;

/* On the status, since g_once() reads that inline and may never come here. */
static gpointer
call_and_release (gpointer data)
{
  const OnceCall *call = data;
  gpointer result = call->function (call->argument);

  __tsan_release ((void *) &call->once->status);
  return result;
}

EXPORTED gpointer
g_once_impl (GOnce *once, GThreadFunc function, gpointer argument)
{
  find_glib ();
  gpointer result = glib.once (once, call_and_release, &(OnceCall){ once, function, argument });
  __tsan_acquire ((void *) &once->status);
  return result;
}

#undef g_once_init_enter
#undef g_once_init_leave

EXPORTED gboolean
g_once_init_enter (volatile void *location)
{
  find_glib ();
  gboolean first = glib.once_enter (location);
  __tsan_acquire ((void *) location);
  return first;
}

EXPORTED void
g_once_init_leave (volatile void *location, gsize result)
{
  __tsan_release ((void *) location);
  glib.once_leave (location, result);
}
#endif
#endif
