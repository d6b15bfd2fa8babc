/* Tables as people save them: each gives the clean file's series, or a message with the cause. */
#include "support/harness.h"

#include <locale.h>
#include <math.h>
#include <shoal/table.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define BYTES(text) text, sizeof(text) - 1

/* A series is spelled "NAMES TIME[=LABEL]:VALUES[+COVARIATES] ...". */
#define NILE "flow 1871:1120.5 1872:-1160 1873:963.25"
#define BARE_NILE "y 1871:1120.5 1872:-1160 1873:963.25"
#define NILE_ROWS "1871,1120.5\n1872,-1160\n1873,963.25\n"

typedef struct {
  const char *bytes;
  size_t size;
  const char *expected; /* the series, or part of the message */
  const char *noted;    /* part of the notes, or NULL */
  shoal_table_options options;
} example;

static const example readable[] = {
    {BYTES("year,flow\n" NILE_ROWS), NILE, "took column 1 (year) as the time"},
    {BYTES("y\n1\nNA\nNaN\n\"\"\n2"), "y 1:1 2:nan 3:nan 4:nan 5:2"},
    {BYTES("time,y1,y2\n1,,2\n2.5,3,\n"), "y1,y2 1:nan,2 2.5:3,nan"},
    {BYTES("y1,y2\n1,5\n,\n3,4\n"), "y1,y2 1:1,5 2:nan,nan 3:3,4", "nothing is observed on line 3"},
    {BYTES("time,y\n1,\n2,\n"), "y 1:nan 2:nan", "every value in column 2 (y) is missing"},
    {BYTES("y\nNA\nNA\n"), "y 1:nan 2:nan"},
    {BYTES("a,b\n,\n,\n"), "a,b 1:nan,nan 2:nan,nan"},
    {BYTES("y\n7"), "y 1:7"},
    {BYTES("7"), "y 1:7"},
    {BYTES("time,y\n1,7\n"), "y 1:7"},

    /* Delimiters and numbers. */
    {BYTES("year;flow\n1871;1120,5\n1872;-1160\n1873;963,25\n"), NILE},
    {BYTES("sep=;\nyear;flow\n1871;1.120,5\n1872;-1.160\n1873;963,25\n"), NILE},
    {BYTES("year\tflow\n1871\t1 120,5\n1872\t\u22121160\n1873\t963,25\n"), NILE},
    {BYTES(" year    flow\n ----  ------\n 1871  1120.5\n 1872 \t-1160\n 1873  963.25 \n"), NILE},
    {BYTES("year flow\n1871 1120,5\n1872 -1160\n1873 963,25\n"), NILE},
    {BYTES("year  mean flow\n1871  1\n1872  5\n"), "mean flow 1871:1 1872:5"},
    {BYTES("| year | flow |\n|---|---|\n| 1871 | 1120.5 |\n| 1872 | -1160 |\n| 1873 | 963.25 |\n"),
     NILE},
    {BYTES("year,flow\n1871,\"1,120.5\"\n1872,\"-1,160\"\n1873,963.25\n"), NILE},
    {BYTES("year,flow\n1871,\"1120,5\"\n1872,-1160\n1873,\"963,25\"\n"), NILE},
    {BYTES("year flow\n1871 1.1205D+03\n1872 -.116d4\n1873 +96325E-2\n"), NILE},
    {BYTES("y\n0.25+101\n"), "y 1:2.5e+100"},
    {BYTES("year,flow,\n1871,1120.5,\n1872,-1160,\n1873,963.25\n"), NILE},
    {BYTES("year:flow\n1871:1120.5\n1872:-1160\n1873:963.25\n"), NILE, NULL, {.delimiter = ":"}},
    {BYTES("y\n1,5\n0,25\n3\n"), "y 1:1.5 2:0.25 3:3", "decimal commas"},
    {BYTES("1,5\n0,25\n"), "y 1:1.5 2:0.25", NULL, {.decimal = "comma"}},
    {BYTES("1,5\n0,25\n"), "y1,y2 1:1,5 2:0,25", NULL, {.delimiter = "comma"}},
    {BYTES("t;y\n1;1,120\n"), "y 1:1120", NULL, {.decimal = "point"}},
    {BYTES("t;y\n1;1,120\n"), "y 1:1.12", NULL, {.decimal = "comma"}},
    {BYTES("t;a;b\n1;1,120;0,5\n"), "a,b 1:1.12,0.5"},
    {BYTES("y\n-999.0\n2\n?\n"), "y 1:nan 2:2 3:nan", NULL, {.missing = "-999,?"}},
    {BYTES("y\n-999\n2\n"), "y 1:-999 2:2", "give --missing=-999"},
    {BYTES("y\n#N/A\n2\n"), "y 1:nan 2:2"},

    /* Encodings and line ends. */
    {BYTES("\xEF\xBB\xBFyear,flow\r\n1871,1120.5\r\n1872,-1160\r\n1873,963.25\r\n\x1A"), NILE},
    {BYTES("year,flow\r1871,1120.5\r1872,-1160\r1873,963.25"), NILE},
    {BYTES("y\r\r\n1\r\r\n2\r\r\n"), "y 1:1 2:2"},
    {BYTES("\xFF\xFE\xE9\0\n\0\x37\0\n\0"), "\u00E9 1:7"},
    {BYTES("\xFE\xFF\0\xE9\0\n\0\x37"), "\u00E9 1:7"},
    {BYTES("y\0\n\0\x37\0"), "y 1:7"},
    {BYTES("\xFF\xFE\0\0y\0\0\0\n\0\0\0\x37\0\0\0"), "y 1:7"},
    {BYTES("\x80\xE9\n7\n"), "\u20AC\u00E9 1:7", "line 1 is not UTF-8"},
    {BYTES("\xE9\n7\n"), "\u0439 1:7", NULL, {.encoding = "windows-1251"}},

    /* What surrounds the table. */
    {BYTES("The \"Nile, at Aswan\nStation,17\n\nyear,flow\n" NILE_ROWS), NILE, "skipped lines 1-3"},
    {BYTES("Nile,\n,\nyear,flow\n" NILE_ROWS ",\nSource: Cobb,\n"), NILE, "line 8 (below"},
    {BYTES("year,flow\n(AD),[m3]\n" NILE_ROWS "Total,923.75\n"), NILE, "skipped line 2"},
    {BYTES("year,flow\nAD,m3\n" NILE_ROWS), NILE, "skipped line 2"},
    {BYTES("year,flow\n1871,1120.5 # high\n# 5,5\n\n1872,-1160\n% x\n1873,963.25\n"), NILE,
     "skipped lines 3, 6 (comments)"},
    {BYTES("year,flow\n1871,1120.5\nyear,flow\n1872,-1160\n1873,963.25\n"), NILE, "header again"},
    {BYTES("# made today\n# year flow\n1871 1120.5\n1872 -1160\n1873 963.25\n"), NILE},
    {BYTES("Rates Of The Day\nJul.Day Date Wdy A/B\n51 1970/01/02 Fri 0.5\n54 1970/01/05 Mon 0.75\n"
           "(C) 2015 by A Service, Somewhere\n"),
     "A/B 1=1970/01/02:0.5 4=1970/01/05:0.75", "leaving out Jul.Day, Wdy"},
    {BYTES("Flow of the Nile\nflow\n1\n2\nSource: Cobb\n"), "flow 1:1 2:2"},
    {BYTES("Nile at Aswan, 1871-1873\n1871 1120.5\n1872 -1160\n1873 963.25\n* see p. 3\n"),
     BARE_NILE},
    {BYTES("The Nile, Aswan\nflow\n1,9\n2,1\n0,2\nSource: Cobb, 1978\n"), "flow 1:1.9 2:2.1 3:0.2"},
    {BYTES("a b\nNA 0,5\n1,5 NA\n7,5 2,5\n3,5 NA\n"),
     "a,b 1:nan,0.5 2:1.5,nan 3:7.5,2.5 4:3.5,nan"},
    {BYTES(NILE_ROWS), BARE_NILE, "found no header"},
    {BYTES("1871,1120\n1872,1160\n1873,963\n"), "y 1871:1120 1872:1160 1873:963"},
    {BYTES("Nile, Aswan\n" NILE_ROWS), BARE_NILE, NULL, {.header = "none"}},
    {BYTES("1,2\nyear,2020\n1,5\n2,3\n"), "2020 1:5 2:3", NULL, {.header = "2"}},
    {BYTES("y\n1\n\n2\n"), "y 1:1 2:nan 3:2", NULL, {.blank_lines = "missing"}},
    {BYTES("y\n1\n\n2\n"), "y 1:1 2:2", "skipped line 3", {.blank_lines = "skip"}},
    {BYTES("y\n1\n2\n\n\n"), "y 1:1 2:2", "skipped lines 4-5"},

    /* Choosing columns. */
    {BYTES(" YEAR , \"flow\" \n" NILE_ROWS), NILE, NULL, {.columns = "Flow", .time = "year"}},
    {BYTES("t,D\u00C9BIT.moyen\n1,2\n"),
     "D\u00C9BIT.moyen 1:2",
     NULL,
     {.columns = "d\u00E9bit moyen"}},
    {BYTES("a,\"b,\nc\"\n4,2\n"), "b,\nc,a 1:2,4", NULL, {.columns = "\"b, c\",1"}},
    {BYTES("\"\",\"year\",\"flow\"\n\"1\",1871,1120.5\n\"2\",1872,-1160\n\"3\",1873,963.25\n"),
     NILE},
    {BYTES("\"year\" \"flow\"\n\"1\" 1871 1120.5\n\"2\" 1872 -1160\n\"3\" 1873 963.25\n"), NILE},
    {BYTES("\"x\"\n\"1\" 5\n\"2\" 3\n"), "x 1:5 2:3"},
    {BYTES("\"\",\"x\"\n\"2\",5\n\"7\",3\n"), "x 1=2:5 2=7:3"},
    {BYTES(",0,1\n0,5,6\n1,3,2\n"), "0,1 1:5,6 2:3,2"},
    {BYTES("id,year,flow\n1,1871,1120.5\n2,1872,-1160\n3,1873,963.25\n"), NILE},
    {BYTES("flow,vuosi\n1120.5,1871\n-1160,1872\n963.25,1873\n"), NILE},
    {BYTES("year,flow\n1871,5\n"), "year,flow 1:1871,5", NULL, {.columns = "1,2"}},
    {BYTES("a,b\n0,1\n1,0\n"), "a,b 1:0,1 2:1,0"},
    {BYTES("T,P\n20,5\n19,6\n"), "T,P 1:20,5 2:19,6"},
    {BYTES("time,Na,cases per day\n1,5,1\n2,3,4\n"), "Na,cases per day 1:5,1 2:3,4"},
    {BYTES("t,y,u,true_x\n1,2,3,4\n"), "y 1:2+3", NULL, {.covariates = "u"}},
    {BYTES("site,y\n=1+1,5\n\"a \"\"b\"\"\",3\n"), "y 1==1+1:5 2=a \"b\":3"},
    {BYTES("t,y\n007,5\n008,3\n"), "y 7=007:5 8=008:3"},

    /* Dates. */
    {BYTES("d,y\n2000-02-28,5\n2000-03-01,3\n"), "y 11015=2000-02-28:5 11017=2000-03-01:3"},
    {BYTES("d,y\n01/02/1970,5\n13/02/1970,3\n"), "y 31=01/02/1970:5 43=13/02/1970:3"},
    {BYTES("d,y\n1/2/1970,5\n1/13/1970,3\n"), "y 1=1/2/1970:5 12=1/13/1970:3"},
    {BYTES("d,y\n1/2/70,5\n"), "y 31=1/2/70:5", NULL, {.date_order = "dmy"}},
    {BYTES("d;y\n1.2.1970;5\n"), "y 31=1.2.1970:5"},
    {BYTES("d,y\n\"Jan 2, 1970\",5\n3-Jan-1970,3\n"), "y 1=Jan 2, 1970:5 2=3-Jan-1970:3"},
    {BYTES("d,y\n1970-02,5\n1970Q2,3\n"), "y 31=1970-02:5 90=1970Q2:3"},
    {BYTES("d,y\n19700131,5\n19700201,3\n"), "y 30=19700131:5 31=19700201:3"},
    {BYTES("d,y\n1970-01-01T14:00+02:00,5\n1970-01-01 6:00:00 PM,3\n"),
     "y 0.5=1970-01-01T14:00+02:00:5 0.75=1970-01-01 6:00:00 PM:3"},
    {BYTES("date time y\n1970-01-01 06:00 5\n1970-01-01 12:00 3\n"),
     "y 0.25=1970-01-01 06:00:5 0.5=1970-01-01 12:00:3"},
    {BYTES("when  y\n1970-01-01 12:00  5\n1970-01-02 12:00  3\n"),
     "y 0.5=1970-01-01 12:00:5 1.5=1970-01-02 12:00:3"},
};

