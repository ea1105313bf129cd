#ifndef _STDIO_H
#define _STDIO_H

#include <kempe/types.h>

typedef struct __stream {
    unsigned char *__read, *__read_end;
    unsigned char *__write, *__write_end;
    unsigned char *__buffer;
    size_t __capacity;
    int __descriptor;
    int __flags;
    struct __stream *__next;
} FILE;

typedef struct {
    off_t __offset;
} fpos_t;

#define EOF (-1)
#ifdef __linux__
#define BUFSIZ 8192
#else
#define BUFSIZ 256
#endif
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define L_tmpnam 32
#define TMP_MAX 238328
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

extern FILE __kempe_stdin, __kempe_stdout, __kempe_stderr;
#define stdin (&__kempe_stdin)
#define stdout (&__kempe_stdout)
#define stderr (&__kempe_stderr)

FILE *fopen(const char *, const char *);
FILE *fdopen(int, const char *);
FILE *freopen(const char *, const char *, FILE *);
FILE *tmpfile(void);
char *tmpnam(char *);
int fclose(FILE *);
int remove(const char *);
int rename(const char *, const char *);

int fflush(FILE *);
int setvbuf(FILE *, char *, int, size_t);
void setbuf(FILE *, char *);
int fileno(FILE *);
int feof(FILE *);
int ferror(FILE *);
void clearerr(FILE *);
void perror(const char *);

int fseek(FILE *, long, int);
long ftell(FILE *);
void rewind(FILE *);
int fgetpos(FILE *, fpos_t *);
int fsetpos(FILE *, const fpos_t *);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *, int, FILE *);
size_t fread(void *, size_t, size_t, FILE *);
ssize_t getdelim(char **, size_t *, int, FILE *);

int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *, FILE *);
int puts(const char *);
size_t fwrite(const void *, size_t, size_t, FILE *);

int printf(const char *, ...);
int fprintf(FILE *, const char *, ...);
int sprintf(char *, const char *, ...);
int snprintf(char *, size_t, const char *, ...);
int vprintf(const char *, __builtin_va_list);
int vfprintf(FILE *, const char *, __builtin_va_list);
int vsprintf(char *, const char *, __builtin_va_list);
int vsnprintf(char *, size_t, const char *, __builtin_va_list);

int scanf(const char *, ...);
int fscanf(FILE *, const char *, ...);
int sscanf(const char *, const char *, ...);
int vscanf(const char *, __builtin_va_list);
int vfscanf(FILE *, const char *, __builtin_va_list);
int vsscanf(const char *, const char *, __builtin_va_list);

#ifdef __KEMPE_POSIX
ssize_t getline(char **, size_t *, FILE *);
int fseeko(FILE *, off_t, int);
off_t ftello(FILE *);
void setlinebuf(FILE *);
#define P_tmpdir "/tmp"
#endif
#ifdef _GNU_SOURCE
int asprintf(char **, const char *, ...);
int vasprintf(char **, const char *, __builtin_va_list);
#endif

int __kempe_underflow(FILE *);
int __kempe_overflow(int, FILE *);

#define getc_unlocked(stream) \
    ((stream)->__read != (stream)->__read_end ? *(stream)->__read++ : __kempe_underflow(stream))
#define putc_unlocked(c, stream) \
    ((stream)->__write < (stream)->__write_end ? *(stream)->__write++ = (unsigned char)(c) \
                                               : __kempe_overflow(c, stream))
#define getchar_unlocked() getc_unlocked(stdin)
#define putchar_unlocked(c) putc_unlocked(c, stdout)

#endif
