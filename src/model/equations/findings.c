#include "model/equations/findings.h"

#include "base/number.h"
#include "base/text.h"

/* Room for a list of names in a finding. */
#define LIST_SIZE 200

static bool is_input(const node_entry *entry, input_source from) {
  return entry->kind == NODE_INPUT && entry->code == (int)from;
}

/* For each node, one more than the first state that is set to something that depends on it. */
static int *dependent_states(translation *work, const formula *density, int states) {
  const graph *from = &density->graph;
  int *owner = take(work, &work->passing, from->count, sizeof *owner);
  for (int k = states - 1; k >= 0; k--)
    if (density->point_masses[k])
      owner[density->point_masses[k]] = k + 1;
  for (node each = from->count - 1; each > 0; each--)
    for (int k = 0; owner[each] && k < OPERANDS; k++) {
      int *used = &owner[from->nodes[each].in[k]];
      *used = *used && *used < owner[each] ? *used : owner[each];
    }
  return owner;
}

static void follow_point_masses(translation *work, const formula *density, model_interface *model,
                                const char **held_by) {
  const int *owner = dependent_states(work, density, model->states.count);
  for (node each = 1; each < density->graph.count; each++) {
    const node_entry *entry = &density->graph.nodes[each];
    const char *state = owner[each] ? model->states.names[owner[each] - 1] : NULL;
    if (is_input(entry, SOURCE_PARAMETER) && !held_by[entry->number])
      held_by[entry->number] = state;
    if (is_input(entry, SOURCE_STATE) && !model->point_mass)
      model->point_mass = state;
  }
}

static const char *lack_of_density(translation *work, const formulas *all, const equations *model) {
  if (model->longest_substep)
    return "its step has sub-steps";
  for (int block = BLOCK_STEP; block >= BLOCK_INITIAL; block--) {
    const token *drawn = all->draws[block].local_draw;
    if (drawn)
      return keep_text(work, "its block '%s' draws %s, which is not a state, on line %d",
                       BLOCK_NAMES[block], drawn->spelling,
                       listing_line(&work->source, drawn->offset));
  }
  return NULL;
}

/* Marks the components of a source that the graph mentions. */
static bool *mark_inputs(const graph *from, input_source wanted, bool *marks) {
  for (node each = 1; each < from->count; each++)
    if (is_input(&from->nodes[each], wanted))
      marks[from->nodes[each].number] = true;
  return marks;
}

static bool *parameters_of(translation *work, const formulas *all, block_kind block, int count) {
  bool *marks = take(work, &work->passing, count, sizeof *marks);
  mark_inputs(&all->densities[block].graph, SOURCE_PARAMETER, marks);
  return mark_inputs(&all->draws[block].graph, SOURCE_PARAMETER, marks);
}

static void sort_parameters(translation *work, const formulas *all, model_interface *model) {
  int count = model->parameter_count;
  const bool *in_initial = parameters_of(work, all, BLOCK_INITIAL, count);
  const bool *in_step = parameters_of(work, all, BLOCK_STEP, count);
  const bool *in_observe = parameters_of(work, all, BLOCK_OBSERVE, count);
  bool *only_initial = take(work, work->kept, count, sizeof *only_initial);
  bool *unused = take(work, work->kept, count, sizeof *unused);
  for (int k = 0; k < count; k++)
    (in_initial[k] ? only_initial : unused)[k] = !in_step[k] && !in_observe[k];
  model->only_initial = only_initial;
  model->unused = unused;
}

/* Whether any are marked. Constants are left out, and so is the end of a long list. */
static bool list_parameters(const model_interface *model, const bool *marks, bool wanted,
                            char list[LIST_SIZE]) {
  list[0] = '\0';
  for (int k = 0; k < model->parameter_count; k++)
    if (marks[k] == wanted && !(model->parameters[k].flags & SHOAL_CONSTANT))
      text_join(list, LIST_SIZE, model->parameters[k].name);
  return list[0];
}

static bool keeps_value(const graph *step, node each, input_source source) {
  const node_entry *entry = &step->nodes[each];
  const node_entry *value = &step->nodes[entry->in[0]];
  return entry->kind == NODE_OUTPUT && value->number == entry->number && is_input(value, source);
}

static bool list_unchanged_states(const model_interface *model, const graph *step,
                                  char list[LIST_SIZE]) {
  list[0] = '\0';
  for (node each = 1; each < step->count; each++)
    if (keeps_value(step, each, SOURCE_STATE) || keeps_value(step, each, SOURCE_ACCUMULATOR))
      text_join(list, LIST_SIZE, model->states.names[step->nodes[each].number]);
  return list[0];
}

