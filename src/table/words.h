/* Digits, letters, words and lines of ASCII. The caller's locale plays no part. */
#ifndef SHOAL_TABLE_WORDS_H
#define SHOAL_TABLE_WORDS_H

#include <stdbool.h>
#include <string.h>

static inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline size_t word_length(const char *at) {
  size_t length = 0;
  while (is_letter(at[length]))
    length++;
  return length;
}

static inline const char *next_line(const char *at) {
  at = strchrnul(at, '\n');
  return at + (*at == '\n');
}

/* Moves *at, which may be NULL, past any `gaps`, and returns the length of the item there. */
static inline size_t next_item(const char **at, const char *gaps) {
  if (!*at)
    return 0;
  *at += strspn(*at, gaps);
  return strcspn(*at, gaps);
}

/* Whether `option` was given, as `word`. */
bool option_is(const char *option, const char *word);

/* Whether `word` is among the blank-separated `words`, in any ASCII case. */
bool is_one_of(const char *word, size_t length, const char *words);

#endif
