// No include guard: each inclusion follows the current state of NDEBUG.

#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert(...) \
    ((__VA_ARGS__) ? (void)0 : __kempe_assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __func__))
#endif

#if __STDC_VERSION__ < 202311L
#define static_assert _Static_assert
#endif

void __kempe_assert_fail(const char *, const char *, int, const char *)
    __attribute__((__noreturn__));
