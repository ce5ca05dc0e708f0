/* What the C library promises: each function with its type, its results and its failures.
 * scripts/check-capi runs this in a folder with the archives that it has made. */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ssszip.h>

/* A change to a function's type conflicts with these. */
const char *ssszip_version(void);
const char *ssszip_last_error(void);
ssszip_archive *ssszip_open(const char *);
ssszip_archive *ssszip_open_with(const char *, size_t, uint64_t, const char *const *);
void ssszip_close(ssszip_archive *);
int64_t ssszip_file_count(const ssszip_archive *);
const char *ssszip_file_name(const ssszip_archive *, int64_t);
int64_t ssszip_file_length(const ssszip_archive *, int64_t);
int64_t ssszip_read(const ssszip_archive *, int64_t, int64_t, void *, size_t);
int64_t ssszip_record_count(const ssszip_archive *);
const char *ssszip_record_name(const ssszip_archive *, int64_t);
int64_t ssszip_record_file(const ssszip_archive *, int64_t);
int64_t ssszip_record_length(const ssszip_archive *, const char *, const char *);
int64_t ssszip_fetch(const ssszip_archive *, const char *, const char *, int64_t, int64_t, char *, size_t);

static const char ONE[] = "GATTACAGATTacgtNN";
static const char B_FA[] = ">same\nTTTT\n";

static int equal(const char *found, const char *expected) {
    return found != NULL && strcmp(found, expected) == 0;
}

static void files_are_counted_named_and_read(const ssszip_archive *archive) {
    char bytes[64];
    assert(ssszip_file_count(archive) == 2);
    assert(equal(ssszip_file_name(archive, 1), "b.fa"));
    assert(ssszip_file_length(archive, 1) == 11);
    assert(ssszip_read(archive, 1, 0, bytes, sizeof bytes) == 11 && memcmp(bytes, B_FA, 11) == 0);
    /* The m is left from the read before. */
    assert(ssszip_read(archive, 0, 1, bytes, 3) == 3 && memcmp(bytes, "onem", 4) == 0);
    assert(ssszip_read(archive, 0, 0, bytes, 0) == 0);
    assert(ssszip_read(archive, 0, INT64_MAX, bytes, sizeof bytes) == 0);
    assert(ssszip_read(archive, 0, -1, bytes, 1) == -1);
    assert(ssszip_read(archive, 2, 0, bytes, 1) == -1);
    assert(ssszip_file_name(archive, -1) == NULL && ssszip_file_length(archive, 2) == -1);
}

static void records_are_counted_named_and_fetched(const ssszip_archive *archive) {
    char bases[64];
    assert(ssszip_record_count(archive) == 3);
    assert(equal(ssszip_record_name(archive, 2), "same") && ssszip_record_file(archive, 2) == 1);
    assert(ssszip_record_name(archive, 3) == NULL && ssszip_record_file(archive, -1) == -1);
    assert(ssszip_record_length(archive, NULL, "one") == 17);
    assert(ssszip_record_length(archive, "a.fa", "same") == 6);
    assert(ssszip_record_length(archive, NULL, "same") == -1);
    assert(ssszip_record_length(archive, "b.fa", "one") == -1);
    assert(ssszip_fetch(archive, NULL, "one", 0, INT64_MAX, bases, 18) == 17 && equal(bases, ONE));
    assert(ssszip_fetch(archive, "b.fa", "same", 1, 3, bases, 3) == 2 && equal(bases, "TT"));
    assert(ssszip_fetch(archive, NULL, "one", 40, 50, bases, 1) == 0 && equal(bases, ""));
    assert(ssszip_fetch(archive, NULL, "one", -1, 3, bases, sizeof bases) == -1);
    assert(ssszip_fetch(archive, NULL, "one", 3, 2, bases, sizeof bases) == -1);
}

