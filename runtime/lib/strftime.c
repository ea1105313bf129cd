// Provides: __kempe_strftime asctime asctime_r ctime ctime_r

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

// Enough for any one conversion.
enum { FIELD_SIZE = 96 };

// What a conversion yields, before it is padded.
struct field {
    char text[FIELD_SIZE];
    // The width and the padding that it has unless the format says otherwise.
    int width;
    char padding;
};

static const char *weekday_name(int day) {
    static const char names[7][10] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                      "Thursday", "Friday", "Saturday"};
    return (unsigned)day < 7 ? names[day] : "?";
}

static const char *month_name(int month) {
    static const char names[12][10] = {"January",   "February", "March",    "April",
                                       "May",       "June",     "July",     "August",
                                       "September", "October",  "November", "December"};
    return (unsigned)month < 12 ? names[month] : "?";
}

static int days_in(long long year) {
    return 365 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

// ISO 8601 gives each week to the year that holds its Thursday.
static int iso_week(const struct tm *date, long long *year) {
    int thursday = date->tm_yday - (date->tm_wday + 6) % 7 + 3;
    *year = date->tm_year + 1900LL;
    if (thursday < 0) thursday += days_in(--*year);
    else if (thursday >= days_in(*year)) thursday -= days_in((*year)++);
    return thursday / 7 + 1;
}

static struct field number(long long value, int width, char padding) {
    struct field field = {.width = width, .padding = padding};
    sprintf(field.text, "%lld", value);
    return field;
}

static struct field word(const char *text, int limit) {
    struct field field = {.padding = ' '};
    snprintf(field.text, FIELD_SIZE, "%.*s", limit, text);
    return field;
}

static struct field composite(const char *format, const struct tm *date) {
    struct field field = {.padding = ' '};
    strftime(field.text, FIELD_SIZE, format, date);
    return field;
}

static struct field zone_offset(const struct tm *date) {
    struct field field = {.padding = ' '};
    long minutes = date->tm_gmtoff / 60, size = minutes < 0 ? -minutes : minutes;
    if (date->tm_isdst >= 0)
        sprintf(field.text, "%c%02ld%02ld", minutes < 0 ? '-' : '+', size / 60, size % 60);
    return field;
}

// The padding is 0 if the letter is unknown.
static struct field convert(char letter, const struct tm *date) {
    enum { WHOLE = -1 };
    long long year = date->tm_year + 1900LL, iso_year;
    int week = iso_week(date, &iso_year), hour = (date->tm_hour + 11) % 12 + 1;
    switch (letter) {
    case 'a': return word(weekday_name(date->tm_wday), 3);
    case 'A': return word(weekday_name(date->tm_wday), WHOLE);
    case 'b': case 'h': return word(month_name(date->tm_mon), 3);
    case 'B': return word(month_name(date->tm_mon), WHOLE);
    case 'c': return composite("%a %b %e %T %Y", date);
    case 'C': return number(year / 100 - (year % 100 < 0), 1, '0');
    case 'd': return number(date->tm_mday, 2, '0');
    case 'D': case 'x': return composite("%m/%d/%y", date);
    case 'e': return number(date->tm_mday, 2, ' ');
    case 'F': return composite("%Y-%m-%d", date);
    case 'g': return number((iso_year % 100 + 100) % 100, 2, '0');
    case 'G': return number(iso_year, 1, '0');
    case 'H': return number(date->tm_hour, 2, '0');
    case 'I': return number(hour, 2, '0');
    case 'j': return number(date->tm_yday + 1, 3, '0');
    case 'k': return number(date->tm_hour, 2, ' ');
    case 'l': return number(hour, 2, ' ');
    case 'm': return number(date->tm_mon + 1, 2, '0');
    case 'M': return number(date->tm_min, 2, '0');
    case 'n': return word("\n", WHOLE);
    case 'p': return word(date->tm_hour < 12 ? "AM" : "PM", WHOLE);
    case 'P': return word(date->tm_hour < 12 ? "am" : "pm", WHOLE);
    case 'r': return composite("%I:%M:%S %p", date);
    case 'R': return composite("%H:%M", date);
    case 's': return number(mktime((struct tm[]){*date}), 1, ' ');
    case 'S': return number(date->tm_sec, 2, '0');
    case 't': return word("\t", WHOLE);
    case 'T': case 'X': return composite("%H:%M:%S", date);
    case 'u': return number((date->tm_wday + 6) % 7 + 1, 1, '0');
    case 'U': return number((date->tm_yday + 7 - date->tm_wday) / 7, 2, '0');
    case 'V': return number(week, 2, '0');
    case 'w': return number(date->tm_wday, 1, '0');
    case 'W': return number((date->tm_yday + 7 - (date->tm_wday + 6) % 7) / 7, 2, '0');
    case 'y': return number((year % 100 + 100) % 100, 2, '0');
    case 'Y': return number(year, 1, '0');
    case 'z': return zone_offset(date);
    case 'Z': return word(date->tm_zone ? date->tm_zone : date->tm_isdst < 0 ? "" : "UTC", WHOLE);
    case '%': return word("%", WHOLE);
    default: return (struct field){0};
    }
}

// Converts by what follows the '%' at `*cursor`, and moves that to its last character. What is no
// conversion stands for itself.
static struct field next_field(const char **cursor, const struct tm *date) {
    const char *format = *cursor + 1;
    int width = 0, padding = 0, upper = 0, swapped = 0;
    for (; *format && strchr("_-0^#", *format); format++) {
        if (*format == '^') upper = 1;
        else if (*format == '#') swapped = 1;
        else padding = *format;
    }
    for (; isdigit(*format); format++)
        if (width < __INT_MAX__ / 10) width = width * 10 + (*format - '0');
    // The "C" locale has no alternative eras or digits.
    format += *format == 'E' || *format == 'O';
    struct field field = convert(*format, date);
    if (!field.padding) return word("%", 1);
    *cursor = format;

    if (padding == '-' || width > field.width) field.width = width;
    if (padding) field.padding = padding == '0' ? '0' : ' ';
    int lower = *format == 'P' || (swapped && (*format == 'p' || *format == 'Z'));
    upper |= swapped && strchr("aAbBh", *format);
    for (char *next = field.text; *next; next++)
        *next = (char)(lower ? tolower(*next) : upper ? toupper(*next) : *next);
    return field;
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
    size_t length = 0;
    for (; *format; format++) {
        struct field field = *format == '%' ? next_field(&format, date) : word(format, 1);
        size_t used = strlen(field.text), width = field.width > (int)used ? field.width : used;
        if (length + width >= size) return 0;
        // Zeros go after a sign.
        int sign = field.padding == '0' && field.text[0] == '-';
        memset(text + length, field.padding, width);
        if (sign) text[length] = '-';
        length += width;
        memcpy(text + length - used + sign, field.text + sign, used - sign);
    }
    if (size) text[length] = '\0';
    return length;
}

char *asctime_r(const struct tm *date, char *text) {
    enum { PROMISED_SIZE = 26 };
    return date && strftime(text, PROMISED_SIZE, "%c\n", date) ? text : NULL;
}

char *asctime(const struct tm *date) {
    static char text[FIELD_SIZE];
    return date && strftime(text, sizeof text, "%c\n", date) ? text : NULL;
}

char *ctime_r(const time_t *time, char *text) {
    struct tm date;
    return asctime_r(localtime_r(time, &date), text);
}

char *ctime(const time_t *time) {
    return asctime(localtime(time));
}
