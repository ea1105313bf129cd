//! The forms of an instruction, from iced-x86's tables, and the operands that each one takes.

use std::sync::LazyLock;

use iced_x86::{
    Code, EncodingKind, MandatoryPrefix, MemorySize, Mnemonic, OpCodeInfo, OpCodeOperandKind,
    OpCodeTableKind,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::operand::{Address, Class, Kind, Operand, Register};
use crate::asm::expression::{fits, fits_signed};

/// Where a register's number goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Reg,
    Rm,
    Opcode,
    /// The extra register of a VEX prefix.
    Vvvv,
    /// The high half of a last byte.
    Immediate,
}

/// What a form takes as one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Register(Class, Position),
    RegisterOrMemory(Class),
    /// One register for both the `reg` and the `rm` field.
    Twice(Class),
    Fixed(Register),
    Memory,
    /// Memory whose index is a vector of this class.
    Gather(Class),
    /// An absolute address of 64 bits.
    Offset,
    /// The operand of a string instruction, by the number of its base.
    String(u8),
    /// `size` bytes, which the processor extends to `width`.
    Immediate {
        size: u8,
        width: u8,
    },
    One,
    /// The target of a jump, in so many bytes.
    Target(u8),
}

#[derive(Clone, Debug)]
pub struct Form {
    pub mnemonic: Mnemonic,
    /// Destination first.
    pub slots: SmallVec<[Slot; 4]>,
    /// One byte, or two with the first above.
    pub opcode: u32,
    pub has_two_bytes: bool,
    /// 0 for none, then `0F`, `0F 38` and `0F 3A`.
    pub map: u8,
    pub prefix: Option<u8>,
    /// The `reg` field, if the opcode fixes it.
    pub group: Option<u8>,
    /// The `rm` field of a register, if the opcode fixes it.
    pub rm_group: Option<u8>,
    /// The L bit, if it has a VEX prefix.
    pub vex: Option<u8>,
    /// REX.W or VEX.W.
    pub is_wide: bool,
    pub is_16_bit: bool,
    pub has_short_address: bool,
    pub waits: bool,
    pub may_lock: bool,
    /// A last byte that the mnemonic stands for.
    pub implied: Option<u8>,
    /// The suffix that names its size, if any does.
    pub suffix: &'static str,
    /// Zero for the size that is meant where nothing says which.
    pub unlikeliness: u8,
    /// The lowest wins among forms of one length.
    pub tie_break: u8,
    /// The [`shape`]s that its slots may take, which rule most forms out at a glance.
    pub shapes: u128,
}

/// Each operand has a bit for each class of register, and then these.
const IMMEDIATE: u128 = 1 << 16;
const MEMORY: u128 = 1 << 17;
const END: u128 = 1 << 18;
const SHAPE_BITS: u32 = 19;

/// The kinds of the operands, as a set of bits.
pub fn shape(operands: &[Operand]) -> u128 {
    operands.iter().fold(END, |shape, operand| {
        let kind = match operand.kind {
            Kind::Register(register) => 1 << register.class as u32,
            Kind::Immediate(_) => IMMEDIATE,
            Kind::Memory(_) => MEMORY,
        };
        shape << SHAPE_BITS | kind
    })
}

/// The forms that iced-x86 lists under a mnemonic, in Intel's spelling.
pub fn listed(name: &str) -> Vec<Form> {
    static CODES: LazyLock<FxHashMap<String, Vec<Code>>> = LazyLock::new(|| {
        let mut codes = vec![Vec::new(); Mnemonic::values().len()];
        Code::values().for_each(|code| codes[code.mnemonic() as usize].push(code));
        Mnemonic::values().map(|it| format!("{it:?}").to_ascii_lowercase()).zip(codes).collect()
    });
    CODES.get(name).into_iter().flatten().filter_map(|code| Form::of(code.op_code())).collect()
}

