/* An RTSP server that plays the sound of any file to each client as 5.1 AAC. */
#include <errno.h>
#include <glib-unix.h>
#include <gst/rtsp-server/rtsp-server.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#define MOUNT_POINT "/surround"
#define DEFAULT_ADDRESS "127.0.0.1"
#define DEFAULT_PORT 8554
#define CLEANUP_PERIOD_S 10

/* The file is set as a property, so no character of its name can change the pipeline. */
#define PIPELINE \
  "( uridecodebin name=source caps=audio/x-raw expose-all-streams=false ! audioconvert" \
  " ! audioresample ! audio/x-raw,format=F32LE,rate=48000 ! autoupmix layout=5.1 ! audioconvert" \
  " ! avenc_aac bitrate=384000 aac-ms=false ! rtpmp4gpay name=pay0 )"

static void
set_file (GstRTSPMediaFactory *factory, GstRTSPMedia *media, const char *uri)
{
  g_autoptr (GstElement) bin = gst_rtsp_media_get_element (media);
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (bin), "source");

  g_object_set (source, "uri", uri, NULL);
}

static void
mount (GstRTSPServer *server, char *uri)
{
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (server);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();

  gst_rtsp_media_factory_set_launch (factory, PIPELINE);
  /* UDP would open ports on every interface. */
  gst_rtsp_media_factory_set_protocols (factory, GST_RTSP_LOWER_TRANS_TCP);
  g_signal_connect (factory, "media-configure", G_CALLBACK (set_file), uri);
  gst_rtsp_mount_points_add_factory (mounts, MOUNT_POINT, factory);
}

/* Frees the pipelines of clients that left without a word. */
static gboolean
remove_expired_sessions (gpointer server)
{
  g_autoptr (GstRTSPSessionPool) pool = gst_rtsp_server_get_session_pool (server);

  gst_rtsp_session_pool_cleanup (pool);
  return G_SOURCE_CONTINUE;
}

static gboolean
quit (gpointer loop)
{
  g_main_loop_quit (loop);
  return G_SOURCE_CONTINUE;
}

/* Finds what would otherwise fail only when the first client comes. */
static gboolean
check_parts (const char *path, GError **error)
{
  if (access (path, R_OK) != 0) {
    g_set_error (error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "%s: %s", path, g_strerror (errno));
    return FALSE;
  }

  GstElement *trial = gst_parse_launch_full (PIPELINE, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
  if (trial)
    gst_object_unref (gst_object_ref_sink (trial));
  return trial != NULL;
}

static gboolean
serve (const char *path, const char *address, int port, GError **error)
{
  g_autofree char *uri = check_parts (path, error) ? gst_filename_to_uri (path, error) : NULL;
  if (!uri)
    return FALSE;

  g_autoptr (GstRTSPServer) server = gst_rtsp_server_new ();
  g_autofree char *service = g_strdup_printf ("%d", port);
  gst_rtsp_server_set_address (server, address);
  gst_rtsp_server_set_service (server, service);
  mount (server, uri);

  g_autoptr (GSource) listener = gst_rtsp_server_create_source (server, NULL, error);
  if (!listener)
    return FALSE;

  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_source_attach (listener, NULL);
  g_timeout_add_seconds (CLEANUP_PERIOD_S, remove_expired_sessions, server);
  g_unix_signal_add (SIGINT, quit, loop);
  g_unix_signal_add (SIGTERM, quit, loop);
  printf (strchr (address, ':') ? "rtsp://[%s]:%d%s\n" : "rtsp://%s:%d%s\n", address,
      gst_rtsp_server_get_bound_port (server), MOUNT_POINT);
  fflush (stdout);
  g_main_loop_run (loop);
  g_source_destroy (listener);
  return TRUE;
}

int
main (int argc, char **argv)
{
  g_autoptr (GOptionContext) context = g_option_context_new ("FILE");
  g_autoptr (GError) error = NULL;
  g_autofree char *address = NULL;
  g_auto (GStrv) paths = NULL;
  int port = DEFAULT_PORT;
  const GOptionEntry options[] = {
    { "address", 'a', 0, G_OPTION_ARG_STRING, &address,
        "Where to listen (default " DEFAULT_ADDRESS "); there is no password", "ADDRESS" },
    { "port", 'p', 0, G_OPTION_ARG_INT, &port,
        "The port (default " G_STRINGIFY (DEFAULT_PORT) "); 0 takes a free one", "PORT" },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &paths, NULL, NULL },
    G_OPTION_ENTRY_NULL,
  };

  setlocale (LC_CTYPE, "");
  g_option_context_add_main_entries (context, options, NULL);
  g_option_context_add_group (context, gst_init_get_option_group ());
  if (g_option_context_parse (context, &argc, &argv, &error)) {
    if (!paths || paths[1] || port < 0 || port > G_MAXUINT16)
      g_set_error (&error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
          "expected one file, and a port up to %d", G_MAXUINT16);
    else if (serve (paths[0], address ? address : DEFAULT_ADDRESS, port, &error))
      return EXIT_SUCCESS;
  }
  fprintf (stderr, "rtsp-server: %s\n", error->message);
  return EXIT_FAILURE;
}
