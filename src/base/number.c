#include "base/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static locale_t plain_locale;

/* The C library hands out one static object for "C", so this cannot fail and needs no freeing. */
__attribute__((constructor)) static void find_plain_locale(void) {
  plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

static number_text spell(double value, int digits, int most_digits) {
  number_text spelt;
  locale_t previous = uselocale(plain_locale);
  do
    snprintf(spelt.text, sizeof spelt.text, "%.*g", digits, value);
  while (digits++ < most_digits && strtod(spelt.text, NULL) != value);
  uselocale(previous);
  return spelt;
}

number_text number_spell(double value) {
  return spell(value, 15, 17);
}

number_text number_spell_rounded(double value, int digits) {
  return spell(value, digits, digits);
}

number_text number_spell_bytes(double bytes) {
  const char *prefix = "kMGTPE";
  for (bytes /= 1000; bytes >= 999.5 && prefix[1]; prefix++)
    bytes /= 1000;
  number_text made;
  (void)snprintf(made.text, sizeof made.text, "%.20s %cB", number_spell_rounded(bytes, 3).text,
                 *prefix);
  return made;
}

bool number_scan(const char **cursor, double *value) {
  char *end = NULL;
  *value = strtod_l(*cursor, &end, plain_locale);
  bool found = end != *cursor;
  *cursor = end;
  return found;
}

bool number_read(const char **cursor, double *value) {
  const char *end = *cursor;
  if (!number_scan(&end, value) || !isfinite(*value))
    return false;
  *cursor = end + strspn(end, " \t");
  return true;
}

double number_of(const char *text) {
  double value = 0;
  return number_scan(&text, &value) && !*text ? value : NAN;
}