fn slot(kind: OpCodeOperandKind) -> Option<Slot> {
    use Class::*;
    use OpCodeOperandKind as K;
    use Position::{Opcode, Reg, Rm, Vvvv};
    let fixed = |class, number| Slot::Fixed(Register::new(class, number));
    let immediate = |size, width| Slot::Immediate { size, width };
    let at = Slot::Register;
    Some(match kind {
        K::mem | K::sibmem => Slot::Memory,
        K::mem_offs => Slot::Offset,
        K::mem_vsib32x | K::mem_vsib64x => Slot::Gather(Xmm),
        K::mem_vsib32y | K::mem_vsib64y => Slot::Gather(Ymm),
        K::r8_or_mem => Slot::RegisterOrMemory(Byte),
        K::r16_or_mem => Slot::RegisterOrMemory(Word),
        K::r32_or_mem => Slot::RegisterOrMemory(Dword),
        K::r64_or_mem => Slot::RegisterOrMemory(Qword),
        K::mm_or_mem => Slot::RegisterOrMemory(Mmx),
        K::xmm_or_mem => Slot::RegisterOrMemory(Xmm),
        K::ymm_or_mem => Slot::RegisterOrMemory(Ymm),
        K::k_or_mem => Slot::RegisterOrMemory(Mask),
        K::r8_reg => at(Byte, Reg),
        K::r8_opcode => at(Byte, Opcode),
        K::r16_reg => at(Word, Reg),
        K::r16_rm => at(Word, Rm),
        K::r16_opcode => at(Word, Opcode),
        K::r32_reg => at(Dword, Reg),
        K::r32_rm => at(Dword, Rm),
        K::r32_opcode => at(Dword, Opcode),
        K::r32_vvvv => at(Dword, Vvvv),
        K::r64_reg | K::r64_reg_mem => at(Qword, Reg),
        K::r64_rm => at(Qword, Rm),
        K::r64_opcode => at(Qword, Opcode),
        K::r64_vvvv => at(Qword, Vvvv),
        K::seg_reg => at(Segment, Reg),
        K::cr_reg => at(Control, Reg),
        K::dr_reg => at(Debug, Reg),
        K::k_reg => at(Mask, Reg),
        K::k_rm => at(Mask, Rm),
        K::k_vvvv => at(Mask, Vvvv),
        K::mm_reg => at(Mmx, Reg),
        K::mm_rm => at(Mmx, Rm),
        K::xmm_reg => at(Xmm, Reg),
        K::xmm_rm => at(Xmm, Rm),
        K::xmm_vvvv => at(Xmm, Vvvv),
        K::xmm_is4 => at(Xmm, Position::Immediate),
        K::ymm_reg => at(Ymm, Reg),
        K::ymm_rm => at(Ymm, Rm),
        K::ymm_vvvv => at(Ymm, Vvvv),
        K::ymm_is4 => at(Ymm, Position::Immediate),
        K::tmm_reg => at(Tile, Reg),
        K::tmm_rm => at(Tile, Rm),
        K::tmm_vvvv => at(Tile, Vvvv),
        K::sti_opcode => at(Stack, Opcode),
        K::st0 => fixed(Stack, 0),
        K::fs => fixed(Segment, 4),
        K::gs => fixed(Segment, 5),
        K::al => fixed(Byte, 0),
        K::cl => fixed(Byte, 1),
        K::ax => fixed(Word, 0),
        K::dx => fixed(Word, 2),
        K::eax => fixed(Dword, 0),
        K::rax => fixed(Qword, 0),
        K::imm8_const_1 => Slot::One,
        K::imm8 => immediate(1, 1),
        K::imm8sex16 => immediate(1, 2),
        K::imm8sex32 => immediate(1, 4),
        K::imm8sex64 => immediate(1, 8),
        K::imm16 => immediate(2, 2),
        K::imm32 => immediate(4, 4),
        K::imm32sex64 => immediate(4, 8),
        K::imm64 => immediate(8, 8),
        K::seg_rBX_al => Slot::String(3),
        K::seg_rSI => Slot::String(6),
        K::es_rDI | K::seg_rDI => Slot::String(7),
        K::br64_1 => Slot::Target(1),
        K::br64_4 | K::xbegin_4 => Slot::Target(4),
        _ => return None,
    })
}

impl Slot {
    pub fn class(self) -> Option<Class> {
        match self {
            Slot::Register(class, _) | Slot::RegisterOrMemory(class) | Slot::Twice(class) => {
                Some(class)
            }
            Slot::Fixed(register) => Some(register.class),
            _ => None,
        }
    }

