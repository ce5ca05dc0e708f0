// A library for LD_PRELOAD that makes system calls fail, or kills the process before one.
//
//   FLOCK_ERRNO, FOLDER_SYNC_ERRNO   what flock, and fsync of a folder, fail with
//   NO_UNNAMED_FILES                 O_TMPFILE is not supported
//   WATCHED                          the file whose writes, cuts and syncs are steps
//   STEP_LOG                         gets a line for each step
//   KILL_AT, FAIL_AT                 the number of the step, from 1, that is fatal or gives EIO
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int setting(const char *name) {
    const char *value = getenv(name);
    return value ? atoi(value) : 0;
}

static int fail(int error) {
    errno = error;
    return -1;
}

// Counts a step if `fd` is the watched file, and says whether it is to fail.
static int step_fails(int fd, const char *kind, long long offset) {
    static int steps;
    struct stat open_file, watched;
    const char *path = getenv("WATCHED");
    if (!path || fstat(fd, &open_file) || stat(path, &watched) ||
        open_file.st_ino != watched.st_ino || open_file.st_dev != watched.st_dev)
        return 0;
    if (++steps == setting("KILL_AT")) raise(SIGKILL);
    if (getenv("STEP_LOG")) {
        FILE *log = fopen(getenv("STEP_LOG"), "a");
        fprintf(log, "%s %lld\n", kind, offset);
        fclose(log);
    }
    return steps == setting("FAIL_AT");
}

int flock(int fd, int operation) {
    return setting("FLOCK_ERRNO") ? fail(setting("FLOCK_ERRNO")) : REAL(flock)(fd, operation);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    if ((flags & O_TMPFILE) == O_TMPFILE && setting("NO_UNNAMED_FILES")) return fail(EOPNOTSUPP);
    return REAL(open64)(path, flags, mode);
}

int fsync(int fd) {
    struct stat file;
    if (setting("FOLDER_SYNC_ERRNO") && !fstat(fd, &file) && S_ISDIR(file.st_mode))
        return fail(setting("FOLDER_SYNC_ERRNO"));
    return step_fails(fd, "sync", 0) ? fail(EIO) : REAL(fsync)(fd);
}

int fdatasync(int fd) { return step_fails(fd, "sync", 0) ? fail(EIO) : REAL(fdatasync)(fd); }

int ftruncate64(int fd, off64_t len) {
    return step_fails(fd, "cut", len) ? fail(EIO) : REAL(ftruncate64)(fd, len);
}

ssize_t write(int fd, const void *bytes, size_t len) {
    if (step_fails(fd, "write", lseek(fd, 0, SEEK_CUR))) return fail(EIO);
    return REAL(write)(fd, bytes, len);
}

ssize_t pwrite64(int fd, const void *bytes, size_t len, off64_t offset) {
    return step_fails(fd, "write", offset) ? fail(EIO) : REAL(pwrite64)(fd, bytes, len, offset);
}
