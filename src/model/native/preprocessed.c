#include "model/native/preprocessed.h"
#include <ctype.h>
#include <string.h>

static bool is_in_word(char character) {
  return isalnum((unsigned char)character) || character == '_' || character & 0x80;
}

/* A word, a literal in quotes, an arrow, a whole directive, or else one character. */
static size_t token_length(const char *at) {
  size_t length = 1;
  if (*at == '#')
    return strcspn(at, "\n");
  if (*at == '"' || *at == '\'') {
    while (at[length] && at[length] != *at && at[length] != '\n')
      length += at[length] == '\\' && at[length + 1] ? 2 : 1;
    return length + (at[length] == *at);
  }
  while (is_in_word(*at) && is_in_word(at[length]))
    length++;
  return length + (strncmp(at, "->", 2) == 0);
}

static bool is(const char *token, size_t length, const char *word) {
  return length == strlen(word) && memcmp(token, word, length) == 0;
}

bool preprocessed_uses_time(const char *text, const char *own) {
  bool ours = false;
  bool member = false;
  for (size_t length = 0; *text; text += length) {
    length = token_length(text);
    /* As in: # 12 "model.c" */
    if (strncmp(text, "# ", 2) == 0)
      ours = memmem(text, length, own, strlen(own)) != NULL;
    if (ours || *text == '#' || isspace((unsigned char)*text))
      continue;
    if (is(text, length, "shoal_substeps") ||
        (member && (is(text, length, "gap") || is(text, length, "time"))))
      return true;
    member = is(text, length, "->") || is(text, length, ".");
  }
  return false;
}

bool preprocessed_by_clang(const char *text) {
  return strstr(text, "\n#define __clang__ ") != NULL;
}
