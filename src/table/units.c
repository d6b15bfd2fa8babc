#include "table/units.h"

#include "table/cell.h"

static const char known[] =
    "% percent pct ppm ppb ppt psu ntu utc mm cm km ft inches feet meters metres nmi m2 km2 ha m3 "
    "ml cfs cumecs mg ug kg tonnes degc degf degk degt deg degree degrees celsius kelvin pa hpa "
    "kpa mbar dbar mv volts kw kwh mw mwh hz kt knots mph mol umol mmol ts rn smp";
static const char also_names[] =
    "s ms sec secs seconds min mn mins minutes h hr hrs hours d dy days weeks mo months yr years m "
    "in l g c f k v w mb count counts number fraction max avg tot";

static units_kind kind_of_unit(const char *text) {
  size_t digits = strspn(text, "0123456789");
  if (strchr("([", *text) || strcmp(text, "-") == 0 ||
      (digits > 0 && is_one_of(text + digits, strlen(text + digits), "s d n")))
    return UNITS_MARKED;
  size_t length = strcspn(text, "/^");
  if (is_one_of(text, length, known) || strncmp(text, "\u00B0", 2) == 0 ||
      is_one_of(text, strcspn(text, " _"), "deg degree degrees"))
    return UNITS_KNOWN;
  if (is_one_of(text, length, also_names))
    return text[length] ? UNITS_KNOWN : UNITS_OR_NAMES;
  return UNITS_NONE;
}

units_kind units_in_row(const sheet *cells, const sheet_row *row) {
  int counts[UNITS_MARKED + 1] = {0};
  for (int column = 0; column < row->cells; column++) {
    const char *text = sheet_cell(cells, row, column);
    /* In the CF conventions, 1 is the unit of a pure number. */
    if (!*text || (column > 0 && strcmp(text, "1") == 0))
      continue;
    units_kind kind = kind_of_unit(text);
    /* Alone, "-" and "(1.5)" stand for values. */
    if (!cell_is_words(text, NULL) && (kind == UNITS_NONE || row->cells == 1))
      return UNITS_NONE;
    counts[kind]++;
  }
  int sure = counts[UNITS_MARKED] + counts[UNITS_KNOWN];
  if (sure + counts[UNITS_OR_NAMES] <= counts[UNITS_NONE])
    return UNITS_NONE;
  if (counts[UNITS_NONE] + counts[UNITS_OR_NAMES] + counts[UNITS_KNOWN] == 0)
    return UNITS_MARKED;
  return sure > 0 ? UNITS_KNOWN : UNITS_OR_NAMES;
}
