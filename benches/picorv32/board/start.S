// The simulator's memory starts out as zeros, so nothing needs to be cleared.
    .section .text.start, "ax"
    .globl _start
_start:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la sp, __stack
    call main
    li a1, 0x10000004
    sw a0, 0(a1)
1:  j 1b
