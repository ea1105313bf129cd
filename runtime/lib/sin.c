// Provides: sin sinf cos cosf tan tanf

// The argument is reduced to an eighth of a turn, and then to within 1/32 of an angle in a table.

#include <kempe/pair.h>

// sin(i/16) and cos(i/16).
static const struct pair sines[14] = {
    {0, 0},
    {0x1.ffaaaeeed4edbp-5, -0x1.2d16d32684b69p-59},
    {0x1.feaaeee86ee36p-4, -0x1.afcb2bcc6f03bp-59},
    {0x1.7dc102fbaf2b5p-3, 0x1.5ab50e23c97c3p-59},
    {0x1.faaeed4f31577p-3, -0x1.15d88508e32b8p-57},
    {0x1.3ad129769d3d8p-2, 0x1.03d550487839ap-63},
    {0x1.7710255764214p-2, -0x1.6ead7314bb6cep-57},
    {0x1.b1d8305321617p-2, -0x1.ae242cb99f519p-56},
    {0x1.eaee8744b05fp-2, -0x1.789b43c9b027dp-58},
    {0x1.110d0c4b69c3bp-1, 0x1.d918998809981p-55},
    {0x1.2b91dea88421ep-1, -0x1.fa371db216abp-55},
    {0x1.44eb381cf386bp-1, -0x1.3ed6c1e6a5505p-55},
    {0x1.5cffc16bf8f0dp-1, 0x1.96cb370eb578ap-55},
    {0x1.73b7680dea578p-1, -0x1.2248306dc12a2p-56},
};
static const struct pair cosines[14] = {
    {0x1p+0, 0},
    {0x1.ff0015549f4d3p-1, 0x1.328387b99426fp-55},
    {0x1.fc015527d5bd3p-1, 0x1.b68f35094efb8p-55},
    {0x1.f706bdf9ece1cp-1, -0x1.698c80c36dcb4p-55},
    {0x1.f01549f7deea1p-1, 0x1.d3c1e99e5cafdp-55},
    {0x1.e733ea0193d4p-1, -0x1.6428b3546ce13p-55},
    {0x1.dc6b7eb995912p-1, 0x1.4b364776dcd35p-58},
    {0x1.cfc6cfa52ad9fp-1, 0x1.8b5b5508f2a0dp-55},
    {0x1.c1528065b7d5p-1, -0x1.892111312e828p-55},
    {0x1.b11d04162a4c6p-1, 0x1.1dd561efbc0c2p-56},
    {0x1.9f368ed912f85p-1, -0x1.1d200c5791606p-55},
    {0x1.8bb105a5dc9p-1, 0x1.863e03e9474c1p-55},
    {0x1.769fec655211fp-1, -0x1.827d5cf8c68c5p-57},
    {0x1.6018526f563dfp-1, 0x1.46ca5e0e432dp-55},
};

// The bits of 2/pi, from 64 places before the point.
static const unsigned two_over_pi[] = {
    0x00000000, 0x00000000, 0xa2f9836e, 0x4e441529, 0xfc2757d1, 0xf534ddc0, 0xdb629599, 0x3c439041,
    0xfe5163ab, 0xdebbc561, 0xb7246e3a, 0x424dd2e0, 0x06492eea, 0x09d1921c, 0xfe1deb1c, 0xb129a73e,
    0xe88235f5, 0x2ebb4484, 0xe99c7026, 0xb45f7e41, 0x3991d639, 0x835339f4, 0x9c845f8b, 0xbdf9283b,
    0x1ff897ff, 0xde05980f, 0xef2f118b, 0x5a0a6d1f, 0x6d367ecf, 0x27cb09b7, 0x4f463f66, 0x9e5fea2d,
    0x7527bac7, 0xebe5f17b, 0x3d0739f7, 0x8a5292ea, 0x6bfb5fb1, 0x1f8d5d08, 0x56033046, 0xfc7b6bab,
};

// An angle, as quarter turns and a remainder.
struct angle {
    int quadrant;
    struct pair rest;
};

