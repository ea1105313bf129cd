//! The bytes of one form with its operands, and the fields in them that are still open.

use iced_x86::Mnemonic;
use object::elf;
use smallvec::SmallVec;

use super::forms::{Form, Position, Slot};
use super::operand::{Address, Class, Kind, Number, Operand, Register};
use super::{RELATIVE, modified_relocation};
use crate::asm::Parsed;
use crate::asm::expression::{Value, fits, fits_signed};
use crate::asm::fixups::Field;

const SEGMENTS: [u8; 6] = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];
const REX: u8 = 0x40;
const REX_W: u8 = 8;
const REX_R: u8 = 4;
const REX_X: u8 = 2;
const REX_B: u8 = 1;

/// Each is a byte, or zero. They stand in the order in which GNU as writes them.
#[derive(Clone, Copy, Default)]
pub struct Prefixes {
    segment: u8,
    address: u8,
    data: u8,
    repeat: u8,
    lock: u8,
    rex: u8,
}

impl Prefixes {
    /// Says whether `name` is a prefix.
    pub fn add(&mut self, name: &str) -> bool {
        match name {
            "lock" => self.lock = 0xf0,
            "rep" | "repe" | "repz" | "xrelease" => self.repeat = 0xf3,
            "repne" | "repnz" | "xacquire" | "bnd" => self.repeat = 0xf2,
            "data16" => self.data = 0x66,
            "addr32" => self.address = 0x67,
            "es" => self.segment = SEGMENTS[0],
            "cs" => self.segment = SEGMENTS[1],
            "ss" => self.segment = SEGMENTS[2],
            "ds" | "notrack" => self.segment = SEGMENTS[3],
            "fs" => self.segment = SEGMENTS[4],
            "gs" => self.segment = SEGMENTS[5],
            "rex" => self.rex |= REX,
            "rex64" => self.rex |= REX | REX_W,
            _ => {
                let bit = |letter| "bxrw".find(letter).map(|position| 1 << position);
                let bits = name
                    .strip_prefix("rex.")
                    .and_then(|it| it.chars().try_fold(REX, |all, it| Some(all | bit(it)?)));
                self.rex |= bits.unwrap_or(0);
                return bits.is_some();
            }
        }
        true
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        let all = [self.segment, self.address, self.data, self.repeat, self.lock, self.rex];
        all.into_iter().filter(|&byte| byte != 0)
    }
}

#[derive(Default)]
pub struct Encoded {
    pub bytes: SmallVec<[u8; 16]>,
    /// Each with its offset.
    pub fields: SmallVec<[(usize, Field, Value); 2]>,
}

/// The operands, sorted into the parts of an instruction.
#[derive(Default)]
struct Parts<'o> {
    prefixes: Prefixes,
    reg: Option<u8>,
    rm: Option<u8>,
    memory: Option<&'o Address<'o>>,
    in_opcode: u8,
    vvvv: u8,
    last_byte: Option<u8>,
    has_high_byte: bool,
}

impl<'o> Parts<'o> {
    fn register(&mut self, register: Register, position: Position) {
        let Register { class, number, is_high } = register;
        self.has_high_byte |= is_high;
        if class == Class::Byte && number >= 4 && !is_high {
            self.prefixes.rex |= REX;
        }
        match position {
            Position::Reg => self.reg = Some(self.extend(number, REX_R)),
            Position::Rm => self.rm = Some(self.extend(number, REX_B)),
            Position::Opcode => self.in_opcode = self.extend(number, REX_B),
            Position::Vvvv => self.vvvv = number,
            Position::Immediate => self.last_byte = Some(number << 4),
        }
    }

    /// The low bits of a register's number. The high one goes to `bit` of the REX prefix.
    fn extend(&mut self, number: u8, bit: u8) -> u8 {
        self.prefixes.rex |= if number >= 8 { REX | bit } else { 0 };
        number & 7
    }

