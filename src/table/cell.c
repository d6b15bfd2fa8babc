#include "table/cell.h"

#include "base/number.h"
#include "table/time/date.h"
#include "table/words.h"
#include <string.h>

enum { LONGEST_NUMBER = 400 };

/* The length of the first of `choices` that starts `text`, or 0. */
static size_t prefix_among(const char *text, const char *const *choices) {
  for (; *choices; choices++)
    if (*text == **choices && strncmp(text, *choices, strlen(*choices)) == 0)
      return strlen(*choices);
  return 0;
}

/* A hyphen, a minus sign, or the en dash that word processors put for one. */
static size_t minus_length(const char *text) {
  static const char *const signs[] = {"-", "\u2212", "\u2013", NULL};
  return prefix_among(text, signs);
}

static size_t separator_length(const char *text, char mark) {
  static const char *const separators[] = {" ", "'", "\u00A0", "\u2009", "\u202F", "\u2019", NULL};
  return *text == (mark == '.' ? ',' : '.') ? 1 : prefix_among(text, separators);
}

/* A number being copied into C's spelling. No step writes more than one byte over what it reads. */
typedef struct {
  const char *in;
  char *out;
} respelling;

static int copy_digits(respelling *number) {
  int count = 0;
  for (; is_digit(*number->in); count++)
    *number->out++ = *number->in++;
  return count;
}

static bool copy_sign(respelling *number) {
  size_t minus = minus_length(number->in);
  if (minus)
    *number->out++ = '-';
  size_t length = minus ? minus : *number->in == '+';
  number->in += length;
  return length > 0;
}

/* Returns the count of digits, or -1 if they are grouped in anything but threes. */
static int copy_whole_part(respelling *number, char mark) {
  bool zero_first = *number->in == '0';
  int digits = copy_digits(number);
  if (digits == 0 || digits > 3 || zero_first)
    return digits;
  const char *first = number->in;
  size_t length = separator_length(first, mark);
  while (length && strncmp(number->in, first, length) == 0) {
    number->in += length;
    if (copy_digits(number) != 3)
      return -1;
  }
  return digits;
}

/* Fortran writes D for E, and leaves the letter out before an exponent of three digits. */
static bool copy_exponent(respelling *number, bool has_fraction) {
  bool lettered = strchr("eEdD", *number->in) != NULL;
  number->in += lettered;
  *number->out++ = 'e';
  bool has_sign = copy_sign(number);
  int digits = copy_digits(number);
  return lettered ? digits > 0 : has_fraction && has_sign && digits == 3;
}

/* Up to 15 digits and a power of ten are both exact, so their quotient is rounded as strtod would
 * round it, in a fraction of the time. */
static double short_decimal(const char *plain, int places) {
  double digits = 0;
  double power = 1;
  for (const char *at = plain; *at; at++)
    digits = is_digit(*at) ? 10 * digits + (*at - '0') : digits;
  while (places-- > 0)
    power *= 10;
  return (*plain == '-' ? -digits : digits) / power;
}

bool cell_number(const char *text, char mark, double *value) {
  char plain[LONGEST_NUMBER + 2];
  if (strnlen(text, LONGEST_NUMBER + 1) > LONGEST_NUMBER)
    return false;
  respelling number = {text, plain};
  copy_sign(&number);
  int whole = copy_whole_part(&number, mark);
  int fraction = 0;
  if (*number.in == mark) {
    number.in++;
    *number.out++ = '.';
    fraction = copy_digits(&number);
    if (mark == ',' && fraction == 0)
      return false;
  }
  if (whole < 0 || whole + fraction == 0)
    return false;
  bool is_short = !*number.in && number.out - plain <= 15;
  if (*number.in && (!copy_exponent(&number, fraction > 0) || *number.in))
    return false;
  *number.out = '\0';
  if (value)
    *value = is_short ? short_decimal(plain, fraction) : number_of(plain);
  return true;
}

bool cell_is_missing(const char *text, const char *more_missing) {
  for (const char *item = more_missing; item && *item;) {
    item += strspn(item, ", ");
    size_t length = strcspn(item, ",");
    if (strncmp(text, item, length) == 0 && !text[length])
      return true;
    item += length;
  }
  if (is_digit(text[text[0] == '-']) || strcmp(text, "Na") == 0) /* sodium */
    return false;
  return !*text || is_one_of(text, strlen(text), "NA NaN -NaN +NaN N/A #N/A <NA> n.a. NULL None");
}

bool cell_may_mean_zero(const char *mark) {
  return is_one_of(mark, strlen(mark), "- -- \u2212 \u2013 \u2014");
}

bool cell_is_mark(const char *text) {
  return !is_letter(*text) && !is_digit(*text) &&
         (cell_may_mean_zero(text) || is_one_of(text, strlen(text), ". .. ... \u2026 : --- ? \\N"));
}

bool cell_logical(const char *text, double *value) {
  if (!is_letter(*text) || !is_one_of(text, strlen(text), "true false"))
    return false;
  if (value)
    *value = strlen(text) == strlen("true");
  return true;
}

bool cell_is_infinite(const char *text) {
  text += *text == '+' ? 1 : minus_length(text);
  return is_one_of(text, strlen(text), "inf infinity \u221E");
}

cell_kind cell_classify(const char *text, const char *more_missing) {
  if (!*text)
    return CELL_EMPTY;
  if (cell_is_missing(text, more_missing))
    return CELL_MISSING;
  if (cell_number(text, '.', NULL) || cell_number(text, ',', NULL) || cell_is_infinite(text))
    return CELL_NUMBER;
  if (cell_is_mark(text))
    return CELL_MARK;
  written_date date;
  return date_scan(text, &date) ? CELL_DATE : CELL_TEXT;
}

bool cell_starts_with_error(const char *text) {
  static const char *const errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                       "#NAME?", "#NUM!",   "#NULL!",  NULL};
  return prefix_among(text, errors) > 0;
}

bool cell_resembles_number(const char *text) {
  static const char *const currencies[] = {"$", "\u00A3", "\u20AC", NULL};
  if (cell_starts_with_error(text) || (*text && !text[strspn(text, "*-?.#")]))
    return true;
  text += prefix_among(text, currencies);
  text += strspn(text, "<>=~(+-.\" ");
  int letters = 0;
  for (const char *at = text; *at; at++)
    letters += is_letter(*at);
  return is_digit(*text) && letters <= 4;
}

bool cell_is_words(const char *text, const char *more_missing) {
  return cell_classify(text, more_missing) == CELL_TEXT && !cell_resembles_number(text) &&
         !cell_logical(text, NULL);
}

static bool is_iso_date(const char *text) {
  written_date date;
  double days = 0;
  return strlen(text) == strlen("2000-01-31") && text[4] == '-' && text[7] == '-' &&
         date_scan(text, &date) && date_days(&date, ORDER_YMD, &days);
}

/* "MARCH1" and "Sep 2" become dates. */
static bool is_month_and_number(const char *text) {
  size_t letters = word_length(text);
  const char *rest = text + letters;
  return month_named(text, letters) && is_digit(rest[strspn(rest, " -./,")]);
}

bool cell_needs_guard(const char *text) {
  static const char *const starts[] = {"\uFF1D", "\uFF0B", "\uFF0D", "\uFF20",
                                       "\u00A3", "\u20AC", NULL};
  text += strspn(text, " ");
  if (!*text || is_iso_date(text))
    return false;
  return strchr("=+-@\t\r\n'#%$(.,", *text) || is_digit(*text) || prefix_among(text, starts) ||
         is_month_and_number(text) || cell_logical(text, NULL);
}
