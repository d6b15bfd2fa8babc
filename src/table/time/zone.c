#include "table/time/zone.h"

#include "table/reader.h"
#include <stdio.h>

/* Minutes east of Greenwich. */
static const struct {
  const char *names;
  int minutes;
} zones[] = {{"Z UTC UT GMT WET", 0},
             {"CET MET MEZ WEST BST WAT", 60},
             {"CEST MEST MESZ EET CAT SAST", 120},
             {"EEST MSK EAT IDT", 180},
             {"PKT", 300},
             {"WIB ICT", 420},
             {"HKT SGT AWST", 480},
             {"JST KST", 540},
             {"ACST", 570},
             {"AEST", 600},
             {"ACDT", 630},
             {"AEDT", 660},
             {"NZST", 720},
             {"NZDT", 780},
             {"NDT", -150},
             {"ADT BRT", -180},
             {"NST", -210},
             {"EDT", -240},
             {"EST CDT", -300},
             {"MDT", -360},
             {"MST PDT", -420},
             {"AKDT", -480},
             {"AKST HDT", -540},
             {"HST", -600}};

/* Names with several meanings, and what each means beside that of the other half of the year. */
static const struct {
  const char *name, *partner;
  int minutes;
} pairs[] = {{"CST", "CDT", -360},
             {"PST", "PDT", -480},
             {"AST", "ADT", -240},
             {"IST", "GMT", 60},
             {"IST", "IDT", 120}};

static bool look_up(const char *name, size_t length, int *minutes) {
  for (size_t i = 0; i < COUNT_OF(zones); i++)
    if (is_one_of(name, length, zones[i].names)) {
      *minutes = zones[i].minutes;
      return true;
    }
  return false;
}

bool zone_is_known(const char *name) {
  for (size_t i = 0; i < COUNT_OF(pairs); i++)
    if (strcmp(name, pairs[i].name) == 0)
      return true;
  return look_up(name, strlen(name), &(int){0});
}

static void settle(zone_tally *tally) {
  for (size_t i = 0; i < COUNT_OF(pairs) && !tally->settled; i++)
    if (strcmp(tally->vague, pairs[i].name) == 0 && strcmp(tally->known, pairs[i].partner) == 0) {
      tally->settled = true;
      tally->vague_minutes = pairs[i].minutes;
    }
}

static bool is_named(const written_clock *clock, const char *name) {
  return strncmp(clock->zone, name, clock->zone_length) == 0 && !name[clock->zone_length];
}

/* False for a second vague name. */
static bool find_minutes(zone_tally *tally, const written_clock *clock, int *minutes) {
  int length = (int)clock->zone_length;
  if (!is_named(clock, tally->known) && !is_named(clock, tally->vague)) {
    if (look_up(clock->zone, clock->zone_length, &tally->known_minutes))
      (void)snprintf(tally->known, sizeof tally->known, "%.*s", length, clock->zone);
    else if (*tally->vague)
      return false;
    else
      (void)snprintf(tally->vague, sizeof tally->vague, "%.*s", length, clock->zone);
    settle(tally);
  }
  *minutes = is_named(clock, tally->known) ? tally->known_minutes : tally->vague_minutes;
  return true;
}

static bool is_unsettled(const zone_tally *tally) {
  return *tally->vague && !tally->settled;
}

bool zone_apply(zone_tally *tally, written_clock *clock) {
  int minutes = 0;
  if (clock->zone_length > 0 && !find_minutes(tally, clock, &minutes))
    return false;
  clock->seconds -= 60 * minutes;
  tally->bare |= clock->zone_length == 0 && !clock->has_offset;
  tally->offsets |= clock->has_offset;
  tally->shifted |= minutes != 0 || clock->shifted;
  if (is_unsettled(tally))
    return !*tally->known && !tally->bare && !tally->offsets;
  return !tally->bare || tally->known_minutes == 0;
}

bool zone_may_change(const zone_tally *tally) {
  return strchr(tally->vague, '/') || is_one_of(tally->vague, strlen(tally->vague), "ET CT MT PT");
}

static bool is_placed(const zone_tally *tally) {
  return *tally->known || tally->offsets || tally->settled;
}

bool zones_agree(const zone_tally *one, const zone_tally *other) {
  if (is_unsettled(one) && is_unsettled(other))
    return strcmp(one->vague, other->vague) == 0;
  if (is_placed(one) == is_placed(other))
    return true;
  return !one->shifted && !other->shifted && !is_unsettled(one) && !is_unsettled(other);
}
