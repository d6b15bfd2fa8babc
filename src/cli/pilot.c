/* shoal pilot. */
#include "commands.h"
#include "inputs.h"
#include "json.h"
#include "wording.h"

#include <inttypes.h>

static void print_json(const session *launch, const shoal_pilot *found, uint64_t seed) {
  json_t *trials = json_array();
  for (int i = 0; i < found->trials; i++)
    json_array_append_new(trials,
                          json_pack("{sI so}", "particles", (json_int_t)found->trial_particles[i],
                                    "variance", json_figure(found->trial_variance[i])));
  json_print(launch, json_pack("{sI so si so}", "particles", (json_int_t)found->particles, "seed",
                               json_seed(seed), "replicates", found->replicates, "trials", trials));
}

static void print_table(const session *launch, const shoal_pilot *found) {
  say(launch, "Variance of the log-likelihood, from %d filters at each count\n\n",
      found->replicates);
  say(launch, "  %15s  %10s\n", "particles", "variance");
  for (int i = 0; i < found->trials; i++)
    say(launch, "  %15s  %10.3g\n", grouped(found->trial_particles[i]).text,
        found->trial_variance[i]);
  say(launch,
      "\nFor PMMH, use --particles %" PRId64 ". That aims at a variance of 1 at these parameter\n"
      "values, so run the pilot again if the posterior turns out to lie far from them.\n",
      found->particles);
}

/* The pilot refuses the same settings as a run, but only in the call that does all its work. */
static int check_settings(const session *launch, const run_inputs *inputs) {
  shoal_settings settings = inputs->settings;
  settings.iterations = 1;
  shoal_run *run = NULL;
  shoal_status status =
      shoal_run_create(launch->context, inputs->model, inputs->data, &settings, &run);
  shoal_run_destroy(run);
  /* A chain may lack memory where the pilot's filters do not. */
  return status == SHOAL_BAD_INPUT ? outcome(launch, status) : EXIT_DONE;
}

static int pilot(const session *launch, const arguments *given) {
  if (given->particles.count > 1)
    return fail(launch, EXIT_BAD_INPUT, "the pilot's --particles must be one count, to start from");
  run_inputs inputs;
  shoal_pilot found = {.size = sizeof found};
  int status =
      inputs_gather(launch, given, given->prior.count ? SHOAL_PMMH : SHOAL_FILTER, &inputs);
  if (status == EXIT_DONE)
    status = check_settings(launch, &inputs);
  if (status == EXIT_DONE) {
    inputs.settings.seed = choose_seed(given);
    note_seed(launch, given, inputs.settings.seed);
    note(launch, "running up to %d trials, each of many filters", SHOAL_PILOT_TRIALS);
    status = outcome(launch, shoal_pilot_run(launch->context, inputs.model, inputs.data,
                                             &inputs.settings, &found));
  }
  if (status == EXIT_DONE && given->json)
    print_json(launch, &found, inputs.settings.seed);
  else if (status == EXIT_DONE)
    print_table(launch, &found);
  inputs_release(&inputs);
  return status;
}

const command pilot_command = {
    .name = "pilot",
    .summary = "recommend a particle count for PMMH",
    .about = "Measures the variance of the log-likelihood, first with --particles and then with "
             "better counts, and recommends the count at which it is about 1. Set the parameters "
             "near where you expect their posterior to be.",
    .example = "shoal pilot --model linear-gaussian --set q=1469,r=15099,m0=1000,p0=1e5 \\\n"
               "    --data nile.csv",
    .rules = {.groups = {&model_options, &data_options, &particle_options, &pilot_options,
                         &output_title, &summary_options, &table_options}},
    .run = pilot};
