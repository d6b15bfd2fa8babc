/* What the driver asks of a method; docs/methods.md says how to write one.
 *
 * A method's work is cut into independent units, such as chains, and each unit's into steps. The
 * driver deals the units to teams of ranks and moves them all forward together. */
#ifndef SHOAL_RUN_METHOD_H
#define SHOAL_RUN_METHOD_H

#include "run/report.h"
#include "run/setting.h"
#include "smc/archive.h"

typedef struct {
  shoal_method about;
  const setting *const *settings; /* in the order of the help, ending at NULL */
  size_t size;                    /* of run->state, which starts as zeros */
  bool open_ended;                /* its state, and not its settings alone, gives steps_total */

  /* Checks the settings and what it needs of the model, makes the automatic choices, and fills in
   * the run's `shape`. Not collective. */
  shoal_status (*prepare)(shoal_run *run);

  /* The memory that this rank will need for its team's units and for the results, so that a run
   * which starts can also finish. */
  double (*bytes)(const shoal_run *run);

  /* These two are collective over the team, and leave a failure's message in its context. The
   * driver checks the run's pool after the first. The second runs step `number`, from 0, of one of
   * the team's units. */
  shoal_status (*create)(shoal_run *run);
  shoal_status (*step)(shoal_run *run, int unit, int64_t number);

  /* Given steps_done, fills in steps_total and any other member that means something. The run has
   * finished when the two are equal; the step that makes them so may raise the total instead. */
  void (*locate)(const shoal_run *run, shoal_progress *progress);

  /* Collective over the run. Saves or loads the state; NULL for a brief method. */
  shoal_status (*archive)(shoal_run *run, archive *store);

  /* Collective over the run. Adds the results. */
  shoal_status (*report)(shoal_run *run, report *out);

  /* The rest may be NULL. */

  /* Frees what is not in the run's pool, even if `prepare` or `create` failed. */
  void (*destroy)(shoal_run *run);

  /* Collective over the run. For units that learn from one another: it is called when every one has
   * done `run->meeting` steps, before the run can stop, and sets the next such count. */
  shoal_status (*meet)(shoal_run *run);

  /* On rank 0 alone: sees each record that is logged, in order of draw and then unit. */
  void (*take_draw)(shoal_run *run, int unit, int64_t draw, const double *record);

  /* On rank 0 alone: adds the warnings that the results call for. */
  void (*warn)(const shoal_run *run, report *out);

  /* Says whether the setting that extends the run can now become `count`. Not collective. */
  shoal_status (*check_extension)(const shoal_run *run, int64_t count);
} method;

#endif
