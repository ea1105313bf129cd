// Attributes that ask for a diagnostic, and those that cannot be obeyed.
__attribute__((deprecated("use new"))) int old(void);
__attribute__((unavailable)) extern int gone;
__attribute__((warn_unused_result)) int checked(void);
typedef int stale __attribute__((deprecated));
struct __attribute__((deprecated)) worn { int a; };
struct mixed { int kept, dropped __attribute__((deprecated)); };
enum { first __attribute__((deprecated)), second };

stale quiet __attribute__((deprecated));
stale loud; // warning: `stale` is deprecated
struct worn *worn; // warning: `worn` is deprecated
int uses(struct mixed *p) {
    old(); // warning: `old` is deprecated: use new
    checked(); // warning: the result of `checked` is not used
    p->kept = ({ checked(); }) + second;
    p->dropped = first; // warning: `dropped` is deprecated // warning: `first` is deprecated
    return gone; // error: `gone` is unavailable
}

__attribute__((optimize("O3,unroll-loops", "-fwrapv"), target("avx2"))) void tuned(void);
__attribute__((optimize("trapv"))) void trapping(void); // warning: `trapv` in the attribute `optimize`
__attribute__((target("no-sse"))) void soft(void); // warning: `no-sse` in the attribute `target`
__attribute__((retain)) int retained; // warning: unsupported attribute `retain`
__attribute__((visibility("secret"))) int seen; // error: unknown visibility `secret`
struct placed { int a __attribute__((section("x"))); }; // warning: `section` is ignored here
struct loose { int *__attribute__((packed)) p; }; // warning: `packed` is ignored here
struct open { int a }; // warning: lacks its `;`

typedef int wide __attribute__((aligned(16)));
wide pair[2]; // error: no multiple of its alignment
int *near __attribute__((mode(SI))); // error: does not apply to `int *`
enum __attribute__((mode(QI))) small { large = 300 }; // error: `mode` does not suit
