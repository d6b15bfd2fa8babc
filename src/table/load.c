#include "table/load.h"

#include "table/format.h"
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK = 1 << 20, GZIP_ONLY = 16 + MAX_WBITS };

/* zlib's own gzread would pass over whatever follows a member, such as a damaged second one. */
typedef struct {
  const table_reader *reader;
  int descriptor;
  bool gzip, within_member, ended;
  z_stream stream; /* its input and output serve plain files too */
  unsigned char input[1 << 15];
} byte_source;

static shoal_status refill(byte_source *source) {
  z_stream *stream = &source->stream;
  stream->next_in = source->input;
  while (!source->ended && stream->avail_in < sizeof source->input) {
    ssize_t count = read(source->descriptor, source->input + stream->avail_in,
                         sizeof source->input - stream->avail_in);
    if (count < 0 && errno != EINTR)
      return reader_refuse(source->reader, 0, "cannot read it: %s", strerror(errno));
    source->ended = count == 0;
    stream->avail_in += count > 0 ? (uInt)count : 0;
  }
  return SHOAL_OK;
}

static void copy_input(z_stream *stream) {
  uInt count = stream->avail_in < stream->avail_out ? stream->avail_in : stream->avail_out;
  stream->next_out = mempcpy(stream->next_out, stream->next_in, count);
  stream->next_in += count;
  stream->avail_in -= count;
  stream->avail_out -= count;
}

static shoal_status expand_input(byte_source *source) {
  z_stream *stream = &source->stream;
  if (!source->within_member && *stream->next_in == 0) { /* padding, as gzip allows */
    stream->next_in++;
    stream->avail_in--;
    return SHOAL_OK;
  }
  int outcome = inflate(stream, Z_NO_FLUSH);
  source->within_member = outcome != Z_STREAM_END;
  if (outcome == Z_STREAM_END)
    outcome = inflateReset(stream);
  if (outcome == Z_MEM_ERROR)
    return reader_no_memory(source->reader);
  if (outcome == Z_BUF_ERROR)
    return reader_refuse(source->reader, 0,
                         "its gzip data are cut short; was it copied or downloaded whole?");
  return outcome == Z_OK ? SHOAL_OK
                         : reader_refuse(source->reader, 0, "its gzip data are damaged (%s)",
                                         stream->msg ? stream->msg : "unknown cause");
}

/* Adds CHUNK bytes to `text`, or fewer at the end of the file. */
static shoal_status append_chunk(byte_source *source, file_text *text, size_t *capacity) {
  char *bytes = grown(text->bytes, capacity, text->size + CHUNK + 1, 1);
  if (!bytes)
    return reader_no_memory(source->reader);
  text->bytes = bytes;
  z_stream *stream = &source->stream;
  stream->next_out = (Bytef *)bytes + text->size;
  stream->avail_out = CHUNK;
  shoal_status status = SHOAL_OK;
  while (status == SHOAL_OK && stream->avail_out > 0) {
    if (stream->avail_in == 0 && !source->ended)
      status = refill(source);
    else if (stream->avail_in == 0 && !source->within_member)
      break;
    else if (source->gzip)
      status = expand_input(source);
    else
      copy_input(stream);
  }
  text->size += CHUNK - stream->avail_out;
  bytes[text->size] = '\0';
  return status;
}

static shoal_status check_size(const table_reader *reader, int64_t bytes) {
  if (bytes > MAX_FILE_BYTES)
    return reader_refuse(reader, 0, "it is larger than the limit of %d GiB",
                         (int)(MAX_FILE_BYTES >> 30));
  return reader_require_memory(reader, 3.0 * (double)bytes);
}

typedef struct {
  int64_t feeds, returns; /* a line ends in either or both */
  int64_t length;         /* of the last line */
} line_count;

static shoal_status check_lines(const table_reader *reader, const char *bytes, size_t size,
                                line_count *seen) {
  for (size_t i = 0; i < size && seen->length <= MAX_LINE_BYTES; i++) {
    seen->feeds += bytes[i] == '\n';
    seen->returns += bytes[i] == '\r';
    seen->length = bytes[i] == '\n' || bytes[i] == '\r' ? 0 : seen->length + 1;
  }
  int64_t lines = seen->feeds ? seen->feeds : seen->returns;
  if (lines > MAX_LINES || seen->returns > 2 * (int64_t)MAX_LINES)
    return reader_refuse(reader, 0, "it has more than the limit of %d lines", MAX_LINES);
  if (seen->length > MAX_LINE_BYTES)
    return reader_refuse(reader, (int)lines + 1, "the line is longer than the limit of %d MiB",
                         MAX_LINE_BYTES >> 20);
  return SHOAL_OK;
}

static shoal_status check_format(const byte_source *source, const char *format) {
  return format ? reader_refuse(source->reader, 0, "%sit is %s",
                                source->gzip ? "under its gzip compression, " : "", format)
                : SHOAL_OK;
}

static shoal_status read_chunks(byte_source *source, file_text *text) {
  struct stat about;
  int64_t stored = fstat(source->descriptor, &about) == 0 ? about.st_size : 0;
  size_t capacity = 0;
  line_count seen = {0};
  shoal_status status = SHOAL_OK;
  for (size_t done = 0; status == SHOAL_OK && done == text->size; done += CHUNK) {
    status = append_chunk(source, text, &capacity);
    if (status == SHOAL_OK && done == 0)
      status = check_format(source, format_of_start(text));
    if (status == SHOAL_OK)
      status = check_size(source->reader, done == 0 ? stored : (int64_t)text->size);
    if (status == SHOAL_OK)
      status = check_lines(source->reader, text->bytes + done, text->size - done, &seen);
  }
  return status == SHOAL_OK ? check_format(source, format_of_text(text)) : status;
}

shoal_status load_text(const table_reader *reader, int descriptor, file_text *text) {
  byte_source source = {.reader = reader, .descriptor = descriptor};
  shoal_status status = refill(&source);
  if (status != SHOAL_OK)
    return status;
  source.gzip = source.stream.avail_in >= 2 && memcmp(source.input, "\x1F\x8B", 2) == 0;
  if (source.gzip && inflateInit2(&source.stream, GZIP_ONLY) != Z_OK)
    return reader_no_memory(reader);
  status = read_chunks(&source, text);
  if (source.gzip)
    inflateEnd(&source.stream);
  return status;
}
