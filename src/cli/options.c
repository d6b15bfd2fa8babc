#include "options.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX_OPTIONS 128
#define LONGEST_NAME 40

/* Long enough to recognise a value by, and short enough to leave room for what is allowed. */
#define SHOWN "%.200s"

typedef struct {
  const option *options[MAX_OPTIONS];
  bool given[MAX_OPTIONS];
  int count;
  arguments *parsed;
  char *complaint;
} parser;

__attribute__((format(printf, 2, 3))) static bool refuse(parser *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  /* clang-tidy 14 forgets va_start in a file that is compiled for several targets. */
  /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized) */
  vsnprintf(self->complaint, COMPLAINT_SIZE, format, values);
  va_end(values);
  return false;
}

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

/* Levenshtein's distance, one row at a time. `known` has at most LONGEST_NAME characters. */
static size_t edit_distance(const char *typed, size_t length, const char *known, size_t width) {
  size_t row[LONGEST_NAME + 1] = {0};
  for (size_t j = 0; j <= width; j++)
    row[j] = j;
  for (size_t i = 0; i < length; i++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= width; j++) {
      size_t replaced = diagonal + (typed[i] != known[j - 1]);
      diagonal = row[j];
      row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
    }
  }
  return row[width];
}

bool resembles(const char *typed, size_t length, const char *known) {
  size_t width = strlen(known);
  if (length > LONGEST_NAME || width > LONGEST_NAME)
    return false;
  return (length >= 4 && strncmp(typed, known, length) == 0) ||
         edit_distance(typed, length, known, width) <= (width > 5 ? 2U : 1U);
}

static bool spells(const char *typed, size_t length, const char *known) {
  return strlen(known) == length && strncmp(typed, known, length) == 0;
}

static int64_t upper_limit(const option *rule) {
  return rule->most ? rule->most : INT64_MAX;
}

static bool parse_in_range(const option *rule, const char *text, int64_t *count) {
  return parse_count(text, count) && *count >= rule->least && *count <= upper_limit(rule);
}

static bool parse_choice(const char *choices, const char *text, int *chosen) {
  for (int place = 0; *choices; place++) {
    size_t length = strcspn(choices, "|");
    if (spells(choices, length, text)) {
      *chosen = place;
      return true;
    }
    choices += length + (choices[length] == '|');
  }
  return false;
}

static bool append(text_list *list, const char *text) {
  if (list->count == MAX_REPEATS)
    return false;
  list->item[list->count++] = text;
  return true;
}

static bool store(const option *rule, const char *text, void *member) {
  double *real = member;
  int64_t *count = member;
  optional_seed *seed = member;
  switch (rule->kind) {
  case OPTION_FLAG:
    *(bool *)member = true;
    return true;
  case OPTION_TEXT:
    *(const char **)member = text;
    return true;
  case OPTION_TEXTS:
    return append(member, text);
  case OPTION_CHOICE:
    return parse_choice(rule->placeholder, text, member);
  case OPTION_COUNT:
    return parse_in_range(rule, text, count);
  case OPTION_COUNT_OR_AUTO:
    *count = -1;
    return strcmp(text, "auto") == 0 || parse_in_range(rule, text, count);
  case OPTION_FRACTION:
    return parse_real(text, real) && *real >= 0 && *real <= 1;
  case OPTION_SEED:
    seed->given = true;
    return parse_seed(text, &seed->value);
  case OPTION_DURATION:
    return parse_duration(text, real) && *real > 0;
  case OPTION_BYTES:
    return parse_bytes(text, real) && *real >= 1;
  case OPTION_PROBABILITIES:
    return parse_probabilities(text, member);
  case OPTION_STAGES:
    return parse_stages(text, upper_limit(rule), member);
  }
  return false;
}

#define MUST_BE "%s cannot be '" SHOWN "': it must be "

static bool refuse_value(parser *self, const option *rule, const char *text) {
  const char *name = rule->name;
  switch (rule->kind) {
  case OPTION_CHOICE:
    return refuse(self, MUST_BE "one of %s", name, text, rule->placeholder);
  case OPTION_COUNT:
  case OPTION_COUNT_OR_AUTO:
    if (!rule->most)
      return refuse(self, MUST_BE "a whole number, %" PRId64 " or more", name, text, rule->least);
    return refuse(self, MUST_BE "a whole number from %" PRId64 " to %" PRId64, name, text,
                  rule->least, rule->most);
  case OPTION_FRACTION:
    return refuse(self, MUST_BE "a number from 0 to 1", name, text);
  case OPTION_SEED:
    return refuse(self, MUST_BE "a whole number from 0 to %" PRIu64, name, text, UINT64_MAX);
  case OPTION_DURATION:
    return refuse(self, MUST_BE "a time above 0, as seconds, 15m, 2h, MM:SS, HH:MM:SS or D-HH:MM",
                  name, text);
  case OPTION_BYTES:
    return refuse(self, MUST_BE "a size above 0, such as 800M or 4G", name, text);
  case OPTION_PROBABILITIES:
    return refuse(self,
                  MUST_BE "none, or up to %d different numbers above 0 and below 1, such as "
                          "0.05,0.5,0.95",
                  name, text, MAX_QUANTILES);
  case OPTION_STAGES:
    return refuse(self,
                  MUST_BE "a whole number from 1 to %" PRId64 ", such as 1000 or 1e6, or up to %d "
                          "of them with increasing steps, such as 1e6,1e4@50",
                  name, text, upper_limit(rule), MAX_STAGES);
  default:
    return refuse(self, "%s is given more than %d times", name, MAX_REPEATS);
  }
}

