/* A core with 64 KiB of ROM and 16 KiB of RAM. QEMU's `virt` board has memory at both places. */
MEMORY {
    ROM (rx) : ORIGIN = 0x80000000, LENGTH = 64K
    RAM (rw) : ORIGIN = 0x80100000, LENGTH = 16K
}

ENTRY(_start)

SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text .text.*) } > ROM
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > ROM

    /* Variables with a value are kept in the ROM, and start.S copies them. */
    .data : ALIGN(4) {
        __data_start = .;
        *(.data .data.*)
        __global_pointer$ = . + 0x800;
        *(.sdata .sdata.*)
        . = ALIGN(4);
        __data_end = .;
    } > RAM AT> ROM
    __data_source = LOADADDR(.data);

    .bss : ALIGN(4) {
        __bss_start = .;
        *(.sbss .sbss.* .bss .bss.* COMMON)
        . = ALIGN(4);
        __bss_end = .;
    } > RAM

    __stack = ORIGIN(RAM) + LENGTH(RAM);
}
