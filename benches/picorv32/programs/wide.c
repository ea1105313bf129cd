// Arithmetic of 64 bits: clocks and calendars, a sensor's calibration, and modular powers.

#include "board.h"

struct date {
    uint16_t year, millisecond;
    uint8_t month, day, hour, minute, second;
};

static struct date date_of(uint64_t microseconds) {
    uint64_t seconds = microseconds / 1000000;
    uint32_t days = seconds / 86400 + 719468, time = seconds % 86400, in_era = days % 146097;
    uint32_t year = (in_era - in_era / 1460 + in_era / 36524 - in_era / 146096) / 365;
    uint32_t in_year = in_era - (365 * year + year / 4 - year / 100), month = (5 * in_year + 2) / 153;
    return (struct date){
        .year = year + days / 146097 * 400 + (month >= 10),
        .month = (month + 2) % 12 + 1,
        .day = in_year - (153 * month + 2) / 5 + 1,
        .hour = time / 3600, .minute = time / 60 % 60, .second = time % 60,
        .millisecond = (uint32_t)(microseconds - seconds * 1000000) / 1000,
    };
}

static int32_t calibrate(int32_t raw, int32_t temperature, const int16_t *trim) {
    int64_t offset = temperature - 128000, square = offset * offset;
    int64_t bias = square * trim[0] + offset * trim[1] * 131072 + (int64_t)trim[2] * (1LL << 35);
    int64_t gain = ((1LL << 47) + (square * trim[3] >> 8) + offset * trim[4] * 4096) * trim[5] >> 33;
    return gain ? ((int64_t)(1048576 - raw) * (1LL << 31) - bias) * 3125 / gain >> 8 : 0;
}

static uint32_t power(uint32_t base, uint32_t exponent, uint32_t modulus) {
    uint32_t result = 1;
    for (; exponent; exponent >>= 1, base = (uint64_t)base * base % modulus)
        if (exponent & 1) result = (uint64_t)result * base % modulus;
    return result;
}

static void multiply(uint32_t *product, const uint32_t *a, const uint32_t *b, int limbs) {
    memset(product, 0, 2 * limbs * sizeof *product);
    for (int i = 0; i < limbs; i++) {
        uint64_t carry = 0;
        for (int j = 0; j < limbs; j++, carry >>= 32) product[i + j] = carry += (uint64_t)a[i] * b[j] + product[i + j];
        product[i + limbs] = carry;
    }
}

static uint64_t scramble(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
    return x << (x & 31) ^ x >> (x >> 58);
}

int16_t trim[] = {-7, 140, 2855, 3024, -10685, 30477};

int main(void) {
    uint32_t dates = 0, pressures = 0, powers = 0, number[8], square[16];
    uint64_t clock = 1700000000000000, noise = 1;
    for (int i = 0; i < 30; i++) {
        struct date date = date_of(clock += (noise = scramble(noise + i)) >> 20);
        dates = mix(mix(dates, date.year << 16 | date.month << 8 | date.day), date.hour + date.minute + date.second + date.millisecond);
        pressures = mix(pressures, calibrate(400000 + next_random() % 32768, 120000 + next_random() % 16384, trim));
    }
    for (int i = 0; i < 3; i++) powers = mix(powers, power(i + 2, next_random(), 4000000007u - 2 * i));
    for (int i = 0; i < 8; i++) number[i] = next_random();
    for (int i = 0; i < 4; i++) multiply(square, number, number, 8), memcpy(number, square + 4, sizeof number);
    report("dates", dates);
    report("pressures", pressures);
    report("powers", powers);
    report("square", number[3]);
}
