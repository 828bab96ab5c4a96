#include "gst/cli/media/reader.h"

#include <math.h>

#include "gst/cli/media/channels.h"
#include "gst/cli/media/decoder.h"
#include "gst/cli/media/levels.h"
#include "gst/cli/media/picks.h"
#include "gst/cli/media/resampler.h"
#include "gst/cli/media/tally.h"
#include "gst/cli/progress.h"
#include "gst/cli/syntax/ambisonics.h"

/* Of real sound before an excerpt: more than a decoder or the resampler remembers. */
#define LEAD_IN_S 2.0
/* Far past any real length, and far short of an overflow. */
#define ENDLESS_FRAMES 1e15

enum {
  /* Smaller blocks would wake the encoder's thread for every packet. */
  BLOCK_FRAMES = 4096,
};

struct CliReader {
  CliDemuxer *demuxer;
  CliSelection selection;
  CliDecoder *decoder;
  CliProgress *progress;
  CliAudioInfo info;
  CliTally tally;
  bool follows_layout;
  size_t given_frames, wanted_frames;
  gint64 start_byte;

  CliDecoded next;
  int used_frames;   /* of its frame */
  gint64 gap_frames; /* of silence to give, or if negative of sound to drop */
  CliLevels levels;
  CliResampler *resampler;
  bool drained, ended;

  /* The sound that is next to go into a block, and what holds for it. */
  CliPiece piece;
  CliStated stated;
  CliPicks picks;

  StageLayout own_layout; /* of the last piece that went into a block */
  CliGains gains;         /* from that into the layout of the blocks */
  GArray *block;
};

static void
drop_frames (CliPiece *piece, size_t frames)
{
  if (piece->samples)
    piece->samples += frames * piece->channels;
  piece->frames -= frames;
}

static bool
begin_frame (CliReader *reader, GError **error)
{
  const CliDecoded *next = &reader->next;

  if (reader->drained) {
    g_clear_pointer (&reader->resampler, cli_resampler_free);
    reader->resampler =
        cli_resampler_new (next->frame, reader->info.rate_hz, reader->demuxer->file->name, error);
    if (!reader->resampler)
      return false;
  }
  if (reader->drained || next->stated.is_dual_mono != reader->picks.is_of_dual_mono)
    cli_picks_choose (
        &reader->picks, &reader->selection, &next->frame->ch_layout, next->stated.is_dual_mono);
  reader->drained = false;
  reader->stated = cli_picks_describe (&reader->picks, next->stated);
  if (!next->is_skipped)
    cli_levels_apply (&reader->levels, &reader->selection, &reader->stated, next->frame);
  return true;
}

static bool
take_sound (CliReader *reader, GError **error)
{
  CliDecoded *next = &reader->next;

  if (reader->used_frames == 0 && !begin_frame (reader, error))
    return false;
  reader->piece = (next->is_skipped ? cli_resampler_skip : cli_resampler_convert) (
      reader->resampler, next->frame, &reader->used_frames);
  if (reader->used_frames < next->frame->nb_samples)
    return true;
  reader->used_frames = 0;
  av_frame_free (&next->frame);
  return cli_decoder_next (reader->decoder, next, error);
}

/* One step towards the next piece, which may stay empty. */
static bool
advance (CliReader *reader, GError **error)
{
  CliDecoded *next = &reader->next;

  if (!reader->drained &&
      (!next->frame || next->gap_s > 0 || !cli_resampler_takes (reader->resampler, next->frame))) {
    reader->piece = cli_resampler_drain (reader->resampler);
    reader->drained = true;
  } else if (!next->frame) {
    reader->ended = true;
  } else if (next->gap_s != 0) {
    reader->gap_frames += llround (next->gap_s * reader->info.rate_hz);
    next->gap_s = 0;
  } else if (reader->gap_frames > 0) {
    reader->piece = (CliPiece){ .frames = (size_t) MIN (reader->gap_frames, BLOCK_FRAMES) };
    reader->gap_frames -= (gint64) reader->piece.frames;
  } else if (!take_sound (reader, error)) {
    return false;
  }

  size_t doubled = MIN (reader->piece.frames, (size_t) MAX (-reader->gap_frames, 0));
  reader->gap_frames += (gint64) doubled;
  drop_frames (&reader->piece, doubled);
  return true;
}

