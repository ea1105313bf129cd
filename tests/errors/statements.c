int check(int n, int *pointer) {
    break; // error: not inside a loop or a `switch`
    case 1: // error: `case` is not inside a `switch`
    switch (n) {
    case 1 ... 5:
    case 3: continue; // error: duplicate case value 3 // error: not inside a loop
    case n: // error: a case value must be an integer constant
    default:
    default: // error: already has a `default`
        break;
    }
    switch (pointer) {} // error: expected an integer, found `int *`
twice:
twice: // error: the label `twice` is already defined
    goto nowhere; // error: the label `nowhere` is not defined
    goto sized; // error: jump into the scope of a variably modified type
    goto inner; // error: jump into a statement expression
    n = ({ inner: 1; });
    switch (n) {
        int hidden[n];
    case 0: return *hidden; // error: jump into the scope
    }
    int array[n];
sized:
    goto *n; // error: expected a pointer
    return *array + 0.5 ? check : 1.0; // error: invalid operands
}
