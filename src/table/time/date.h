/* Dates, in the Gregorian calendar. */
#ifndef SHOAL_TABLE_TIME_DATE_H
#define SHOAL_TABLE_TIME_DATE_H

#include "table/time/clock.h"

#define WEEKDAY_NAMES                                                                              \
  "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday"

typedef enum { ORDER_YMD, ORDER_DMY, ORDER_MDY, DATE_ORDERS } date_order;

/* A date's three parts as they were written, before it is known which is which. */
typedef struct {
  int part[3];
  int digits[3]; /* 0 for the name of a month */
  bool dotted;   /* 1.2.2003, which nobody writes month first */
  written_clock clock;
} written_date;

/* Whether `text` has the shape of a date. A month or a quarter stands for its first day. */
bool date_scan(const char *text, written_date *date);

/* Six digits, as 240131. They are a date only where the user says so. */
bool date_scan_short(const char *text, written_date *date);

/* The start of the day in seconds since 1970, or false if there is no such date in this order. */
bool date_midnight(const written_date *date, date_order order, double *seconds);

/* The same in days, with the time of day. */
bool date_days(const written_date *date, date_order order, double *days);

int year_in_full(int year, int digits);

/* 1 to 12 for the English name of a month, whole or short; otherwise 0. */
int month_named(const char *text, size_t length);

#endif
