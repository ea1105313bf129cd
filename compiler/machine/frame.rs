//! Stack frames.
//!
//! From the canonical frame address, which is the caller's stack pointer, downward: what the call
//! pushed or a variadic function stored, saved registers, slots, and the arguments of calls. Small
//! slots lie nearest the stack pointer, where short offsets reach them. Nothing lies below it.

use smallvec::SmallVec;

use super::code::UnwindStep;
use super::{Class, Function, Instruction, Op, Reg, RegSet, RegisterFile, SlotKind};
use crate::arch::Machine;
use crate::index::IndexVec;
use crate::ir::{Privilege, SlotId};

/// What a target's frames have in common.
#[derive(Debug)]
pub struct FrameRules {
    /// The bytes that a call instruction pushes.
    pub pushed_by_call: u32,
    /// Holds the return address, so a function that calls must save it.
    pub link_register: Option<Reg>,
    /// How far below the canonical frame address the frame pointer points.
    pub frame_pointer_offset: u32,
}

#[derive(Clone, Debug)]
pub struct Frame {
    /// From the stack pointer after the prologue up to the canonical frame address.
    pub size: u64,
    /// Each with its offset from the canonical frame address, descending.
    /// The link register comes first, and then the frame pointer of a dynamic frame.
    pub saved: SmallVec<[(Reg, i32); 16]>,
    /// The prologue sets the frame pointer, and the epilogue recovers the stack pointer from it.
    pub is_dynamic: bool,
    /// From the frame pointer up to the canonical frame address. The saved registers keep their
    /// distance from it, even below the arguments of a variadic function.
    pub pointer_depth: u32,
    /// A spill slot holds all of a vector register.
    pub spills_vectors: bool,
    /// Routines that many functions share save and restore the registers.
    pub is_shared: bool,
    /// The function returns from a trap in this mode.
    pub interrupt: Option<Privilege>,
    /// From the stack pointer after the prologue.
    offsets: IndexVec<SlotId, i64>,
    has_room: IndexVec<SlotId, bool>,
    outgoing: Option<SlotId>,
    registers: &'static RegisterFile,
    rules: &'static FrameRules,
}

impl Frame {
    /// The frame of code that uses no stack.
    pub fn empty(registers: &'static RegisterFile, rules: &'static FrameRules) -> Self {
        Frame {
            spills_vectors: false,
            is_shared: false,
            interrupt: None,
            size: rules.pushed_by_call.into(),
            saved: SmallVec::new(),
            is_dynamic: false,
            pointer_depth: rules.frame_pointer_offset,
            offsets: IndexVec::new(),
            has_room: IndexVec::new(),
            outgoing: None,
            registers,
            rules,
        }
    }

