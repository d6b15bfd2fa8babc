#include "table/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

shoal_status reader_refuse(const table_reader *reader, int line, const char *format, ...) {
  char cause[MESSAGE_SIZE / 2];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  if (line == 0)
    context_fail(reader->context, SHOAL_BAD_INPUT, "%s: %s", reader->name, cause);
  else
    context_fail(reader->context, SHOAL_BAD_INPUT, "%s, %s %d: %s", reader->name, reader->unit,
                 line, cause);
  return SHOAL_BAD_INPUT;
}

__attribute__((format(printf, 3, 0))) static void tell(const table_reader *reader,
                                                       void (*listener)(const char *, void *),
                                                       const char *format, va_list arguments) {
  if (!listener)
    return;
  char text[MESSAGE_SIZE];
  (void)snprintf(text, sizeof text / 2, "%s: ", reader->name);
  size_t used = strlen(text);
  (void)vsnprintf(text + used, sizeof text - used, format, arguments);
  listener(text, reader->options.user);
}

void reader_note(const table_reader *reader, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(reader, reader->options.note, format, arguments);
  va_end(arguments);
}

void reader_warn(const table_reader *reader, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(reader, reader->options.warn ? reader->options.warn : reader->options.note, format,
       arguments);
  va_end(arguments);
}

table_reader reader_beside(const table_reader *data, const char *path, table_role role) {
  table_reader beside = {data->context, data->options, path, "line", role};
  shoal_table_options *own = &beside.options;
  own->columns = own->time = own->dataset = own->delimiter = own->header = own->blank_lines = NULL;
  own->preferred_count = 0;
  own->by_name = own->timed = own->design = false;
  return beside;
}

shoal_status reader_no_memory(const table_reader *reader) {
  context_fail(reader->context, SHOAL_NO_MEMORY, "%s: out of memory while reading", reader->name);
  return SHOAL_NO_MEMORY;
}

shoal_status reader_require_memory(const table_reader *reader, double bytes) {
  double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  if (bytes <= installed)
    return SHOAL_OK;
  return context_fail(reader->context, SHOAL_NO_MEMORY,
                      "%s: reading it takes about %.0f MB of memory, and this machine has %.0f MB",
                      reader->name, bytes / 1e6, installed / 1e6);
}

excerpt excerpt_of(const char *text) {
  excerpt shown = {{0}};
  size_t length = strnlen(text, sizeof shown.text);
  bool cut = length == sizeof shown.text;
  if (cut) {
    length -= sizeof "...";
    while (length > 0 && ((unsigned char)text[length] & 0xC0) == 0x80)
      length--;
    memcpy(shown.text + length, "...", sizeof "...");
  }
  for (size_t i = 0; i < length; i++) {
    shown.text[i] = text[i];
    if ((unsigned char)text[i] < ' ' || text[i] == 0x7F)
      shown.text[i] = ' ';
  }
  return shown;
}

void listing_add(listing *list, const char *item) {
  size_t used = strlen(list->text);
  const size_t enough = sizeof list->text - sizeof(excerpt) - sizeof ", , ...";
  if (used < enough) {
    excerpt shown = excerpt_of(item);
    (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", list->count ? ", " : "",
                   shown.text);
  } else if (strcmp(list->text + used - 3, "...") != 0) {
    memcpy(list->text + used, ", ...", sizeof ", ...");
  }
  list->count++;
}

void *grown(void *array, size_t *capacity, size_t needed, size_t item_size) {
  if (needed <= *capacity)
    return array;
  size_t larger = needed + needed / 2 + 64;
  void *moved = reallocarray(array, larger, item_size);
  if (moved)
    *capacity = larger;
  return moved;
}
