__attribute__((naked)) int computes(int x) {
    return x; // error: a naked function holds only `asm` with constant operands
}
