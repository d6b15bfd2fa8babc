#include "table/time/guess.h"

#include "table/layout.h"
#include "table/names.h"
#include "table/time/coded.h"
#include <math.h>
#include <strings.h>

static const char week_words[] = "week weeks wk kw woche semaine semana epiweek isoweek mmwrweek "
                                 "yearweek yearwk yrwk yyyyww weeknumber";
static const char month_words[] = "month months monat mois mes yearmonth yearmon yrmo ym yyyymm";
static const char quarter_words[] = "quarter quarters qtr yearquarter yearqtr yyyyq";
static const char season_words[] = "season seasons saison winter year fy";
static const char mmwr_words[] = "mmwr mmwrweek epi epiweek epidemiological cdc";

bool guess_names_period(const char *name) {
  return name_has_word(name, week_words) || name_has_word(name, month_words) ||
         name_has_word(name, quarter_words) || name_has_word(name, "period season");
}

typedef struct {
  const selection *table;
  const time_columns *time;
  const table_body *body;
  const char *name, *first; /* of the main column, and its first cell that is not empty */
} guesser;

/* The rows that are empty here will be dropped or refused. */
static const char *cell_at(const guesser *self, size_t row) {
  return body_cell(self->body, row, self->time->main);
}

static time_format doubt(const guesser *self, time_format format, const char *others) {
  static const char *const readings[FORMATS] = {
      [FORMAT_NUMBER] = "a plain number",   [FORMAT_SEASON] = "a season of two years",
      [FORMAT_CLOCK] = "hours and minutes", [FORMAT_DATE] = "a date",
      [FORMAT_QUARTER] = "a quarter",       [FORMAT_MONTH] = "a month",
      [FORMAT_WEEK] = "an ISO week",        [FORMAT_MMWR_WEEK] = "an MMWR week"};
  reader_warn(self->table->reader,
              "the times in column %s are ambiguous, and '%s' is read as %s; settle it with "
              "--time-format %s",
              body_title(self->body, self->time->main).text, excerpt_of(self->first).text,
              readings[format], others);
  return format;
}

static bool period_at(const guesser *self, size_t row, written_period *period) {
  if (has_part(self->time, PART_YEAR))
    return parts_period(self->body, self->time, row, period) == PARTS;
  return period_scan(cell_at(self, row), period);
}

/* What the periods at the top of the column show, down to the first cell that is none. */
typedef struct {
  size_t count, unmarked, spans, weeks;
  bool all;     /* every cell is a period */
  bool usual;   /* of a year that data are likely to be from */
  bool crosses; /* from one year to another */
  int most;
  int year_length; /* the number that was last followed by 1 of the next year */
} period_tally;

static period_tally tally_periods(const guesser *self) {
  period_tally seen = {.usual = true};
  written_period last = {0};
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    written_period period;
    if (!*cell_at(self, row))
      continue;
    if (!period_at(self, row, &period))
      return seen;
    seen.unmarked += period.kind == PERIOD_UNMARKED;
    seen.spans += period_spans(&period);
    seen.weeks += period.kind == PERIOD_WEEK;
    seen.usual &= period.year >= 1500 && period.year < 2200 && period.number > 0;
    seen.most = period.number > seen.most ? period.number : seen.most;
    seen.crosses |= seen.count++ > 0 && period.year != last.year;
    if (period.year == last.year + 1 && period.number == 1)
      seen.year_length = last.number;
    if (period.year == last.year - 1 && last.number == 1)
      seen.year_length = period.number;
    last = period;
  }
  seen.all = true;
  return seen;
}

/* How well the weeks fit one system of counting them. */
typedef struct {
  bool impossible; /* it lacks one of them */
  int skipped;     /* a year whose week 53 it has, but which the weeks pass over */
} week_fit;

static week_fit fit_weeks(const guesser *self, bool mmwr) {
  week_fit fit = {0};
  written_period last = {0};
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    written_period week;
    if (!period_at(self, row, &week))
      continue;
    week.kind = PERIOD_WEEK;
    fit.impossible |= week.number > 52 && !period_midnight(&week, mmwr, &(double){0});
    written_period extra = {PERIOD_WEEK, week.year < last.year ? week.year : last.year, 53};
    if (last.number > 0 && week.year != last.year && week.number != 53 && last.number != 53 &&
        period_midnight(&extra, mmwr, &(double){0}) &&
        !period_midnight(&extra, !mmwr, &(double){0}) && week.number + last.number == 53)
      fit.skipped = extra.year;
    last = week;
  }
  return fit;
}

/* The two systems give week 53 to different years. */
static time_format guess_weeks(const guesser *self) {
  int column = has_part(self->time, PART_WEEK) ? self->time->part[PART_WEEK] : self->time->main;
  const char *name = body_name(self->body, column);
  bool mmwr = name_has_word(name, mmwr_words);
  week_fit fit = fit_weeks(self, mmwr);
  bool switched = fit.impossible && !fit_weeks(self, !mmwr).impossible;
  mmwr ^= switched;
  const char *system = mmwr ? "MMWR" : "ISO";
  if (switched)
    reader_warn(self->table->reader,
                "column %s has a week 53 that only %s weeks have, so it is read as those; settle "
                "it with --time-format week or mmwr-week",
                body_title(self->body, column).text, system);
  else if (fit.skipped && !name_has_word(name, "iso isoweek mmwr mmwrweek"))
    reader_warn(self->table->reader,
                "column %s is read as %s weeks, so week 53 of %d is missing from it; settle it "
                "with --time-format week or mmwr-week",
                body_title(self->body, column).text, system, fit.skipped);
  return mmwr ? FORMAT_MMWR_WEEK : FORMAT_WEEK;
}