    /// Adds the prefixes that an address needs, in which `usual` is the segment that needs none.
    fn address(&mut self, address: &Address, usual: u8) {
        if let Some(segment) = address.segment.filter(|&segment| segment != usual) {
            self.prefixes.segment = SEGMENTS[usize::from(segment)];
        }
        for (register, bit) in [(address.base, REX_B), (address.index, REX_X)] {
            let Some(Register { class, number, .. }) = register else { continue };
            self.extend(number, bit);
            self.prefixes.address |= if class == Class::Dword { 0x67 } else { 0 };
        }
    }

    fn operand(&mut self, slot: Slot, operand: &'o Operand<'o>) -> Parsed {
        match (slot, &operand.kind) {
            (Slot::Register(_, position), &Kind::Register(it)) => self.register(it, position),
            (Slot::RegisterOrMemory(_), &Kind::Register(it)) => self.register(it, Position::Rm),
            (Slot::Twice(_), &Kind::Register(it)) => {
                self.register(it, Position::Reg);
                self.register(it, Position::Rm);
            }
            (Slot::String(7), Kind::Memory(address)) => {
                if address.segment.is_some_and(|segment| segment != 0) {
                    return Err("this operand is always in `%es`".into());
                }
                self.address(address, 0);
            }
            (Slot::String(_) | Slot::Offset, Kind::Memory(address)) => self.address(address, 3),
            (Slot::Target(_), _) => {}
            (_, Kind::Memory(address)) => {
                let is_stack =
                    |it: Register| it.class != Class::Pointer && matches!(it.number, 4 | 5);
                self.address(address, if address.base.is_some_and(is_stack) { 2 } else { 3 });
                self.memory = Some(address);
            }
            _ => {}
        }
        Ok(())
    }
}

pub fn encode(form: &Form, operands: &[Operand], prefixes: Prefixes) -> Parsed<Encoded> {
    let mut parts = Parts {
        prefixes,
        reg: form.group,
        rm: form.rm_group,
        last_byte: form.implied,
        ..Parts::default()
    };
    form.slots
        .iter()
        .zip(operands)
        .try_for_each(|(&slot, operand)| parts.operand(slot, operand))?;
    if prefixes.lock != 0 && !(form.may_lock && parts.memory.is_some()) {
        return Err("`lock` cannot go with this instruction".into());
    }
    let mut encoded = Encoded::default();
    if let Some(byte) = single_byte(form, operands, &parts)? {
        encoded.bytes.extend(prefixes.bytes().chain([byte]));
        return Ok(encoded);
    }
    encoded.opcode(form, &mut parts)?;
    let reg = parts.reg.unwrap_or(0) << 3;
    let mut relative = None;
    match parts.memory {
        Some(address) => relative = encoded.address(form, &parts, reg, address)?,
        None if parts.reg.or(parts.rm).is_some() => {
            encoded.bytes.push(0xc0 | reg | parts.rm.unwrap_or(0))
        }
        None => {}
    }
    let mut numbers: SmallVec<[_; 4]> = form.slots.iter().zip(operands).collect();
    if form.mnemonic == Mnemonic::Enter {
        numbers.reverse();
    }
    for (&slot, operand) in numbers {
        match (slot, operand.kind) {
            (Slot::Immediate { size, width }, Kind::Immediate(number)) => {
                encoded.number(number, size, size < width)?;
            }
            (Slot::Offset, Kind::Memory(address)) => {
                encoded.number(address.displacement, 8, false)?
            }
            (Slot::Target(size), Kind::Memory(address)) => {
                relative = Some(encoded.fields.len());
                encoded.target(address.displacement, size)?;
            }
            _ => {}
        }
    }
    encoded.push(parts.last_byte);
    // The processor counts from the end of the instruction, the linker from the field.
    if let Some((within, _, value)) = relative.map(|position| &mut encoded.fields[position]) {
        *value = value.displaced(*within as i64 - encoded.bytes.len() as i64);
    }
    Ok(encoded)
}

