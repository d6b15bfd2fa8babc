/* Prints a digest of what each block kernel, sampler and operation gives on the fastest code path,
 * for tools/emulate-aarch64 to compare between processors. */
#include "math/code_path.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 32, OUT = OPERANDS };

static const shoal_stream stream = {{2024, 1859}, 7};
static _Alignas(64) double rows[OPERANDS + 1][BLOCK];
static uint64_t digest;

static void mix_word(uint64_t word) {
  digest = (digest ^ word) * UINT64_C(0x9e3779b97f4a7c15) + 1;
  digest ^= digest >> 29;
}

/* The sign and payload of a NaN are the processor's choice. */
static void mix_row(const double *row) {
  for (int i = 0; i < BLOCK; i++) {
    uint64_t bits = 1;
    if (!isnan(row[i]))
      memcpy(&bits, &row[i], sizeof bits);
    mix_word(bits);
  }
}

static void print(const char *kind, int number) {
  printf("%s %d\t%016" PRIx64 "\n", kind, number, digest);
  digest = 0;
}

/* Edges, probabilities, whole numbers, and sizes from 2^-20 to 2^43. */
static double awkward(int64_t index, uint32_t row) {
  static const double edges[] = {0,     -0.0,   1,        -1,        0.5, 0x1p53,
                                 1e300, 5e-324, INFINITY, -INFINITY, NAN};
  uint64_t word = stream_word(stream, index, row);
  double unit = open_unit(word);
  double size = ldexp(1 + unit, (int)(word >> 3 & 63) - 20);
  const double kinds[] = {edges[(word >> 3) % (sizeof edges / sizeof *edges)],
                          unit,
                          unit,
                          floor(40 * unit),
                          floor(size),
                          size,
                          size,
                          20 * unit - 10};
  return kinds[word & 7];
}

static void fill(int round) {
  for (uint32_t row = 0; row < OPERANDS; row++)
    for (int i = 0; i < BLOCK; i++)
      rows[row][i] = awkward((int64_t)round * BLOCK + i, row);
}

static void weigh(const kernels *table) {
  for (int round = 0; round < ROUNDS; round++) {
    uint64_t mass[BLOCK];
    table->uniforms(stream, 0, round, BLOCK, rows[0]);
    table->normals(stream, 0, round, BLOCK, rows[1], NULL);
    table->log(rows[0], BLOCK, rows[2]);
    mix_word(table->masses(rows[2], table->maximum(rows[2], BLOCK), BLOCK, mass).square);
    for (int i = 0; i < BLOCK; i++)
      mix_word(mass[i]);
    for (int row = 0; row < 3; row++)
      mix_row(rows[row]);
  }
  print("kernels", 0);
}

static void sample(sampler *draw, int number) {
  for (int round = 0; round < ROUNDS; round++) {
    fill(round);
    draw(&(sampling){stream, (int64_t)round * BLOCK, BLOCK, 3, {rows[0], rows[1]}, rows[OUT]});
    mix_row(rows[OUT]);
  }
  print("sampler", number);
}

/* The first operand varies between lanes, and the others between rounds. */
static void operate(elementwise *apply, int number) {
  for (int round = 0; round < ROUNDS; round++) {
    fill(round);
    operands at = {OUT * BLOCK, {0, BLOCK, 2 * BLOCK, 3 * BLOCK}, 1};
    apply(&at, rows[0], BLOCK);
    mix_row(rows[OUT]);
  }
  print("operation", number);
}

int main(void) {
  int isa = SHOAL_AVX512;
  while (!code_path_for((shoal_isa)isa))
    isa--;
  const code_path *path = code_path_for((shoal_isa)isa);
  weigh(path->kernels);
  sampler *const laws[] = {path->samplers->binomial, path->samplers->poisson, path->samplers->gamma,
                           path->samplers->log_gamma};
  for (int law = 0; law < 4; law++)
    sample(laws[law], law);
  for (int op = 0; op < OPERATION_COUNT; op++)
    operate(path->operations->apply[op], op);
  return fflush(stdout) != 0;
}
