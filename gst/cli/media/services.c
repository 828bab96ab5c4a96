#include "gst/cli/media/services.h"

#include "gst/cli/syntax/ac3-header.h"

enum {
  /* A track that starts later goes without. */
  MOST_PACKETS = 1000,
  MOST_BYTES = 16 << 20,
};

static const int service_flags[AV_AUDIO_SERVICE_TYPE_NB] = {
  [AV_AUDIO_SERVICE_TYPE_EFFECTS] = AV_DISPOSITION_CLEAN_EFFECTS,
  [AV_AUDIO_SERVICE_TYPE_VISUALLY_IMPAIRED] = AV_DISPOSITION_VISUAL_IMPAIRED,
  [AV_AUDIO_SERVICE_TYPE_HEARING_IMPAIRED] = AV_DISPOSITION_HEARING_IMPAIRED,
  [AV_AUDIO_SERVICE_TYPE_DIALOGUE] = AV_DISPOSITION_DEPENDENT,
  [AV_AUDIO_SERVICE_TYPE_COMMENTARY] = AV_DISPOSITION_COMMENT,
  [AV_AUDIO_SERVICE_TYPE_EMERGENCY] = AV_DISPOSITION_DEPENDENT,
  [AV_AUDIO_SERVICE_TYPE_VOICE_OVER] = AV_DISPOSITION_DEPENDENT,
};

static bool
states_service (const AVCodecParameters *codec)
{
  return (codec->codec_id == AV_CODEC_ID_AC3 || codec->codec_id == AV_CODEC_ID_EAC3) &&
      codec->ch_layout.nb_channels > 0;
}

void
cli_services_flag (AVFormatContext *format, GQueue *ahead)
{
  g_autoptr (GPtrArray) unheard = g_ptr_array_new ();
  unsigned tracks = 0;
  size_t bytes = 0;

  for (unsigned i = 0; i < format->nb_streams; i++) {
    tracks += cli_stream_is_audio (format->streams[i]);
    if (states_service (format->streams[i]->codecpar))
      g_ptr_array_add (unheard, format->streams[i]);
  }
  while (tracks > 1 && unheard->len > 0 && ahead->length < MOST_PACKETS && bytes < MOST_BYTES) {
    g_autoptr (AVPacket) packet = cli_allocated (av_packet_alloc ());
    if (av_read_frame (format, packet) < 0)
      return;

    AVStream *stream = format->streams[packet->stream_index];
    enum AVAudioServiceType service;
    if (g_ptr_array_find (unheard, stream, NULL) &&
        cli_ac3_read_service (packet->data, (size_t) packet->size, &service)) {
      stream->disposition |= service_flags[service];
      g_ptr_array_remove_fast (unheard, stream);
    }
    bytes += (size_t) packet->size;
    g_queue_push_tail (ahead, g_steal_pointer (&packet));
  }
}
