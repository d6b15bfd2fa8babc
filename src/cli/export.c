/* shoal export. */
#include "commands.h"

#include <shoal/table.h>

static const option export_rows[] = {
    {"--table", "NAME", OPTION_TEXT, MEMBER(table),
     "series, draws, paths, replicates or summary; by default draws for a fit, else series"},
    {"--out", "FILE.csv", OPTION_TEXT, MEMBER(out), "the file to write, or - for standard output",
     .preset = "-"},
    {0}};
static const option_group export_options = {"Output", export_rows};

static int export_table(const session *launch, const arguments *given) {
  return outcome(launch,
                 shoal_table_export(launch->context, given->operand, given->table, given->out));
}

const command export_command = {
    .name = "export",
    .summary = "write a table from a result as CSV",
    .about = "Writes one table of a result as CSV, with every digit. A label that a spreadsheet "
             "would run as a formula, or turn into a number or a date, gets an apostrophe in "
             "front.",
    .example = "shoal export nile.h5 --out nile-level.csv",
    .rules = {"RESULT.h5", {&export_options}},
    .run = export_table};
