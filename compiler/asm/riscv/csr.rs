//! The names of the control and status registers.

/// Runs of registers with consecutive numbers.
const RUNS: &[(u32, &str)] = &[
    (0x001, "fflags frm fcsr"),
    (0x008, "vstart vxsat vxrm"),
    (0x00f, "vcsr"),
    (0x015, "seed"),
    (0x100, "sstatus"),
    (0x104, "sie stvec scounteren"),
    (0x10a, "senvcfg"),
    (0x140, "sscratch sepc scause stval sip"),
    (0x14d, "stimecmp"),
    (0x15d, "stimecmph"),
    (0x180, "satp"),
    (0x200, "vsstatus"),
    (0x204, "vsie vstvec"),
    (0x240, "vsscratch vsepc vscause vstval vsip"),
    (0x280, "vsatp"),
    (0x300, "mstatus misa medeleg mideleg mie mtvec mcounteren"),
    (0x30a, "menvcfg"),
    (0x310, "mstatush"),
    (0x31a, "menvcfgh"),
    (0x320, "mcountinhibit"),
    (0x340, "mscratch mepc mcause mtval mip"),
    (0x34a, "mtinst mtval2"),
    (0x5a8, "scontext"),
    (0x600, "hstatus"),
    (0x602, "hedeleg hideleg hie htimedelta hcounteren hgeie"),
    (0x60a, "henvcfg"),
    (0x643, "htval hip hvip"),
    (0x64a, "htinst"),
    (0x680, "hgatp"),
    (0x747, "mseccfg"),
    (0x757, "mseccfgh"),
    (0x7a0, "tselect tdata1 tdata2 tdata3 tinfo tcontrol"),
    (0x7a8, "mcontext"),
    (0x7b0, "dcsr dpc dscratch0 dscratch1"),
    (0xb00, "mcycle"),
    (0xb02, "minstret"),
    (0xb80, "mcycleh"),
    (0xb82, "minstreth"),
    (0xc00, "cycle time instret"),
    (0xc20, "vl vtype vlenb"),
    (0xc80, "cycleh timeh instreth"),
    (0xe12, "hgeip"),
    (0xf11, "mvendorid marchid mimpid mhartid mconfigptr"),
    // What version 1.9 of the privileged specification called them.
    (0x143, "sbadaddr"),
    (0x180, "sptbr"),
    (0x343, "mbadaddr"),
];

/// Numbered registers: what comes before and after the index, its range, and the number of index 0.
const FAMILIES: &[(&str, &str, [u32; 2], u32)] = &[
    ("pmpcfg", "", [0, 15], 0x3a0),
    ("pmpaddr", "", [0, 63], 0x3b0),
    ("mhpmevent", "", [3, 31], 0x320),
    ("mhpmcounter", "", [3, 31], 0xb00),
    ("mhpmcounter", "h", [3, 31], 0xb80),
    ("hpmcounter", "", [3, 31], 0xc00),
    ("hpmcounter", "h", [3, 31], 0xc80),
];

pub fn number(name: &str) -> Option<u32> {
    let in_run = |&(first, names): &(u32, &str)| {
        names.split(' ').position(|it| it == name).map(|position| first + position as u32)
    };
    let in_family = |&(before, after, [low, high], base): &(&str, &str, [u32; 2], u32)| {
        let index = name.strip_prefix(before)?.strip_suffix(after)?.parse().ok()?;
        (low..=high).contains(&index).then(|| base + index)
    };
    RUNS.iter().find_map(in_run).or_else(|| FAMILIES.iter().find_map(in_family))
}

#[cfg(test)]
pub fn names() -> impl Iterator<Item = String> {
    let numbered = FAMILIES
        .iter()
        .flat_map(|&(before, after, ends, _)| ends.map(|index| format!("{before}{index}{after}")));
    RUNS.iter().flat_map(|run| run.1.split(' ')).map(String::from).chain(numbered)
}
