// No include guard: each inclusion follows the current state of NDEBUG.

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) \
    ((condition) ? (void)0 : __kempe_assert_fail(#condition, __FILE__, __LINE__, __func__))
#endif

#define static_assert _Static_assert

void __kempe_assert_fail(const char *, const char *, int, const char *)
    __attribute__((__noreturn__));
