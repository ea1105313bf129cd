// Atomic and thread-local objects.
typedef int row[2];
_Atomic row rows; // error: cannot be `_Atomic`
struct bits { _Atomic int few : 3; }; // error: a bit-field cannot have the type `_Atomic int`
_Atomic int counter;
void *any = &counter;
int *plain = &counter; // warning: mixes atomic and ordinary objects
extern int counter; // error: conflicting types

_Thread_local int own;
int *shared = &own; // error: constant
extern int own; // error: `_Thread_local` in only one
_Thread_local void function(void); // error: a function cannot be `_Thread_local`
typedef _Thread_local int type; // error: only a variable with static storage
__thread int modeled __attribute__((tls_model("fast"))); // error: expected `global-dynamic`

void builtins(int *p, float *f, _Bool *b, long *wide, const int *fixed) {
    __atomic_load_n(p); // error: expected 2 arguments
    __atomic_load_n(*p, 0); // error: a pointer to an object
    __atomic_fetch_add(f, 1, 0); // error: a pointer to an integer or to a pointer
    __sync_fetch_and_add(b, 1); // error: other than `_Bool`
    __atomic_load(p, wide, 0); // error: expected a pointer to `int`
    __atomic_store_n(p, 0, 2); // warning: cannot have this memory order
    __atomic_load_n(p, 3); // warning: cannot have this memory order
    __atomic_store_n(fixed, 0, 0); // warning: a pointer to `const`
    __atomic_always_lock_free(*p, 0); // error: must be an integer constant
    __builtin_return_address(*p); // error: must be an integer constant
}
