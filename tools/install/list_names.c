/* Prints the built-in models and the schemes, without starting MPI as `shoal models` would. */
#include <shoal/shoal.h>
#include <stdio.h>

int main(void) {
  for (int index = 0; shoal_model_builtin(index); index++) {
    const shoal_definition *model = shoal_model_builtin(index)->definition;
    printf("model\t%s\t%s\n", model->name, model->about);
  }
  for (int index = 0; shoal_scheme_list(index); index++) {
    const shoal_scheme_entry *scheme = shoal_scheme_list(index);
    printf("scheme\t%s\t%s\n", scheme->name, scheme->description);
  }
  return fflush(stdout) != 0;
}
