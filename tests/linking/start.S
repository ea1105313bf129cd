    .section .vectors, "ax"
    j reset
    j on_timer

    .section .text.reset, "ax"
    .globl reset, on_nothing
reset:
    .option push
    .option norelax
    la gp, __global_pointer$
    .option pop
    la sp, stack_top
    call boot
    .balign 16
on_nothing:
    li a7, 93
    ecall
