//! Jumps within a function. A branch that does not reach skips over a jump that does.

use super::encode::{AUIPC, Encoder, JAL, JALR, compact, i_type, list, r_type, u_type};
use super::immediate::{fits, split};
use super::inst::Inst;
use super::opcode::Opcode::{self, Beq, Bne};
use super::registers::{ZERO, name};
use crate::arch::Machine;
use crate::arch::riscv::{B_TYPE, CB_TYPE, CJ_TYPE, Extension, J_TYPE, scatter};
use crate::codegen::emit::Jump;
use crate::machine::Reg;

type Branch = (Opcode, Reg, Reg);

fn compressed((op, lhs, rhs): Branch) -> Option<u32> {
    let bits = match op {
        Beq if rhs == ZERO => 0xc001,
        Bne if rhs == ZERO => 0xe001,
        _ => return None,
    };
    Some(bits | compact(lhs)? << 7)
}

fn shortest_size(machine: &Machine, branch: Branch) -> u32 {
    if machine.has(Extension::C) && compressed(branch).is_some() { 2 } else { 4 }
}

pub fn size(machine: &Machine, branch: Option<&Inst>, distance: i64) -> u32 {
    let Some(shortest) = branch.map(|branch| shortest_size(machine, branch.as_branch())) else {
        return match distance {
            _ if fits(distance, 12) && machine.has(Extension::C) => 2,
            _ if fits(distance, 21) => 4,
            _ => 8,
        };
    };
    match distance {
        _ if fits(distance, 9) => shortest,
        _ if fits(distance, 13) => 4,
        _ => shortest + size(machine, None, distance - i64::from(shortest)),
    }
}

impl Encoder<'_, '_> {
    pub fn jump(&mut self, branch: Option<&Inst>, jump: Jump) {
        let Jump { size, distance, label } = jump;
        match branch.map(|branch| branch.as_branch()) {
            None => self.unconditional(jump),
            Some(branch) if size <= 4 => self.branch(branch, size, distance, &label),
            Some((op, lhs, rhs)) => {
                let opposite = (op.opposite_branch(), lhs, rhs);
                let skip = shortest_size(self.machine(), opposite);
                self.branch(opposite, skip, size.into(), &"1f");
                self.unconditional(Jump {
                    size: size - skip,
                    distance: distance - i64::from(skip),
                    label,
                });
                self.0.label("1");
            }
        }
    }

    fn branch(&mut self, branch: Branch, size: u32, distance: i64, label: &dyn std::fmt::Display) {
        let (op, lhs, rhs) = branch;
        match op {
            Beq | Bne if rhs == ZERO => list!(self, "{}z {}, {label}", op.mnemonic(), name(lhs)),
            _ => list!(self, "{} {}, {}, {label}", op.mnemonic(), name(lhs), name(rhs)),
        }
        match compressed(branch).filter(|_| size == 2) {
            Some(bits) => self.half(bits | scatter(distance, CB_TYPE)),
            None => self.word(r_type(op.bits(), ZERO, lhs, rhs) | scatter(distance, B_TYPE)),
        }
    }

    fn unconditional(&mut self, Jump { size, distance, label }: Jump) {
        if size == 8 {
            let scratch = self.scratch();
            list!(self, "jump {label}, {}", name(scratch));
            let (high, low) = split(distance);
            self.word(u_type(AUIPC, scratch, high as i32));
            return self.word(i_type(JALR, ZERO, scratch, low));
        }
        list!(self, "j {label}");
        if size == 4 {
            self.word(JAL | scatter(distance, J_TYPE));
        } else {
            self.half(0xa001 | scatter(distance, CJ_TYPE));
        }
    }
}
