/* shoal export. */
#include "command.h"
#include "job.h"
#include "paths.h"

#include <shoal/table.h>

static const option export_rows[] = {
    {MEMBER(table),
     {"--table", "NAME", SHOAL_KIND_TEXT,
      "series, draws, paths, replicates, summary, ends, traces or profile; by default draws for a "
      "fit, profile or summary for an estimate, else series"}},
    {MEMBER(out),
     {"--out", "FILE.csv", SHOAL_KIND_TEXT, "the file to write, or - for standard output",
      .preset = "-"}},
    {0}};
static const option_group export_options = {"Output", export_rows};

/* It is natural to export nile.h5 as nile.csv, which is where its data came from. The result names
 * that file from the folder of its run: most often this one, or the result's own. */
static bool would_replace_data(const session *launch, const arguments *given) {
  shoal_file *result = NULL;
  if (!path_exists(given->out) ||
      shoal_file_open(launch->context, given->operand, &result) != SHOAL_OK)
    return false;
  static const char *const inputs[] = {NOTE_DATA, NOTE_COVARIATES, NOTE_PARAMETERS};
  bool same = false;
  for (size_t i = 0; i < sizeof inputs / sizeof *inputs && !same; i++) {
    const char *data = shoal_entries_find(&shoal_file_describe(result)->notes, inputs[i]);
    same = data && (same_file(given->out, data) ||
                    same_file(given->out, path_from_record(given->operand, data).text));
  }
  shoal_file_close(result);
  return same;
}

static int export_table(const session *launch, const arguments *given) {
  if (would_replace_data(launch, given))
    return fail(
        launch, EXIT_BAD_INPUT,
        "--out '%s' would overwrite the data that the result came from; give it another name",
        given->out);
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
