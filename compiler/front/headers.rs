//! The standard header that declares each well-known name, for hints.

const HEADERS: &[(&str, &str)] = &[
    ("assert.h", "assert"),
    (
        "ctype.h",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper \
         isxdigit tolower toupper",
    ),
    ("errno.h", "errno EDOM EILSEQ EINVAL ENOENT ENOMEM ERANGE"),
    ("float.h", "DBL_EPSILON DBL_MAX DBL_MIN FLT_EPSILON FLT_MAX FLT_MIN"),
    (
        "limits.h",
        "CHAR_BIT CHAR_MAX CHAR_MIN INT_MAX INT_MIN LLONG_MAX LLONG_MIN LONG_MAX LONG_MIN \
         SHRT_MAX SHRT_MIN UCHAR_MAX UINT_MAX ULLONG_MAX ULONG_MAX USHRT_MAX",
    ),
    (
        "math.h",
        "HUGE_VAL INFINITY M_E M_PI NAN acos asin atan atan2 cbrt ceil ceilf copysign cos cosf \
         cosh exp exp2 expf fabs fabsf floor floorf fma fmax fmin fmod frexp hypot isfinite isinf \
         isnan ldexp log log10 log2 logf lround modf pow powf round roundf sin sinf sinh sqrt \
         sqrtf tan tanf tanh trunc",
    ),
    ("setjmp.h", "jmp_buf longjmp setjmp"),
    ("stdarg.h", "va_arg va_copy va_end va_list va_start"),
    ("stdbool.h", "bool false true"),
    ("stddef.h", "NULL max_align_t offsetof ptrdiff_t size_t wchar_t"),
    (
        "stdint.h",
        "INT32_MAX INT32_MIN INT64_MAX INT64_MIN SIZE_MAX UINT32_MAX UINT64_MAX int16_t int32_t \
         int64_t int8_t intmax_t intptr_t uint16_t uint32_t uint64_t uint8_t uintmax_t uintptr_t",
    ),
    (
        "stdio.h",
        "BUFSIZ EOF FILE SEEK_CUR SEEK_END SEEK_SET clearerr fclose feof ferror fflush fgetc fgets \
         fopen fprintf fputc fputs fread freopen fscanf fseek ftell fwrite getc getchar getline \
         perror printf putc putchar puts remove rename rewind scanf setbuf setvbuf snprintf \
         sprintf sscanf stderr stdin stdout tmpfile ungetc vfprintf vprintf vsnprintf vsprintf",
    ),
    (
        "stdlib.h",
        "EXIT_FAILURE EXIT_SUCCESS RAND_MAX abort abs aligned_alloc atexit atof atoi atol atoll \
         bsearch calloc div exit free getenv labs llabs malloc qsort rand realloc srand strtod \
         strtof strtol strtoll strtoul strtoull system",
    ),
    (
        "string.h",
        "memchr memcmp memcpy memmove memset strcat strchr strcmp strcpy strcspn strdup strerror \
         strlen strncat strncmp strncpy strndup strnlen strpbrk strrchr strspn strstr strtok",
    ),
    (
        "time.h",
        "CLOCKS_PER_SEC clock clock_t difftime gmtime localtime mktime strftime time time_t",
    ),
];

pub fn declaring(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|(_, names)| names.split(' ').any(|it| it == name)).map(|it| it.0)
}
