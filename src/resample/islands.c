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

static int64_t deal_island(deal runs, int64_t index) {
  int64_t longer = runs.spare * (runs.share + 1);
  return index < longer ? index / (runs.share + 1) : (index - runs.spare) / runs.share;
}

/* The part of an island on one rank. */
typedef struct {
  int64_t island; /* -1 for none */
  int64_t start;  /* local index */
  int64_t count;
  double top; /* of the whole island, once known */
  wide before;
  wide total;
  interval reference;
} piece;

typedef struct {
  piece end[2]; /* of the first island, and of the last if that is another */
  int64_t live; /* islands with weight that begin on this rank */
} report;

_Static_assert(sizeof(report) <= GATHER_LIMIT, "a report must fit in one gather");

typedef struct {
  resampler *self;
  const resampling *problem;
  deal parents;
  int64_t first, last; /* this rank's islands */
  report mine;
} survey;

static piece piece_of(const survey *all, int64_t island) {
  shard part = all->problem->weights.part;
  int64_t start = larger(0, deal_start(all->parents, island) - part.first);
  int64_t end = smaller(part.count, deal_start(all->parents, island + 1) - part.first);
  return (piece){.island = island, .start = start, .count = end - start};
}

static double piece_top(const survey *all, const piece *run) {
  const double *log_weight = all->problem->weights.log_weight + run->start;
  return masses_top(all->self->context, log_weight, run->count);
}

static bool piece_begins_island(const survey *all, const piece *run) {
  return deal_start(all->parents, run->island) >= all->problem->weights.part.first;
}

/* Makes a piece's masses, as if it were the whole island. */
static void piece_weigh(const survey *all, piece *run) {
  const weights *w = &all->problem->weights;
  uint64_t *mass = w->mass + run->start;
  if (run->top == -INFINITY)
    return;
  run->total =
      masses_make(all->self->context, w->log_weight + run->start, run->top, run->count, mass);
  int64_t index = all->problem->reference - w->part.first - run->start;
  if (index < 0 || index >= run->count)
    return;
  run->total += !mass[index];
  mass[index] += !mass[index];
  run->reference = (interval){masses_sum(mass, index), mass[index]};
}

/* Collective. Finds the top of the islands at this rank's ends. */
static void share_tops(survey *all) {
  shoal_context *context = all->self->context;
  const report *reports = collective_gather(context, &all->mine, sizeof all->mine);
  for (piece *run = all->mine.end; run < all->mine.end + 2; run++)
    for (int rank = 0; rank < context->ranks; rank++)
      for (const piece *other = reports[rank].end; other < reports[rank].end + 2; other++)
        if (other->island == run->island && other->top > run->top)
          run->top = other->top;
}

/* Places a piece on its island's axis. */
static void piece_join(piece *run, const report *reports, int ranks, int here) {
  run->total = 0;
  for (int rank = 0; rank < ranks; rank++) {
    if (rank == here)
      run->before = run->total;
    for (const piece *other = reports[rank].end; other < reports[rank].end + 2; other++) {
      if (other->island != run->island)
        continue;
      if (other->reference.mass)
        run->reference = (interval){run->total + other->reference.start, other->reference.mass};
      run->total += other->total;
    }
  }
}

/* Collective. Completes the end pieces, and returns this rank's run of the live islands. The top of
 * each inner island is left at its first particle in `tops`. */
static shard survey_islands(survey *all, double *tops) {
  shoal_context *context = all->self->context;
  for (int k = 0; k < 2; k++) {
    piece *run = &all->mine.end[k];
    *run = (piece){.island = -1, .top = -INFINITY};
    if (all->last - all->first >= k) {
      *run = piece_of(all, k ? all->last : all->first);
      run->top = piece_top(all, run);
    }
  }
  share_tops(all);
  for (piece *run = all->mine.end; run < all->mine.end + 2; run++) {
    piece_weigh(all, run);
    all->mine.live += run->top > -INFINITY && piece_begins_island(all, run);
  }
  for (int64_t island = all->first + 1; island < all->last; island++) {
    piece run = piece_of(all, island);
    tops[run.start] = piece_top(all, &run);
    all->mine.live += tops[run.start] > -INFINITY;
  }

  const report *reports = collective_gather(context, &all->mine, sizeof all->mine);
  for (int k = 0; k < 2; k++)
    piece_join(&all->mine.end[k], reports, context->ranks, context->rank);
  shard live = {.count = all->mine.live};
  for (int rank = 0; rank < context->ranks; rank++) {
    live.first += rank < context->rank ? reports[rank].live : 0;
    live.total += reports[rank].live;
  }
  return live;
}

/* Resamples a piece of live island number `ordinal`, and returns its number of children. */
static int64_t piece_resample(const survey *all, const piece *run, deal children, int64_t ordinal) {
  const weights *w = &all->problem->weights;
  int64_t first_child = deal_start(children, ordinal);
  axis line = {.kernels = all->self->context->kernels,
               .total = run->total,
               .points = deal_start(children, ordinal + 1) - first_child,
               .reference = run->reference,
               .stream = all->problem->stream,
               .address = first_child + ordinal};
  double share = masses_log_share(run->total, run->top - w->log_total, line.points);
  double *log_weight = all->self->reals[0] + run->start;
  for (int64_t i = 0; i < run->count; i++)
    log_weight[i] = share;
  return all->self->scheme->inner[0]->kind->place(&line, run->before, w->mass + run->start,
                                                  run->count);
}

static shoal_status run_islands(resampler *self, resampling *problem, offspring *result) {
  const weights *w = &problem->weights;
  survey all = {self, problem, deal_to(w->part.total, (int64_t)self->scheme->parameter), 0, -1};
  if (w->part.count > 0) {
    all.first = deal_island(all.parents, w->part.first);
    all.last = deal_island(all.parents, w->part.first + w->part.count - 1);
  }
  shard live = survey_islands(&all, self->reals[0]);
  deal children = deal_to(problem->children, larger(1, live.total));
  *result = (offspring){.count = w->mass, .log_weight = self->reals[0]};

  int64_t ordinal = live.first - 1;
  for (int64_t island = all.first; island <= all.last; island++) {
    piece run = all.mine.end[island > all.first];
    if (island != run.island) {
      run = piece_of(&all, island);
      run.top = self->reals[0][run.start];
      piece_weigh(&all, &run);
    }
    if (run.top == -INFINITY)
      continue; /* its masses, and so its counts, are zero already */
    ordinal += piece_begins_island(&all, &run);
    result->local_children += piece_resample(&all, &run, children, ordinal);
  }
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
    .real_arrays = 1};

shoal_status shoal_scheme_islands(shoal_context *context, int64_t count, const shoal_scheme *inner,
                                  shoal_scheme **made) {
  return scheme_wrap(context, &islands_kind, (double)count, inner, made);
}
