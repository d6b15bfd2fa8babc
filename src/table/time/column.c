#include "table/time/column.h"

#include "table/time/date.h"

static const char *const order_names[DATE_ORDERS] = {"ymd", "dmy", "mdy"};

static bool order_applies(const table_reader *reader, const written_date *date, date_order order) {
  if (reader->options.date_order)
    return option_is(reader->options.date_order, order_names[order]);
  return !date->dotted || order == ORDER_DMY;
}

/* Rules out the orders in which `date` does not exist, and returns how many different days the
 * others give: 0, 1 or more. A full year in front, or a month's name, settles the order. */
static int read_date(const table_reader *reader, const written_date *date, bool *possible,
                     double *days) {
  if (date->digits[0] == 4)
    return date_days(date, ORDER_YMD, days);
  if (date->digits[0] == 0)
    return date_days(date, ORDER_MDY, days);
  if (date->digits[1] == 0 && !option_is(reader->options.date_order, "ymd"))
    return date_days(date, ORDER_DMY, days);
  int readings = 0;
  for (date_order order = 0; order < DATE_ORDERS; order++) {
    double reading = 0;
    possible[order] =
        possible[order] && order_applies(reader, date, order) && date_days(date, order, &reading);
    if (possible[order] && (readings == 0 || reading != *days)) {
      readings++;
      *days = reading;
    }
  }
  return readings;
}

static bool labels_date(const shoal_series *series, int64_t step, date_order order) {
  written_date date;
  double days = 0;
  return date_scan(series->labels[step], &date) && date_days(&date, order, &days) &&
         days == series->times[step];
}

bool convert_is_dated(const shoal_series *series) {
  for (date_order order = 0; series->labels && order < DATE_ORDERS; order++)
    if (labels_date(series, 0, order))
      return true;
  return false;
}

int convert_date(const table_reader *reader, const shoal_series *series, const char *text,
                 double *days) {
  bool possible[DATE_ORDERS] = {true, true, true};
  written_date date;
  for (int64_t step = 0; series && step < series->steps; step++)
    if (date_scan(series->labels[step], &date))
      read_date(reader, &date, possible, days);
  return date_scan(text, &date) ? read_date(reader, &date, possible, days) : 0;
}

shoal_status convert_dates(const table_reader *reader, const table_body *body, int column,
                           int clock, double *days) {
  bool possible[DATE_ORDERS] = {true, true, true};
  bool in_doubt = true;
  /* The first pass learns the order from the whole column; only then is doubt an error. */
  for (int pass = 0; pass < 2 && in_doubt; pass++) {
    in_doubt = false;
    for (size_t row = 0; row < body->cells.row_count; row++) {
      written_date date;
      if (!date_scan(body_cell(body, row, column), &date))
        return body_refuse_cell(reader, body, row, column,
                                "is not a date, as the other times are (see --time)");
      if (clock >= 0 && !clock_scan(body_cell(body, row, clock), &date.seconds))
        return body_refuse_cell(reader, body, row, clock, "is not a time of day");
      int readings = read_date(reader, &date, possible, &days[row]);
      if (readings == 0)
        return body_refuse_cell(reader, body, row, column,
                                "is not a day of the calendar in the order of this column's "
                                "dates (see --date-order)");
      if (readings > 1 && pass == 1)
        return body_refuse_cell(reader, body, row, column,
                                "can be read as more than one date; give --date-order dmy, mdy or "
                                "ymd");
      in_doubt = in_doubt || readings > 1;
    }
  }
  return SHOAL_OK;
}
