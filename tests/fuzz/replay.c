/* Runs a fuzz target on every file in the folder that is its argument. */
#include "fuzz/target.h"

#include <glob.h>
#include <unistd.h>

int main(int argc, char **argv) {
  glob_t cases;
  require(argc == 2 && chdir(argv[1]) == 0 && glob("*", 0, NULL, &cases) == 0, "there are cases");
  for (size_t i = 0; i < cases.gl_pathc; i++) {
    static uint8_t bytes[1 << 16];
    fprintf(stderr, "%s\n", cases.gl_pathv[i]);
    FILE *file = fopen(cases.gl_pathv[i], "rb");
    require(file != NULL, "the case opens");
    LLVMFuzzerTestOneInput(bytes, fread(bytes, 1, sizeof bytes, file));
    fclose(file);
  }
  globfree(&cases);
  return EXIT_SUCCESS;
}
