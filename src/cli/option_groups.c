#include "option_groups.h"

static const option model_rows[] = {
    {MEMBER(model),
     {"--model", "NAME|FILE", SHOAL_KIND_TEXT,
      "equations in FILE.shoal, a built-in model (see 'shoal models'), FILE.c or FILE.so",
      .required = true}},
    {MEMBER(set),
     {"--set", "NAME=VALUE[,...]", SHOAL_KIND_TEXTS, "parameter values; may be repeated"}},
    {0}};
const option_group model_options = {"Model", model_rows};

static const option parameter_rows[] = {
    {MEMBER(parameters),
     {"--parameters", "FILE", SHOAL_KIND_TEXT,
      "values from a table or an earlier result; --set overrides them"}},
    {0}};
const option_group parameter_options = {NULL, parameter_rows};

static const option data_rows[] = {
    {MEMBER(data),
     {"--data", "FILE", SHOAL_KIND_TEXT, "a text table, an HDF5 file, or - for standard input",
      .required = true}},
    {MEMBER(layout.columns),
     {"--columns", "A,B", SHOAL_KIND_TEXT, "the observed columns, by name or by number from 1"}},
    {MEMBER(layout.time),
     {"--time", "COLUMN|none", SHOAL_KIND_TEXT,
      "the column of times, dates or labels; or several, as year,month"}},
    {MEMBER(layout.covariates),
     {"--covariates", "A,B", SHOAL_KIND_TEXT, "the columns of the model's inputs"}},
    {0}};
const option_group data_options = {"Data", data_rows};

static const option timeline_rows[] = {
    {MEMBER(layout.time_unit),
     {"--time-unit", "UNIT", SHOAL_KIND_TEXT,
      "in which the model sees dates and clock times: seconds, minutes, hours, days, weeks, months "
      "or years (days unless given)"}},
    {MEMBER(layout.start),
     {"--start", "TIME", SHOAL_KIND_TEXT,
      "when the initial state holds, if before the first row; a number or a date, as the times "
      "are"}},
    {MEMBER(layout.covariate_data),
     {"--covariate-data", "FILE", SHOAL_KIND_TEXT, "a table of covariates at their own times"}},
    {MEMBER(layout.interpolation),
     {"--interpolation", "linear|step", SHOAL_KIND_TEXT,
      "of covariates between their times; step holds each value until the next", "linear"}},
    {MEMBER(where),
     {"--where", "COLUMN=VALUE", SHOAL_KIND_TEXTS,
      "keep those rows, in each table that has the column; may be repeated"}},
    {0}};
const option_group timeline_options = {NULL, timeline_rows};

static const option table_rows[] = {
    {MEMBER(layout.dataset), {"--dataset", "PATH", SHOAL_KIND_TEXT, "the dataset in an HDF5 file"}},
    {MEMBER(layout.encoding), {"--encoding", "NAME", SHOAL_KIND_TEXT, "such as windows-1252"}},
    {MEMBER(layout.delimiter),
     {"--delimiter", "NAME|CHAR", SHOAL_KIND_TEXT,
      "comma, semicolon, tab, space, or one character"}},
    {MEMBER(layout.decimal), {"--decimal", "point|comma", SHOAL_KIND_TEXT, "the decimal mark"}},
    {MEMBER(layout.date_order),
     {"--date-order", "ymd|dmy|mdy", SHOAL_KIND_TEXT, "how dates are written"}},
    {MEMBER(layout.time_format),
     {"--time-format", "NAME", SHOAL_KIND_TEXT,
      "what times like 202401 are: date, quarter, month, week, mmwr-week, season, clock, unix, "
      "spreadsheet, number or label"}},
    {MEMBER(layout.header),
     {"--header", "LINE|none", SHOAL_KIND_TEXT, "the line that names the columns"}},
    {MEMBER(layout.missing),
     {"--missing", "A,B", SHOAL_KIND_TEXT, "more spellings of a missing value, such as -999"}},
    {MEMBER(layout.blank_lines),
     {"--blank-lines", "skip|missing", SHOAL_KIND_TEXT,
      "whether a blank line is a step with nothing observed"}},
    {0}};
const option_group table_options = {"Layout of the data, needed only where the file is ambiguous",
                                    table_rows};

static const option result_rows[] = {
    {MEMBER(out), {"--out", "FILE.h5", SHOAL_KIND_TEXT, "where to write the result"}}, {0}};
const option_group result_options = {"Output", result_rows};

static const option no_rows[] = {{0}};
const option_group output_title = {"Output", no_rows};

static const option summary_rows[] = {
    {MEMBER(json),
     {"--json", NULL, SHOAL_KIND_FLAG, "print one JSON object in place of the summary"}},
    {MEMBER(quiet), {"--quiet", NULL, SHOAL_KIND_FLAG, "leave out progress and notes"}},
    {0}};
const option_group summary_options = {NULL, summary_rows};

static const option monitor_rows[] = {
    {MEMBER(progress),
     {"--progress", "auto|bar|lines|none", SHOAL_KIND_CHOICE,
      "auto is a bar on a terminal, and occasional lines in a log", "auto"}},
    {MEMBER(profile),
     {"--profile", NULL, SHOAL_KIND_FLAG,
      "split the time into phases, and count collectives, messages and bytes"}},
    {0}};
const option_group monitor_options = {NULL, monitor_rows};

static const option checkpoint_rows[] = {
    {MEMBER(checkpoint),
     {"--checkpoint", "FILE.h5", SHOAL_KIND_TEXT,
      "save the run here when it stops or ends, and go on from here if the file exists"}},
    {0}};
const option_group checkpoint_options = {"Checkpoint", checkpoint_rows};

static const option trigger_rows[] = {
    {MEMBER(checkpoint_every),
     {"--checkpoint-every", "TIME", SHOAL_KIND_DURATION,
      "save this often, and go on; TIME is seconds, 15m, 2h, MM:SS, HH:MM:SS or D-HH:MM"}},
    {MEMBER(wall_limit),
     {"--wall-limit", "TIME", SHOAL_KIND_DURATION,
      "save and stop early enough to be gone within TIME"}},
    {MEMBER(stop_after),
     {"--stop-after", "STEPS", SHOAL_KIND_COUNT,
      "save and stop after this many time steps of this launch, across sweeps", .least = 1}},
    {0}};
const option_group trigger_options = {
    "When to save (SIGUSR1, SIGTERM and SIGINT save and stop too)", trigger_rows};
