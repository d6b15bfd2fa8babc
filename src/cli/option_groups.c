#include "option_groups.h"

static const option model_rows[] = {
    {"--model", "NAME|FILE.c|FILE.so", OPTION_TEXT, MEMBER(model),
     "a built-in model (see 'shoal models'), or your own", .required = true},
    {"--set", "NAME=VALUE[,...]", OPTION_TEXTS, MEMBER(set), "parameter values; may be repeated"},
    {0}};
const option_group model_options = {"Model", model_rows};

static const option data_rows[] = {
    {"--data", "FILE", OPTION_TEXT, MEMBER(data),
     "a text table, an HDF5 file, or - for standard input", .required = true},
    {"--columns", "A,B", OPTION_TEXT, MEMBER(columns),
     "the observed columns, by name or by number from 1"},
    {"--time", "COLUMN|none", OPTION_TEXT, MEMBER(time), "the column of times, dates or labels"},
    {"--covariates", "A,B", OPTION_TEXT, MEMBER(covariates), "the columns of the model's inputs"},
    {0}};
const option_group data_options = {"Data", data_rows};

static const option table_rows[] = {
    {"--dataset", "PATH", OPTION_TEXT, MEMBER(dataset), "the dataset in an HDF5 file"},
    {"--encoding", "NAME", OPTION_TEXT, MEMBER(encoding), "such as windows-1252"},
    {"--delimiter", "NAME|CHAR", OPTION_TEXT, MEMBER(delimiter),
     "comma, semicolon, tab, space, or one character"},
    {"--decimal", "point|comma", OPTION_TEXT, MEMBER(decimal), "the decimal mark"},
    {"--date-order", "ymd|dmy|mdy", OPTION_TEXT, MEMBER(date_order), "how dates are written"},
    {"--header", "LINE|none", OPTION_TEXT, MEMBER(header), "the line that names the columns"},
    {"--missing", "A,B", OPTION_TEXT, MEMBER(missing),
     "more spellings of a missing value, such as -999"},
    {"--blank-lines", "skip|missing", OPTION_TEXT, MEMBER(blank_lines),
     "whether a blank line is a step with nothing observed"},
    {0}};
const option_group table_options = {"Layout of the data, needed only where the file is ambiguous",
                                    table_rows};

/* SHOAL_MAX_PARTICLES and SHOAL_MAX_CHAINS, whose headers would bring in MPI. */
#define MOST_PARTICLES (INT64_C(1) << 37)
#define MOST_CHAINS 4096

static const option particle_rows[] = {
    {"--particles", "N[,N@STEP...]", OPTION_STAGES, MEMBER(particles),
     "how many; 1e6,1e4@50 changes the count at step 50", "1000", .most = MOST_PARTICLES},
    {"--resampling", "SCHEME", OPTION_TEXT, MEMBER(resampling), "see 'shoal schemes'",
     "systematic"},
    {"--ess-threshold", "E", OPTION_FRACTION, MEMBER(ess_threshold),
     "resample when the effective sample size is at most E times N", "1"},
    {"--seed", "S", OPTION_SEED, MEMBER(seed), "if left out, one is drawn, shown and recorded"},
    {0}};
const option_group particle_options = {"Particles", particle_rows};

static const option filter_rows[] = {
    {"--replicates", "R", OPTION_COUNT, MEMBER(replicates),
     "independent filters; two or more give the log-likelihood a standard error", "1", .least = 1},
    {"--quantiles", "P,P|none", OPTION_PROBABILITIES, MEMBER(quantiles),
     "quantiles of the filtered states, such as 0.05,0.5,0.95 (default: none)"},
    {0}};
const option_group filter_options = {"Filter", filter_rows};

