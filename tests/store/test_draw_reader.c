/* Draws are checked as they are read back, whenever the file was changed. */
#include "run/draw_reader.h"
#include "support/harness.h"

#include <string.h>

/* More than one window, and not a whole number of blocks. */
#define BYTES 600008

static unsigned char stored[BYTES];
static int64_t stored_bytes;
static unsigned char got[BYTES];

static int fetch(void *source, int64_t offset, void *data, int64_t bytes) {
  if (offset + bytes > stored_bytes)
    return ENODATA;
  memcpy(data, (unsigned char *)source + offset, bytes);
  return 0;
}

static draws_mark store_draws(int64_t bytes) {
  for (int64_t i = 0; i < bytes; i++)
    stored[i] = (unsigned char)(i * i >> 7);
  stored_bytes = bytes;
  draws_mark whole = {0};
  draws_mark_extend(&whole, stored, bytes / 3);
  draws_mark_extend(&whole, stored + bytes / 3, bytes - bytes / 3);
  return whole;
}

START_TEST(any_part_reads_back_as_the_log_grows) {
  draw_reader reader = {fetch, stored};
  static const int64_t lengths[] = {8, 4096, 4104, 262144, BYTES};
  for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
    draws_mark whole = store_draws(lengths[i]);
    for (int64_t bytes = 1; bytes <= whole.bytes; bytes = 3 * bytes + 5)
      for (int64_t at = whole.bytes - bytes; at >= 0; at -= 4095 + bytes / 2) {
        ck_assert_int_eq(draw_reader_read(&reader, whole, at, got, bytes), 0);
        ck_assert_mem_eq(got, stored + at, bytes);
      }
    ck_assert_int_eq(draw_reader_read(&reader, whole, whole.bytes, got, 1), ENODATA);
  }
  draw_reader_release(&reader);
}
END_TEST

START_TEST(a_change_is_found_before_or_after_the_first_pass) {
  static const int64_t places[] = {0, 4095, 4096, 262143, 262144, BYTES - 1};
  draws_mark whole = store_draws(BYTES);
  for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
    draw_reader reader = {fetch, stored};
    if (_i)
      ck_assert_int_eq(draw_reader_read(&reader, whole, 100000, got, 8), 0);
    stored[places[i]] ^= 1;
    for (int again = 0; again < 2; again++)
      ck_assert_int_eq(draw_reader_read(&reader, whole, places[i], got, 1), DRAWS_CHANGED);
    stored[places[i]] ^= 1;
    ck_assert_int_eq(draw_reader_read(&reader, whole, 0, got, BYTES), 0);
    stored_bytes = places[i];
    ck_assert_int_eq(draw_reader_read(&reader, whole, 0, got, BYTES), DRAWS_CHANGED);
    stored_bytes = BYTES;
    draw_reader_release(&reader);
  }
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, any_part_reads_back_as_the_log_grows);
  tcase_add_loop_test(tests, a_change_is_found_before_or_after_the_first_pass, 0, 2);
}