    /// Lays out the frame of an allocated function, which must leave the registers of `preserved`
    /// as they were. It also changes those of `hidden`, which no operand shows.
    pub fn new<I: Instruction>(
        function: &Function<I>,
        rules: &'static FrameRules,
        machine: &Machine,
        preserved: RegSet,
        hidden: RegSet,
    ) -> Self {
        let mut frame = Frame::empty(I::REGISTERS, rules);
        frame.spills_vectors = function.has_vectors;
        frame.is_dynamic = function.dynamic_frame;
        frame.offsets = IndexVec::filled(0, function.slots.len());

        let mut is_used: IndexVec<SlotId, _> =
            function.slots.iter().map(|slot| slot.kind == SlotKind::Variable).collect();
        let (mut changed, mut calls) = (hidden, false);
        for inst in function.blocks.iter().flat_map(|block| &block.insts) {
            changed |= inst.op.writes() | inst.op.clobbers();
            calls |= matches!(inst.op, Op::Call(_));
            if let Some(slot) = inst.op.slot() {
                is_used[slot] = true;
            }
        }

        let (mut top, mut bottom) = (u64::from(rules.pushed_by_call), 0);
        let mut locals = Vec::new();
        for (id, slot) in function.slots.entries() {
            match slot.kind {
                SlotKind::Outgoing => {
                    frame.outgoing = Some(id);
                    bottom = slot.size;
                }
                _ if !is_used[id] => {}
                SlotKind::Incoming(offset) => top = top.max(offset.min(0).unsigned_abs().into()),
                SlotKind::Object | SlotKind::Variable | SlotKind::Spill | SlotKind::Guard => {
                    locals.push((slot.kind == SlotKind::Guard, slot.size, id))
                }
            }
        }

        let frame_pointer = frame.is_dynamic.then_some(I::REGISTERS.frame_pointer);
        frame.pointer_depth += top as u32 - rules.pushed_by_call;
        let link_register =
            rules.link_register.filter(|&reg| calls || frame.is_dynamic || changed.contains(reg));
        let changed =
            (changed & preserved) - frame_pointer.into_iter().chain(link_register).collect();
        for reg in link_register.into_iter().chain(frame_pointer).chain(changed.iter()) {
            let size = match reg.class() {
                Class::Int => machine.register_size(),
                Class::Float => machine.features.float_bits / 8,
            };
            top = (top + u64::from(size)).next_multiple_of(size.into());
            frame.saved.push((reg, -(top as i32)));
        }

        locals.sort_unstable();
        for &(_, size, id) in &locals {
            bottom = bottom.next_multiple_of(function.slots[id].align.max(1).into());
            frame.offsets[id] = bottom as i64;
            bottom += size.max(1);
        }
        if calls || bottom > 0 || top > frame.size {
            frame.size = (top + bottom).next_multiple_of(machine.abi.stack_align.into());
        }
        for (id, slot) in function.slots.entries() {
            if let SlotKind::Incoming(offset) = slot.kind {
                frame.offsets[id] = frame.size as i64 + i64::from(offset);
                is_used[id] = true;
            }
        }
        frame.has_room = is_used;
        frame
    }

    /// Whether the prologue has nothing to do.
    pub fn is_empty(&self) -> bool {
        self.size == u64::from(self.rules.pushed_by_call)
    }

    /// Whether no slot has room in it.
    pub fn has_only_saves(&self) -> bool {
        self.outgoing.is_none() && !self.has_room.iter().any(|&has_room| has_room)
    }

    /// A slot's address, as a register and an offset.
    #[inline]
    pub fn address(&self, slot: SlotId) -> (Reg, i64) {
        if self.is_dynamic && self.outgoing != Some(slot) {
            let height = self.size as i64 - i64::from(self.pointer_depth);
            (self.registers.frame_pointer, self.offsets[slot] - height)
        } else {
            (self.registers.stack_pointer, self.offsets[slot])
        }
    }

    /// A slot's offset from the canonical frame address, unless it takes no room.
    pub fn distance_from_caller(&self, slot: SlotId) -> Option<i64> {
        self.has_room[slot].then(|| self.offsets[slot] - self.size as i64)
    }

    /// The steps that turn the unwinding rules on entry into those after the prologue, or back.
    pub fn unwind_steps(&self, is_set_up: bool) -> impl Iterator<Item = UnwindStep> {
        let RegisterFile { stack_pointer, frame_pointer, dwarf, .. } = *self.registers;
        let (base, offset) = match (is_set_up, self.is_dynamic) {
            (false, _) => (stack_pointer, self.rules.pushed_by_call as i32),
            (true, false) => (stack_pointer, self.size as i32),
            (true, true) => (frame_pointer, self.pointer_depth as i32),
        };
        let registers = self.saved.iter().map(move |&(reg, offset)| {
            let register = dwarf(reg);
            if is_set_up {
                UnwindStep::Saved { register, offset }
            } else {
                UnwindStep::Restored(register)
            }
        });
        std::iter::once(UnwindStep::FrameAddress { register: dwarf(base), offset }).chain(registers)
    }
}
