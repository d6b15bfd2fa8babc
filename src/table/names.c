#include "table/names.h"

#include "base/text.h"
#include "table/words.h"
#include <string.h>

static const char time_words[] =
    "time times date dates datetime timestamp year years yr quarter month week day days doy hour "
    "minute second seconds step timestep epoch jd mjd zeit datum jahr monat temps jour mois annee "
    "ann\u00E9e tiempo fecha a\u00F1o anno jaar";

static wint_t take_character(const char **at, const char *end) {
  unsigned char first = (unsigned char)*(*at)++;
  int more = (first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0);
  wint_t character = more ? first & (0x3FU >> more) : first;
  for (; more > 0 && *at < end; more--)
    character = character << 6 | ((unsigned char)*(*at)++ & 0x3FU);
  return character;
}

/* The next character that counts in a comparison, or 0 at the end. */
static wint_t take_significant(const char **at, const char *end) {
  while (*at < end) {
    wint_t character = take_character(at, end);
    if (character != 0xA0 && (character > 0x7F || !strchr(" \t\n_.\"", (int)character)))
      return text_fold_case(character);
  }
  return 0;
}

static bool spans_alike(const char *left, size_t length, const char *right) {
  const char *left_end = left + length;
  const char *right_end = right + strlen(right);
  for (;;) {
    wint_t character = take_significant(&left, left_end);
    if (character != take_significant(&right, right_end))
      return false;
    if (character == 0)
      return true;
  }
}

bool names_alike(const char *left, const char *right) {
  return spans_alike(left, strlen(left), right);
}

bool name_in_list(const char *name, const char *list) {
  while (list && *list) {
    size_t length = strcspn(list, ",");
    if (spans_alike(list, length, name))
      return true;
    list += length + (list[length] == ',');
  }
  return false;
}

bool name_is_time(const char *name) {
  size_t length = strcspn(name, " ([");
  const char *rest = name + length + strspn(name + length, " ");
  /* A capital T is as often a temperature. */
  return (!*rest || *rest == '(' || *rest == '[') &&
         (is_one_of(name, length, time_words) || (length == 1 && *name == 't'));
}

bool name_mentions_time(const char *name) {
  if (strcmp(name, "T") == 0)
    return true;
  while (*name) {
    size_t length = strcspn(name, " _.-/([");
    if (is_one_of(name, length, time_words))
      return true;
    if (is_one_of(name, length, "per") || name[length] == '/')
      return false;
    name += length + (name[length] != '\0');
  }
  return false;
}

bool name_has_word(const char *name, const char *words) {
  for (; *name; name += word_length(name) + !is_letter(*name))
    if (is_letter(*name) && is_one_of(name, word_length(name), words))
      return true;
  return false;
}

bool name_is_observation(const char *name) {
  return (*name == 'y' || *name == 'Y') && !name[1 + strspn(name + 1, "_0123456789")];
}
