/* Dates and times of day, in the Gregorian calendar. */
#ifndef SHOAL_TABLE_TIME_DATE_H
#define SHOAL_TABLE_TIME_DATE_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { ORDER_YMD, ORDER_DMY, ORDER_MDY, DATE_ORDERS } date_order;

/* A date's three parts as they were written, before it is known which is which. */
typedef struct {
  int part[3];
  int digits[3];  /* 0 for the name of a month */
  bool dotted;    /* 1.2.2003, which nobody writes month first */
  double seconds; /* since midnight, in UTC if the text has an offset */
} written_date;

/* Whether `text` has the shape of a date. A month or a quarter stands for its first day. */
bool date_scan(const char *text, written_date *date);

/* Whether the text at `at` is a time of day; if so, sets the seconds since midnight. */
bool clock_scan(const char *at, double *seconds);

/* Days since 1970-01-01, or false if there is no such date in this order. */
bool date_days(const written_date *date, date_order order, double *days);

/* 1 to 12 for the English name of a month, whole or short; otherwise 0. */
int month_named(const char *text, size_t length);

#endif
