// What the standard forbids but gcc accepts, and what -Wall adds.
static int idle; // warning: `idle` is defined but not used
static void unused(void) {} // warning: `unused` is defined but not used
static inline void spare(void) {}
__attribute__((unused)) static int allowed;
implicit; // warning: the declaration has no type
struct empty {}; // warning: without members
int excess[1] = {1, 2}; // warning: too many initializers for `int[1]`
char cut[2] = "abc"; // warning: the string is too long
int odd __attribute__((no_such_thing)); // warning: unknown attribute `no_such_thing`

long check(int *number, const char *text, void *any, unsigned char *bytes) {
    int forgotten; // warning: unused variable `forgotten`
    *(void **)any = 1; // warning: needs a cast
    any = text; // warning: discards qualifiers
    text = bytes; // warning: changes the signedness
    bytes = number; // warning: incompatible pointer types
    if (number == bytes) return undeclared(); // warning: comparing // warning: implicit declaration
    if (number == 1) return '\q'; // warning: a pointer with an integer // warning: unknown escape
    if (any + 1) return *text / 0; // warning: arithmetic on `void *` // warning: division by zero
    return 0;
}

// gcc is silent on these.
__extension__ struct hollow {};
static volatile int watched;
typedef int __attribute__((unused)) spare_int;
struct __attribute__((unused)) spare_record { int a; };
void *silent(char *text, void *any) {
    spare_int a;
    struct spare_record b;
    __extension__ any++;
    text += sizeof(*text / 0) + (0 && *text % 0) + (sizeof(int) == 2 ? *text / 0 : 1);
    text += 1 ? *text / 0 : *text / 0; // warning: division by zero
    return __extension__(any + *text);
}
