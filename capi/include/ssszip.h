/* ssszip: random access to the files and sequences of an archive.
 *
 * A function that fails returns NULL or -1, and ssszip_last_error() says why.
 * Files, records, bases and bytes are counted from 0. Strings end with a NUL.
 * Any number of threads may use one archive at once.
 */

#ifndef SSSZIP_H
#define SSSZIP_H

/* cbindgen writes this file from capi/src: run `cargo check --features header` in capi. */

#include <stddef.h>
#include <stdint.h>

/**
 * An open archive.
 */
typedef struct ssszip_archive ssszip_archive;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "2.1.0".
 */
const char *ssszip_version(void);

/**
 * Why the latest call that failed on this thread did so, or "" if none has.
 * The string lasts until another call fails on this thread, or the thread ends.
 */
const char *ssszip_last_error(void);

/**
 * Opens the archive at a path, or at an http:// or https:// URL. Returns NULL on failure.
 *
 * # Safety
 * `path` is a string.
 */
struct ssszip_archive *ssszip_open(const char *path);

/**
 * Like ssszip_open, with a number of threads, a bound on the heap in bytes, and the base files
 * that the archive was compressed against. 0 stands for all cores, and for all available memory.
 *
 * # Safety
 * `path` is a string. `base_files` is NULL, or an array of strings that ends with NULL.
 */
struct ssszip_archive *ssszip_open_with(const char *path,
                                        size_t threads,
                                        uint64_t memory,
                                        const char *const *base_files);

/**
 * Closes an archive, and frees the names that it has handed out. As with free, NULL does nothing.
 *
 * # Safety
 * `archive` is open, and no other call on it is under way or follows.
 */
void ssszip_close(struct ssszip_archive *archive);

/**
 * The number of stored files.
 *
 * # Safety
 * `archive` is open.
 */
int64_t ssszip_file_count(const struct ssszip_archive *archive);

/**
 * The name of the file with this number. It comes from the archive, so check it before you write
 * to it. The string lasts until the archive is closed.
 *
 * # Safety
 * `archive` is open.
 */
const char *ssszip_file_name(const struct ssszip_archive *archive, int64_t file);

/**
 * The length in bytes of the file with this number.
 *
 * # Safety
 * `archive` is open.
 */
int64_t ssszip_file_length(const struct ssszip_archive *archive, int64_t file);

/**
 * Copies `length` bytes of the file with this number, from `offset` on, to `buffer`. Returns how
 * many there were: fewer only at the file's end, and 0 beyond it.
 *
 * # Safety
 * `archive` is open, and `buffer` has room for `length` bytes.
 */
int64_t ssszip_read(const struct ssszip_archive *archive,
                    int64_t file,
                    int64_t offset,
                    void *buffer,
                    size_t length);

/**
 * The number of sequence records in all files. The first call reads all of their headers.
 *
 * # Safety
 * `archive` is open.
 */
int64_t ssszip_record_count(const struct ssszip_archive *archive);

/**
 * The name of the record with this number. The string lasts until the archive is closed.
 *
 * # Safety
 * `archive` is open.
 */
const char *ssszip_record_name(const struct ssszip_archive *archive, int64_t record);

/**
 * The number of the file that holds the record with this number.
 *
 * # Safety
 * `archive` is open.
 */
int64_t ssszip_record_file(const struct ssszip_archive *archive, int64_t record);

/**
 * The number of bases of the record `name` in the file `file_name`. That may be NULL if only one
 * file has such a record.
 *
 * # Safety
 * `archive` is open, `name` is a string, and `file_name` is a string or NULL.
 */
int64_t ssszip_record_length(const struct ssszip_archive *archive,
                             const char *file_name,
                             const char *name);

/**
 * Copies the bases of a record from `start` up to but not including `end` to `buffer`, with a NUL
 * behind them, and returns their number. The range is cut to the record's length. The record is
 * named as for ssszip_record_length. If `capacity` is too small for the bases and the NUL, the
 * call fails and writes nothing.
 *
 * # Safety
 * `archive` is open, `name` is a string, `file_name` is a string or NULL, and `buffer` has room
 * for `capacity` bytes.
 */
int64_t ssszip_fetch(const struct ssszip_archive *archive,
                     const char *file_name,
                     const char *name,
                     int64_t start,
                     int64_t end,
                     char *buffer,
                     size_t capacity);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SSSZIP_H */
