MEMORY { RAM (rwx) : ORIGIN = 0, LENGTH = 1M }
ENTRY(_start)
SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text .text.*) } > RAM
    .rodata : { *(.rodata .rodata.*) } > RAM
    .data : {
        *(.data .data.*)
        __global_pointer$ = . + 0x800;
        *(.srodata .srodata.* .sdata .sdata.*)
    } > RAM
    .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) } > RAM
    __stack = ORIGIN(RAM) + LENGTH(RAM);
    /DISCARD/ : { *(.eh_frame) }
}
