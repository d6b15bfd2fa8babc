#include "table/format.h"

#include <strings.h>

#define AT(offset, bytes) offset, bytes, sizeof(bytes) - 1

/* Advice says FILE, and never the file's name, which a shell or R might take for code. */
#define IN_R(reading) "in R, write.csv(" reading ", \"table.csv\", row.names = FALSE) converts it"
#define IN_PANDAS(reading) "in Python, pandas." reading "(FILE).to_csv(\"table.csv\") converts it"
#define PIPED(tool) "compressed with " tool "; unpack it, or pipe " tool " -dc FILE to --data -"
#define BY_NAME ", which must be a file of its own, neither compressed nor in a pipe"

#define ARROW "an Arrow or Feather table; " IN_PANDAS("read_feather")
#define R_DATA "an R workspace; in R, load(FILE) and save its table with write.csv"
#define STATA "a Stata data set; " IN_PANDAS("read_stata")
#define SPSS "an SPSS data set; " IN_R("haven::read_sav(FILE)")
#define SAS "a SAS data set; " IN_PANDAS("read_sas")
#define PICKLE "a Python pickle; if you trust its source, " IN_PANDAS("read_pickle")
#define WEB_PAGE "a web page, not a table; did a download fail?"

static const struct {
  size_t offset;
  const char *bytes;
  size_t size;
  const char *meaning;
} formats[] = {
    {AT(0, "\x89HDF\r\n"), "HDF5 or netCDF-4" BY_NAME},
    {AT(0, "CDF\1"), "netCDF" BY_NAME},
    {AT(0, "CDF\2"), "netCDF" BY_NAME},
    {AT(0, "CDF\5"), "netCDF" BY_NAME},
    {AT(0, "\x0E\x03\x13\x01"), "HDF4; h4toh5 FILE table.h5 converts it"},
    {AT(0, "PAR1\x15"), "a Parquet table; " IN_PANDAS("read_parquet")},
    {AT(0, "ARROW1\0"), ARROW},
    {AT(0, "FEA1\0"), ARROW},
    {AT(30, "mimetypeapplication/vnd.oasis"), "an OpenDocument workbook; save the sheet as CSV"},
    {AT(0, "PK\3\4"), "an Excel workbook or a zip archive; save the sheet as CSV, or unzip it"},
    {AT(0, "\xD0\xCF\x11\xE0"), "an Excel workbook; save the sheet as CSV"},
    {AT(0, "X\n\0\0\0"), "an R object (RDS); " IN_R("readRDS(FILE)")},
    {AT(0, "RDX2\nX\n"), R_DATA},
    {AT(0, "RDX3\nX\n"), R_DATA},
    {AT(0, "<stata_dta>"), STATA},
    {AT(0, "n\2\1"), STATA},
    {AT(0, "q\2\1"), STATA},
    {AT(0, "r\2\1"), STATA},
    {AT(0, "s\2\1"), STATA},
    {AT(0, "$FL2@(#)"), SPSS},
    {AT(0, "$FL3@(#)"), SPSS},
    {AT(12, "\xC2\xEA\x81\x60\xB3\x14\x11\xCF"), SAS},
    {AT(0, "HEADER RECORD*******LIB"), SAS},
    {AT(0, "SQLite format 3\0"),
     "an SQLite database; sqlite3 -header -csv FILE 'select * from TABLE' writes a table as CSV"},
    {AT(0, "\x93NUMPY"), "a NumPy array; save it with numpy.savetxt or h5py"},
    {AT(0, "\x80\2"), PICKLE},
    {AT(0, "\x80\3"), PICKLE},
    {AT(0, "\x80\4"), PICKLE},
    {AT(0, "\x80\5"), PICKLE},
    {AT(0, "MATLAB 5.0 MAT-file"), "a MATLAB 5 file; save it with -v7.3, or use writematrix"},
    {AT(0, "GRIB\0"), "GRIB; cdo -f nc4 copy FILE table.nc converts it"},
    {AT(0, "GRIB\xFF\xFF"), "GRIB; cdo -f nc4 copy FILE table.nc converts it"},
    {AT(0, "\x1F\x8B"), "compressed once more; unpack it with gunzip"},
    {AT(4, "1AY&SY"), PIPED("bzip2")},
    {AT(0, "\xFD\x37zXZ"), PIPED("xz")},
    {AT(0, "\x28\xB5\x2F\xFD"), PIPED("zstd")},
    {AT(257, "ustar\0"), "a tar archive; unpack it with tar -xf FILE"},
    {AT(257, "ustar  \0"), "a tar archive; unpack it with tar -xf FILE"},
    {AT(0, "%PDF-"), "a PDF document, not a table"},
    {AT(0, "{\\rtf"), "rich text; save it as plain text"},
    {AT(0, "<!DOCTYPE"), WEB_PAGE},
    {AT(0, "<html"), WEB_PAGE},
    {AT(0, "<?xml"), "XML; save the table as CSV"},
    {AT(0, "version https://git-lfs"), "a pointer of Git LFS; git lfs pull fetches the file"},
};

const char *format_of_start(const file_text *start) {
  for (size_t i = 0; i < COUNT_OF(formats); i++)
    if (start->size >= formats[i].offset + formats[i].size &&
        memcmp(start->bytes + formats[i].offset, formats[i].bytes, formats[i].size) == 0)
      return formats[i].meaning;
  return NULL;
}

static const char *skip_blanks(const char *at) {
  return at + strspn(at, " \t\r\n");
}

const char *format_of_text(const file_text *whole) {
  const char *first = skip_blanks(whole->bytes);
  const char *end = whole->bytes + whole->size;
  while (end > first && strchr(" \t\r\n", end[-1]))
    end--;
  if (end == first)
    return NULL;
  const char *object = *first == '[' ? skip_blanks(first + 1) : first;
  if (*object == '{' && *skip_blanks(object + 1) == '"' && strchr("}]", end[-1]))
    return "JSON; if that is no error from a download, " IN_PANDAS("read_json");
  bool page = strncasecmp(first, "<!doctype", 9) == 0 || strncasecmp(first, "<html", 5) == 0;
  return page && !strcasestr(first, "<pre") ? WEB_PAGE : NULL;
}
