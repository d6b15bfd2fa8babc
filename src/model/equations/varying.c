#include "model/equations/varying.h"

#include "model/equations/program.h"

/* `rows` has, for each parameter, 0 if it is fixed, or else one more than its row. */
static const routine *own_form(translation *work, routine_recipe from, const int *rows,
                               memory_needs *needs) {
  graph changed = {work, graph_copy_nodes(work, &work->passing, from.nodes, from.count),
                   from.count};
  for (node each = 1; each < changed.count; each++) {
    node_entry *entry = &changed.nodes[each];
    if (entry->kind == NODE_INPUT && entry->code == SOURCE_PARAMETER && rows[entry->number]) {
      entry->code = SOURCE_OWN;
      entry->number = rows[entry->number] - 1;
    }
  }
  return routine_create(&changed, from.varying | VARIES(OWN), from.looping, needs);
}

static shoal_status add_own_forms(translation *work, model_interface *self) {
  if (setjmp(work->way_out))
    return work->status;
  equations *model = take(work, work->kept, 1, sizeof *model);
  *model = *(const equations *)self->own;
  int *rows = take(work, &work->passing, self->parameter_count, sizeof *rows);
  for (int k = 0; k < self->varying.count; k++)
    rows[self->varying.number[k]] = k + 1;
  for (int name = 0; name < BLOCK_ROUTINES; name++)
    if (model->recipes[name].nodes)
      model->routines[name][1] = own_form(work, model->recipes[name], rows, &model->needs);
  self->own = model;
  return SHOAL_OK;
}

shoal_status equations_specialise(model_interface *self, pool *memory) {
  translation work = {((const equations *)self->own)->source, memory, {memory->context}};
  shoal_status status = add_own_forms(&work, self);
  pool_empty(&work.passing);
  return status;
}
