/* From text to a model: declarations first, then a graph for each use of each block, and routines
 * from those. */
#include "model/equations/equations.h"

#include "model/equations/blocks.h"
#include "model/equations/data_check.h"
#include "model/equations/expression.h"
#include "model/equations/findings.h"
#include "model/equations/varying.h"
#include <string.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

typedef struct {
  translation work;
  equations *model;
  reader text;
  declarations lists;
  const token *blocks[BLOCKS]; /* the opening brace of each */
  formulas all;
} translator;

static const char *opening_comment(translation *work) {
  const char *at = work->source.text + strspn(work->source.text, " \t\r\n");
  if (*at != '#')
    return NULL;
  at += strspn(at, "# \t");
  int length = (int)strcspn(at, "\r\n");
  return length ? keep_text(work, "%.*s", length, at) : NULL;
}

static void keep_source(translator *self, const equations_source *given) {
  translation *work = &self->work;
  size_t mark = strlen(BYTE_ORDER_MARK);
  mark = given->length >= mark && memcmp(given->text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
  size_t length = given->length - mark;
  work->source = (listing){given->file, ""};
  if (given->length > MOST_TEXT_BYTES)
    reject(work, 0, "the text has over %d bytes", MOST_TEXT_BYTES);
  char *text = take(work, work->kept, (int64_t)length + 1, 1);
  if (length > 0)
    memcpy(text, given->text + mark, length);
  work->source = (listing){keep_text(work, "%s", given->file), text, (int)length};
  self->model->source = work->source;
  self->model->about = opening_comment(work);
  self->model->interface.name = keep_text(work, "%s", given->name);
}

static void read_substep(translator *self) {
  reader *text = &self->text;
  int offset = text->at->offset;
  double length = read_constant(text, "the length of a sub-step");
  if (!interval_holds(DOMAINS[DOMAIN_POSITIVE].allowed, length))
    reject(&self->work, offset, "the length of a sub-step must be finite and above 0");
  self->model->longest_substep = length;
  self->model->step_offset = offset;
}

static bool starts_block(const token *at) {
  bool named = false;
  for (int block = 0; block < BLOCKS; block++)
    named = named || token_is(at, BLOCK_NAMES[block]);
  return named && at[-1].kind == TOKEN_LINE_END;
}

static void skip_block(translator *self, block_kind block) {
  reader *text = &self->text;
  bool another = false; /* seems to have begun */
  for (; !token_is(text->at, "}"); reader_next(text)) {
    const token *at = text->at;
    another = another || starts_block(at);
    if (at->kind == TOKEN_END || (another && token_is(at, "{")))
      reject(&self->work, self->blocks[block]->offset, "the block '%s' has no closing }",
             BLOCK_NAMES[block]);
    if (token_is(at, "{"))
      reject(
          &self->work, at->offset,
          "blocks do not nest; a choice is written if(condition, yes, no), and a loop x[i] = ...");
  }
  reader_next(text);
}

/* Notes where a block is, if one comes next, and passes over it. */
static bool find_block(translator *self) {
  reader *text = &self->text;
  int offset = text->at->offset;
  int block = 0;
  while (block < BLOCKS && !reader_accept(text, BLOCK_NAMES[block]))
    block++;
  if (block == BLOCKS)
    return false;
  if (self->blocks[block])
    reject(&self->work, offset, "there is a block '%s' already, on line %d", BLOCK_NAMES[block],
           listing_line(&self->work.source, self->blocks[block]->offset));
  if (block == BLOCK_STEP && text->at->kind > TOKEN_LINE_END && !token_is(text->at, "{"))
    read_substep(self);
  reader_skip_lines(text);
  self->blocks[block] = text->at;
  reader_expect(text, "{");
  skip_block(self, block);
  return true;
}

static _Noreturn void reject_statement(reader *text) {
  const token *first = text->at;
  if (first->kind != TOKEN_NAME)
    reader_expected(text, "a declaration or a block");
  nearest_name nearest = {first->spelling};
  suggest_declarations(&nearest);
  for (int block = 0; block < BLOCKS; block++)
    nearest_offer(&nearest, BLOCK_NAMES[block]);
  bool equation = token_is(first + 1, "=") || token_is(first + 1, "~") || token_is(first + 1, "'");
  reject(text->work, first->offset, "'%s' starts neither a declaration nor a block%s",
         first->spelling,
         equation       ? "; equations go in a block, and a fixed value is a 'parameter'"
         : nearest.name ? advice_of(nearest).text
                        : "; those are parameter, constant, covariate, state, accumulator and "
                          "observed, and initial, step, observe and report");
}

static void read_outline(translator *self) {
  translation *work = &self->work;
  reader *text = &self->text;
  token_list tokens = tokens_of(work);
  graph constants = graph_create(work);
  *text = (reader){work, tokens.first, tokens.first, .block = OUTSIDE_BLOCKS, .graph = &constants};
  text->meaning = take(work, &work->passing, tokens.words, sizeof *text->meaning);
  for (reader_skip_lines(text); text->at->kind != TOKEN_END; reader_skip_lines(text)) {
    work->statement = text->at->offset;
    if (!read_declaration(text, &self->lists) && !find_block(self))
      reject_statement(text);
    if (text->at->kind != TOKEN_LINE_END && text->at->kind != TOKEN_END)
      reader_expected(text, "the end of the line");
  }
  text->graph = NULL;
  if (!self->lists.states.count || !self->lists.observations.count)
    reject(work, text->at->offset, "the model needs a line such as '%s'",
           self->lists.states.count ? "observed y" : "state x");
  check_headings(text, self->lists.states, (growing_names){0});
  check_headings(text, self->lists.observations, self->lists.covariates);
}

static formula read_block(translator *self, block_kind block, bool density) {
  self->text.at = self->blocks[block];
  return read_formula(&self->text, block, density, &self->lists);
}

static void read_blocks(translator *self) {
  for (int block = 0; block < BLOCKS; block++) {
    if (!self->blocks[block] && block != BLOCK_REPORT)
      reject(&self->work, self->work.source.length, "the model needs a block '%s { ... }'",
             BLOCK_NAMES[block]);
    if (!self->blocks[block])
      continue;
    self->all.draws[block] = read_block(self, block, false);
    bool has_density = block != BLOCK_REPORT && !self->all.draws[block].local_draw &&
                       !(block == BLOCK_STEP && self->model->longest_substep);
    if (has_density)
      self->all.densities[block] = read_block(self, block, true);
  }
}

static void make_routines(translator *self) {
  const formula *draws = self->all.draws;
  const formula *densities = self->all.densities;
  const unsigned times = VARIES(STATE) | VARIES(NEXT) | VARIES(DATUM) | VARIES(COVARIATE) |
                         VARIES(TIME) | VARIES(LENGTH);
  const struct {
    const formula *from;
    unsigned varying;
  } uses[ROUTINES] = {[ROUTINE_DRAW_FIRST] = {&draws[BLOCK_INITIAL], 0},
                      [ROUTINE_DRAW_NEXT] = {&draws[BLOCK_STEP], VARIES(STATE)},
                      [ROUTINE_WEIGH] = {&densities[BLOCK_OBSERVE], VARIES(STATE)},
                      [ROUTINE_LINK_FIRST] = {&densities[BLOCK_INITIAL], 0},
                      [ROUTINE_LINK_NEXT] = {&densities[BLOCK_STEP], VARIES(STATE)},
                      [ROUTINE_DERIVE] = {&draws[BLOCK_REPORT], VARIES(STATE)},
                      [ROUTINE_OBSERVE] = {&draws[BLOCK_OBSERVE], VARIES(STATE)},
                      [ROUTINE_PATH_STEPS] = {&densities[BLOCK_STEP], times},
                      [ROUTINE_PATH_WEIGHTS] = {&densities[BLOCK_OBSERVE], times}};
  equations *model = self->model;
  model->needs.above = 1;
  for (int name = 0; name < ROUTINES; name++) {
    const graph *from = &uses[name].from->graph;
    bool looping = name == ROUTINE_DRAW_NEXT && model->longest_substep;
    if (!from->nodes)
      continue;
    model->routines[name][0] = routine_create(from, uses[name].varying, looping, &model->needs);
    if (name < BLOCK_ROUTINES)
      model->recipes[name] =
          (routine_recipe){graph_copy_nodes(&self->work, self->work.kept, from->nodes, from->count),
                           from->count, uses[name].varying, looping};
  }
}

static void list_names(translator *self) {
  const declarations *lists = &self->lists;
  model_interface *into = &self->model->interface;
  into->parameter_count = lists->parameter_count;
  into->parameters = lists->parameters;
  into->array_count = lists->array_count;
  into->arrays = lists->arrays;
  into->states = names_of(lists->states);
  into->derived = names_of(lists->derived);
  into->observations = names_of(lists->observations);
  into->covariates = names_of(lists->covariates);
  for (int k = self->text.symbol_count - 1; k >= 0; k--)
    if (self->text.symbols[k]->kind == SYMBOL_ACCUMULATOR)
      self->model->accumulator =
          keep_text(&self->work, "%s", self->text.symbols[k]->name->spelling);
}

static shoal_status translate(translator *self, const equations_source *given) {
  if (setjmp(self->work.way_out))
    return self->work.status;
  keep_source(self, given);
  read_outline(self);
  read_blocks(self);
  list_names(self);
  deduce(&self->work, &self->all, self->model);
  make_routines(self);
  blocks_provide(self->model);
  self->model->date_offset = self->work.date;
  self->model->interface.has_dates = self->work.date > 0;
  self->model->interface.check_data = equations_check_data;
  self->model->interface.specialise = equations_specialise;
  return SHOAL_OK;
}

shoal_status equations_translate(shoal_context *context, const equations_source *given,
                                 equations **made) {
  *made = context_allocate(context, 1, sizeof **made);
  if (!*made)
    return SHOAL_NO_MEMORY;
  (*made)->memory = (pool){context};
  translator self = {{.kept = &(*made)->memory, .passing = {context}},
                     *made,
                     .lists = {given->settings, given->setting_count}};
  shoal_status status = translate(&self, given);
  pool_empty(&self.work.passing);
  if (status != SHOAL_OK) {
    equations_destroy(*made);
    *made = NULL;
  }
  return status;
}

const model_interface *equations_interface(const equations *self) {
  return &self->interface;
}

const char *equations_about(const equations *self) {
  return self->about;
}

name_list equations_findings(const equations *self) {
  return self->findings;
}

void equations_destroy(equations *self) {
  if (self)
    pool_empty(&self->memory);
  context_release(self);
}
