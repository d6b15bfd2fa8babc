/* Islands: partitioned resampling of consecutive runs of particles (Vergé, Dubarry, Del Moral and
 * Moulines, 2015). Each has its own scale of masses and its own axis, and keeps its total weight.
 *
 * Islands take no notice of ranks. Only a rank's first and last can reach onto other ranks, so two
 * gathers of those pieces are all the communication there is. */
#include "resample/masses.h"
#include "resample/scheme.h"
#include "shard/collective.h"

#include <inttypes.h>
#include <math.h>

/* `total` things dealt to islands in consecutive runs, the first `spare` one longer. */
typedef struct {
  int64_t share;
  int64_t spare;
} deal;

static deal deal_to(int64_t total, int64_t islands) {
  return (deal){total / islands, total % islands};
}

static int64_t deal_start(deal runs, int64_t island) {
  return island * runs.share + smaller(island, runs.spare);
}

static int64_t deal_length(deal runs, int64_t island) {
  return runs.share + (island < runs.spare);
}

static int64_t deal_island(deal runs, int64_t index) {
  int64_t longer = runs.spare * (runs.share + 1);
  return index < longer ? index / (runs.share + 1) : (index - runs.spare) / runs.share;
}

/* The part of an island on one rank. */
typedef struct {
  int64_t island; /* -1 for none */
  double top;
  wide before;
  wide total;
  interval reference;
} piece;

typedef struct {
  piece end[2]; /* of the first island, and of the last if that is another */
  int64_t live; /* islands with weight that begin on this rank */
} report;

_Static_assert(sizeof(report) <= GATHER_LIMIT, "a report must fit in one gather");

/* This rank's islands number `first` up to `end`, which have `length` local parents each. */
typedef struct {
  int64_t first;
  int64_t end;
  int64_t start; /* the first of those parents */
  int64_t length;
  const piece *piece; /* if the row is an end piece; the islands of other rows are whole */
} row;

/* The first piece, the longer islands, the shorter ones and the last piece. Any may be empty. */
#define ROWS 4

/* Pairs get their own copy of each loop over a row, in which the length is a constant. Otherwise
 * setting up the loops within an island costs more than running them. */
#define SPECIALISED static inline __attribute__((always_inline))

static bool is_of_pairs(const row *islands) {
  return islands->length == 2 && !islands->piece;
}

SPECIALISED row as_pairs(const row *islands) {
  return (row){islands->first, islands->end, islands->start, 2, NULL};
}

/* Islands may be tiny, so exponentials and logarithms are taken for all of a rank's at once. */
typedef struct {
  shoal_context *context;
  const resampling *problem;
  deal parents;
  shard islands; /* those that this rank has a piece of; `k` below counts from the first */
  double *top;   /* of each of them */
  report mine;
  row rows[ROWS];
} survey;

/* The local parents of a piece. */
typedef struct {
  int64_t start;
  int64_t end;
} span;

static inline span span_of(const survey *all, int64_t k) {
  shard part = all->problem->weights.part;
  int64_t island = all->islands.first + k;
  return (span){larger(0, deal_start(all->parents, island) - part.first),
                smaller(part.count, deal_start(all->parents, island + 1) - part.first)};
}

static inline span span_in(row islands, int64_t k) {
  int64_t start = islands.start + (k - islands.first) * islands.length;
  return (span){start, start + islands.length};
}

static void form_rows(survey *all) {
  int64_t count = all->islands.count;
  int64_t second = smaller(1, count);
  int64_t last = larger(second, count - 1);
  int64_t first_short = larger(second, smaller(all->parents.spare - all->islands.first, last));
  const int64_t edges[ROWS + 1] = {0, second, first_short, last, count};
  const piece *pieces[ROWS] = {&all->mine.end[0], NULL, NULL, &all->mine.end[1]};
  for (int r = 0; r < ROWS; r++) {
    span run = span_of(all, edges[r]);
    all->rows[r] = (row){edges[r], edges[r + 1], run.start, run.end - run.start, pieces[r]};
  }
}

static bool is_live(const survey *all, int64_t k) {
  return all->top[k] > -INFINITY;
}

/* Whether the first piece is of a live island that an earlier rank counts. */
static bool continues_live_island(const survey *all) {
  return all->islands.count > 0 && is_live(all, 0) &&
         deal_start(all->parents, all->islands.first) < all->problem->weights.part.first;
}

/* Which of this rank's islands is its end piece number `side`; -1 if it has none. */
static int64_t end_island(const survey *all, int side) {
  return all->islands.count <= side ? -1 : side * (all->islands.count - 1);
}

static inline double local_top(const survey *all, span run) {
  enum { WORTH_A_KERNEL = 16 };
  const double *log_weight = all->problem->weights.log_weight;
  if (run.end - run.start >= WORTH_A_KERNEL)
    return masses_top(all->context, log_weight + run.start, run.end - run.start);
  /* Starting from -infinity would have the compiler branch on which parent is heavier. */
  double top = log_weight[run.start];
  for (int64_t i = run.start + 1; i < run.end; i++)
    top = log_weight[i] > top ? log_weight[i] : top;
  return top;
}