/* The piece stays empty only at the end. */
static bool
fill_piece (CliReader *reader, GError **error)
{
  while (reader->piece.frames == 0 && !reader->ended)
    if (!advance (reader, error))
      return false;
  return true;
}

static size_t
frames_in (const CliReader *reader, double seconds)
{
  return (size_t) llround (CLAMP (seconds * reader->info.rate_hz, 0, ENDLESS_FRAMES));
}

static bool
go_to_start (CliReader *reader, GError **error)
{
  size_t start = frames_in (reader, reader->selection.start_s), passed = 0;

  do {
    if (!fill_piece (reader, error))
      return false;

    size_t frames = MIN (reader->piece.frames, start - passed);
    drop_frames (&reader->piece, frames);
    passed += frames;
  } while (reader->piece.frames == 0 && !reader->ended);

  double passed_s = (double) passed / reader->info.rate_hz;
  if (reader->ended && start > 0)
    return cli_fail_on (error, CLI_EXIT_USAGE, reader->demuxer->file->name,
        "--start is past its end: it is %.3f seconds long", passed_s);
  reader->info.start_s += passed_s;
  reader->start_byte = start > 0 ? avio_tell (reader->demuxer->io) : 0;
  return true;
}

static CliReader *
reader_new (CliDemuxer *demuxer, const CliSelection *selection, unsigned rate_hz, GError **error)
{
  g_autoptr (CliReader) reader = g_new0 (CliReader, 1);
  CliAudioInfo *info = &reader->info;

  reader->demuxer = demuxer;
  reader->selection = *selection;
  reader->drained = true;
  reader->block = g_array_sized_new (FALSE, TRUE, sizeof (float), BLOCK_FRAMES);
  for (unsigned i = 0; !demuxer->reads_all && i < demuxer->stream_count; i++)
    if (demuxer->format->streams[i] != demuxer->track)
      demuxer->format->streams[i]->discard = AVDISCARD_ALL;
  if (!(reader->decoder = cli_decoder_new (demuxer, error)))
    return NULL;
  cli_decoder_skip (reader->decoder, selection->start_s - LEAD_IN_S);
  if (!cli_decoder_next (reader->decoder, &reader->next, error) ||
      !cli_picks_check (selection, demuxer, reader->next.frame->ch_layout.nb_channels, error))
    return NULL;
  info->own_rate_hz = (unsigned) reader->next.frame->sample_rate;
  info->rate_hz =
      rate_hz ? rate_hz : CLAMP (info->own_rate_hz, STAGE_MIN_RATE_HZ, STAGE_MAX_RATE_HZ);
  info->bits = cli_decoder_bits (reader->decoder);
  info->start_s = reader->next.time_s;
  reader->wanted_frames =
      MAX (frames_in (reader, selection->duration_s > 0 ? selection->duration_s : INFINITY), 1);
  if (!go_to_start (reader, error))
    return NULL;
  info->stated = reader->stated;
  info->widest = reader->own_layout = reader->picks.layout;
  cli_reader_mix_into (reader, reader->own_layout);
  return g_steal_pointer (&reader);
}

CliReader *
cli_reader_new (CliDemuxer *demuxer, unsigned rate_hz, const char *label, GError **error)
{
  CliAmbisonics ambisonics = cli_ambisonics_find (demuxer, demuxer->track);
  CliReader *reader = cli_ambisonics_check (ambisonics, true, demuxer->file->name, error)
      ? reader_new (demuxer, &(CliSelection){ 0 }, rate_hz, error)
      : NULL;

  if (reader) {
    reader->info.is_ambisonic = ambisonics != CLI_AMBISONICS_NONE;
    reader->progress = label ? cli_progress_new (label) : NULL;
  }
  return reader;
}

CliReader *
cli_reader_new_selected (
    CliDemuxer *demuxer, const CliSelection *selection, unsigned rate_hz, GError **error)
{
  return cli_ambisonics_check (cli_ambisonics_find (demuxer, demuxer->track),
             selection->channel_count > 0, demuxer->file->name, error)
      ? reader_new (demuxer, selection, rate_hz, error)
      : NULL;
}