static const example refused[] = {
    {BYTES(""), "it is empty"},
    {BYTES("year,flow\n"), "no rows of data"},
    {BYTES("a,b\nc,d\n"), "no numbers down to line 2"},
    {BYTES("year,flow\n1871,abc\n1872,1\n1873,2\n"), "line 2, column 2 (flow): 'abc' is not a"},
    {BYTES("year,flow\n1871,1\n1872,abc\n"), "line 3, column 2 (flow): 'abc' is not a number"},
    {BYTES("year,flow\n1871,abc\n"), "no column of numbers"},
    {BYTES("time,y\n1,abc\n"), "line 2, column 2 (y): 'abc' is not a number"},
    {BYTES("year,flow\n1871,1\n1872,2\n18x3,3\n"), "line 4, column 1 (year): '18x3'"},
    {BYTES("1871,abc\n1872,1.5\n1873,2.5\n"), "line 1: '1871 abc' may be the header"},
    {BYTES("y\n1\n2\nabc\n"), "line 4, column 1 (y): 'abc' is not a number"},
    {BYTES("y\nabc\n1\n2\n"), "line 2: 'abc' may be the header"},
    {BYTES("y\n1.2.3\n1\n2\n"), "line 2, column 1 (y): '1.2.3'"},
    {BYTES("y\n1\n0x10\n"), "'0x10' is not a number"},
    {BYTES("y\n1\n1e\n"), "'1e' is not a number"},
    {BYTES("y\n1\n#DIV/0!\n2\n"), "'#DIV/0!' is not a number"},
    {BYTES("y\n1\n*****\n"), "'*****' is not a number"},
    {BYTES("y\n1\n\"2\n3\n"), "line 3, column 1 (y): '\"2' is not a number"},
    {BYTES("t,a,b\n1,5,12%\n2,3,13%\n"), "column 3 (b): '12%' is not a number"},
    {BYTES("y\n1\n-Inf\n"), "line 3, column 1 (y): '-Inf' is infinite"},
    {BYTES("y\n1\n----\n2\n"), "'----' is not a number"},
    {BYTES("t,y,note\n1,5\n2,3,dam\n3,4\n"), "line 1: 't y note' has 3 cells"},
    {BYTES("y\n1e999\n"), "too large"},
    {BYTES("y\n1\n\n2\n"), "line 3: in a single column, a blank line"},
    {BYTES("y\n\n1\n2\n"), "line 2: in a single column, a blank line"},
    {BYTES("t,y\n1,5\n2\n3,4\n"), "line 3: '2' has 1 cell, but the table has 2"},
    {BYTES("t,y\n1,5\n2,4\n3"), "line 4: '3' has 1 cell"},
    {BYTES("t,y\n1,5\n2,1,120\n3,4\n"), "line 3: '2 1 120' has 3 cells"},
    {BYTES("year,flow\n1871,1120,5\n1872,1160,5\n"), "line 1: 'year flow' has 2 cells"},
    {BYTES("t a b\n1 5 6\n2   7\n3 4 5\n"), "line 3: '2 7' has 2 cells"},
    {BYTES("1,5\n0,25\n"), "line 1: the comma may separate two columns"},
    {BYTES("Nile\n1871,1120\n1872,1160\n1873,963\n"), "the comma may separate two columns"},
    {BYTES("Nile, Aswan\n66,1\n79,7\n2,3\n"), "the comma may separate two columns"},
    {BYTES("t;y\n1;1.120\n2;963\n"), "line 2, column 2 (y): '1.120' may have a decimal mark"},
    {BYTES("t\ty\n1\t1,120\n"), "'1,120' may have a decimal mark"},
    {BYTES("t;y\n1;0.5\n2;0,5\n"), "line 3, column 2 (y): '0,5' is not a number with a decimal"},
    {BYTES("year,flow\n1872,5\n1871,3\n1873,4\n"), "line 3, column 1 (year): '1871' is not later"},
    {BYTES("year,flow\n1871,5\n,3\n"), "line 3, column 1 (year): '' is a missing value"},
    {BYTES("a,b\n1,5\n2,3\n4,4\n8,1\n9,2\n"), "column 1 (a) only rises"},
    {BYTES("d,y\n01/02/2024,5\n01/03/2024,3\n"), "'01/02/2024' can be read as more than one"},
    {BYTES("d,y\n2023-02-28,5\n2023-02-29,3\n"), "line 3, column 1 (d): '2023-02-29' is not a day"},
    {BYTES("d,y\n13/01/2024,5\n01/14/2024,3\n"), "'01/14/2024' is not a day"},
    {BYTES("t,y,y\n1,2,3\n"), "columns 2 and 3 are both called 'y'"},
    {BYTES("t,y,Y\n1,2,3\n"), "both called ' y'", NULL, {.columns = " y"}},
    {BYTES("t,y\n1,2\n"),
     "no column 'z' for --columns; the columns are t, y",
     NULL,
     {.columns = "z"}},
    {BYTES("t,y\n1,2\n"), "asked for twice", NULL, {.columns = "y", .time = "2"}},
    {BYTES("t,y\n1,2\n"), "no column '' for --columns", NULL, {.columns = ""}},
    {BYTES("t,y,u\n1,2,NA\n"), "every step needs its covariates", NULL, {.covariates = "u"}},
    {BYTES("y\n1\n"), "--decimal is 'dot', but must be point or comma", NULL, {.decimal = "dot"}},
    {BYTES("y\n1\n"), "no rows of data below line 9", NULL, {.header = "9"}},
    {BYTES("y\n1\n"), "encoding 'runes' is unknown", NULL, {.encoding = "runes"}},
    {BYTES("y\n1\n"), "not an HDF5 file", NULL, {.dataset = "y"}},
    {BYTES("y\n1\n\xFF\n"), "line 3: the text is not valid UTF-8", NULL, {.encoding = "UTF-8"}},
    {BYTES("\xFF\xFEy\0\n\0\x37"), "line 2: the text is not valid UTF-16LE"},
    {BYTES("y\n1234\n5\0\0\0"), "line 3: there is a NUL byte"},
    {BYTES("PK\3\4"), "save the sheet as CSV"},
};

