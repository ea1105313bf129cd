//! The cores that code is tuned for: how long each kind of instruction takes, and where it runs.

use super::{Arch, Machine};

/// Instructions that a core treats alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Sums, shifts, logic and comparisons of integers.
    Simple,
    /// Rotations, counts of bits, scaled sums and the like, which not every pipe has.
    Bits,
    Branch,
    Load,
    Store,
    Multiply,
    /// Of 32 bits.
    Divide,
    WideDivide,
    /// Sums and products of floats of that precision.
    Single,
    Double,
    /// Copies, signs, comparisons and conversions of floats.
    FloatMove,
    /// Also a square root.
    SingleDivide,
    DoubleDivide,
}

impl Kind {
    const COUNT: usize = Kind::DoubleDivide as usize + 1;

    pub fn is_float(self) -> bool {
        self as usize >= Kind::Single as usize
    }

    pub fn is_division(self) -> bool {
        matches!(self, Kind::Divide | Kind::WideDivide | Kind::SingleDivide | Kind::DoubleDivide)
    }
}

/// A core that issues instructions in their order, so that one which waits holds up the rest.
#[derive(Debug, PartialEq)]
pub struct Pipeline {
    /// By [`Kind`]: the cycles until any instruction may read the result.
    latencies: [u8; Kind::COUNT],
    /// By [`Kind`]: the pipes that it may issue to, one a bit. Each takes one instruction a cycle.
    pipes: [u8; Kind::COUNT],
    /// Simple integer operations, branches and the data of a store can run this many stages late,
    /// and so need their operands that much later than an address or a factor is needed.
    late_stages: u8,
    /// An instruction cannot finish before one that was issued earlier.
    pub finishes_in_order: bool,
}

/// SiFive's 7 series, such as the U74. One pipe has memory, and the other all that is not simple.
pub const DUAL_ISSUE: Pipeline = Pipeline {
    latencies: [3, 3, 3, 3, 1, 3, 34, 66, 5, 7, 3, 27, 56],
    pipes: [3, 2, 2, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2],
    late_stages: 2,
    finishes_in_order: true,
};

/// Rocket, and the cores of five stages that resemble it.
pub const SINGLE_ISSUE: Pipeline = Pipeline {
    latencies: [1, 1, 1, 2, 1, 4, 34, 33, 4, 7, 2, 20, 20],
    pipes: [1; Kind::COUNT],
    late_stages: 0,
    finishes_in_order: false,
};

impl Pipeline {
    #[inline]
    pub fn latency(&self, kind: Kind) -> u32 {
        self.latencies[kind as usize].into()
    }

    #[inline]
    pub fn pipes(&self, kind: Kind) -> u8 {
        self.pipes[kind as usize]
    }

    /// How many instructions it issues in a cycle: one or two.
    pub fn width(&self) -> u32 {
        self.pipes(Kind::Simple).count_ones()
    }

    /// The cycles from the issue of `producer` to that of a `consumer` of its result.
    #[inline]
    pub fn distance(&self, producer: Kind, consumer: Kind, is_address: bool) -> u32 {
        let reads_late = matches!(consumer, Kind::Simple | Kind::Bits | Kind::Branch | Kind::Store);
        let is_late = reads_late && !is_address && !producer.is_float();
        self.latency(producer).saturating_sub(u32::from(is_late) * u32::from(self.late_stages))
    }
}

/// A RISC-V core, under the name that gcc and clang give it.
pub struct Core {
    name: &'static str,
    /// What `-mcpu` stands for. A family of cores has none.
    pub isa: Option<&'static str>,
    pipeline: Option<&'static Pipeline>,
}

const fn core(name: &'static str, isa: &'static str, pipeline: Option<&'static Pipeline>) -> Core {
    Core { name, isa: if isa.is_empty() { None } else { Some(isa) }, pipeline }
}

const CORES: &[Core] = &[
    core("sifive-7-series", "", Some(&DUAL_ISSUE)),
    core("sifive-e76", "rv32imafc", Some(&DUAL_ISSUE)),
    core("sifive-s76", "rv64gc", Some(&DUAL_ISSUE)),
    core("sifive-u74", "rv64gc", Some(&DUAL_ISSUE)),
    core("rocket", "", Some(&SINGLE_ISSUE)),
    core("sifive-3-series", "", Some(&SINGLE_ISSUE)),
    core("sifive-5-series", "", Some(&SINGLE_ISSUE)),
    core("sifive-e20", "rv32imc", Some(&SINGLE_ISSUE)),
    core("sifive-e21", "rv32imac", Some(&SINGLE_ISSUE)),
    core("sifive-e24", "rv32imafc", Some(&SINGLE_ISSUE)),
    core("sifive-e31", "rv32imac", Some(&SINGLE_ISSUE)),
    core("sifive-e34", "rv32imafc", Some(&SINGLE_ISSUE)),
    core("sifive-s21", "rv64imac", Some(&SINGLE_ISSUE)),
    core("sifive-s51", "rv64imac", Some(&SINGLE_ISSUE)),
    core("sifive-s54", "rv64gc", Some(&SINGLE_ISSUE)),
    core("sifive-u54", "rv64gc", Some(&SINGLE_ISSUE)),
    core("thead-c906", "rv64gc", Some(&SINGLE_ISSUE)),
    core("generic-ooo", "", None),
    core("sifive-p400-series", "", None),
    core("sifive-p600-series", "", None),
    core("sifive-p450", "rv64gc_zba_zbb_zbs", None),
    core("sifive-p550", "rv64gc_zba_zbb", None),
    core("sifive-p670", "rv64gc_zba_zbb_zbs", None),
];

impl Core {
    pub fn named(name: &str) -> Option<&'static Core> {
        CORES.iter().find(|core| core.name == name)
    }

    /// The names that `-mcpu` takes.
    pub fn choices() -> Vec<&'static str> {
        CORES.iter().filter(|core| core.isa.is_some()).map(|core| core.name).collect()
    }

    pub fn tune(&self, machine: &mut Machine) {
        if machine.arch == Arch::Riscv {
            machine.tuning.pipeline = self.pipeline;
            machine.tuning.overlaps_iterations = self.pipeline.is_some_and(|it| it.width() > 1);
            machine.tuning.multiplies_to_divide = machine.features.multiply;
        }
    }
}
