/* Prints the file, name, length and first bases of each record. It compiles as C and as C++.
 *
 *     cc records.c $(pkg-config --cflags --libs ssszip) -o records
 */
#include <inttypes.h>
#include <stdio.h>

#include <ssszip.h>

static int print_records(const ssszip_archive *archive) {
    int64_t count = ssszip_record_count(archive);
    for (int64_t record = 0; record < count; record++) {
        const char *name = ssszip_record_name(archive, record);
        const char *file = ssszip_file_name(archive, ssszip_record_file(archive, record));
        int64_t length = ssszip_record_length(archive, file, name);
        char bases[11];
        if (length < 0 || ssszip_fetch(archive, file, name, 0, 10, bases, sizeof bases) < 0)
            return -1;
        printf("%s\t%s\t%" PRId64 "\t%s\n", file, name, length, bases);
    }
    return count < 0 ? -1 : 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: records ARCHIVE\n");
        return 2;
    }
    ssszip_archive *archive = ssszip_open(argv[1]);
    int failed = archive == NULL || print_records(archive) < 0;
    if (failed)
        fprintf(stderr, "records: %s\n", ssszip_last_error());
    ssszip_close(archive);
    return failed;
}
