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
