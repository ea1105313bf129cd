// -std=c23
int number = 1'e3; // error: has a separator that is not between digits
int letter = u8'é'; // error: needs more than one code unit
_BitInt(7) odd; // error: `_BitInt` is not supported

const int plain = 1;
constexpr int absent; // error: needs an initializer
constexpr int copied = plain; // error: must be a constant expression
constexpr unsigned negative = -1; // error: without a change
constexpr int whole = 1.0; // error: without a change
constexpr float tenth = 0.1; // error: without a change
constexpr struct { int bits : 3; } narrow = {4}; // error: without a change
constexpr const int *address = &plain; // error: must be null
constexpr volatile int changing = 1; // error: cannot be `constexpr`
extern constexpr int linked = 1; // error: does not go with this storage class
struct member { constexpr int x; }; // error: a member cannot have a storage class
auto bare; // error: needs a plain name and an initializer
auto *pointing = 1; // error: expected a type that suits the declarator

enum byte : unsigned char { last = 255, beyond }; // error: cannot hold the value 256
enum real : float { one }; // error: cannot have the type `float`
enum later : short;
enum later { two }; // error: was declared with the type `short`
struct point { int x; };
struct point { int y; }; // error: is already defined differently
enum colour { red };
enum colour { red = 1 }; // error: is already defined differently

int none();
[[nodiscard]] int result();
[[deprecated("use none")]] int old();
[[vendor::thing(1, [2])]] int foreign; // warning: the unknown attribute `vendor::thing` is ignored

void uses(typeof(nullptr) null, void *pointer, int count) {
    none(1); // error: expected 0 arguments
    result(); // warning: the result of `result` is not used
    (void)result();
    old(); // warning: use none
    count = nullptr == null;
    (int)nullptr; // error: cannot convert `nullptr_t` to `int`
    null = pointer; // error: cannot convert `void *` to `nullptr_t`
    *null; // error: expected a pointer
    pointer < nullptr; // error: expected a pointer
    (static int)1; // error: a type name cannot have a storage class
    (static int){count}; // error: the initializer is not constant
    (extern int){1}; // error: cannot have this storage class
}
