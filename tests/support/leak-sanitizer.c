/* GLib makes its first table of quarks while it loads, and drops it on purpose when it grows. So
 * what libraries allocate before the program's own constructors run is no leak. A suppression would
 * need the slow unwinder, which doubles the time of the tests. */
#include <glib.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

__attribute__ ((section (".preinit_array"), used)) static void (*const before_the_libraries) (
    void) = __lsan_disable;

__attribute__ ((constructor)) static void
after_the_libraries (void)
{
  __lsan_enable ();
}
#endif
