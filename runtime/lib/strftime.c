// Provides: strftime asctime ctime

#include <stdio.h>
#include <string.h>
#include <time.h>

// Enough for any one conversion.
enum { FIELD_SIZE = 96 };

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

static int days_in(long year) {
    return 365 + (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

// ISO 8601 gives each week to the year that holds its Thursday.
static int iso_week(const struct tm *date, long *year) {
    int thursday = date->tm_yday - (date->tm_wday + 6) % 7 + 3;
    *year = date->tm_year + 1900L;
    if (thursday < 0) thursday += days_in(--*year);
    else if (thursday >= days_in(*year)) thursday -= days_in((*year)++);
    return thursday / 7 + 1;
}

static size_t convert(char field[FIELD_SIZE], char letter, const struct tm *date) {
    long year = date->tm_year + 1900L, iso_year;
    int week = iso_week(date, &iso_year);
    switch (letter) {
    case 'a': return sprintf(field, "%.3s", weekday_name(date->tm_wday));
    case 'A': return sprintf(field, "%s", weekday_name(date->tm_wday));
    case 'b': case 'h': return sprintf(field, "%.3s", month_name(date->tm_mon));
    case 'B': return sprintf(field, "%s", month_name(date->tm_mon));
    case 'c': return strftime(field, FIELD_SIZE, "%a %b %e %T %Y", date);
    case 'C': return sprintf(field, "%02ld", year / 100);
    case 'd': return sprintf(field, "%02d", date->tm_mday);
    case 'D': case 'x': return strftime(field, FIELD_SIZE, "%m/%d/%y", date);
    case 'e': return sprintf(field, "%2d", date->tm_mday);
    case 'F': return strftime(field, FIELD_SIZE, "%Y-%m-%d", date);
    case 'g': return sprintf(field, "%02ld", (iso_year % 100 + 100) % 100);
    case 'G': return sprintf(field, "%ld", iso_year);
    case 'H': return sprintf(field, "%02d", date->tm_hour);
    case 'I': return sprintf(field, "%02d", (date->tm_hour + 11) % 12 + 1);
    case 'j': return sprintf(field, "%03d", date->tm_yday + 1);
    case 'm': return sprintf(field, "%02d", date->tm_mon + 1);
    case 'M': return sprintf(field, "%02d", date->tm_min);
    case 'n': return sprintf(field, "\n");
    case 'p': return sprintf(field, "%s", date->tm_hour < 12 ? "AM" : "PM");
    case 'r': return strftime(field, FIELD_SIZE, "%I:%M:%S %p", date);
    case 'R': return strftime(field, FIELD_SIZE, "%H:%M", date);
    case 'S': return sprintf(field, "%02d", date->tm_sec);
    case 't': return sprintf(field, "\t");
    case 'T': case 'X': return strftime(field, FIELD_SIZE, "%H:%M:%S", date);
    case 'u': return sprintf(field, "%d", (date->tm_wday + 6) % 7 + 1);
    case 'U': return sprintf(field, "%02d", (date->tm_yday + 7 - date->tm_wday) / 7);
    case 'V': return sprintf(field, "%02d", week);
    case 'w': return sprintf(field, "%d", date->tm_wday);
    case 'W': return sprintf(field, "%02d", (date->tm_yday + 7 - (date->tm_wday + 6) % 7) / 7);
    case 'y': return sprintf(field, "%02ld", (year % 100 + 100) % 100);
    case 'Y': return sprintf(field, "%ld", year);
    case 'z': return sprintf(field, "+0000");
    case 'Z': return sprintf(field, "UTC");
    case '%': return sprintf(field, "%%");
    default: return sprintf(field, "%%%c", letter);
    }
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
    size_t length = 0;
    for (; *format; format++) {
        char field[FIELD_SIZE];
        size_t field_length = 1;
        field[0] = *format;
        if (*format == '%' && format[1]) {
            // The "C" locale has no alternative eras or digits.
            format += (format[1] == 'E' || format[1] == 'O') && format[2] ? 2 : 1;
            field_length = convert(field, *format, date);
        }
        if (length + field_length >= size) return 0;
        memcpy(text + length, field, field_length);
        length += field_length;
    }
    if (size) text[length] = '\0';
    return length;
}

char *asctime(const struct tm *date) {
    static char text[FIELD_SIZE];
    return date && strftime(text, sizeof text, "%c\n", date) ? text : NULL;
}

char *ctime(const time_t *time) {
    return asctime(localtime(time));
}