/* Collective. Finds the top of each end piece's whole island. */
static void find_end_tops(survey *all) {
  for (int side = 0; side < 2; side++) {
    int64_t k = end_island(all, side);
    all->mine.end[side] =
        k < 0 ? (piece){-1} : (piece){all->islands.first + k, local_top(all, span_of(all, k))};
  }
  const report *reports = collective_gather(all->context, &all->mine, sizeof all->mine);
  for (piece *own = all->mine.end; own < all->mine.end + 2; own++)
    for (int rank = 0; rank < all->context->ranks; rank++)
      for (const piece *other = reports[rank].end; other < reports[rank].end + 2; other++)
        if (other->island == own->island && other->top > own->top)
          own->top = other->top;
}

/* Sets `relative` to each log-weight less its island's top, and counts the live islands. */
SPECIALISED int64_t scale_row(const survey *all, row islands, double *relative) {
  const double *log_weight = all->problem->weights.log_weight;
  int64_t live = 0;
  for (int64_t k = islands.first; k < islands.end; k++) {
    span run = span_in(islands, k);
    all->top[k] = islands.piece ? islands.piece->top : local_top(all, run);
    live += is_live(all, k);
    double top = is_live(all, k) ? all->top[k] : 0;
    for (int64_t i = run.start; i < run.end; i++)
      relative[i] = log_weight[i] - top;
  }
  return live;
}

/* Makes every mass on its island's scale, and counts the live islands. */
static void make_masses(survey *all, double *relative) {
  const weights *w = &all->problem->weights;
  for (const row *at = all->rows; at < all->rows + ROWS; at++)
    all->mine.live +=
        is_of_pairs(at) ? scale_row(all, as_pairs(at), relative) : scale_row(all, *at, relative);
  all->mine.live -= continues_live_island(all);
  masses_make(all->context, relative, 0, w->part.count, w->mass);
  if (shard_holds(w->part, all->problem->reference)) {
    uint64_t *mass = &w->mass[all->problem->reference - w->part.first];
    *mass += !*mass;
  }
}

/* The reference's interval, from the start of `run`; empty if it is elsewhere. */
static inline interval reference_in(const survey *all, span run) {
  const weights *w = &all->problem->weights;
  int64_t index = all->problem->reference - w->part.first;
  if (index < run.start || index >= run.end)
    return (interval){0, 0};
  return (interval){tally_sum(w->mass + run.start, index - run.start), w->mass[index]};
}

/* Places a piece on its island's axis. */
static void piece_join(piece *self, const report *reports, int ranks, int here) {
  self->total = 0;
  for (int rank = 0; rank < ranks; rank++) {
    if (rank == here)
      self->before = self->total;
    for (const piece *other = reports[rank].end; other < reports[rank].end + 2; other++) {
      if (other->island != self->island)
        continue;
      if (other->reference.mass)
        self->reference = (interval){self->total + other->reference.start, other->reference.mass};
      self->total += other->total;
    }
  }
}

/* Collective. Completes the end pieces, and returns this rank's run of the live islands. */
static shard join_pieces(survey *all) {
  shoal_context *context = all->context;
  for (int side = 0; side < 2 && end_island(all, side) >= 0; side++) {
    span run = span_of(all, end_island(all, side));
    all->mine.end[side].total =
        tally_sum(all->problem->weights.mass + run.start, run.end - run.start);
    all->mine.end[side].reference = reference_in(all, run);
  }
  const report *reports = collective_gather(context, &all->mine, sizeof all->mine);
  for (int side = 0; side < 2; side++)
    piece_join(&all->mine.end[side], reports, context->ranks, context->rank);
  shard live = {.count = all->mine.live};
  for (int rank = 0; rank < context->ranks; rank++) {
    live.first += rank < context->rank ? reports[rank].live : 0;
    live.total += reports[rank].live;
  }
  return live;
}

/* Up to this many parents and points, an island's stretched axis fits in 64 bits. */
#define TINY 16

/* What place_systematic does for a whole tiny island without the reference. Returns its mass. */
SPECIALISED uint64_t place_tiny(const axis *line, uint64_t *mass, int64_t count) {
  const uint64_t points = (uint64_t)line->points;
  uint64_t total = mass[count - 1];
  for (int64_t i = 0; i < count - 1; i++)
    total += mass[i];
  uint64_t stretched = (uint64_t)stream_below(line->stream, line->address, 0, total);
  uint64_t passed = 0;
  for (int64_t i = 0; i < count - 1; i++) {
    stretched += mass[i] * points;
    mass[i] = stretched / total - passed;
    passed += mass[i];
  }
  mass[count - 1] = points - passed;
  return total;
}

typedef struct {
  axis_place *place;
  deal children;
  int64_t ordinal; /* of the next live island, among all the live ones */
  double *share;   /* for each island, the weight of a child relative to the island's top */
} placing;

