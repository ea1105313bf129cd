//! Prologues and epilogues as calls of `__riscv_save_N` and `__riscv_restore_N`.
//!
//! They do what libgcc's do: save `ra` and the first N callee-saved registers, or as many more as
//! fill the aligned room. Each object brings those that it calls, and the linker keeps one copy, so
//! no library is needed. Such code is only ever listed.

use std::fmt::Write;

use super::encode::{Encoder, list};
use super::registers::{RA, S, T0, T1, name};
use crate::arch::Machine;
use crate::machine::{Class, Frame, RegSet};

/// The most that one `addi` takes off the stack and another puts back.
const MAX_LOCALS: u64 = 2032;

/// How many callee-saved registers the routine for `count` of them saves, and in how many bytes.
fn room(machine: &Machine, count: usize) -> (usize, u32) {
    let word = machine.register_size();
    if machine.abi.is_embedded {
        return (2, 3 * word);
    }
    let size = (word * (1 + count as u32)).next_multiple_of(machine.abi.stack_align);
    (S.len().min((size / word - 1) as usize), size)
}

pub fn saves(machine: &Machine, frame: &Frame) -> Option<RegSet> {
    let (&(first, offset), others) = frame.saved.split_first()?;
    let is_plain = (first, offset) == (RA, -(machine.register_size() as i32))
        && !frame.is_dynamic
        && frame.size <= MAX_LOCALS
        && others.iter().all(|it| it.0.class() == Class::Int);
    let count =
        S.iter().rposition(|reg| others.iter().any(|it| it.0 == *reg)).map_or(0, |at| at + 1);
    let (count, size) = room(machine, count);
    // For `ra` alone, the calls and the room for locals take more than they save.
    let pays = !others.is_empty() || frame.size <= size.into() && frame.has_only_saves();
    (is_plain && pays).then(|| RegSet::of(&S[..count]))
}

fn routines(machine: &Machine, count: usize) -> String {
    let ((count, size), word) = (room(machine, count), machine.register_size());
    let (load, store) = if word == 4 { ("lw", "sw") } else { ("ld", "sd") };
    let accesses = |op: &str| -> String {
        let regs = [RA].into_iter().chain(S).take(1 + count).zip(1..);
        regs.map(|(reg, at)| format!("\t{op} {}, {}(sp)\n", name(reg), size - at * word)).collect()
    };
    let bodies = [
        ("save", format!("\taddi sp, sp, -{size}\n{}\tjr t0\n", accesses(store))),
        ("restore", format!("{}\taddi sp, sp, {size}\n\tret\n", accesses(load))),
    ];
    let mut text = String::new();
    for (verb, body) in bodies {
        let group = format!("__riscv_{verb}_{count}");
        _ = writeln!(text, "\t.section .text.{group},\"axG\",@progbits,{group},comdat");
        // Other compilers' objects name the very count that they need.
        let names = (0..=count).filter(|&own| room(machine, own).0 == count);
        let names: Vec<_> = names.map(|own| format!("__riscv_{verb}_{own}")).collect();
        for own in &names {
            _ = writeln!(text, "\t.weak {own}\n\t.hidden {own}\n\t.type {own}, @function\n{own}:");
        }
        _ = writeln!(text, "{body}\t.size {group}, .-{group}");
    }
    text
}

/// The text of all of them, for objects that bring none.
pub fn all_routines(machine: &Machine) -> String {
    let counts = (0..=S.len()).filter(|&count| room(machine, count).0 == count);
    counts.map(|count| routines(machine, count)).collect()
}

impl Encoder<'_, '_> {
    /// How many bytes the shared routine takes for the registers.
    pub fn shared_size(&self) -> i64 {
        room(self.machine(), self.0.frame.saved.len() - 1).1.into()
    }

    pub fn call_shared_save(&mut self) {
        let count = self.0.frame.saved.len() - 1;
        self.0.share_routines(routines(self.machine(), count));
        [T0, T1].into_iter().for_each(|reg| _ = self.0.use_scratch(reg));
        list!(self, "call t0, __riscv_save_{count}");
        self.0.bytes(&[0; 8]);
    }

    pub fn shared_return(&mut self) {
        let (frame, size) = (self.0.frame, self.shared_size());
        self.move_stack(frame.size as i64 - size, Some(size));
        list!(self, "tail __riscv_restore_{}", frame.saved.len() - 1);
        self.0.bytes(&[0; 8]);
        frame.unwind_steps(false).for_each(|step| self.0.unwind(step));
    }
}
