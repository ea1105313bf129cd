// Provides: setenv unsetenv putenv

#include <errno.h>
#include <kempe/system.h>
#include <stdlib.h>
#include <string.h>

// Whether `entry` sets the variable whose name starts `text`, and ends there or at a '='.
static int sets(const char *entry, const char *text) {
    size_t length = strcspn(text, "=");
    return strncmp(entry, text, length) == 0 && entry[length] == '=';
}

static int is_name(const char *name) {
    if (name && *name && !strchr(name, '=')) return 1;
    errno = EINVAL;
    return 0;
}

int unsetenv(const char *name) {
    if (!is_name(name)) return -1;
    if (!environ) return 0;
    char **kept = environ;
    for (char **entry = environ; *entry; entry++)
        if (!sets(*entry, name)) *kept++ = *entry;
    *kept = NULL;
    return 0;
}

int putenv(char *text) {
    // The first array is the kernel's, and the program may put in one of its own.
    static char **allocated;
    if (!strchr(text, '=')) return unsetenv(text);
    size_t count = 0;
    for (; environ && environ[count]; count++) {
        if (sets(environ[count], text)) {
            environ[count] = text;
            return 0;
        }
    }
    char **grown = malloc((count + 2) * sizeof *grown);
    if (!grown) return -1;
    for (size_t i = 0; i < count; i++) grown[i] = environ[i];
    grown[count] = text;
    grown[count + 1] = NULL;
    free(allocated);
    environ = allocated = grown;
    return 0;
}

// A replaced value is never freed, since the program may still hold it.
int setenv(const char *name, const char *value, int overwrite) {
    if (!is_name(name)) return -1;
    if (!overwrite && getenv(name)) return 0;
    char *text = malloc(strlen(name) + strlen(value) + 2);
    if (!text) return -1;
    strcpy(stpcpy(stpcpy(text, name), "="), value);
    return putenv(text);
}
