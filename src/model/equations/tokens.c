#include "model/equations/tokens.h"

#include "base/calendar.h"
#include "base/number.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LONGEST_NUMBER 400

/* Each comes before those that it starts with. */
static const char *const SIGNS[] = {"<=", ">=", "==", "!=", "<", ">", "=", "~", "+", "-", "*",
                                    "/",  "^",  "(",  ")",  "[", "]", "{", "}", ",", ":", "'"};

/* What other languages and word processors write, and what to write here. */
static const struct {
  const char *theirs;
  const char *advice;
} FOREIGN[] = {{"**", "write ^ for a power"},
               {"&", "write 'and'"},
               {"|", "write 'or'"},
               {"!", "write 'not'"},
               {"%", "write mod(a, b) for a remainder"},
               {"//", "a comment starts with #"},
               {"/*", "a comment starts with #"},
               {";", "write one statement to a line"},
               {"?", "write if(condition, yes, no)"},
               {"\\", "a line goes on while a bracket is open"},
               {"\u2212", "write the keyboard's -"},
               {"\u2013", "write the keyboard's -"},
               {"\u2019", "write the keyboard's '"},
               {"\u2032", "write the keyboard's '"},
               {"\u201c", "write the keyboard's \""},
               {"\u00d7", "write *"},
               {"\u00b7", "write *"},
               {"\u2264", "write <="},
               {"\u2265", "write >="}};

typedef struct {
  translation *work;
  const char *text;
  token *tokens;
  int count;
  int open[DEEPEST_NESTING]; /* the offsets of the brackets that are open */
  int depth;
} scanner;

static bool starts_with(const char *text, const char *start) {
  return strncmp(text, start, strlen(start)) == 0;
}

/* The bytes of the letter at `at`, or 0. Beyond ASCII, letters are those of UTF-8 from U+00C0 to
 * U+1FFF, which take in Greek and Cyrillic, and from U+3040 to U+D7FF, which take in Chinese. */
static int letter_length(const char *at) {
  const unsigned char *byte = (const unsigned char *)at;
  if ((byte[0] | 0x20) >= 'a' && (byte[0] | 0x20) <= 'z')
    return 1;
  if (byte[0] < 0xc3 || byte[0] > 0xed || (byte[1] & 0xc0) != 0x80)
    return 0;
  if (byte[0] < 0xe0)
    return byte[0] == 0xc3 && (byte[1] & 0xdf) == 0x97 ? 0 : 2; /* not the signs × and ÷ */
  if ((byte[2] & 0xc0) != 0x80)
    return 0;
  int code = (byte[0] & 0xf) << 12 | (byte[1] & 0x3f) << 6 | (byte[2] & 0x3f);
  return (code >= 0x800 && code < 0x2000) || (code >= 0x3040 && code < 0xd800) ? 3 : 0;
}

static int name_length(const char *start) {
  const char *at = start;
  for (int step = letter_length(at); step > 0;) {
    at += step;
    step = *at && strchr(DIGITS "_", *at) ? 1 : letter_length(at);
  }
  return (int)(at - start);
}

static int number_length(const char *start) {
  const char *at = start + strspn(start, DIGITS);
  if (*at == '.')
    at += 1 + strspn(at + 1, DIGITS);
  if (at == start || (at == start + 1 && *start == '.'))
    return 0;
  if (*at == 'e' || *at == 'E') {
    const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');
    size_t digits = strspn(exponent, DIGITS);
    at = digits ? exponent + digits : at;
  }
  return (int)(at - start);
}

static void read_number(scanner *self, token *made) {
  char spelled[LONGEST_NUMBER + 1] = "";
  if (made->length > LONGEST_NUMBER)
    reject(self->work, made->offset, "this number has over %d characters", LONGEST_NUMBER);
  made->number = number_of(memcpy(spelled, self->text + made->offset, (size_t)made->length));
  if (!isfinite(made->number))
    reject(self->work, made->offset, "this number is too large; the largest is about 1.8e308");
}

/* YYYY-MM-DD would otherwise be two subtractions. */
static bool is_date(const char *at) {
  return strspn(at, DIGITS) == 4 && at[4] == '-' && strspn(at + 5, DIGITS) == 2 && at[7] == '-' &&
         number_length(at + 8) == 2 && strspn(at + 8, DIGITS) == 2;
}

/* In days since 1970-01-01, as a table's dates are. */
static token read_date(scanner *self, int offset) {
  const char *at = self->text + offset;
  double seconds = 0;
  if (!calendar_day((int)strtol(at, NULL, 10), (int)strtol(at + 5, NULL, 10),
                    (int)strtol(at + 8, NULL, 10), &seconds))
    reject(self->work, offset, "there is no such date; a subtraction needs spaces here");
  self->work->date = self->work->date ? self->work->date : offset;
  return (token){TOKEN_NUMBER, offset, sizeof "YYYY-MM-DD" - 1, .number = seconds / SECONDS_IN_DAY};
}