static bool apply(parser *self, const option *rule, const char *text) {
  return store(rule, text, (char *)self->parsed + rule->member) || refuse_value(self, rule, text);
}

/* Whether `typed` is what other programs call the option `known`. */
static bool is_synonym(const char *typed, size_t length, const char *known) {
  static const char *const pairs[][2] = {{"-o", "--out"},
                                         {"--output", "--out"},
                                         {"--input", "--data"},
                                         {"-N", "--particles"},
                                         {"--draws", "--iterations"},
                                         {"--warmup", "--burn-in"},
                                         {"--resume", "--checkpoint"},
                                         {"--time-limit", "--wall-limit"}};
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    if (spells(typed, length, pairs[i][0]) && strcmp(known, pairs[i][1]) == 0)
      return true;
  return false;
}

/* The option's place in the parser, or -1 with a complaint. */
static int find(parser *self, const char *word, size_t length) {
  const char *similar = NULL;
  for (int i = 0; i < self->count; i++) {
    const char *name = self->options[i]->name;
    if (spells(word, length, name))
      return i;
    if (is_synonym(word, length, name) || (!similar && resembles(word, length, name)))
      similar = name;
  }
  int shown = (int)smaller(length, 200);
  if (spells(word, length, "-n") || spells(word, length, "-np"))
    refuse(self, "unknown option '%.*s'; ranks are set by the launcher, as in mpirun -n 4 shoal",
           shown, word);
  else if (similar)
    refuse(self, "unknown option '%.*s'; did you mean %s?", shown, word, similar);
  else
    refuse(self, "unknown option '%.*s'", shown, word);
  return -1;
}

/* Returns how many words it took, or 0 with a complaint. `next` is NULL at the end. */
static int read_option(parser *self, const char *word, const char *next) {
  size_t length = strcspn(word, "=");
  int place = find(self, word, length);
  if (place < 0)
    return 0;
  const option *rule = self->options[place];
  self->given[place] = true;
  bool joined = word[length] == '=';
  if (rule->kind == OPTION_FLAG)
    return joined ? refuse(self, "%s takes no value, but got '" SHOWN "'", rule->name,
                           word + length + 1)
                  : apply(self, rule, "");
  const char *text = joined ? word + length + 1 : next;
  if (!text || !*text || (!joined && strncmp(text, "--", 2) == 0))
    return refuse(self, "%s needs a value: %s %s", rule->name, rule->name, rule->placeholder);
  if (!apply(self, rule, text))
    return 0;
  return joined ? 1 : 2;
}

static bool refuse_stray(parser *self, const char *word) {
  /* Word processors turn two hyphens into an en or an em dash. */
  bool pasted = strncmp(word, "\u2013", 3) == 0 || strncmp(word, "\u2014", 3) == 0;
  return refuse(self, "unexpected argument '" SHOWN "'; %s", word,
                pasted ? "it starts with a typographic dash, where an option has two hyphens"
                       : "each value follows its own option, and one with spaces needs quotes");
}

static bool read_operand(parser *self, const grammar *rules, const char *word) {
  if (!rules->operand || self->parsed->operand || !*word)
    return refuse_stray(self, word);
  self->parsed->operand = word;
  return true;
}

static bool fill_in(parser *self, const grammar *rules) {
  if (rules->operand && rules->operand[0] != '[' && !self->parsed->operand)
    return refuse(self, "%s is missing", rules->operand);
  for (int i = 0; i < self->count; i++) {
    const option *rule = self->options[i];
    if (self->given[i])
      continue;
    if (rule->required)
      return refuse(self, "%s %s is required", rule->name, rule->placeholder);
    if (rule->preset && !apply(self, rule, rule->preset))
      return false;
  }
  return true;
}

static bool asks_for_help(int count, char *const *words) {
  for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
    if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
      return true;
  return false;
}

static void gather(parser *self, const grammar *rules) {
  for (int i = 0; i < MAX_GROUPS && rules->groups[i]; i++)
    for (const option *rule = rules->groups[i]->options; rule->name && self->count < MAX_OPTIONS;)
      self->options[self->count++] = rule++;
}

bool options_parse(const grammar *rules, int count, char *const *words, arguments *parsed,
                   char complaint[COMPLAINT_SIZE]) {
  *parsed = (arguments){.help = asks_for_help(count, words)};
  complaint[0] = '\0';
  if (parsed->help)
    return true;
  parser self = {.parsed = parsed, .complaint = complaint};
  gather(&self, rules);
  bool options_over = false;
  for (int i = 0; i < count;) {
    int taken = 1;
    if (options_over || words[i][0] != '-' || !words[i][1])
      taken = read_operand(&self, rules, words[i]);
    else if (strcmp(words[i], "--") == 0)
      options_over = true;
    else
      taken = read_option(&self, words[i], i + 1 < count ? words[i + 1] : NULL);
    if (taken == 0)
      return false;
    i += taken;
  }
  return fill_in(&self, rules);
}