/// The two operands that change the opcode.
fn single_byte(form: &Form, operands: &[Operand], parts: &Parts) -> Parsed<Option<u8>> {
    let is_nop = form.opcode == 0x90 && parts.in_opcode == 0 && parts.prefixes.rex & REX_B == 0;
    Ok(match (form.mnemonic, operands) {
        (Mnemonic::Int, [Operand { kind: Kind::Immediate(it), .. }])
            if it.constant() == Some(3) =>
        {
            Some(0xcc)
        }
        (Mnemonic::Xchg, _) if is_nop && form.is_wide => Some(0x90),
        (Mnemonic::Xchg, _) if is_nop && !form.is_16_bit => {
            return Err("this form would not clear the upper half".into());
        }
        _ => None,
    })
}

impl Encoded {
    /// There are mostly none, for which this is quicker than `extend`.
    #[inline]
    fn push(&mut self, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| self.bytes.push(byte));
    }

    /// The prefixes and the opcode.
    fn opcode(&mut self, form: &Form, parts: &mut Parts) -> Parsed {
        let prefixes = &mut parts.prefixes;
        prefixes.rex |= if form.is_wide { REX | REX_W } else { 0 };
        prefixes.address |= if form.has_short_address { 0x67 } else { 0 };
        if parts.has_high_byte && prefixes.rex != 0 {
            return Err("a high byte register cannot go with a REX prefix".into());
        }
        self.push(form.waits.then_some(0x9b));
        if let Some(length) = form.vex {
            let rex = std::mem::take(&mut prefixes.rex);
            let implied =
                [None, Some(0x66), Some(0xf3), Some(0xf2)].iter().position(|&it| it == form.prefix);
            let last = (!parts.vvvv & 15) << 3 | length << 2 | implied.unwrap_or(0) as u8;
            self.push(prefixes.bytes());
            match (rex & (REX_W | REX_X | REX_B), form.map) {
                (0, 1) => self.bytes.extend([0xc5, (!rex & REX_R) << 5 | last]),
                _ => {
                    self.bytes.extend([0xc4, (!rex & 7) << 5 | form.map, (rex & REX_W) << 4 | last])
                }
            }
        } else {
            // A selector in memory has 16 bits whatever the prefixes say.
            let stores_selector = parts.memory.is_some()
                && (form.opcode == 0x8c && form.map == 0
                    || matches!(form.mnemonic, Mnemonic::Sldt | Mnemonic::Str | Mnemonic::Smsw));
            match form.prefix {
                Some(0x66) => prefixes.data = 0x66,
                Some(byte) => prefixes.repeat = byte,
                None => {}
            }
            prefixes.data |= if form.is_16_bit && !stores_selector { 0x66 } else { 0 };
            self.push(prefixes.bytes());
            let maps: [&[u8]; 4] = [&[], &[0x0f], &[0x0f, 0x38], &[0x0f, 0x3a]];
            self.bytes.extend_from_slice(maps[usize::from(form.map)]);
        }
        self.push(form.has_two_bytes.then_some((form.opcode >> 8) as u8));
        self.bytes.push(form.opcode as u8 + parts.in_opcode);
        Ok(())
    }

    /// The ModRM and SIB bytes and the displacement. Gives the field that counts from `%rip`.
    fn address(
        &mut self,
        form: &Form,
        parts: &Parts,
        reg: u8,
        address: &Address,
    ) -> Parsed<Option<usize>> {
        let Address { base, index, scale, mut displacement, .. } = *address;
        // The upper half of the address is lost if it is made in, or put into, 32 bits.
        let is_narrow =
            parts.prefixes.address != 0 || form.mnemonic == Mnemonic::Lea && !form.is_wide;
        if base.is_some_and(|base| base.class == Class::Pointer) {
            self.bytes.push(reg | 5);
            if displacement.constant().is_some() {
                return self.number(displacement, 4, !is_narrow).map(|()| None);
            }
            let field = relative_field(form, parts, displacement.modifier)?;
            self.open(field, displacement.value, 4);
            return Ok(Some(0));
        }
        if let Some(value) = displacement.constant().filter(|&value| is_narrow && fits(value, 32)) {
            displacement.value = i64::from(value as i32).into();
        }
        let low = base.map(|base| base.number & 7);
        let (mode, size) = match (low, displacement.constant()) {
            (None, _) => (0x00, 4),
            (Some(low), Some(0)) if low != 5 => (0x00, 0),
            (_, Some(-128..128)) => (0x40, 1),
            _ => (0x80, 4),
        };
        let needs_index = form.slots.iter().any(|slot| slot.class() == Some(Class::Tile));
        match low.filter(|&low| low != 4 && index.is_none() && !needs_index) {
            Some(low) => self.bytes.push(mode | reg | low),
            None => {
                let index = index.map_or(4 << 3, |index| scale << 6 | (index.number & 7) << 3);
                self.bytes.extend([mode | reg | 4, index | low.unwrap_or(5)]);
            }
        }
        if size > 0 {
            self.number(displacement, size, !is_narrow)?;
        }
        Ok(None)
    }

    fn number(&mut self, number: Number, size: u8, is_signed: bool) -> Parsed {
        match (number.constant(), number.modifier) {
            (Some(value), _) if size == 4 && is_signed && !fits_signed(value, 32) => {
                return Err(format!("{value} does not fit in 32 bits with a sign"));
            }
            (Some(value), _) if size == 4 && !fits(value, 32) => {
                return Err(format!("{value} does not fit in 32 bits"));
            }
            (Some(value), _) => self.bytes.extend_from_slice(&value.to_le_bytes()[..size.into()]),
            (_, Some(modifier)) => {
                self.open(Field::Linker(modified_relocation(modifier, size)?), number.value, size)
            }
            _ => self.open(Field::Integer { size, is_signed }, number.value, size),
        }
        Ok(())
    }

    fn target(&mut self, target: Number, size: u8) -> Parsed {
        let field = match target.modifier {
            Some(modifier) if modifier.eq_ignore_ascii_case("plt") => {
                Field::Linker(elf::R_X86_64_PLT32)
            }
            Some(modifier) => return Err(format!("`@{modifier}` cannot be used here")),
            None if size == 4 && target.value.offset == 0 => {
                Field::Relative { size, relocation: elf::R_X86_64_PLT32 }
            }
            None => Field::Relative { size, relocation: RELATIVE[size.ilog2() as usize] },
        };
        self.open(field, target.value, size);
        Ok(())
    }

    fn open(&mut self, field: Field, value: Value, size: u8) {
        self.fields.push((self.bytes.len(), field, value));
        self.bytes.extend_from_slice(&[0; 8][..size.into()]);
    }
}

