#include "store/seal.h"

#include "store/checksum.h"
#include "store/disk.h"
#include <endian.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Where the numbers start in a seal. */
enum { VERSION_AT = 25, BYTES_AT = 36, CRC_AT = 63 };

/* Where a version-2 HDF5 superblock keeps its version and the length of its file. */
enum { SUPERBLOCK_VERSION_AT = 8, SUPERBLOCK_LENGTH_AT = 28 };

#define HEAD_BYTES 4096

static const char hdf5_signature[] = "\211HDF\r\n\032\n";

const char *kind_name(shoal_file_kind kind) {
  return kind == SHOAL_CHECKPOINT_FILE ? "checkpoint" : "result";
}

const char *kind_mark(shoal_file_kind kind) {
  return kind == SHOAL_CHECKPOINT_FILE ? "shoal checkpoint" : "shoal result";
}

static void spell(const seal *self, char text[SEAL_BYTES + 1]) {
  char line[2 * SEAL_BYTES];
  (void)snprintf(line, sizeof line,
                 "\n%-16s format %04d bytes %020" PRId64 " crc32 %08" PRIx32 "\n",
                 kind_mark(self->kind), self->version, self->bytes, self->crc);
  memcpy(text, line, SEAL_BYTES);
  text[SEAL_BYTES] = '\0';
}

void seal_write(shoal_file_kind kind, int64_t body_bytes, uint32_t body_crc,
                char text[SEAL_BYTES + 1]) {
  seal made = {kind, FORMAT_VERSION, body_bytes + SEAL_BYTES, 0};
  spell(&made, text);
  made.crc = checksum_extend(body_crc, text, CRC_AT);
  spell(&made, text);
}

static bool parse(const char text[SEAL_BYTES + 1], seal *found) {
  found->kind = strstr(text, "checkpoint") ? SHOAL_CHECKPOINT_FILE : SHOAL_RESULT_FILE;
  found->version = (int)strtol(text + VERSION_AT, NULL, 10);
  found->bytes = strtoll(text + BYTES_AT, NULL, 10);
  found->crc = (uint32_t)strtoul(text + CRC_AT, NULL, 16);
  char expected[SEAL_BYTES + 1];
  spell(found, expected);
  return memcmp(text, expected, SEAL_BYTES) == 0;
}

static bool has_mark(const char *head, shoal_file_kind kind) {
  return memmem(head, HEAD_BYTES, kind_mark(kind), strlen(kind_mark(kind))) != NULL;
}

static bool has_a_mark(const char *head) {
  return has_mark(head, SHOAL_CHECKPOINT_FILE) || has_mark(head, SHOAL_RESULT_FILE);
}

static shoal_status explain_missing_seal(shoal_context *context, const char *name, const char *head,
                                         int64_t bytes) {
  if (memcmp(head, hdf5_signature, strlen(hdf5_signature)) != 0)
    return context_fail(context, SHOAL_BAD_INPUT, "'%s' is not a Shoal checkpoint or result: %s",
                        name, bytes == 0 ? "it is empty" : "it is not an HDF5 file");
  uint64_t body = 0;
  if (head[SUPERBLOCK_VERSION_AT] == 2)
    memcpy(&body, head + SUPERBLOCK_LENGTH_AT, sizeof body);
  body = le64toh(body);
  if (body > (uint64_t)bytes)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is truncated: it has %" PRId64 " bytes of at least %" PRIu64, name,
                        bytes, body);
  if (has_a_mark(head))
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is damaged: the checksum at its end is missing, so it was truncated "
                        "or another program has written to it",
                        name);
  return context_fail(context, SHOAL_BAD_INPUT,
                      "'%s' is an HDF5 file, but not a Shoal checkpoint or result", name);
}

shoal_status seal_read(shoal_context *context, int file, const char *name, int64_t bytes,
                       seal *found) {
  char head[HEAD_BYTES] = {0};
  char tail[SEAL_BYTES + 1] = {0};
  int error = disk_read(context, file, 0, head, smaller(bytes, HEAD_BYTES));
  if (!error && bytes >= SEAL_BYTES)
    error = disk_read(context, file, bytes - SEAL_BYTES, tail, SEAL_BYTES);
  if (error)
    return context_fail(context, SHOAL_IO_FAILED, "cannot read '%s': %s", name, disk_error(error));
  if (!parse(tail, found))
    return explain_missing_seal(context, name, head, bytes);
  if (found->bytes != bytes)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is damaged: it has %" PRId64 " bytes, but claims %" PRId64, name,
                        bytes, found->bytes);
  return SHOAL_OK;
}

bool seal_is_expected(shoal_context *context, int file, int64_t bytes) {
  char head[HEAD_BYTES] = {0};
  return seal_read(context, file, "", bytes, &(seal){0}) == SHOAL_OK ||
         (disk_read(context, file, 0, head, smaller(bytes, HEAD_BYTES)) == 0 && has_a_mark(head));
}

shoal_status seal_spare_checkpoint(shoal_context *context, const char *path) {
  int file = -1;
  int64_t bytes = 0;
  seal found = {.kind = SHOAL_RESULT_FILE};
  bool checkpoint = disk_open(path, O_RDONLY, &file, &bytes) == 0 &&
                    seal_read(context, file, path, bytes, &found) == SHOAL_OK &&
                    found.kind == SHOAL_CHECKPOINT_FILE;
  disk_close(&file);
  if (checkpoint)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "the output '%s' would overwrite a checkpoint; give it another name", path);
  return SHOAL_OK;
}

shoal_status seal_verify(shoal_context *context, int file, const char *name, const seal *found) {
  uint32_t crc = 0;
  shoal_status status =
      checksum_of_file(context, file, name, 0, found->bytes - SEAL_BYTES + CRC_AT, &crc);
  if (status != SHOAL_OK)
    return status;
  if (crc != found->crc)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is damaged: its contents do not match their checksum", name);
  if (found->version != FORMAT_VERSION)
    return context_fail(context, SHOAL_BAD_INPUT,
                        "'%s' is a %s of format version %d, and Shoal %s reads version %d; use a "
                        "newer Shoal",
                        name, kind_name(found->kind), found->version, SHOAL_VERSION,
                        FORMAT_VERSION);
  return SHOAL_OK;
}
