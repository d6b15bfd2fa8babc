/* A fuzz target. tools/fuzz links it to libFuzzer, and the tests to replay.c. It aborts if the
 * parser breaks a promise. */
#ifndef SHOAL_TESTS_FUZZ_TARGET_H
#define SHOAL_TESTS_FUZZ_TARGET_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void require(bool holds, const char *promise) {
  if (holds)
    return;
  fprintf(stderr, "broken promise: %s\n", promise);
  abort();
}

/* A copy with a NUL after it and not a byte more, so that reading past the end shows. */
static inline char *terminated(const uint8_t *bytes, size_t size) {
  char *text = malloc(size + 1);
  require(text != NULL, "there is memory");
  memcpy(text, bytes, size);
  text[size] = '\0';
  return text;
}

#endif