/// The field of a displacement from `%rip`.
fn relative_field(form: &Form, parts: &Parts, modifier: Option<&str>) -> Parsed<Field> {
    let Some(modifier) = modifier else {
        return Ok(Field::Relative { size: 4, relocation: elf::R_X86_64_PC32 });
    };
    // The linker knows how to make these do without the global offset table.
    let is_relaxable = form.map == 0
        && parts.prefixes.data == 0
        && match form.opcode {
            0xff => matches!(form.group, Some(2 | 4)),
            opcode => matches!(opcode, 0x8b | 0x85) || opcode & !0x38 == 3,
        };
    Ok(Field::Linker(match modified_relocation(modifier, 4)? {
        elf::R_X86_64_GOTPCREL if is_relaxable && parts.prefixes.rex != 0 => {
            elf::R_X86_64_REX_GOTPCRELX
        }
        elf::R_X86_64_GOTPCREL if is_relaxable => elf::R_X86_64_GOTPCRELX,
        kind @ (elf::R_X86_64_GOTPCREL
        | elf::R_X86_64_PLT32
        | elf::R_X86_64_GOTTPOFF
        | elf::R_X86_64_TLSGD
        | elf::R_X86_64_TLSLD) => kind,
        _ => return Err(format!("`@{modifier}` cannot count from `%rip`")),
    }))
}