static char path[64];
static char notes[4096];

static bool is_first_rank(void) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

/* Only rank 0 has the file, which shows that no other rank looks at it. */
static void make_file(void) {
  strcpy(path, "/tmp/shoal-table-XXXXXX");
  notes[0] = '\0';
  if (is_first_rank())
    ck_assert_int_eq(close(mkstemp(path)), 0);
}

static void remove_file(void) {
  unlink(path);
}

static void save(const char *bytes, size_t size, int repeats) {
  if (!is_first_rank())
    return;
  FILE *file = fopen(path, "ab");
  ck_assert_ptr_nonnull(file);
  for (int i = 0; i < repeats; i++)
    fwrite(bytes, 1, size, file);
  ck_assert_int_eq(fclose(file), 0);
}

static void keep_note(const char *text, void *user) {
  char *kept = user;
  snprintf(kept + strlen(kept), sizeof notes - strlen(kept), "%s\n", text);
}

static shoal_status read_example(const example *given, shoal_data **data) {
  save(given->bytes, given->size, 1);
  shoal_table_options options = given->options;
  options.size = sizeof options;
  options.note = keep_note;
  options.user = notes;
  return shoal_table_read(world, path, &options, data);
}

static void assert_series(shoal_data *data, const char *expected) {
  const shoal_series *series = shoal_data_series(data);
  char spelled[1024];
  FILE *out = fmemopen(spelled, sizeof spelled, "w");
  for (int k = 0; k < series->columns; k++)
    fprintf(out, "%s%s", k ? "," : "", series->column_names[k]);
  for (int64_t t = 0; t < series->steps; t++) {
    fprintf(out, " %.15g", series->times[t]);
    if (series->labels)
      fprintf(out, "=%s", series->labels[t]);
    for (int k = 0; k < series->columns; k++)
      fprintf(out, "%c%.15g", k ? ',' : ':', series->values[t * series->columns + k]);
    for (int k = 0; k < series->covariates; k++)
      fprintf(out, "+%.15g", series->covariate_values[t * series->covariates + k]);
  }
  fclose(out);
  ck_assert_str_eq(spelled, expected);
  shoal_data_destroy(data);
}

