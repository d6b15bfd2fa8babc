#include "table/time/parts.h"

#include "table/cell.h"
#include "table/names.h"
#include "table/time/scan.h"
#include <math.h>

static const struct {
  const char *names;
  const char *doubtful; /* such a column must also hold whole numbers in the range */
  double least, most;
} parts[PARTS] = {
    [PART_YEAR] =
        {"year,yr,yyyy,epiyear,isoyear,mmwryear,jahr,annee,ann\u00E9e,a\u00F1o,ano,anno,jaar",
         "yy,#yy", 0, 9999},
    [PART_QUARTER] = {"quarter,qtr,quartal,trimestre", "q", 1, 4},
    [PART_MONTH] = {"month,monthname,monthnumber,monat,mois,mes,m\u00EAs,mese,maand",
                    "mm,mo,mon,mth,mnth", 1, 12},
    [PART_WEEK] = {"week,wk,weeknumber,weeknum,weekno,weekofyear,epiweek,isoweek,mmwrweek,woche,"
                   "semaine,semana",
                   "ww,kw", 1, 53},
    [PART_DAY_OF_YEAR] = {"doy,yday,dayofyear,jday,julianday", "julian,juliandate,jdate", 1, 366},
    [PART_DAY] = {"day,dayofmonth,jour,dia,d\u00EDa,giorno,dag", "dd,dy,da,tag", 1, 366},
    [PART_HOUR] = {"hour,hh,stunde,heure,hora", "hr,h", 0, 24},
    [PART_MINUTE] = {"minute,minuto", "min,mm,mn,mi", 0, 59},
    [PART_SECOND] = {"second", "sec,ss", 0, 60}};

time_columns parts_none(void) {
  time_columns time = {.main = ABSENT, .labels = ABSENT, .format = FORMAT_LABEL};
  for (time_part part = 0; part < PARTS; part++)
    time.part[part] = ABSENT;
  return time;
}

int parts_count(const time_columns *time) {
  int count = 0;
  for (time_part part = 0; part < PARTS; part++)
    count += has_part(time, part);
  return count;
}

bool parts_include(const time_columns *time, int column) {
  for (time_part part = 0; part < PARTS; part++)
    if (time->part[part] == column)
      return true;
  return false;
}

time_part part_named(const char *name) {
  time_part part = 0;
  while (part < PARTS && !name_in_list(name, parts[part].names))
    part++;
  return part;
}

bool part_varies(const table_body *body, int column) {
  const char *first = "";
  for (size_t row = 0; row < body->cells.row_count; row++) {
    const char *text = body_cell(body, row, column);
    first = *first ? first : text;
    if (*text && strcmp(text, first) != 0)
      return true;
  }
  return false;
}

bool part_names_clock(const char *name) {
  return name_in_list(name, "t,time,times,timeofday,localtime,clock,clocktime,tod,hour,hhmm,hhmmss,"
                            "hrmn,hms,utc,gmt,zeit,uhrzeit,heure,hora,ora,tijd,tid");
}

bool part_is_offset(const char *text) {
  return (*text == '+' || *text == '-') && strlen(text) >= strlen("+0100") &&
         clock_scan_zone(text, &(written_clock){0});
}

bool dates_are_wanted(const table_reader *reader) {
  const char *start = reader->options.start;
  return reader->options.time_unit ||
         (start && cell_classify(start, NULL) != CELL_NUMBER &&
          (date_scan(start, &(written_date){0}) || period_scan(start, &(written_period){0})));
}

double part_number(const char *text) {
  const char *at = text;
  int whole = 0;
  if (take_digits(&at, 4, &whole) > 0 && !*at)
    return whole;
  double value = NAN;
  written_count count;
  if (cell_number(text, '.', &value) || cell_number(text, ',', &value))
    return value;
  if (count_scan(text, &count))
    return count.counts_time ? count.value : NAN;
  int month = month_named(text, strcspn(text, "."));
  return month ? (double)month : NAN;
}

double part_value(const table_body *body, const time_columns *time, size_t row, time_part part) {
  double value = part_number(body_cell(body, row, time->part[part]));
  if (!has_part(time, PART_YEAR) && part <= PART_DAY)
    return isfinite(value) && value == floor(value) ? value : NAN;
  bool may_split = part == PART_SECOND || (part >= PART_HOUR && !has_part(time, part + 1));
  return value >= parts[part].least && value < parts[part].most + 1 &&
                 (may_split || value == floor(value))
             ? value
             : NAN;
}

time_part parts_period(const table_body *body, const time_columns *time, size_t row,
                       written_period *period) {
  static const period_kind kinds[PARTS] = {[PART_QUARTER] = PERIOD_QUARTER,
                                           [PART_MONTH] = PERIOD_MONTH,
                                           [PART_WEEK] = PERIOD_WEEK,
                                           [PART_DAY_OF_YEAR] = PERIOD_DAY,
                                           [PART_DAY] = PERIOD_DAY};
  *period = (written_period){0};
  for (time_part part = PART_YEAR; part <= PART_DAY; part++) {
    double value = has_part(time, part) ? part_value(body, time, row, part) : 0;
    if (isnan(value))
      return part;
    if (part == PART_YEAR) {
      period->year = year_in_full((int)value, (int)strlen(body_cell(body, row, time->part[part])));
    } else if (period->kind != PERIOD_UNMARKED && part == PART_DAY) {
      period->day = (int)value;
    } else if (has_part(time, part)) {
      period->kind = kinds[part];
      period->number = (int)value;
    }
  }
  return PARTS;
}

bool part_fits(const column_profile *profile, time_part part) {
  return profile->numbers > 0 && profile->whole && profile->least >= parts[part].least &&
         profile->most <= parts[part].most;
}

bool part_may_be_named(const char *name, time_part part) {
  return name_in_list(name, parts[part].doubtful);
}
