#include "wording.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

phrase grouped(int64_t count) {
  char digits[24];
  int length = snprintf(digits, sizeof digits, "%" PRId64, count);
  phrase made = {0};
  for (int i = 0, end = 0; i < length; i++) {
    if (i > (count < 0) && (length - i) % 3 == 0)
      made.text[end++] = ',';
    made.text[end++] = digits[i];
  }
  return made;
}

phrase counted(int64_t count, const char *noun) {
  phrase made;
  snprintf(made.text, sizeof made.text, "%.26s %.32s%s", grouped(count).text, noun,
           count == 1 ? "" : "s");
  return made;
}

phrase duration(double seconds) {
  phrase made;
  double whole = round(seconds);
  if (whole < 60)
    snprintf(made.text, sizeof made.text, "%.2g s", seconds);
  else if (whole < 3600)
    snprintf(made.text, sizeof made.text, "%.0f min %.0f s", floor(whole / 60), fmod(whole, 60));
  else if (whole < 48 * 3600)
    snprintf(made.text, sizeof made.text, "%.0f h %.0f min", floor(whole / 3600),
             floor(fmod(whole, 3600) / 60));
  else
    snprintf(made.text, sizeof made.text, "%.*f days", whole < 10 * 86400, whole / 86400);
  return made;
}

phrase byte_size(double bytes) {
  static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++)
    bytes /= 1000;
  phrase made;
  snprintf(made.text, sizeof made.text, "%.3g %s", bytes, units[unit]);
  return made;
}

void write_shell_word(FILE *stream, const char *word) {
  static const char harmless[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:@";
  if (*word && !word[strspn(word, harmless)]) {
    fputs(word, stream);
    return;
  }
  fputc('\'', stream);
  for (; *word; word++)
    if (*word == '\'')
      fputs("'\\''", stream);
    else
      fputc(*word, stream);
  fputc('\'', stream);
}
