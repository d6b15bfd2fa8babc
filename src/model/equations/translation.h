/* What all stages of a translation share: memory, limits, and the way out at the first mistake. */
#ifndef SHOAL_MODEL_EQUATIONS_TRANSLATION_H
#define SHOAL_MODEL_EQUATIONS_TRANSLATION_H

#include "base/text.h"
#include "model/equations/listing.h"
#include "shard/pool.h"
#include <setjmp.h>

#define FIRST_ROOM 16
#define LONGEST_NAME 63
#define DEEPEST_NESTING 64
#define LONGEST_ARRAY 4096
#define MOST_VALUES 65536      /* in one array, and of all parameters */
#define MOST_OPERATIONS 250000 /* in one block, with its arrays and sums written out */
#define MOST_EFFORT 25000000   /* words read and operations made, in all */
#define MOST_SUBSTEPS 1000000  /* between two rows */

typedef struct {
  listing source;
  pool *kept;    /* lasts as long as the model */
  pool passing;  /* lasts as long as the translation */
  int statement; /* the offset of the one being read */
  int date;      /* the offset of a date in the text, or 0 */
  int64_t effort;
  shoal_status status;
  jmp_buf way_out; /* all memory is in the pools, so nothing is lost by jumping there */
} translation;

/* Ends the translation with a message about the text at `offset`. */
_Noreturn void reject(translation *self, int offset, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Counts effort, so that no text can keep a translation going for long. */
void spend(translation *self, int64_t effort);

/* Zeroed memory from one of the pools. These end the translation if there is none. */
void *take(translation *self, pool *from, int64_t count, size_t size);
const char *keep_text(translation *self, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Returns the array `items`, moved if need be to make room for one more than `count`. It must have
 * grown by this alone, from NULL or from room for FIRST_ROOM. */
void *with_room(translation *self, pool *from, void *items, int count, size_t size);

/* Adds an element to an array, and gives it. */
#define APPEND(self, from, items, count)                                                           \
  (*((items) = with_room(self, from, items, count, sizeof *(items)), &(items)[(count)++]))

/* "; did you mean 'NAME'?", or "". */
typedef struct {
  char text[LONGEST_NAME + 32];
} advice;
advice advice_of(nearest_name nearest);

#endif
