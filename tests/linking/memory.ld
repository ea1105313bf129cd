MEMORY {
    flash (rx) : ORIGIN = 0x20000000, LENGTH = 64K
    ram (w!x) : org = 0x80000000, len = 0x4000 - 16
}
