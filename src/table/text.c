#include "table/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static const char *marked_encoding(const file_text *text) {
  static const struct {
    const char *bytes;
    size_t size;
    const char *encoding;
  } marks[] = {{"\xEF\xBB\xBF", 3, "UTF-8"},
               {"\xFF\xFE\0\0", 4, "UTF-32LE"},
               {"\0\0\xFE\xFF", 4, "UTF-32BE"},
               {"\xFF\xFE", 2, "UTF-16LE"},
               {"\xFE\xFF", 2, "UTF-16BE"}};
  for (size_t i = 0; i < COUNT_OF(marks); i++)
    if (text->size >= marks[i].size && memcmp(text->bytes, marks[i].bytes, marks[i].size) == 0)
      return marks[i].encoding;
  return NULL;
}

/* The size of the character at `at`, or 0 if it is malformed, overlong or a surrogate. */
static size_t utf8_character(const unsigned char *at, size_t left) {
  if (at[0] < 0x80)
    return 1;
  size_t size = 2 + (size_t)(at[0] >= 0xE0) + (size_t)(at[0] >= 0xF0);
  if (at[0] < 0xC2 || at[0] > 0xF4 || size > left)
    return 0;
  for (size_t i = 1; i < size; i++)
    if ((at[i] & 0xC0) != 0x80)
      return 0;
  bool out_of_range = (at[0] == 0xE0 && at[1] < 0xA0) || (at[0] == 0xED && at[1] > 0x9F) ||
                      (at[0] == 0xF0 && at[1] < 0x90) || (at[0] == 0xF4 && at[1] > 0x8F);
  return out_of_range ? 0 : size;
}

size_t utf8_prefix(const char *bytes, size_t size) {
  size_t done = 0;
  for (size_t step = 1; step && done < size; done += step)
    step = utf8_character((const unsigned char *)bytes + done, size - done);
  return done;
}

static int line_at(const char *bytes, size_t offset) {
  int line = 1;
  for (size_t i = 0; i < offset; i++)
    line += bytes[i] == '\n' || (bytes[i] == '\r' && i + 1 < offset && bytes[i + 1] != '\n');
  return line;
}

/* A table is mostly ASCII, so without a mark UTF-16 shows as a zero in every other byte. */
static const char *unmarked_utf16(const file_text *text) {
  size_t pairs = (text->size < 4096 ? text->size : 4096) / 2;
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < 2 * pairs; i++)
    zeros[i % 2] += text->bytes[i] == '\0';
  if (2 * zeros[1] > pairs && 8 * zeros[0] < pairs)
    return "UTF-16LE";
  return 2 * zeros[0] > pairs && 8 * zeros[1] < pairs ? "UTF-16BE" : NULL;
}

/* When the encoding is a guess, bytes that it lacks become U+FFFD and not an error. */
static shoal_status run_converter(const table_reader *reader, iconv_t converter,
                                  const char *encoding, bool guessed, const file_text *text,
                                  file_text *result) {
  static const char replacement[] = "\xEF\xBF\xBD";
  char *in = text->bytes;
  size_t in_left = text->size;
  size_t capacity = 0;
  do {
    char *bytes = grown(result->bytes, &capacity, result->size + in_left + 64, 1);
    if (!bytes)
      return reader_no_memory(reader);
    result->bytes = bytes;
    char *out = bytes + result->size;
    size_t out_left = capacity - result->size - sizeof replacement;
    bool stuck = iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 && errno != E2BIG;
    if (stuck && !guessed)
      return reader_refuse(reader, line_at(bytes, (size_t)(out - bytes)),
                           "the text is not valid %s; is the file whole, and --encoding right?",
                           encoding);
    if (stuck) {
      out = stpcpy(out, replacement);
      in++;
      in_left--;
    }
    *out = '\0';
    result->size = (size_t)(out - bytes);
  } while (in_left > 0);
  return SHOAL_OK;
}

static shoal_status convert(const table_reader *reader, const char *encoding, bool guessed,
                            file_text *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return reader_refuse(reader, 0, "the encoding '%s' is unknown; iconv --list names the others",
                         excerpt_of(encoding).text);
  file_text result = {0};
  shoal_status status = run_converter(reader, converter, encoding, guessed, text, &result);
  iconv_close(converter);
  free(text->bytes);
  *text = result;
  return status;
}

static shoal_status to_utf8(const table_reader *reader, file_text *text) {
  const char *encoding = marked_encoding(text);
  if (!encoding)
    encoding = reader->options.encoding ? reader->options.encoding : unmarked_utf16(text);
  if (encoding)
    return convert(reader, encoding, false, text);
  size_t valid = utf8_prefix(text->bytes, text->size);
  if (valid == text->size || memchr(text->bytes, '\0', text->size))
    return SHOAL_OK;
  /* Digits are the same in every code page, so a wrong guess can only garble names and labels. */
  reader_note(reader,
              "line %d is not UTF-8, so the file was read as windows-1252; give --encoding if "
              "names or labels come out wrong",
              line_at(text->bytes, valid));
  return convert(reader, "WINDOWS-1252", true, text);
}

/* Drops byte-order marks (joined files have several) and the end-of-file mark of DOS. CR CR LF,
 * which Python's csv module writes on Windows, is one line end. */
static void tidy_lines(file_text *text) {
  char *out = text->bytes;
  for (const char *in = text->bytes; *in; in++) {
    if (*in == '\r') {
      in += strncmp(in, "\r\r\n", 3) == 0 ? 2 : in[1] == '\n';
      *out++ = '\n';
    } else if (*in == '\xEF' && strncmp(in, "\xEF\xBB\xBF", 3) == 0) {
      in += 2;
    } else if (*in == '\xC2' && in[1] == '\x85') {
      in++;
      *out++ = '\n';
    } else if (*in != '\x1A' && *in != '\f') {
      *out++ = *in;
    }
  }
  *out = '\0';
  text->size = (size_t)(out - text->bytes);
}

shoal_status text_decode(const table_reader *reader, file_text *text) {
  shoal_status status = to_utf8(reader, text);
  if (status != SHOAL_OK)
    return status;
  size_t length = strlen(text->bytes);
  if (length < text->size)
    return reader_refuse(reader, line_at(text->bytes, length),
                         "there is a NUL byte, so the file is damaged or is not text");
  tidy_lines(text);
  if (!text->bytes[strspn(text->bytes, " \t\n")])
    return reader_refuse(reader, 0, "it is empty");
  return SHOAL_OK;
}