static const char *time_finding(translation *work, const equations *model) {
  if (!model->longest_substep)
    return "one step is taken between rows";
  return keep_text(work, "the gap between rows is cut into equal sub-steps of at most %s",
                   number_spell_rounded(model->longest_substep, 6).text);
}

static const char *density_finding(translation *work, const model_interface *model) {
  if (!model->has_transition_density)
    return keep_text(work, "there is no transition density, as %s", model->no_density);
  if (!model->has_initial_density)
    return keep_text(work, "there is a transition density, but no initial one, as %s",
                     model->no_density);
  return "the initial and transition densities are derived";
}

static void put_into_words(translation *work, const formulas *all, equations *model) {
  const model_interface *interface = &model->interface;
  enum { MOST_FINDINGS = 7 };
  const char **lines = take(work, work->kept, MOST_FINDINGS, sizeof *lines);
  int count = 0;
  lines[count++] = time_finding(work, model);
  if (model->accumulator)
    lines[count++] =
        keep_text(work, "the accumulator %s makes --start necessary", model->accumulator);
  lines[count++] = density_finding(work, interface);
  if (interface->point_mass)
    lines[count++] = keep_text(work,
                               "%s follows from the old state without a draw, so backward and "
                               "ancestor sampling are exact but may mix no better than tracing",
                               interface->point_mass);
  char list[LIST_SIZE];
  if (list_unchanged_states(interface, &all->draws[BLOCK_STEP].graph, list))
    lines[count++] = keep_text(work, "the step never changes %s", list);
  bool *marks = take(work, &work->passing, interface->parameter_count, sizeof *marks);
  for (int k = 0; k < interface->parameter_count; k++)
    marks[k] = interface->held_by[k] && !interface->no_density;
  if (list_parameters(interface, marks, true, list))
    lines[count++] = keep_text(
        work, "states that are not drawn depend on %s: fit those by PMMH, not particle Gibbs",
        list);
  for (int block = 0; block < BLOCKS; block++)
    mark_inputs(&all->draws[block].graph, SOURCE_PARAMETER, marks);
  if (list_parameters(interface, marks, false, list))
    lines[count++] = keep_text(work, "no draw or value uses %s", list);
  model->findings = (name_list){count, lines};
}

static bool keeps_an_accumulator(const graph *step) {
  for (node each = 1; each < step->count; each++)
    if (keeps_value(step, each, SOURCE_ACCUMULATOR))
      return true;
  return false;
}

/* A state may be meant to keep its value, but hardly an accumulator, or one that has a stray local
 * value beside it. */
static const char *find_doubt(translation *work, const formula *step,
                              const model_interface *model) {
  char list[LIST_SIZE];
  if (!list_unchanged_states(model, &step->graph, list))
    return NULL;
  if (step->unused)
    return keep_text(work,
                     "the step never changes %s, and never uses %s, from line %d; a state's next "
                     "value has a prime, as in x'",
                     list, step->unused->spelling,
                     listing_line(&work->source, step->unused->offset));
  return keeps_an_accumulator(&step->graph)
             ? keep_text(work, "the step never changes %s, so an accumulator is always 0", list)
             : NULL;
}

void deduce(translation *work, const formulas *all, equations *model) {
  model_interface *interface = &model->interface;
  const char **held_by = take(work, work->kept, interface->parameter_count, sizeof *held_by);
  interface->held_by = held_by;
  interface->has_initial_density = all->densities[BLOCK_INITIAL].graph.count > 0;
  interface->has_transition_density = all->densities[BLOCK_STEP].graph.count > 0;
  interface->no_density = lack_of_density(work, all, model);
  for (int block = BLOCK_STEP; block >= BLOCK_INITIAL; block--)
    if (all->densities[block].graph.count)
      follow_point_masses(work, &all->densities[block], interface, held_by);
  for (int block = 0; block < BLOCKS; block++) {
    bool timed = false;
    mark_inputs(&all->draws[block].graph, SOURCE_TIME, &timed);
    interface->uses_time |=
        *mark_inputs(&all->draws[block].graph, SOURCE_LENGTH, &timed) || model->longest_substep;
    bool *marks = take(work, work->kept, interface->covariates.count, sizeof *marks);
    mark_inputs(&all->densities[block].graph, SOURCE_COVARIATE, marks);
    model->covariates_read[block] = mark_inputs(&all->draws[block].graph, SOURCE_COVARIATE, marks);
  }
  sort_parameters(work, all, interface);
  model->columns = all->densities[BLOCK_OBSERVE].columns;
  interface->doubt = find_doubt(work, &all->draws[BLOCK_STEP], interface);
  put_into_words(work, all, model);
}