/* Places island k, of which `end` is the piece unless it is NULL. Like the next two, returns the
 * number of local children. */
static int64_t place_any(const survey *all, const placing *task, const piece *end, int64_t k,
                         span run, axis *line) {
  uint64_t *mass = all->problem->weights.mass;
  line->total = end ? end->total : tally_sum(mass + run.start, run.end - run.start);
  line->reference = end ? end->reference : reference_in(all, run);
  task->share[k] = masses_share(line->total, line->points);
  return task->place(line, end ? end->before : 0, mass + run.start, run.end - run.start);
}

SPECIALISED int64_t place_row(const survey *all, row islands, placing *task) {
  const weights *w = &all->problem->weights;
  const int64_t reference = all->problem->reference - w->part.first;
  const bool tiny = task->place == place_systematic && !islands.piece && islands.length <= TINY &&
                    task->children.share < TINY;
  axis line = {.kernels = all->context->kernels, .stream = all->problem->stream};
  int64_t placed = 0;
  for (int64_t k = islands.first; k < islands.end; k++) {
    task->share[k] = 1;
    if (!is_live(all, k))
      continue;
    span run = span_in(islands, k);
    int64_t ordinal = task->ordinal++;
    line.points = deal_length(task->children, ordinal);
    line.address = deal_start(task->children, ordinal) + ordinal;
    if (tiny && (reference < run.start || reference >= run.end)) {
      uint64_t total = place_tiny(&line, w->mass + run.start, islands.length);
      task->share[k] = masses_share(total, line.points);
      placed += line.points;
    } else {
      placed += place_any(all, task, islands.piece, k, run, &line);
    }
  }
  return placed;
}

static int64_t place_islands(const survey *all, shard live, axis_place *place, double *share) {
  placing task = {place, deal_to(all->problem->children, larger(1, live.total)),
                  live.first - continues_live_island(all), share};
  int64_t placed = 0;
  for (const row *at = all->rows; at < all->rows + ROWS; at++)
    placed += is_of_pairs(at) ? place_row(all, as_pairs(at), &task) : place_row(all, *at, &task);
  return placed;
}

SPECIALISED void spread_row(const survey *all, row islands, double *value) {
  const double log_total = all->problem->weights.log_total;
  for (int64_t k = islands.end - 1; k >= islands.first; k--) {
    span run = span_in(islands, k);
    double log_weight = (all->top[k] - log_total) + value[k];
    for (int64_t i = run.start; i < run.end; i++)
      value[i] = log_weight;
  }
}

/* Turns a share for each island into a log-weight for each parent, in place. */
static void spread_shares(const survey *all, double *value) {
  for (int64_t k = 0; k < all->islands.count; k += BLOCK)
    all->context->kernels->log(value + k, block_length(all->islands.count - k), value + k);
  for (int r = ROWS - 1; r >= 0; r--)
    if (is_of_pairs(&all->rows[r]))
      spread_row(all, as_pairs(&all->rows[r]), value);
    else
      spread_row(all, all->rows[r], value);
}

static shoal_status run_islands(resampler *self, resampling *problem, offspring *result) {
  shard part = problem->weights.part;
  int64_t islands = (int64_t)self->scheme->parameter;
  survey all = {self->context, problem, deal_to(part.total, islands), {islands}, self->reals[1]};
  if (part.count > 0) {
    all.islands.first = deal_island(all.parents, part.first);
    all.islands.count =
        deal_island(all.parents, part.first + part.count - 1) + 1 - all.islands.first;
  }
  double *value = self->reals[0];
  form_rows(&all);
  find_end_tops(&all);
  make_masses(&all, value);
  shard live = join_pieces(&all);
  result->local_children = place_islands(&all, live, self->scheme->inner[0]->kind->place, value);
  spread_shares(&all, value);
  result->count = problem->weights.mass;
  result->log_weight = value;
  return SHOAL_OK;
}

static shoal_status check_islands(shoal_context *context, const shoal_scheme *scheme,
                                  int64_t parents, int64_t children) {
  if ((double)smaller(parents, children) >= scheme->parameter)
    return SHOAL_OK;
  return context_fail(context, SHOAL_BAD_INPUT,
                      "resampling scheme '%s' needs at least one particle for each island, but "
                      "the particle count is %" PRId64,
                      scheme->spelling, smaller(parents, children));
}

const scheme_kind islands_kind = {
    .name = "islands",
    .parameter = {"COUNT", "a whole number from 1 to 2^37", 1, (double)SHOAL_MAX_PARTICLES, true},
    .inner = INNER_POINTS,
    .run = run_islands,
    .check = check_islands,
    .real_arrays = 2};

shoal_status shoal_scheme_islands(shoal_context *context, int64_t count, const shoal_scheme *inner,
                                  shoal_scheme **made) {
  return scheme_wrap(context, &islands_kind, (double)count, inner, made);
}