static void assert_contains(const char *text, const char *part) {
  ck_assert_msg(strstr(text, part), "\"%s\" lacks \"%s\"", text, part);
}

static void assert_refused(const char *cause) {
  shoal_data *data = NULL;
  ck_assert_int_eq(shoal_table_read(world, path, NULL, &data), SHOAL_BAD_INPUT);
  assert_contains(shoal_message(world), cause);
}

START_TEST(reads_what_people_save) {
  shoal_data *data = NULL;
  assert_ok(world, read_example(&readable[_i], &data));
  assert_series(data, readable[_i].expected);
  if (readable[_i].noted && is_first_rank())
    assert_contains(notes, readable[_i].noted);
}

START_TEST(names_the_cause_of_a_refusal) {
  shoal_data *data = NULL;
  ck_assert_msg(read_example(&refused[_i], &data) == SHOAL_BAD_INPUT, "%s", refused[_i].bytes);
  ck_assert_ptr_null(data);
  assert_contains(shoal_message(world), refused[_i].expected);
}

START_TEST(a_plain_file_needs_no_notes) {
  shoal_data *data = NULL;
  assert_ok(world, read_example(&(example){BYTES("time,y1,y2\n1,2,3\n")}, &data));
  ck_assert_str_eq(notes, "");
  shoal_data_destroy(data);
}

