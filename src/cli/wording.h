/* Numbers and commands as people read them. Needs no MPI. */
#ifndef SHOAL_CLI_WORDING_H
#define SHOAL_CLI_WORDING_H

#include <stdint.h>
#include <stdio.h>

/* Returned by value, so that several can stand in one call: printf("%s", grouped(n).text). */
typedef struct {
  char text[64];
} phrase;

phrase grouped(int64_t count);                   /* 1,048,576 */
phrase counted(int64_t count, const char *noun); /* 1 rank, 1,024 ranks */
phrase duration(double seconds);                 /* 0.25 s, 3 min 20 s, 2 h 5 min */
phrase byte_size(double bytes);                  /* 512 B, 1.5 GB */

/* Writes `word` so that a POSIX shell reads it back as that one word. */
void write_shell_word(FILE *stream, const char *word);

#endif
