#include "run/report.h"

#include "shard/collective.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void report_add(report *self, result array) {
  int count = self->shown.array_count;
  if (count == self->room) {
    const shoal_array **grown = pool_take(&self->memory, 2 * count + 1, sizeof *grown);
    if (!grown)
      return;
    for (int i = 0; i < count; i++)
      grown[i] = self->arrays[i];
    self->shown.arrays = self->arrays = grown;
    self->room = 2 * count + 1;
  }
  listed_result *listed = pool_take(&self->memory, 1, sizeof *listed);
  if (!listed)
    return;
  *listed = (listed_result){{array.group ? array.group : "", array.name, array.type,
                             .along = listed->along, .values = array.values,
                             .in_file = array.use != IN_SUMMARY, .in_summary = array.use != IN_FILE,
                             .label = array.label},
                            array};
  for (int axis = 0; axis < MOST_AXES && array.along[axis].name; axis++)
    listed->along[listed->shown.axes++] = &listed->source.along[axis];
  self->arrays[self->shown.array_count++] = &listed->shown;
}

void report_number(report *self, const char *name, double value, result_use use) {
  report_add(self,
             (result){NULL, name, pool_copy(&self->memory, &value, 1, sizeof value), .use = use});
}

void report_count(report *self, const char *name, int64_t value, result_use use) {
  report_add(self, (result){NULL, name, pool_copy(&self->memory, &value, 1, sizeof value),
                            .type = SHOAL_TYPE_INT64, .use = use});
}

void report_labelled_number(report *self, const char *name, const char *label, double value) {
  report_add(self, (result){NULL, name, pool_copy(&self->memory, &value, 1, sizeof value),
                            .use = IN_BOTH, .label = label});
}

void report_labelled_count(report *self, const char *name, const char *label, int64_t value) {
  report_add(self, (result){NULL, name, pool_copy(&self->memory, &value, 1, sizeof value),
                            .type = SHOAL_TYPE_INT64, .use = IN_BOTH, .label = label});
}

void report_estimate(report *self, const char *name, const double *values,
                     shoal_dimension parameters) {
  report_add(self, (result){"summary", name, values, {parameters}});
  report_add(self, (result){"estimates", name, values, {parameters}, .use = IN_SUMMARY});
}

void *report_share(report *self, const void *source, int64_t count) {
  shoal_context *context = self->memory.context;
  void *copy = pool_copy(&self->memory, context->rank == 0 ? source : NULL, count, sizeof(double));
  self->memory.status = context_agree(context, self->memory.status);
  if (self->memory.status != SHOAL_OK)
    return NULL;
  collective_broadcast(context, copy, (size_t)count * sizeof(double), 0);
  return copy;
}

const shoal_array *shoal_report_find(const shoal_report *list, const char *group,
                                     const char *name) {
  for (int i = 0; i < list->array_count; i++)
    if (strcmp(list->arrays[i]->group, group ? group : "") == 0 &&
        strcmp(list->arrays[i]->name, name) == 0)
      return list->arrays[i];
  return NULL;
}

const void *report_values(const report *self, const char *group, const char *name) {
  const shoal_array *array = shoal_report_find(&self->shown, group, name);
  return array ? array->values : NULL;
}

int64_t draw_width(const shoal_array *array) {
  int64_t width = 1;
  for (int axis = 2; axis < array->axes; axis++)
    width *= array->along[axis]->length;
  return width;
}

__attribute__((format(printf, 2, 0))) static void add_words(report *self, const char *format,
                                                            va_list values) {
  int count = self->shown.warning_count;
  char *text = count > 0 ? self->warnings[count - 1] : NULL;
  if (text)
    vsnprintf(text + strlen(text), MESSAGE_SIZE - strlen(text), format, values);
}

void report_warn(report *self, const char *format, ...) {
  int count = self->shown.warning_count;
  void *grown = pool_take(&self->memory, count + 1, MESSAGE_SIZE);
  if (!grown)
    return;
  self->warnings = count ? memcpy(grown, self->warnings, (size_t)count * MESSAGE_SIZE) : grown;
  self->shown.warning_count++;
  va_list values;
  va_start(values, format);
  add_words(self, format, values);
  va_end(values);
}

void report_say(report *self, const char *format, ...) {
  va_list values;
  va_start(values, format);
  add_words(self, format, values);
  va_end(values);
}

shoal_status report_finish(report *self) {
  int *count = &self->shown.warning_count;
  collective_broadcast(self->memory.context, count, sizeof *count, 0);
  const char **list = pool_take(&self->memory, *count, sizeof *list);
  self->warnings = report_share(self, self->warnings, *count * (MESSAGE_SIZE / sizeof(double)));
  for (int i = 0; list && self->warnings && i < *count; i++)
    list[i] = self->warnings[i];
  self->shown.warnings = list;
  return self->memory.status;
}

void report_clear(report *self) {
  pool_empty(&self->memory);
  *self = (report){.memory = self->memory};
}
