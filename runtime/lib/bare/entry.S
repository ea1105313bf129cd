// The first code on bare metal. The linker works out the symbols, from whatever script it has.

#if __riscv_xlen == 64
#define LOAD ld
#define STORE sd
#else
#define LOAD lw
#define STORE sw
#endif
#define WORD (__riscv_xlen / 8)

// A core need not have control registers, unless `-march` or the board says so.
#if defined __KEMPE_VIRT || defined __riscv_zicsr
#define HAS_CSRS
#endif

#define MSTATUS_FLOATS_ON (1 << 13)
#define MSTATUS_VECTORS_ON (1 << 9)

    .text
    .globl _start
    .type _start, @function
_start:
    .option push
    .option norelax
    lla gp, __kempe_global_pointer
    .option pop
#ifdef HAS_CSRS
    csrr a0, mhartid
1:  bnez a0, 1b
    lla a0, trap
    csrw mtvec, a0
#endif
#ifdef __riscv_flen
    li a0, MSTATUS_FLOATS_ON
    csrs mstatus, a0
    csrw fcsr, zero
#endif
#ifdef __riscv_vector
    li a0, MSTATUS_VECTORS_ON
    csrs mstatus, a0
#endif
    lla sp, __kempe_stack

    // The table has a count, and for each section its start, its end, and its source or zero.
    lla a0, __kempe_sections
    LOAD a1, 0(a0)
    j 5f
2:  li a5, 0
    beqz a4, 3f
    lbu a5, 0(a4)
    addi a4, a4, 1
3:  sb a5, 0(a2)
    addi a2, a2, 1
4:  bne a2, a3, 2b
    addi a0, a0, 3 * WORD
    addi a1, a1, -1
5:  beqz a1, 6f
    LOAD a2, WORD(a0)
    LOAD a3, 2 * WORD(a0)
    LOAD a4, 3 * WORD(a0)
    j 4b
6:
#ifdef __riscv_zifencei
    fence.i
#endif

#ifdef __KEMPE_VIRT
    lla a0, __kempe_arguments
#else
    // No arguments, and no environment.
    addi sp, sp, -4 * WORD
    STORE zero, 0(sp)
    STORE zero, WORD(sp)
    STORE zero, 2 * WORD(sp)
    mv a0, sp
#endif
    li ra, 0
    tail __kempe_start
    .size _start, . - _start

#ifdef HAS_CSRS
    .balign 4
    .type trap, @function
trap:
    lla sp, __kempe_stack
    csrr a0, mcause
    csrr a1, mepc
    csrr a2, mtval
    tail __kempe_trap
    .size trap, . - trap
#endif