START_TEST(finds_a_bad_cell_far_down) {
  save(BYTES("y\n"), 1);
  save(BYTES("1.5\n"), 50000);
  save(BYTES("1,5\n2\n"), 1);
  assert_refused("line 50002");
}

START_TEST(refuses_a_file_over_the_limit_unread) {
  if (is_first_rank())
    ck_assert_int_eq(truncate(path, (INT64_C(8) << 30) + 1), 0);
  assert_refused("limit of 8 GiB");
}

START_TEST(refuses_an_endless_line) {
  if (is_first_rank())
    ck_assert_int_eq(truncate(path, 17 << 20), 0);
  assert_refused("line 1: the line is longer than the limit of 16 MiB");
}

START_TEST(refuses_too_many_columns) {
  save(BYTES("1;"), 65535);
  save(BYTES("1\n"), 1);
  assert_refused("65536 columns, and the limit is 65535");
}

START_TEST(refuses_a_missing_file) {
  remove_file();
  assert_refused("No such file");
}

static const double awkward[] = {0.1, -1.0 / 3, 5e-324, 1.7976931348623157e308, NAN, 1.234};
static const char *const labels[] = {"=1+1", "007", "1-2", "a,\"b\";c", "'quoted'", "# x"};

static shoal_data *awkward_data(void) {
  shoal_data *data = NULL;
  shoal_series series = {sizeof series, COUNT_OF(awkward), 1, awkward, .labels = labels};
  assert_ok(world, shoal_data_create(world, &series, &data));
  return data;
}

