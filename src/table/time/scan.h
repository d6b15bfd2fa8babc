/* Each of these moves *at past what it finds. */
#ifndef SHOAL_TABLE_TIME_SCAN_H
#define SHOAL_TABLE_TIME_SCAN_H

#include "table/words.h"

/* Returns the count of digits read, which is at most `most`. */
static inline int take_digits(const char **at, int most, int *value) {
  int count = 0;
  for (*value = 0; count < most && is_digit(**at); count++)
    *value = *value * 10 + *(*at)++ - '0';
  return count;
}

static inline bool take(const char **at, char wanted) {
  bool found = **at == wanted;
  *at += found;
  return found;
}

/* One of the blank-separated `words`, after any blanks. */
static inline bool take_word(const char **at, const char *words) {
  const char *word = *at;
  while (*word == ' ')
    word++;
  size_t length = word_length(word);
  bool found = length > 0 && is_one_of(word, length, words);
  if (found)
    *at = word + length;
  return found;
}

#endif
