/* The spelling of a resampling scheme. */
#include "fuzz/target.h"

#include "shard/context.h"
#include <shoal/resample.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  shoal_context context = {0};
  char *text = terminated(bytes, size);
  shoal_scheme *scheme = NULL;
  shoal_scheme *again = NULL;
  if (shoal_scheme_parse(&context, text, &scheme) == SHOAL_OK) {
    const char *spelling = shoal_scheme_spelling(scheme);
    require(shoal_scheme_parse(&context, spelling, &again) == SHOAL_OK, "a spelling parses back");
    require(strcmp(shoal_scheme_spelling(again), spelling) == 0, "to the same scheme");
  } else {
    require(*context.message && !scheme, "a refusal has a reason and no result");
  }
  shoal_scheme_destroy(again);
  shoal_scheme_destroy(scheme);
  free(text);
  return 0;
}
