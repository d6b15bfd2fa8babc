/* A run's files: its checkpoint and its result. Every rank must see them at the same path.
 *
 * A file is replaced only by a whole new one that has reached the disk. A path or a file that
 * cannot be used gives SHOAL_BAD_INPUT; a write that fails later gives SHOAL_IO_FAILED, keeps the
 * old file, and can be tried again. SHOAL_FAILED is final: another job has taken the checkpoint
 * over, or the draws on the disk are not those that the run wrote. */
#ifndef SHOAL_STORE_H
#define SHOAL_STORE_H

#include <shoal/method.h>

SHOAL_BEGIN_DECLARATIONS

typedef struct shoal_store shoal_store;

typedef struct shoal_entry {
  const char *name;
  const char *value;
} shoal_entry;

typedef struct shoal_entries {
  int count;
  const shoal_entry *entries;
} shoal_entries;

/* Set `size` to sizeof(shoal_store_options) and zero what is unused. */
typedef struct shoal_store_options {
  size_t size;
  const char *checkpoint; /* NULL: none */
  const char *result;     /* NULL: none */

  shoal_entries notes; /* the caller's own, under distinct names; only recorded */

  int input_count;
  const char *const *inputs; /* files that must not be written over, such as the data's */
} shoal_store_options;

/* Collective. Call it before `run` advances, and close the store before destroying the run.
 *
 * Checks that the paths can be written and do not collide, locks the checkpoint against other jobs,
 * and clears what a killed job left behind. If the checkpoint exists, verifies it and loads it into
 * `run`, which may then be finished already. A checkpoint of other settings, data or model is
 * refused, with the difference named; only one that extends the run may have grown. So are the
 * draws of a checkpoint that has been moved or removed without them. Copies `options`. After a
 * failure *store is NULL, and the run is only fit to destroy. */
SHOAL_API shoal_status shoal_store_open(shoal_run *run, const shoal_store_options *options,
                                        shoal_store **store);

/* Whether shoal_store_open loaded a checkpoint. Not collective. */
SHOAL_API bool shoal_store_resumed(const shoal_store *store);

/* Collective. Fails with SHOAL_BAD_INPUT, naming the amounts, if a run that keeps draws cannot end
 * for lack of disk space: for the rest of its draws, its last checkpoint and its result or, with
 * `saving`, for those draws and the checkpoints on the way. The run may go on regardless. */
SHOAL_API shoal_status shoal_store_check_room(shoal_store *store, bool saving);

/* Collective. Fails if another job has taken the checkpoint over, as one can where locks do not
 * reach across nodes. Every write checks this too; call it to stop sooner. */
SHOAL_API shoal_status shoal_store_check_owner(shoal_store *store);

/* Collective. Saves the run, between any two steps or at its end. */
SHOAL_API shoal_status shoal_store_write_checkpoint(shoal_store *store);

/* Collective, and cheap enough to call between steps. A cautious estimate, equal on every rank, of
 * how long a checkpoint would take; it learns from those written. 0 without a checkpoint path. */
SHOAL_API double shoal_store_checkpoint_seconds(shoal_store *store);

/* Collective. Writes the result of a finished run. */
SHOAL_API shoal_status shoal_store_write_result(shoal_store *store);

/* Collective. Releases the lock and writes nothing. If there was a checkpoint path, the run must
 * not advance, work out its results or read its draws afterwards. Accepts NULL. */
SHOAL_API void shoal_store_close(shoal_store *store);

/* An intact checkpoint or result, open for reading. It holds no machine code, and its equations
 * are checked like any others. */
typedef struct shoal_file shoal_file;

typedef enum shoal_file_kind { SHOAL_CHECKPOINT_FILE, SHOAL_RESULT_FILE } shoal_file_kind;

/* The library owns this, and later releases add members at its end. */
typedef struct shoal_file_info {
  shoal_file_kind kind;
  int format_version;
  int64_t bytes;
  int64_t steps_done; /* time steps, across sweeps */
  int64_t steps_total;
  const char *model_source; /* the arguments for shoal_model_open */
  const char *model_digest;
  shoal_entries attributes; /* of the root, as text: version, model, ranks, seconds and so on */
  shoal_entries settings;   /* task, seed, particles and so on */
  shoal_entries notes;
  shoal_entries datasets; /* each one's path, and its shape, such as "100 x 3" */
  const char *model_text; /* the model's equations; NULL for a model in C */
} shoal_file_info;

/* Collective. Verifies every byte of the file, and of a checkpoint's draws, and fails with the
 * reason if it is not intact. Takes no lock, so it works on the checkpoint of a running job. */
SHOAL_API shoal_status shoal_file_open(shoal_context *context, const char *path, shoal_file **file);

/* The same on every rank, for as long as `file` lasts. Not collective. */
SHOAL_API const shoal_file_info *shoal_file_describe(const shoal_file *file);

/* The value of the entry called `name`, or NULL. Not collective. */
SHOAL_API const char *shoal_entries_find(const shoal_entries *entries, const char *name);

/* Collective. Opens the model of the file's run, which the caller closes. Equations come from the
 * file itself, with their constants; a model in C comes from `model_source`, and is refused if it
 * has changed. Unless NULL, `moved` is a model's file to read in place of either, whose contents
 * must be the same. */
SHOAL_API shoal_status shoal_file_load_model(shoal_file *file, const char *moved,
                                             const shoal_model **model);

/* Collective. The observations in a checkpoint. The caller destroys them. */
SHOAL_API shoal_status shoal_file_data(shoal_file *file, shoal_data **data);

/* Collective. The settings of the file's run, for `model`. They last as long as `file`; to raise
 * the iterations, copy the structure and set the copy's `size` to sizeof(shoal_settings). */
SHOAL_API shoal_status shoal_file_settings(shoal_file *file, const shoal_model *model,
                                           const shoal_settings **settings);

/* Collective. The same as a request, for any method. The caller destroys it. */
SHOAL_API shoal_status shoal_file_request(shoal_file *file, const shoal_model *model,
                                          shoal_request **request);

/* Not collective. Accepts NULL. */
SHOAL_API void shoal_file_close(shoal_file *file);

SHOAL_END_DECLARATIONS

#endif