void
cli_reader_free (CliReader *reader)
{
  av_frame_free (&reader->next.frame);
  g_clear_pointer (&reader->resampler, cli_resampler_free);
  cli_decoder_free (reader->decoder);
  g_clear_pointer (&reader->progress, cli_progress_free);
  g_array_unref (reader->block);
  g_free (reader);
}

const CliAudioInfo *
cli_reader_info (const CliReader *reader)
{
  return &reader->info;
}

void
cli_reader_mix_into (CliReader *reader, StageLayout layout)
{
  reader->info.layout = layout;
  cli_channels_fold (reader->own_layout, layout, reader->gains);
}

void
cli_reader_follow_layout (CliReader *reader)
{
  reader->follows_layout = true;
}

static void
change_layout (CliReader *reader)
{
  CliAudioInfo *info = &reader->info;

  reader->own_layout = reader->picks.layout;
  info->changes_layout = true;
  if (reader->own_layout.channels > info->widest.channels)
    info->widest = reader->own_layout;
  cli_reader_mix_into (reader, reader->follows_layout ? reader->own_layout : info->layout);
}

static inline float
tamed (float sample)
{
  if (G_LIKELY (fabsf (sample) <= STAGE_MAX_SAMPLE))
    return sample;
  return isfinite (sample) ? copysignf (STAGE_MAX_SAMPLE, sample) : 0;
}

static void
place_channels (const CliReader *reader, float *out, size_t frames)
{
  StageLayout from = reader->own_layout, to = reader->info.layout;
  const float *in = reader->piece.samples;
  unsigned stride = reader->piece.channels;

  for (unsigned c = 0; c < from.channels; c++) {
    unsigned source = reader->picks.sources[c], place = reader->picks.places[c];

    for (unsigned d = 0; source < stride && d < to.channels; d++) {
      float gain = stage_layout_equal (from, to) ? (float) (d == place) : reader->gains[place][d];

      for (size_t i = 0; gain != 0 && i < frames; i++)
        out[i * to.channels + d] += gain * tamed (in[i * stride + source]);
    }
  }
}

/* Returns how many frames. */
static size_t
append_piece (CliReader *reader)
{
  size_t frames = MIN (reader->piece.frames, reader->wanted_frames - reader->given_frames);
  guint start = reader->block->len;

  frames = MIN (frames, BLOCK_FRAMES);
  g_array_set_size (reader->block, start + (guint) frames * reader->info.layout.channels);
  if (reader->piece.samples)
    place_channels (reader, &g_array_index (reader->block, float, start), frames);
  cli_tally_add (&reader->tally, &reader->stated, frames);
  reader->info.stated = reader->tally.most;
  drop_frames (&reader->piece, frames);
  reader->given_frames += frames;
  return frames;
}

/* An excerpt ends with its duration or with the file, whichever comes first. */
static double
progress_of (const CliReader *reader)
{
  gint64 total = reader->demuxer->file->size - reader->start_byte;
  gint64 done = avio_tell (reader->demuxer->io) - reader->start_byte;
  double of_duration = (double) reader->given_frames / (double) reader->wanted_frames;

  return fmin (fmax (of_duration, total > 0 ? (double) done / (double) total : 0), 1);
}

bool
cli_reader_next (CliReader *reader, CliBlock *block, GError **error)
{
  size_t frames = 0;

  *block = (CliBlock){ 0 };
  g_array_set_size (reader->block, 0);
  while (frames < BLOCK_FRAMES && reader->given_frames < reader->wanted_frames) {
    if (!fill_piece (reader, error))
      return false;

    bool changes = !stage_layout_equal (reader->picks.layout, reader->own_layout);
    if (reader->ended || (changes && frames > 0))
      break;
    if (changes)
      change_layout (reader);
    frames += append_piece (reader);
  }
  *block = (CliBlock){ (const float *) reader->block->data, frames, .is_end = frames == 0,
    .progress = frames == 0 ? 1 : progress_of (reader) };
  reader->info.damaged_packets = reader->next.damaged_packets;
  if (block->is_end)
    g_clear_pointer (&reader->progress, cli_progress_free);
  if (reader->progress)
    cli_progress_set (reader->progress, block->progress);
  return !block->is_end;
}