// Payne and Hanek's reduction, for any x above pi/4. Multiplies by only those bits of 2/pi that
// give neither whole turns nor negligible amounts.
static struct angle reduce_exactly(double x) {
    enum { LIMBS = 6 };
    int exponent;
    unsigned long long mantissa = decompose(x, &exponent);
    int first = exponent - 2 + 64;
    unsigned window[LIMBS], product[LIMBS] = {0};
    for (int i = 0; i < LIMBS; i++) {
        const unsigned *bits = two_over_pi + first / 32 + i;
        window[i] = (unsigned)(((unsigned long long)bits[0] << 32 | bits[1]) >> (32 - first % 32));
    }
    for (int half = 0; half < 2; half++, mantissa >>= 32) {
        unsigned long long carry = 0;
        for (int i = LIMBS - 1; i >= half; i--, carry >>= 32) {
            carry += (mantissa & 0xffffffff) * window[i] + product[i - half];
            product[i - half] = (unsigned)carry;
        }
    }

    // The top two bits count quarter turns. The fraction after them is read as signed.
    int quadrant = (int)((product[0] + (1U << 29)) >> 30);
    double weight = 0x1p-30;
    struct pair fraction = single((int)(product[0] - ((unsigned)quadrant << 30)) * weight);
    for (int i = 1; i < LIMBS; i++)
        fraction = add(fraction, single(product[i] * (weight *= 0x1p-32)));
    return (struct angle){quadrant, multiply(fraction, HALF_PI)};
}

// For finite x of at least zero.
static struct angle reduce(double x) {
    if (x <= M_PI_4) return (struct angle){0, {x, 0}};
    if (x < 0x1p20) {
        // Three parts of pi/2. Multiples of the first two are exact.
        double n = nearest_integer(x * M_2_PI);
        struct pair rest = exact_sum(x - n * 0x1.921fb544p+0, n * -0x1.0b4611a6p-34);
        rest.low -= n * 0x1.3198a2e037073p-69;
        if (__builtin_fabs(rest.high) > 0x1p-25)
            return (struct angle){(int)n, ordered_sum(rest.high, rest.low)};
    }
    return reduce_exactly(x);
}

// With the remainder as t + d, sin(t + d) = sin t cos d + cos t sin d. Quadrants permute this.
static struct pair sine(int quadrant, struct pair rest) {
    if (rest.high < 0) {
        rest = negated(rest);
        quadrant = 2 - quadrant;
    }
    int index = (int)(rest.high * 16 + 0.5);
    struct pair value = quadrant & 1 ? cosines[index] : sines[index];
    struct pair slope = quadrant & 1 ? negated(sines[index]) : cosines[index];
    double d = rest.high - index * (1.0 / 16), z = d * d;
    double series = 1.0 / 120 + z * (-1.0 / 5040 + z * (1.0 / 362880));
    double sine_tail = rest.low + d * z * (-1.0 / 6 + z * series);
    double cosine_tail = z * (-0.5 + z * (1.0 / 24 + z * (-1.0 / 720 + z * (1.0 / 40320))));
    cosine_tail -= d * rest.low;

    struct pair linear = exact_product(slope.high, d);
    struct pair sum = ordered_sum(value.high, linear.high);
    double small = sum.low + linear.low + value.low + slope.low * d;
    sum = ordered_sum(sum.high, small + slope.high * sine_tail + value.high * cosine_tail);
    return quadrant & 2 ? negated(sum) : sum;
}

double sin(double x) {
    if (!isfinite(x)) return domain_error(x);
    if (exponent_of(x) < -27) return x;
    struct angle angle = reduce(__builtin_fabs(x));
    return sine(angle.quadrant + (x < 0 ? 2 : 0), angle.rest).high;
}

double cos(double x) {
    if (!isfinite(x)) return domain_error(x);
    struct angle angle = reduce(__builtin_fabs(x));
    return sine(angle.quadrant + 1, angle.rest).high;
}

double tan(double x) {
    if (!isfinite(x)) return domain_error(x);
    if (exponent_of(x) < -27) return x;
    struct angle angle = reduce(__builtin_fabs(x));
    struct pair numerator = sine(angle.quadrant + (x < 0 ? 2 : 0), angle.rest);
    return rounded(divide(numerator, sine(angle.quadrant + 1, angle.rest)));
}

float sinf(float x) { return (float)sin(x); }
float cosf(float x) { return (float)cos(x); }
float tanf(float x) { return (float)tan(x); }