    /// The suffix of an integer register that fits here.
    pub fn suffix(self) -> Option<&'static str> {
        ["b", "w", "l", "q"].get(self.class()? as usize).copied()
    }

    #[inline]
    fn takes(self, operand: &Operand) -> bool {
        let index = |address: &Address| address.index.map(|it| it.class);
        match (self, &operand.kind) {
            (Slot::Fixed(own), Kind::Register(register)) => own == *register,
            (_, Kind::Register(register)) => self.class() == Some(register.class),
            (Slot::One, Kind::Immediate(number)) => number.constant() == Some(1),
            (Slot::Immediate { size, width }, Kind::Immediate(number)) => match number.constant() {
                Some(value) => {
                    fits(value, 8 * u32::from(width)) && {
                        let unused = 64 - 8 * u32::from(width);
                        fits_signed(value << unused >> unused, 8 * u32::from(size))
                    }
                }
                None => size == width || size == 4,
            },
            (Slot::Gather(class), Kind::Memory(address)) => index(address) == Some(class),
            (Slot::Memory | Slot::RegisterOrMemory(_), Kind::Memory(address)) => {
                !matches!(index(address), Some(Class::Xmm | Class::Ymm))
            }
            (Slot::Offset, Kind::Memory(address)) => address.is_absolute(),
            (Slot::Target(size), Kind::Memory(address)) => {
                let is_direct = address.is_absolute() && address.segment.is_none();
                is_direct
                    && !operand.is_indirect
                    && (size == 4 || address.displacement.modifier.is_none())
            }
            (Slot::String(base), Kind::Memory(address)) => {
                let is_plain =
                    address.index.is_none() && address.displacement.constant() == Some(0);
                is_plain && address.base.is_some_and(|it| it.number == base)
            }
            _ => false,
        }
    }
}

impl Form {
    fn of(info: &OpCodeInfo) -> Option<Form> {
        let is_vex = match info.encoding() {
            EncodingKind::Legacy => false,
            EncodingKind::VEX => true,
            _ => return None,
        };
        // Knights Corner gave encodings of its own to some common mnemonics.
        let is_foreign = is_vex && format!("{:?}", info.code()).starts_with("VEX_KNC");
        if !info.is_instruction() || !info.mode64() || is_foreign || info.address_size() == 16 {
            return None;
        }
        let slots =
            info.op_kinds().iter().map(|&kind| slot(kind)).collect::<Option<SmallVec<_>>>()?;
        let maps = [
            OpCodeTableKind::Normal,
            OpCodeTableKind::T0F,
            OpCodeTableKind::T0F38,
            OpCodeTableKind::T0F3A,
        ];
        let is_wide = match is_vex {
            true => info.w() == 1,
            false => info.operand_size() == 64 && !info.default_op_size64(),
        };
        let suffix = suffix(info, &slots);
        Some(Form {
            mnemonic: info.mnemonic(),
            opcode: info.op_code(),
            has_two_bytes: info.op_code_len() == 2,
            map: maps.iter().position(|&map| map == info.table())? as u8,
            prefix: match info.mandatory_prefix() {
                MandatoryPrefix::P66 => Some(0x66),
                MandatoryPrefix::PF3 => Some(0xf3),
                MandatoryPrefix::PF2 => Some(0xf2),
                _ => None,
            },
            group: info.group_index().try_into().ok(),
            rm_group: info.rm_group_index().try_into().ok(),
            vex: is_vex.then(|| info.l() as u8),
            is_wide,
            is_16_bit: info.operand_size() == 16,
            has_short_address: info.address_size() == 32,
            waits: info.fwait(),
            may_lock: info.can_use_lock_prefix(),
            implied: None,
            suffix,
            unlikeliness: match suffix {
                "b" | "w" => 2,
                "q" | "t" if is_wide || is_x87(info) => 1,
                "l" if is_x87(info) => 1,
                _ => u8::from(is_wide && !is_vex || info.operand_size() == 16),
            },
            tie_break: match slots[..] {
                [.., Slot::Register(_, Position::Immediate)] => 1,
                [Slot::Fixed(_), Slot::Immediate { size: 2, .. }] => 1,
                _ => u8::from(is_wide && slots.len() < 4),
            },
            shapes: 0,
            slots,
        })
    }