static void read_sign(scanner *self, token *made) {
  const char *at = self->text + made->offset;
  for (size_t k = 0; !made->length && k < sizeof SIGNS / sizeof *SIGNS; k++)
    if (starts_with(at, SIGNS[k])) {
      made->spelling = SIGNS[k];
      made->length = (int)strlen(SIGNS[k]);
    }
  for (size_t k = 0; k < sizeof FOREIGN / sizeof *FOREIGN; k++)
    if (starts_with(at, FOREIGN[k].theirs) && (int)strlen(FOREIGN[k].theirs) > made->length)
      reject(self->work, made->offset, "'%s' is not part of the language; %s", FOREIGN[k].theirs,
             FOREIGN[k].advice);
  if (!made->length && *at > ' ' && *at < '\x7f')
    reject(self->work, made->offset, "'%c' is not part of the language%s", *at,
           strchr("._", *at) ? " here; a name is a letter followed by letters, digits or _" : "");
  if (!made->length)
    reject(self->work, made->offset,
           "the character that starts with byte 0x%02X is not part of the language; a model is "
           "plain text in UTF-8",
           (unsigned char)*at);
}

static token read_token(scanner *self, int offset) {
  const char *at = self->text + offset;
  token made = {TOKEN_SIGN, offset};
  if (offset == self->work->source.length)
    return (token){TOKEN_END, offset};
  if (*at == '\n' || *at == '\r')
    return (token){TOKEN_LINE_END, offset, 1};
  if (is_date(at))
    return read_date(self, offset);
  if (letter_length(at)) {
    made = (token){TOKEN_NAME, offset, name_length(at), .spelling = at};
    if (made.length > LONGEST_NAME)
      reject(self->work, offset, "this name is longer than %d bytes", LONGEST_NAME);
  } else if (number_length(at)) {
    made = (token){TOKEN_NUMBER, offset, number_length(at)};
    read_number(self, &made);
  } else if (*at == '"') {
    made = (token){TOKEN_TEXT, offset, 2 + (int)strcspn(at + 1, "\"\r\n")};
    if (at[made.length - 1] != '"')
      reject(self->work, offset, "this text has no closing \" on its line");
  } else {
    read_sign(self, &made);
  }
  return made;
}

static int skip_blanks(const char *text, int offset) {
  for (;;) {
    const char *at = text + offset;
    if (*at == ' ' || *at == '\t')
      offset++;
    else if (starts_with(at, "\u00a0"))
      offset += (int)strlen("\u00a0");
    else
      return *at == '#' ? offset + (int)strcspn(at, "\r\n") : offset;
  }
}

/* Brackets need not match in kind, as a range such as (0, 1] shows. */
static void follow_brackets(scanner *self, const token *next) {
  bool beyond =
      next->kind == TOKEN_END || token_is(next, "{") || token_is(next, "}") || token_is(next, "~");
  if (beyond && self->depth > 0)
    reject(self->work, self->open[self->depth - 1], "this bracket is never closed");
  int nesting = token_nesting(next);
  if (self->depth + nesting < 0)
    reject(self->work, next->offset, "this bracket closes nothing");
  if (self->depth + nesting > DEEPEST_NESTING)
    reject(self->work, next->offset, "brackets nest more than %d deep", DEEPEST_NESTING);
  if (nesting > 0)
    self->open[self->depth] = next->offset;
  self->depth += nesting;
}

static int compare_names(const void *first, const void *second) {
  const token *a = *(const token *const *)first;
  const token *b = *(const token *const *)second;
  return a->length != b->length ? a->length - b->length
                                : memcmp(a->spelling, b->spelling, (size_t)a->length);
}

/* Numbers the names, and gives each a spelling with a terminator. */
static int number_words(scanner *self) {
  translation *work = self->work;
  token **names = take(work, &work->passing, self->count, sizeof *names);
  char *spellings = take(work, &work->passing, work->source.length + self->count, 1);
  int count = 0;
  for (int k = 0; k < self->count; k++)
    if (self->tokens[k].kind == TOKEN_NAME)
      names[count++] = &self->tokens[k];
  qsort(names, (size_t)count, sizeof *names, compare_names);
  int words = 0;
  for (int k = 0; k < count; k++) {
    words += k == 0 || compare_names(&names[k - 1], &names[k]) != 0;
    names[k]->word = words - 1;
    names[k]->spelling = memcpy(spellings, names[k]->spelling, (size_t)names[k]->length);
    spellings += names[k]->length + 1;
  }
  return words;
}

token_list tokens_of(translation *work) {
  scanner self = {work, work->source.text};
  token next = {TOKEN_LINE_END};
  while (next.kind != TOKEN_END) {
    next = read_token(&self, skip_blanks(self.text, next.offset + next.length));
    follow_brackets(&self, &next);
    if (next.kind != TOKEN_LINE_END || self.depth == 0)
      APPEND(work, &work->passing, self.tokens, self.count) = next;
  }
  return (token_list){self.tokens, number_words(&self)};
}

bool token_is(const token *self, const char *spelling) {
  return (self->kind == TOKEN_NAME || self->kind == TOKEN_SIGN) && *self->spelling == *spelling &&
         strcmp(self->spelling, spelling) == 0;
}

int token_nesting(const token *self) {
  return (token_is(self, "(") || token_is(self, "[")) -
         (token_is(self, ")") || token_is(self, "]"));
}
