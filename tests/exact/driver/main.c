/* Reads requests and writes replies. */
#include "driver.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *request_text(const request *self, const char *name) {
  size_t length = strlen(name);
  for (int k = 1; k < self->count; k++)
    if (strncmp(self->words[k], name, length) == 0 && self->words[k][length] == '=')
      return self->words[k] + length + 1;
  return NULL;
}

double request_number(const request *self, const char *name, double otherwise) {
  const char *text = request_text(self, name);
  return text ? strtod(text, NULL) : otherwise;
}

numbers request_numbers(const request *self, const char *name) {
  numbers list = {0};
  for (const char *text = request_text(self, name); text && *text && list.count < MOST_NUMBERS;) {
    char *end = NULL;
    list.value[list.count++] = strtod(text, &end);
    text = *end == ',' ? end + 1 : NULL;
  }
  return list;
}

void reply_array(const char *name, const double *values, int64_t count) {
  if (!values)
    return;
  printf("array %s %" PRId64 "\n", name, count);
  fwrite(values, sizeof *values, (size_t)count, stdout);
}

double *allocate_doubles(int64_t count) {
  double *room = calloc((size_t)count + 1, sizeof *room);
  if (!room)
    abort();
  return room;
}

static shoal_status list_schemes(void) {
  for (int k = 0; shoal_scheme_list(k); k++)
    printf("text %s\n", shoal_scheme_list(k)->example);
  return SHOAL_OK;
}

static void answer(shoal_context *context, char *line) {
  request asked = {context, 0, {""}};
  for (char *word = strtok(line, " \n"); word && asked.count < MOST_WORDS;
       word = strtok(NULL, " \n"))
    asked.words[asked.count++] = word;
  shoal_status status = strcmp(asked.words[0], "resample") == 0 ? draw_children(&asked)
                        : strcmp(asked.words[0], "run") == 0    ? run_model(&asked)
                                                                : list_schemes();
  if (status == SHOAL_OK)
    puts("done");
  else
    printf("failed %s\n", shoal_message(context));
  fflush(stdout);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  shoal_context *context = NULL;
  shoal_status status = shoal_context_create(MPI_COMM_SELF, &context);
  char *line = NULL;
  size_t room = 0;
  while (status == SHOAL_OK && getline(&line, &room, stdin) > 0)
    answer(context, line);
  free(line);
  shoal_context_destroy(context);
  MPI_Finalize();
  return status == SHOAL_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