/* What 2024-01 or 202401 counts. */
static time_format guess_count(const guesser *self, const period_tally *seen) {
  if (name_has_word(self->name, month_words))
    return FORMAT_MONTH;
  if (name_has_word(self->name, week_words) || (seen->most > 12 && seen->year_length != 12))
    return guess_weeks(self);
  return name_has_word(self->name, quarter_words) && seen->most <= 4 ? FORMAT_QUARTER
                                                                     : FORMAT_MONTH;
}

static time_format guess_dates(const guesser *self) {
  period_tally seen = tally_periods(self);
  bool one_span = name_has_word(self->name, season_words) || seen.most > 53;
  if (seen.spans == seen.count && (seen.count > 1 || (seen.count == 1 && one_span)) &&
      !name_has_word(self->name, month_words) && !name_has_word(self->name, week_words))
    return seen.most > 12 ? FORMAT_SEASON : doubt(self, FORMAT_SEASON, "season or month");
  if (seen.unmarked == 0)
    return seen.weeks > 0 ? guess_weeks(self) : FORMAT_DATE;
  /* Seasons with a fault must not pass for weeks. */
  if (seen.spans > 1 && 2 * seen.spans > seen.count && name_has_word(self->name, season_words))
    return FORMAT_SEASON;
  time_format format = guess_count(self, &seen);
  if (format == FORMAT_QUARTER ||
      (format == FORMAT_MONTH && seen.most == 4 && seen.year_length == 4 &&
       !name_has_word(self->name, month_words)))
    return doubt(self, format, "quarter or month");
  return format == FORMAT_MONTH ? format : doubt(self, format, "week, mmwr-week or month");
}

/* Whether every cell passes `test`. Sets *carries if they differ before their last two digits, so
 * that the gaps between them as numbers are wrong. */
static bool all_cells(const guesser *self, bool (*test)(const char *), bool *carries) {
  size_t length = strlen(self->first);
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    const char *text = cell_at(self, row);
    if (*text && (strlen(text) != length || text[strspn(text, "0123456789")] || !test(text)))
      return false;
    *carries |= *text && strncmp(text, self->first, length - 2) != 0;
  }
  return length > 0;
}

/* 2024013114, and likewise with minutes and seconds. */
static bool is_stamp(const char *text) {
  written_date date;
  return strlen(text) > 8 && date_scan(text, &date) && date.part[0] >= 1900 &&
         date.part[0] < 2100 && date_midnight(&date, ORDER_YMD, &(double){0});
}

static bool is_bare_clock(const char *text) {
  return strlen(text) == 4 && clock_scan_digits(text, &(written_clock){0});
}

static time_format plain_numbers(const guesser *self) {
  if (self->table->reader->options.timed)
    coded_warn(self->table, self->time->main);
  return FORMAT_NUMBER;
}

/* Numbers stay numbers while their gaps are right in some unit: 202401 to 202412 are. */
static time_format guess_numbers(const guesser *self) {
  const column_profile *profile = &self->table->profiles[self->time->main];
  bool wanted = dates_are_wanted(self->table->reader);
  bool even = profile->even && profile->numbers > 2;
  bool carries = false;
  if (all_cells(self, is_stamp, &carries))
    return doubt(self, carries || wanted ? FORMAT_DATE : FORMAT_NUMBER, "date or number");
  carries = false;
  if (name_has_word(self->name, "hhmm") ||
      (*self->first == '0' && all_cells(self, is_bare_clock, &carries) && carries && !even))
    return doubt(self, FORMAT_NUMBER, "clock or number");
  period_tally seen = profile->least >= 1500 ? tally_periods(self) : (period_tally){0};
  if (!seen.all || !seen.usual || seen.count == 0)
    return plain_numbers(self);
  bool dated = wanted || (seen.crosses && !even);
  if (seen.unmarked == 0)
    return dated && seen.most <= 366 && profile->least > 1e6 && profile->most < 1e7
               ? doubt(self, FORMAT_DATE, "date or number")
               : plain_numbers(self);
  /* 2024.01 and 20241 are most often what they seem. */
  bool likely = profile->least > 1e5 || (profile->whole ? name_has_word(self->name, quarter_words)
                                                        : seen.year_length == seen.most &&
                                                              (seen.most == 12 || seen.most >= 52));
  if (!likely)
    return plain_numbers(self);
  return doubt(self, dated ? guess_count(self, &seen) : FORMAT_NUMBER,
               "month, week, mmwr-week, quarter or number");
}