static void use_decimal_commas(void) {
#ifdef LOCALE_FOLDER
  setenv("LOCPATH", LOCALE_FOLDER, 1);
  ck_assert_ptr_nonnull(setlocale(LC_ALL, "commas"));
  unsetenv("LOCPATH");
  ck_assert_str_eq(localeconv()->decimal_point, ",");
#endif
}

START_TEST(what_is_written_reads_back_exactly_in_any_locale) {
  use_decimal_commas();
  shoal_data *data = awkward_data();
  shoal_series states = {sizeof states, COUNT_OF(awkward), 1, awkward};
  assert_ok(world, shoal_table_write(world, path, data, &states));
  shoal_data_destroy(data);
  for (int asked = 0; asked < 2; asked++) {
    shoal_table_options options = {sizeof options, .columns = asked ? "true_x" : NULL};
    assert_ok(world, shoal_table_read(world, path, &options, &data));
    const shoal_series *series = shoal_data_series(data);
    ck_assert_int_eq(series->steps, COUNT_OF(awkward));
    ck_assert_int_eq(series->columns, 1);
    ck_assert_mem_eq(series->values, awkward, sizeof awkward);
    for (int t = 0; t < COUNT_OF(labels); t++)
      ck_assert_str_eq(series->labels[t], labels[t]);
    shoal_data_destroy(data);
  }
  setlocale(LC_ALL, "C");
}