/* The choices of --path are in the order of shoal_path_rule. */
static const option chain_rows[] = {
    {"--iterations", "K", OPTION_COUNT, MEMBER(iterations),
     "draws that each chain keeps after burn-in", .required = true, .least = 1},
    {"--burn-in", "B", OPTION_COUNT_OR_AUTO, MEMBER(burn_in),
     "sweeps to discard; auto is 10 to smooth and 500 to fit", "auto"},
    {"--thin", "N", OPTION_COUNT, MEMBER(thin), "sweeps for each draw kept", "1", .least = 1},
    {"--chains", "C", OPTION_COUNT, MEMBER(chains), "independent chains, which share the ranks",
     "1", .least = 1, .most = MOST_CHAINS},
    {"--path", "auto|trace|backward|ancestor", OPTION_CHOICE, MEMBER(path),
     "how a sweep draws its path; auto is ancestor, or trace for PMMH and for a model without a "
     "transition density",
     "auto"},
    {"--history-budget", "SIZE", OPTION_BYTES, MEMBER(history_budget),
     "memory, over a chain's ranks, for the old states of backward sampling, such as 4G; what does "
     "not fit is recomputed"},
    {"--no-paths", NULL, OPTION_FLAG, MEMBER(no_paths),
     "leave the sampled paths out of the result, and keep their means and variances"},
    {"--quantiles", "P,P|none", OPTION_PROBABILITIES, MEMBER(quantiles),
     "quantiles of the states (default: 0.05,0.25,0.5,0.75,0.95, or none with --no-paths)"},
    {0}};
const option_group chain_options = {"Chains", chain_rows};

static const option fit_rows[] = {
    {"--method", "gibbs|pmmh", OPTION_CHOICE, MEMBER(method),
     "particle Gibbs, or particle marginal Metropolis-Hastings", "gibbs"},
    {"--prior", "'NAME=FAMILY(A,B)'", OPTION_TEXTS, MEMBER(prior),
     "a parameter to fit; may be repeated. The families are uniform(LOW,HIGH), normal(MEAN,SD), "
     "half-normal(SD), log-normal(MEANLOG,SDLOG), beta(A,B), gamma(SHAPE,RATE) and "
     "inverse-gamma(SHAPE,SCALE)"},
    {0}};
const option_group fit_options = {"Parameters", fit_rows};

static const option pilot_rows[] = {
    {"--prior", "'NAME=FAMILY(A,B)'", OPTION_TEXTS, MEMBER(prior),
     "as for fit: a parameter with a prior and no --set is taken near the middle of its prior"},
    {0}};
const option_group pilot_options = {"Parameters", pilot_rows};

static const option resume_rows[] = {
    {"--iterations", "K", OPTION_COUNT, MEMBER(iterations),
     "extend each chain, finished or not, to K draws in all", .least = 1},
    {"--model", "FILE.c|FILE.so", OPTION_TEXT, MEMBER(model),
     "where the model's file is now, if it has moved; its contents must be the same"},
    {0}};
const option_group resume_options = {"Changes", resume_rows};

static const option result_rows[] = {
    {"--out", "FILE.h5", OPTION_TEXT, MEMBER(out), "where to write the result"}, {0}};
const option_group result_options = {"Output", result_rows};

static const option no_rows[] = {{0}};
const option_group output_title = {"Output", no_rows};

static const option summary_rows[] = {
    {"--json", NULL, OPTION_FLAG, MEMBER(json), "print one JSON object in place of the summary"},
    {"--quiet", NULL, OPTION_FLAG, MEMBER(quiet), "leave out progress and notes"},
    {0}};
const option_group summary_options = {NULL, summary_rows};

static const option monitor_rows[] = {
    {"--progress", "auto|bar|lines|none", OPTION_CHOICE, MEMBER(progress),
     "auto is a bar on a terminal, and occasional lines in a log", "auto"},
    {"--profile", NULL, OPTION_FLAG, MEMBER(profile),
     "split the time into phases, and count collectives, messages and bytes"},
    {0}};
const option_group monitor_options = {NULL, monitor_rows};

static const option checkpoint_rows[] = {
    {"--checkpoint", "FILE.h5", OPTION_TEXT, MEMBER(checkpoint),
     "save the run here when it stops or ends, and go on from here if the file exists"},
    {0}};
const option_group checkpoint_options = {"Checkpoint", checkpoint_rows};

static const option trigger_rows[] = {
    {"--checkpoint-every", "TIME", OPTION_DURATION, MEMBER(checkpoint_every),
     "save this often, and go on; TIME is seconds, 15m, 2h, MM:SS, HH:MM:SS or D-HH:MM"},
    {"--wall-limit", "TIME", OPTION_DURATION, MEMBER(wall_limit),
     "save and stop early enough to be gone within TIME"},
    {"--stop-after", "STEPS", OPTION_COUNT, MEMBER(stop_after),
     "save and stop after this many time steps of this launch, across sweeps", .least = 1},
    {0}};
const option_group trigger_options = {
    "When to save (SIGUSR1, SIGTERM and SIGINT save and stop too)", trigger_rows};
