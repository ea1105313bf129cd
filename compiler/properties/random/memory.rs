//! Random objects, pointers and accesses, all within bounds.

use super::{Generator, emit, name, temp};
use crate::ir::{MemType, Type};

/// A pointer has at least this many bytes of its object before it ends.
const REACH: u32 = 96;
/// Loop counters stay below this, and arrays have as many elements and some to spare.
pub const COUNTER_LIMIT: u32 = 10;
const ARRAY_LENGTH: u32 = 16;

pub const MEMORY_TYPES: [MemType; 8] = {
    use MemType::*;
    [I8, U8, I16, U16, I32, I64, F32, F64]
};

#[derive(Clone)]
pub struct Object {
    /// With its sigil.
    pub name: String,
    pub size: u32,
    /// The one type that it is accessed at, by name alone. Other objects hold a mix of types.
    pub element: Option<MemType>,
}

pub fn memory_name(ty: MemType) -> String {
    format!("{ty:?}").to_lowercase()
}

struct Place {
    ty: MemType,
    /// The bracketed address.
    address: String,
    suffix: String,
    /// Whether its bytes may be read at another type.
    is_mixed: bool,
}

impl Generator<'_> {
    fn object(&mut self, name: String) -> Object {
        let element = self.pick(&MEMORY_TYPES);
        let (size, element) = match self.rng.u32(..7) {
            0..=2 => (element.size(), Some(element)),
            3..=4 => (element.size() * ARRAY_LENGTH, Some(element)),
            5 => (8 * self.rng.u32(1..5), None),
            _ => (2 * REACH, None),
        };
        Object { name, size, element }
    }

    pub fn define_globals(&mut self) {
        self.globals.push(Object { name: "@shared".to_owned(), size: 2 * REACH, element: None });
        for index in 0..self.rng.u32(2..10) {
            let object = self.object(format!("@g{index}"));
            self.globals.push(object);
        }
        for Object { name, size, .. } in self.globals.clone() {
            let bytes: String = (0..size).map(|_| format!(" {}", self.rng.u8(..))).collect();
            let content =
                if self.chance(25) { format!("zero {size}") } else { format!("u8{bytes}") };
            let linkage = self.maybe(70, " internal");
            self.text += &format!("data {name}{linkage} {{ {content} }}\n");
        }
        self.text += "data @pointer internal { @shared+8 }\n";
        self.text += "data @table internal constant { i32 3 -1 4 1 -5 9 2 6 }\n";
    }

    pub fn define_slots(&mut self) {
        for _ in 0..self.rng.u32(..5) {
            let name = self.fresh("$s");
            let object = self.object(name.clone());
            let align = self.pick(&[8, 8, 8, 8, 16, 64]);
            self.scope.declarations.push(format!("slot {name} size {} align {align}", object.size));
            emit!(self, "memfill {name}, {} size {} align 8", self.rng.u8(..3), object.size);
            self.scope.objects.push(object);
        }
        if self.chance(5) {
            // Puts the other slots beyond the reach of a short offset.
            self.scope.declarations.push("slot $large size 5000".to_owned());
            emit!(self, "store.i8 [$large+4999], 1 volatile");
        }
    }

    fn find_object(&mut self, wanted: impl Fn(&Object) -> bool) -> Option<Object> {
        let globals = if self.scope.is_pure { &[][..] } else { &self.globals };
        let objects = globals.iter().chain(&self.scope.objects);
        let found: Vec<&Object> = objects.filter(|object| wanted(object)).collect();
        self.rng.choice(found).cloned()
    }

    pub fn pointer(&mut self) -> String {
        if self.scope.pointers > 0 && self.chance(60) {
            return format!("%p{}", self.rng.usize(..self.scope.pointers));
        }
        if self.chance(15) {
            return temp!(self, "load.i64 [@pointer]");
        }
        let object = self.find_object(|object| object.element.is_none() && object.size > REACH);
        let base = object.map_or("@shared".to_owned(), |object| object.name);
        format!("{base}+{}", self.pick(&[0, 0, 4, 8, 9, REACH]))
    }

    /// The address of an element, of which there are at least `COUNTER_LIMIT + 2`.
    fn element(&mut self, base: &str, size: u32) -> String {
        let index = match self.counter().filter(|_| self.chance(80)) {
            Some(counter) => {
                let (t, shift) = (name(counter.ty), self.rng.u32(..3));
                let promise = self.maybe(70, " no_overflow");
                let index = match self.rng.u32(..4) {
                    0 => temp!(self, "add.{t} {}, {shift}{promise}", counter.name),
                    1 => temp!(self, "sub.{t} {COUNTER_LIMIT}, {}{promise}", counter.name),
                    _ => counter.name,
                };
                if counter.ty == Type::I32 { self.widen(&index) } else { index }
            }
            None => temp!(self, "and.i64 {}, 7", self.variable(Type::I64)),
        };
        let promise = self.maybe(50, " no_overflow");
        let offset = match self.chance(50) {
            true => temp!(self, "mul.i64 {index}, {size}{promise}"),
            false => temp!(self, "shl.i64 {index}, {}{promise}", size.ilog2()),
        };
        temp!(self, "{}.i64 {base}, {offset}", self.pick(&["ptradd", "ptradd", "ptradd", "add"]))
    }

    fn place(&mut self, value_type: Type) -> Place {
        let types: Vec<_> =
            MEMORY_TYPES.into_iter().filter(|m| m.value_type() == value_type).collect();
        let found = self.find_object(|object| object.element.is_none_or(|ty| types.contains(&ty)));
        let Object { name, size, element } = match found {
            Some(object) if self.scope.is_pure || self.chance(65) => object,
            _ => Object { name: self.pointer(), size: REACH, element: None },
        };
        let ty = element.unwrap_or(self.pick(&types));
        let length = size / ty.size();
        let address = if length >= COUNTER_LIMIT + 2 && self.chance(55) {
            format!("[{}]", self.element(&name, ty.size()))
        } else if element.is_none() && self.chance(10) {
            format!("[{name}, {}]", self.rng.u32(..=size - ty.size()))
        } else {
            format!("[{name}, {}]", self.rng.u32(..length.min(4)) * ty.size())
        };
        let mut suffix = self.maybe(3, " volatile").to_owned();
        if element.is_some() && self.chance(80) {
            suffix += &format!(" align {}", ty.size());
        }
        if element.is_some() && self.chance(70) {
            suffix += &format!(" classes {}", 1 << (ty as u32 % 8));
        }
        Place { ty, address, suffix, is_mixed: element.is_none() }
    }

    pub fn load(&mut self, ty: Type) -> String {
        if ty == Type::I32 && self.chance(8) {
            let index = temp!(self, "and.i64 {}, 28", self.operand(Type::I64));
            let address = temp!(self, "ptradd.i64 @table, {index}");
            return temp!(self, "load.i32 [{address}]");
        }
        let place = self.place(ty);
        temp!(self, "load.{} {}{}", memory_name(place.ty), place.address, place.suffix)
    }

    pub fn store(&mut self) {
        let ty = self.any_type();
        let (place, mut value) = (self.place(ty), self.value(ty));
        let (m, address, suffix) = (memory_name(place.ty), place.address, place.suffix);
        if self.chance(40) {
            let old = temp!(self, "load.{m} {address}{suffix}");
            let op = if ty.is_float() { "fadd" } else { self.pick(&["add", "sub", "xor", "or"]) };
            value = temp!(self, "{op}.{} {old}, {value}", name(ty));
        }
        if ty.is_float() && place.is_mixed {
            value = self.without_nan(ty, &value);
        }
        emit!(self, "store.{m} {address}, {value}{suffix}");
    }

    pub fn other_memory_statement(&mut self) {
        match self.rng.u32(..7) {
            0..=1 => self.copy_or_fill(),
            2 => self.guarded_load(),
            3 => self.walk(),
            4 if self.chance(40) => self.use_dynamic_stack(),
            4 => emit!(self, "store.i64 [@pointer], @shared+{}", self.rng.u32(..REACH)),
            _ if self.scope.pointers > 0 => {
                let (first, second, test) = (self.pointer(), self.pointer(), self.test());
                let index = self.rng.usize(..self.scope.pointers);
                match self.chance(50) {
                    true => emit!(self, "%p{index} = copy.i64 {first}"),
                    false => emit!(self, "%p{index} = select.i64 {test}, {first}, {second}"),
                }
            }
            _ => {
                let (first, second) = (self.pointer(), self.pointer());
                emit!(self, "{} = eq.i64 {first}, {second}", self.variable(Type::I32));
            }
        }
    }

    fn copy_or_fill(&mut self) {
        let Some(to) = self.find_object(|object| object.element.is_none()) else { return };
        let from = self.find_object(|object| object.element.is_none()).filter(|_| self.chance(70));
        let limit = from.as_ref().map_or(to.size, |from| from.size.min(to.size));
        let size = if self.chance(50) { limit } else { self.rng.u32(..=limit) };
        let offset = if self.chance(50) { 0 } else { self.rng.u32(..=limit - size) };
        let (to, align) = (to.name, 1 << (offset | 8).trailing_zeros());
        let extent = format!("size {size} align {align}");
        match from {
            Some(from) => emit!(self, "memcopy {to}+{offset}, {}+{offset} {extent}", from.name),
            None => emit!(self, "memfill {to}+{offset}, {} {extent}", self.pick(&[0, 0, 1, 200])),
        }
    }

    /// A load that traps if it is moved above its test.
    fn guarded_load(&mut self) {
        let dest = self.variable(Type::I32);
        self.only_if("ne.i64 %nullable, 0", |this| emit!(this, "{dest} = load.i32 [%nullable]"));
    }

    /// A loop that is counted by a pointer.
    fn walk(&mut self) {
        let cursor = temp!(self, "copy.i64 {}", self.pointer());
        let size = temp!(self, "and.i64 {}, 28", self.operand(Type::I64));
        let end = temp!(self, "ptradd.i64 {cursor}, {size}");
        let (head, sum) = (self.fresh("walk"), self.variable(Type::I32));
        self.continue_at(&head);
        let condition = self.pick(&["ne", "ult"]);
        self.only_if(&format!("{condition}.i64 {cursor}, {end}"), |this| {
            let element = temp!(this, "load.i32 [{cursor}]");
            emit!(this, "{sum} = add.i32 {sum}, {element}");
            this.optional(|this| emit!(this, "store.i32 [{}], {sum}", this.pointer()));
            emit!(this, "{cursor} = ptradd.i64 {cursor}, 4");
            this.leave_with(&format!("jump {head}"));
        });
    }

    fn use_dynamic_stack(&mut self) {
        let mark = temp!(self, "stack_save");
        let offset = temp!(self, "and.i64 {}, 63", self.operand(Type::I64));
        let size = temp!(self, "add.i64 {offset}, 8");
        let base = temp!(self, "stack_alloc {size}");
        let address = temp!(self, "ptradd.i64 {base}, {offset}");
        emit!(self, "store.i64 [{address}], {}", self.value(Type::I64));
        self.optional(Self::call);
        emit!(self, "{} = load.i64 [{address}]", self.variable(Type::I64));
        emit!(self, "stack_restore {mark}");
    }

    /// Mixes all of an object into the variable `%hash`.
    pub fn hash_object(&mut self, object: &Object) {
        let ty = object.element.unwrap_or(MemType::I64);
        let (m, step, Object { name, size, .. }) = (memory_name(ty), ty.size(), object);
        if size / step <= 4 {
            for offset in (0..*size).step_by(step as usize) {
                let value = temp!(self, "load.{m} [{name}, {offset}]");
                self.hash(ty.value_type(), &value);
            }
            return;
        }
        let (offset, head, done) =
            (temp!(self, "copy.i64 0"), self.fresh("sum"), self.fresh("done"));
        self.continue_at(&head);
        let address = temp!(self, "ptradd.i64 {name}, {offset}");
        let value = temp!(self, "load.{m} [{address}]");
        self.hash(ty.value_type(), &value);
        emit!(self, "{offset} = add.i64 {offset}, {step}");
        emit!(self, "branch ult.i64 {offset}, {size}, {head}, {done}");
        emit!(self, "{done}:");
    }
}
