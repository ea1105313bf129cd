//! The spread of RISC-V machines that tests run on, and how to build for each and run on it.

#![allow(dead_code, reason = "each set of tests uses a part")]

#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub isa: &'static str,
    pub abi: &'static str,
}

const fn machine(isa: &'static str, abi: &'static str) -> Machine {
    Machine { isa, abi }
}

/// Every ABI, every extension with and without the others, and floats whose ABI lags behind.
pub const MACHINES: [Machine; 13] = [
    machine("rv32i", "ilp32"),
    machine("rv32e", "ilp32e"),
    machine("rv32imc", "ilp32"),
    machine("rv32imafdc", "ilp32d"),
    machine("rv64i", "lp64"),
    machine("rv32imafc_zba_zbb_zbs", "ilp32f"),
    machine("rv64imafdc_zba_zbb_zbs", "lp64d"),
    machine("rv32emac", "ilp32e"),
    machine("rv32imfd", "ilp32"),
    machine("rv64imafc_zbs", "lp64f"),
    machine("rv32ifdc_zmmul", "ilp32f"),
    machine("rv64imafd_zba", "lp64"),
    machine("rv32imf_zbb", "ilp32e"),
];

impl Machine {
    pub fn is_32_bit(self) -> bool {
        self.isa.starts_with("rv32")
    }

    pub fn processor(self) -> &'static str {
        if self.is_32_bit() { "riscv32" } else { "riscv64" }
    }

    pub fn has(self, letter: char) -> bool {
        self.isa[4..].split('_').next().is_some_and(|letters| letters.contains(letter))
    }

    pub fn kempe_flags(self) -> String {
        format!("--target={} -march={} -mabi={}", self.processor(), self.isa, self.abi)
    }

    /// A command that makes objects for kempe to link, with the embedded library's headers.
    pub fn gcc(self) -> String {
        // gcc 12 knows no Zmmul, and takes `ilp32e` only with E and without floats.
        let isa = match self.abi {
            "ilp32e" if !self.has('e') => "rv32e".into(),
            _ => self.isa.replace("_zmmul", ""),
        };
        let runtime = concat!(env!("CARGO_MANIFEST_DIR"), "/runtime");
        format!(
            "riscv64-linux-gnu-gcc -march={isa} -mabi={} -fno-pie -nostdinc -isystem \
             {runtime}/freestanding -isystem {runtime}/include -c",
            self.abi
        )
    }

    /// A command that runs a program on a core with no more than the machine's extensions.
    pub fn qemu(self) -> String {
        let mut cpu = format!("rv{}", &self.processor()[5..]);
        for letter in "mafdc".chars() {
            let is_there = self.has(letter) || letter == 'm' && self.isa.contains("zmmul");
            cpu += &format!(",{letter}={is_there}");
        }
        for name in ["zba", "zbb", "zbs"] {
            cpu += &format!(",{name}={}", self.isa.contains(name));
        }
        // By default a 32-bit guest takes all 4 GiB, which tests may not have.
        format!("qemu-{} -R 0x40000000 -cpu {cpu}", self.processor())
    }
}