static time_format guess_clocks(const guesser *self) {
  for (size_t row = 0; row < self->body->cells.row_count && row < SAMPLE_ROWS; row++) {
    written_clock clock;
    if (duration_scan(cell_at(self, row), &clock) && clock.two_parts && !clock.has_offset &&
        (clock.seconds > SECONDS_IN_DAY || clock.seconds != floor(clock.seconds)))
      return doubt(self, FORMAT_CLOCK, "clock, or write minutes and seconds like 0:25:30");
  }
  return FORMAT_CLOCK;
}

/* Counters that go round, like Q1 to Q4, are labels to a model that ignores time. */
static time_format guess_counters(const guesser *self) {
  written_count first;
  if (!count_scan(self->first, &first) || !first.counts_time)
    return FORMAT_LABEL;
  /* M1 may be a mouse, and T1 a treatment. */
  if (first.word_length == 1 && *first.word != 't' && first.word == self->first &&
      !name_mentions_time(self->name) && !self->table->reader->options.time)
    return FORMAT_LABEL;
  double last = NAN;
  bool restarts = false;
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    written_count count;
    if (!*cell_at(self, row))
      continue;
    if (!count_scan(cell_at(self, row), &count) || count.word_length != first.word_length ||
        strncasecmp(count.word, first.word, first.word_length) != 0)
      return FORMAT_LABEL;
    restarts |= count.value <= 1 && last > count.value + 1;
    last = count.value;
  }
  return restarts && !self->table->reader->options.timed ? FORMAT_LABEL : FORMAT_NUMBER;
}

/* Most are like 20240131, and they are no count that happens to pass such numbers. */
static bool holds_damaged_dates(const column_profile *profile) {
  return 2 * profile->compact_dates > profile->numbers && !profile->even;
}

/* NaN if the text is no time in this spelling. */
static double trial_time(const table_reader *reader, time_spelling *spelling, const char *text) {
  if (spelling->format < FORMAT_CLOCK)
    return spelling_count(spelling, text);
  double midnight = 0;
  double time = NAN;
  written_clock clock;
  return spelling_split(reader, spelling, text, &midnight, &clock) ||
                 spelling_join(spelling, time_unit_named(NULL), midnight, clock, &time)
             ? NAN
             : time;
}

/* Where nothing needs the times, text that does not give them can still label the steps. Clocks
 * and counters may fall in rows that are in order, as 12:00, 1:00 and D-7, D-3 do. */
static time_format or_labels(const guesser *self, time_format format) {
  const table_reader *reader = self->table->reader;
  const shoal_table_options *given = &reader->options;
  const column_profile *profile = &self->table->profiles[self->time->main];
  if (format == FORMAT_LABEL || given->timed || given->time_unit || given->start ||
      given->covariate_data || reader->role != DATA_TABLE || parts_count(self->time) > 1 ||
      profile->texts <= profile->dates + profile->numbers)
    return format;
  time_spelling spelling = {format};
  double last = NAN;
  for (size_t row = 0; row < self->body->cells.row_count; row++) {
    const char *text = cell_at(self, row);
    if (!*text)
      continue;
    double time = trial_time(reader, &spelling, text);
    if (isnan(time) || (time < last && (format == FORMAT_CLOCK || format == FORMAT_NUMBER))) {
      reader_warn(reader,
                  "'%s' on %s %d %s, so column %s only labels the steps, and the rows are taken as "
                  "they come; give --time-format label if that is right",
                  excerpt_of(text).text, reader->unit, self->body->cells.rows[row].line,
                  isnan(time) ? "is not a valid time" : "seems earlier than the time before it",
                  body_title(self->body, self->time->main).text);
      return FORMAT_LABEL;
    }
    last = time;
  }
  return format;
}

time_format guess_format(const selection *table, const time_columns *time) {
  const shoal_table_options *given = &table->reader->options;
  guesser self = {table, time, table->body, name_of(table, time->main), ""};
  for (size_t row = 0; row < table->body->cells.row_count && !*self.first; row++)
    self.first = cell_at(&self, row);
  time_format format = format_named(given->time_format);
  if (has_part(time, PART_WEEK))
    return format == FORMAT_WEEK || format == FORMAT_MMWR_WEEK ? format : guess_weeks(&self);
  if (!has_part(time, PART_WHOLE))
    return has_part(time, PART_YEAR) ? FORMAT_DATE : FORMAT_CLOCK;
  if (format < FORMATS && (format >= FORMAT_DATE || parts_count(time) == 1))
    return format;
  const column_profile *profile = &table->profiles[time->main];
  if (holds_any_dates(profile) || holds_damaged_dates(profile))
    return parts_count(time) == 1 ? or_labels(&self, guess_dates(&self)) : FORMAT_DATE;
  if (holds_clocks(profile))
    return or_labels(&self, FORMAT_CLOCK) == FORMAT_LABEL ? FORMAT_LABEL : guess_clocks(&self);
  /* R keeps the old row numbers when rows are taken out, so their gaps mean nothing. */
  if (is_row_names(table, time->main) && !given->time)
    return FORMAT_LABEL;
  return profile->numbers > profile->texts ? guess_numbers(&self)
                                           : or_labels(&self, guess_counters(&self));
}