static void null_pointers_and_short_buffers_are_errors(const ssszip_archive *archive) {
    char buffer[] = "kept";
    assert(ssszip_fetch(archive, NULL, "one", 0, 4, buffer, 4) == -1 && equal(buffer, "kept"));
    assert(ssszip_fetch(archive, NULL, "one", 0, 0, buffer, 0) == -1);
    assert(ssszip_fetch(archive, NULL, "one", 0, 4, NULL, 5) == -1);
    assert(ssszip_fetch(archive, NULL, NULL, 0, 4, buffer, 5) == -1);
    assert(ssszip_fetch(NULL, NULL, "one", 0, 4, buffer, 5) == -1);
    assert(ssszip_read(archive, 0, 0, NULL, 1) == -1 && ssszip_read(NULL, 0, 0, buffer, 1) == -1);
    assert(ssszip_file_count(NULL) == -1 && ssszip_record_count(NULL) == -1);
    assert(ssszip_file_name(NULL, 0) == NULL && ssszip_record_name(NULL, 0) == NULL);
    assert(ssszip_file_length(NULL, 0) == -1 && ssszip_record_file(NULL, 0) == -1);
    assert(ssszip_record_length(NULL, NULL, "one") == -1);
    assert(ssszip_record_length(archive, NULL, NULL) == -1);
    assert(ssszip_open(NULL) == NULL);
    ssszip_close(NULL);
}

static void *use_from_a_thread(void *archive) {
    char bases[4], missing[32];
    assert(equal(ssszip_last_error(), ""));
    snprintf(missing, sizeof missing, "%p", (void *)bases);
    assert(ssszip_record_length(archive, NULL, missing) == -1);
    for (int start = 0; start < 14; start++) {
        assert(ssszip_fetch(archive, NULL, "one", start, start + 3, bases, sizeof bases) == 3);
        assert(memcmp(bases, ONE + start, 3) == 0);
        assert(equal(ssszip_record_name(archive, 0), "one"));
    }
    assert(strstr(ssszip_last_error(), missing) != NULL);
    return NULL;
}

static void threads_share_an_archive_and_have_their_own_errors(void) {
    ssszip_archive *archive = ssszip_open("all.sssz");
    pthread_t threads[8];
    for (int number = 0; number < 8; number++)
        assert(pthread_create(&threads[number], NULL, use_from_a_thread, archive) == 0);
    for (int number = 0; number < 8; number++)
        assert(pthread_join(threads[number], NULL) == 0);
    ssszip_close(archive);
}

/* The bases of "one", or -1 if the archive does not open or they cannot be read. */
static int64_t fetch_one(const char *path, uint64_t memory, const char *const *base_files) {
    char bases[64];
    ssszip_archive *archive = ssszip_open_with(path, 1, memory, base_files);
    int64_t count = archive ? ssszip_fetch(archive, NULL, "one", 0, 63, bases, sizeof bases) : -1;
    assert(count == -1 || equal(bases, ONE));
    ssszip_close(archive);
    return count;
}

static void base_files_are_taken_and_bad_archives_are_named(void) {
    const char *const base_files[] = {"a.fa", NULL};
    assert(fetch_one("needy.sssz", 64 << 20, base_files) == 17);
    assert(fetch_one("needy.sssz", 0, NULL) == -1);
    assert(fetch_one("all.sssz", 1, NULL) == -1);
    const char *const bad[] = {"missing.sssz", "a.fa", "cut.sssz"};
    for (int number = 0; number < 3; number++)
        assert(fetch_one(bad[number], 0, NULL) == -1 && strstr(ssszip_last_error(), bad[number]));
}

int main(void) {
    assert(atoi(ssszip_version()) >= 2);
    ssszip_archive *archive = ssszip_open("all.sssz");
    assert(archive != NULL);
    files_are_counted_named_and_read(archive);
    records_are_counted_named_and_fetched(archive);
    null_pointers_and_short_buffers_are_errors(archive);
    ssszip_close(archive);
    threads_share_an_archive_and_have_their_own_errors();
    base_files_are_taken_and_bad_archives_are_named();
    return 0;
}