START_TEST(a_failed_write_keeps_the_old_file) {
  save(BYTES("y\n7\n"), 1);
  shoal_data *data = awkward_data();
  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){20, usual.rlim_max});
  shoal_status status = shoal_table_write(world, path, data, NULL);
  setrlimit(RLIMIT_FSIZE, &usual);
  ck_assert_int_eq(status, SHOAL_IO_FAILED);
  assert_contains(shoal_message(world), "File too large");
  shoal_data_destroy(data);
  assert_ok(world, shoal_table_read(world, path, NULL, &data));
  assert_series(data, "y 1:7");
}

void add_tests(TCase *tests) {
  tcase_add_checked_fixture(tests, make_file, remove_file);
  tcase_add_loop_test(tests, reads_what_people_save, 0, COUNT_OF(readable));
  tcase_add_loop_test(tests, names_the_cause_of_a_refusal, 0, COUNT_OF(refused));
  tcase_add_test(tests, a_plain_file_needs_no_notes);
  tcase_add_test(tests, finds_a_bad_cell_far_down);
  tcase_add_test(tests, refuses_a_file_over_the_limit_unread);
  tcase_add_test(tests, refuses_an_endless_line);
  tcase_add_test(tests, refuses_too_many_columns);
  tcase_add_test(tests, refuses_a_missing_file);
  tcase_add_test(tests, what_is_written_reads_back_exactly_in_any_locale);
  tcase_add_test(tests, a_failed_write_keeps_the_old_file);
}
