#include "math/code_path.h"

#include "math/kernels.h"

#define CODE_PATH(isa)                                                                             \
  extern const operation_kernels isa##_operations;                                                 \
  extern const samplers isa##_samplers;                                                            \
  static const code_path isa##_path = {&isa##_kernels, &isa##_operations, &isa##_samplers}

CODE_PATH(portable);
#ifdef __x86_64__
CODE_PATH(avx2);
CODE_PATH(avx512);
#endif

const code_path *code_path_for(shoal_isa isa) {
#ifdef __x86_64__
  bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (isa == SHOAL_AVX2 && avx2)
    return &avx2_path;
  if (isa == SHOAL_AVX512 && avx2 && __builtin_cpu_supports("avx512f") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    return &avx512_path;
#endif
  return isa == SHOAL_PORTABLE ? &portable_path : NULL;
}

const kernels *kernels_for(shoal_isa isa) {
  const code_path *path = code_path_for(isa);
  return path ? path->kernels : NULL;
}
