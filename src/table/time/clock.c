#include "table/time/clock.h"

#include "base/calendar.h"
#include "table/time/scan.h"

/* CET, (CET), Europe/Paris or [Europe/Paris]. */
static bool take_zone_name(const char **at, written_clock *clock) {
  *at += strspn(*at, " ");
  bool bracketed = take(at, '[') || take(at, '(');
  size_t length = bracketed ? strcspn(*at, "])") : word_length(*at);
  if (length > 0 && (*at)[length] == '/')
    length = strcspn(*at, " ");
  if (length > 0) {
    clock->zone = *at;
    clock->zone_length = length;
  }
  *at += length;
  return !bracketed || take(at, ']') || take(at, ')');
}

static bool take_offset(const char **at, written_clock *clock) {
  int sign = **at == '-' ? -1 : 1;
  if (!take(at, '+') && !take(at, '-'))
    return true;
  int hours = 0;
  int minutes = 0;
  bool valid = take_digits(at, 2, &hours) > 0;
  take(at, ':');
  take_digits(at, 2, &minutes);
  clock->seconds -= sign * (hours * 3600 + minutes * 60);
  clock->has_offset = true;
  clock->shifted = hours + minutes > 0;
  return valid && hours < 24 && minutes < 60;
}

bool clock_scan_zone(const char *at, written_clock *clock) {
  if (!*at)
    return true;
  at += strspn(at, " ");
  const char *universal = at;
  size_t length = take_word(&at, "Z UTC GMT") ? word_length(universal) : 0;
  at += strspn(at, " ");
  if (!take_offset(&at, clock) || !take_zone_name(&at, clock))
    return false;
  if (length > 0)
    clock->zone = universal;
  if (length > 0 || clock->has_offset)
    clock->zone_length = clock->has_offset ? 0 : length;
  return !*at;
}

static double take_fraction(const char **at) {
  double fraction = 0;
  if (take(at, '.') || take(at, ','))
    for (double unit = 10; is_digit(**at); (*at)++) {
      fraction += (**at - '0') / unit;
      unit *= 10;
    }
  return fraction;
}

/* "pm", "p.m." or "p. m.", where `letter` is "p" and `word` is "pm". */
static bool take_half(const char **at, const char *word, const char *letter) {
  const char *dotted = *at;
  if (!take_word(&dotted, letter) || !take(&dotted, '.') || !take_word(&dotted, "m"))
    return take_word(at, word);
  take(&dotted, '.');
  *at = dotted;
  return true;
}

static bool scan(const char *at, bool of_day, written_clock *clock) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (!take_digits(&at, of_day ? 2 : 5, &hour) || !take(&at, ':') ||
      take_digits(&at, 2, &minute) != 2)
    return false;
  *clock = (written_clock){.two_parts = !take(&at, ':')};
  if (!clock->two_parts && take_digits(&at, 2, &second) != 2)
    return false;
  double fraction = take_fraction(&at);
  bool afternoon = take_half(&at, "pm", "p");
  if (afternoon || take_half(&at, "am", "a")) {
    if (hour > 12)
      return false;
    hour = hour % 12 + 12 * afternoon;
  }
  clock->seconds = hour * 3600 + minute * 60 + second + fraction;
  return (!of_day || clock->seconds <= SECONDS_IN_DAY) && minute < 60 && second <= 60 &&
         clock_scan_zone(at, clock);
}

bool clock_scan(const char *at, written_clock *clock) {
  return scan(at, true, clock);
}

bool duration_scan(const char *at, written_clock *clock) {
  const char *rest = at;
  int days = 0;
  if (!take_digits(&rest, 5, &days) || !take_word(&rest, "day days"))
    return scan(at, false, clock);
  if (!scan(rest + strspn(rest, ", "), true, clock))
    return false;
  clock->seconds += (double)days * SECONDS_IN_DAY;
  clock->two_parts = false;
  return true;
}

bool clock_scan_digits(const char *at, written_clock *clock) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (take_digits(&at, strspn(at, "0123456789") % 2 ? 1 : 2, &hour) == 0)
    return false;
  take_digits(&at, 2, &minute);
  double fraction = take_digits(&at, 2, &second) ? take_fraction(&at) : 0;
  *clock = (written_clock){.seconds = hour * 3600 + minute * 60 + second + fraction};
  return clock->seconds <= SECONDS_IN_DAY && minute < 60 && second <= 60 &&
         clock_scan_zone(at, clock);
}
