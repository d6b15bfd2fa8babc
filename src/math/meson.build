engine_sources += files('bitmap.c', 'code_path.c', 'comb.c', 'kernels_portable.c', 'scale.c', 'stream.c',
  'sum.c', 'tally.c', 'vector_math.c', 'ziggurat.c')

# What is compiled once for each instruction set. Only these objects hold wider instructions, and
# code_path_for asks the processor before using them.
path_sources = files('elementwise/kernels.c', 'samplers/code_path.c')
instruction_sets = {'portable': {'flags': ['-DPORTABLE_LANES'], 'sources': path_sources}}
if host_machine.cpu_family() == 'x86_64'
  variants = files('vector_math.c')
  if cc.get_id() != 'gcc'
    stirling_variants = files('distributions/stirling_variants.c')
    variants += stirling_variants
    engine_sources += stirling_variants
  endif
  path_sources += files('vector/kernels.c') + variants
  avx2_flags = ['-mavx2', '-mfma']
  avx512_flags = [avx2_flags, '-mavx512f', '-mavx512dq', '-mavx512vl']
  instruction_sets += {
    'avx': {'flags': ['-mavx', '-DFOR_AVX'], 'sources': variants},
    'avx2': {'flags': [avx2_flags, '-DFOR_AVX2'], 'sources': path_sources},
    'avx512': {'flags': [avx512_flags, '-DFOR_AVX512'], 'sources': path_sources},
  }
endif
foreach isa, part : instruction_sets
  engine_parts += static_library('kernels_' + isa, part['sources'],
    c_args: [part['flags'], f'-DOPERATION_TABLE=@isa@_operations', f'-DSAMPLER_TABLE=@isa@_samplers'],
    include_directories: includes,
    dependencies: sleef,
    gnu_symbol_visibility: 'hidden',
    pic: true)
endforeach

subdir('elementwise')
subdir('distributions')
subdir('samplers')
