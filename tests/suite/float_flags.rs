//! The floating-point exception flags are those that the source raises.

use crate::support::{Scratch, on_both_processors, qemu};

on_both_processors!(only_what_the_source_raises_is_raised);

const SOURCE: &str = r#"
#include <fenv.h>
#include <math.h>
#include <stdio.h>
volatile double zero, one = 1, huge = 1e300, quiet = NAN, result;
volatile float single = NAN;
volatile unsigned long bits = 0x5555555555555555;
volatile int length = 5;
#define RAISES(flags, value) do { \
        feclearexcept(FE_ALL_EXCEPT); \
        result = (value); \
        if (fetestexcept(FE_ALL_EXCEPT) != (flags)) puts(#value); \
    } while (0)
#define GUARDED(name, guard, value) \
    __attribute__((noipa)) double name(double a, double b, int n) { \
        double total = 0; \
        for (int i = 0; i < n; i++) if (guard) total += (value); \
        return total; \
    }
GUARDED(divide, b != 0, a / b)
GUARDED(multiply, a < 10, a * b)
GUARDED(narrow, a < 10, (float)a)
GUARDED(truncate_, a < 10, (int)a)
GUARDED(order, a == a, a < b)
GUARDED(root, a >= 0, sqrt(a))
__attribute__((noipa)) int choose(double a, int n) { return a == a ? (int)a : n; }
__attribute__((noipa)) int both(double a, double b) { return a == a && a < b; }
__attribute__((noipa)) double late(double a, double b, int n) {
    double total = 0;
    for (int i = 0; i < 100; i++) { if (i >= n) break; total += a / b; }
    return total;
}
int main(void) {
    RAISES(0, divide(one, zero, length));
    RAISES(0, multiply(huge, huge, length));
    RAISES(0, narrow(huge, one, length));
    RAISES(0, truncate_(huge, one, length));
    RAISES(0, order(quiet, one, length));
    RAISES(0, root(-one, one, length));
    RAISES(0, choose(quiet, length));
    RAISES(0, both(quiet, one));
    RAISES(0, late(one, zero, 0));
    RAISES(0, isless(quiet, one) + islessequal(one, quiet) + islessgreater(quiet, one));
    RAISES(0, isgreater(single, 1.0f) + isgreaterequal(quiet, one) + isunordered(quiet, one));
    RAISES(0, __builtin_isfinite(quiet) + __builtin_isnormal(single) + __builtin_isnan(quiet));
    RAISES(0, __builtin_isinf(quiet) + __builtin_isinf_sign(single) + signbit(quiet));
    RAISES(0, __builtin_fpclassify(0, 1, 2, 3, 4, quiet));
    RAISES(0, sqrt(quiet));
    RAISES(0, __builtin_clzl(bits));
    RAISES(FE_INVALID, quiet < one);
    RAISES(FE_INVALID, sqrt(-one));
    double known = 0;
    RAISES(FE_DIVBYZERO, 1 / known);
}
"#;

fn only_what_the_source_raises_is_raised(processor: &str) {
    let (scratch, qemu) = (Scratch::with(&[("flags.c", SOURCE)]), qemu(processor));
    for level in 0..3 {
        let build = format!("kempe --target {processor}-linux-gnu --verify -O{level} flags.c -lm");
        assert_eq!(scratch.quietly(&format!("{build}; {qemu} a.out")), "", "-O{level}");
    }
}