    /// To be called once the slots are final.
    pub fn note_shapes(&mut self) {
        self.shapes = self.slots.iter().fold(END, |shapes, &slot| {
            let other = match slot {
                Slot::Register(..) | Slot::Twice(_) | Slot::Fixed(_) => 0,
                Slot::Immediate { .. } | Slot::One => IMMEDIATE,
                _ => MEMORY,
            };
            shapes << SHAPE_BITS | other | slot.class().map_or(0, |class| 1 << class as u32)
        });
    }

    #[inline]
    pub fn takes(&self, operands: &[Operand], shape: u128) -> bool {
        shape & !self.shapes == 0
            && self.slots.len() == operands.len()
            && self.slots.iter().zip(operands).all(|(slot, operand)| slot.takes(operand))
            && operands.iter().all(|operand| self.takes_star(operand))
    }

    /// Whether the mnemonic alone stands for an older AVX-512 form, which other processors have.
    pub fn needs_vex_named(&self) -> bool {
        use Mnemonic::*;
        matches!(self.mnemonic, Vpdpbusd | Vpdpbusds | Vpdpwssd | Vpdpwssds)
            || matches!(self.mnemonic, Vpmadd52huq | Vpmadd52luq | Vcvtneps2bf16)
    }

    /// Only a jump or a call has a `*`, and it needs one before an absolute address in memory.
    fn takes_star(&self, operand: &Operand) -> bool {
        let is_indirect =
            matches!(self.mnemonic, Mnemonic::Call | Mnemonic::Jmp) && self.opcode == 0xff;
        match operand.kind {
            Kind::Memory(address) if address.is_absolute() && address.segment.is_none() => {
                operand.is_indirect == is_indirect
            }
            _ => is_indirect || !operand.is_indirect,
        }
    }

    /// Whether the two do different things to memory, so that a suffix should choose.
    pub fn is_told_by_suffix_from(&self, other: &Form) -> bool {
        let pair = [self.suffix, other.suffix];
        let is_x87 = matches!(self.opcode, 0xd8..=0xdf) && self.map == 0;
        pair[0] != pair[1] && (pair.contains(&"b") || pair.contains(&"x") || is_x87)
    }
}

fn is_x87(info: &OpCodeInfo) -> bool {
    info.table() == OpCodeTableKind::Normal && matches!(info.op_code(), 0xd8..=0xdf)
}

fn suffix(info: &OpCodeInfo, slots: &[Slot]) -> &'static str {
    if is_x87(info) {
        return match info.memory_size() {
            MemorySize::Float32 | MemorySize::Int16 => "s",
            MemorySize::Float64 | MemorySize::Int32 => "l",
            MemorySize::Float80 => "t",
            MemorySize::Int64 => "q",
            _ => "",
        };
    }
    let by_bits =
        |bits| [8, 16, 32, 64].iter().position(|&it| it == bits).map(|at| ["b", "w", "l", "q"][at]);
    let port = Slot::Fixed(Register::new(Class::Word, 2));
    let mut registers = slots.iter().filter(|&&slot| slot != port).filter_map(|slot| slot.suffix());
    let of_register = match info.mnemonic() {
        Mnemonic::Crc32 | Mnemonic::Movzx | Mnemonic::Movsx | Mnemonic::Movsxd => {
            registers.next_back()
        }
        _ => registers.next(),
    };
    let is_string = slots.iter().any(|slot| matches!(slot, Slot::String(_)));
    let of_string = || by_bits(8 * info.memory_size().size() as u32).filter(|_| is_string);
    let narrows = matches!(
        info.mnemonic(),
        Mnemonic::Vcvtpd2ps | Mnemonic::Vcvtpd2dq | Mnemonic::Vcvttpd2dq | Mnemonic::Vcvtneps2bf16
    );
    let of_vector = if narrows { ["x", "y"][info.l() as usize] } else { "" };
    of_register.or_else(|| by_bits(info.operand_size())).or_else(of_string).unwrap_or(of_vector)
}
