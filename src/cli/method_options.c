#include "method_options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  option_group group;
  char names[256]; /* of the methods, as the placeholder of --method */
  char titles[512];
  char presets[512]; /* those that differ between methods, one after another */
  size_t presets_used;
  int count;
  option rows[];
} option_table;

const shoal_method *method_of(const char *command_name, int index) {
  const shoal_method *method = NULL;
  for (int i = 0; (method = shoal_method_list(i)); i++)
    if (strcmp(method->command, command_name) == 0 && index-- == 0)
      break;
  return method;
}

bool under_first_heading(const shoal_method *method, const shoal_setting *setting) {
  return strcmp(setting->heading, shoal_method_setting(method, 0)->heading) == 0;
}

/* With room for every setting of every method, --method and the end. */
static option_table *empty_table(const char *title) {
  size_t rows = 2;
  for (int m = 0; shoal_method_list(m); m++)
    for (int i = 0; shoal_method_setting(shoal_method_list(m), i); i++)
      rows++;
  option_table *self = calloc(1, sizeof *self + rows * sizeof *self->rows);
  if (self)
    self->group = (option_group){title, self->rows};
  return self;
}

/* Of the settings that share an option, the first describes it. */
static void add_row(option_table *self, shoal_setting setting) {
  for (int i = 0; i < self->count; i++)
    if (strcmp(self->rows[i].is.option, setting.option) == 0)
      return;
  self->rows[self->count++] = (option){MEMBER(settings), setting};
}

/* The help shows a method's own default after that of the first. */
static void add_preset(option_table *self, const shoal_method *method, const shoal_setting *own) {
  for (option *row = self->rows; own->preset && row < self->rows + self->count; row++) {
    if (strcmp(row->is.option, own->option) != 0 || !row->is.preset ||
        strcmp(row->is.preset, own->preset) == 0)
      continue;
    char both[128];
    size_t size = 1 + (size_t)snprintf(both, sizeof both, "%.60s, or %.20s for %.30s",
                                       row->is.preset, own->preset, method->name);
    if (self->presets_used + size > sizeof self->presets)
      return;
    row->is.preset = memcpy(self->presets + self->presets_used, both, size);
    self->presets_used += size;
  }
}

const option_group *extension_options(void) {
  option_table *self = empty_table("Changes");
  const shoal_setting *setting = NULL;
  for (int m = 0; self && shoal_method_list(m); m++)
    for (int i = 0; (setting = shoal_method_setting(shoal_method_list(m), i)); i++)
      if (setting->extends)
        add_row(self, (shoal_setting){setting->option, setting->placeholder, setting->kind,
                                      setting->extend_help, .least = setting->least,
                                      .most = setting->most, .name = setting->name,
                                      .extends = setting->extends});
  return (option_group *)self;
}

static void append(char *list, size_t size, const char *between, const char *item) {
  snprintf(list + strlen(list), size - strlen(list), "%s%s", *list ? between : "", item);
}

/* It opens the second part of the help, after the settings of the particles. */
static void add_choice(option_table *self, const shoal_method *first) {
  int at = 0;
  while (at < self->count && under_first_heading(first, &self->rows[at].is))
    at++;
  memmove(self->rows + at + 1, self->rows + at, (size_t)(self->count - at) * sizeof *self->rows);
  self->rows[at] = (option){MEMBER(method),
                            {"--method", self->names, SHOAL_KIND_CHOICE, self->titles, first->name,
                             .heading = self->rows[at].is.heading}};
}

const shoal_setting *setting_named(const shoal_method *method, const char *name) {
  const shoal_setting *setting = NULL;
  for (int i = 0; (setting = shoal_method_setting(method, i)); i++)
    if (strcmp(setting->name, name) == 0)
      break;
  return setting;
}

static bool insists_on(const shoal_method *method, const char *name) {
  return setting_named(method, name) && setting_named(method, name)->required;
}

const option_group *method_options(const char *command_name) {
  option_table *self = empty_table(NULL);
  const shoal_method *method = NULL;
  for (int m = 0; self && (method = method_of(command_name, m)); m++) {
    append(self->names, sizeof self->names, "|", method->name);
    append(self->titles, sizeof self->titles, ", or ", method->title);
    for (int i = 0; shoal_method_setting(method, i); i++) {
      add_preset(self, method, shoal_method_setting(method, i));
      add_row(self, *shoal_method_setting(method, i));
    }
  }
  /* The library asks for what only some of the methods require. */
  for (int m = 0; self && (method = method_of(command_name, m)); m++)
    for (int i = 0; i < self->count; i++)
      self->rows[i].is.required &= insists_on(method, self->rows[i].is.name);
  if (self && method_of(command_name, 1))
    add_choice(self, method_of(command_name, 0));
  return (option_group *)self;
}
