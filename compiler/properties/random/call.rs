//! Random signatures and calls.

use super::memory::{MEMORY_TYPES, memory_name};
use super::{Generator, emit, name, temp};
use crate::ir::{MemType, Type};

/// A call is made only if it then runs at most about this many statements.
const MAX_COST: u32 = 2000;

#[derive(Clone)]
pub struct Aggregate {
    pub name: String,
    pub size: u32,
    pub fields: Vec<(MemType, u32)>,
}

#[derive(Clone)]
pub enum Kind {
    Scalar(Type),
    Pointer,
    Aggregate(Aggregate),
}

impl Kind {
    pub fn name(&self) -> &str {
        match self {
            Kind::Scalar(ty) => name(*ty),
            Kind::Pointer => "i64",
            Kind::Aggregate(aggregate) => &aggregate.name,
        }
    }
}

#[derive(Clone)]
pub struct Signature {
    /// The functions that have it. A call through a pointer may reach any of them.
    pub names: Vec<String>,
    /// These follow `%depth`, an `i32` that bounds recursion.
    pub params: Vec<Kind>,
    /// How many of `params` are not variadic.
    pub named: Option<usize>,
    pub result: Option<Kind>,
    pub is_pure: bool,
    pub cost: u32,
}

impl Generator<'_> {
    pub fn define_aggregates(&mut self) {
        for index in 0..3 {
            let (mut fields, mut size, mut align) = (Vec::new(), 0_u32, 1);
            for _ in 0..self.pick(&[1, 2, 2, 2, 3, 5]) {
                let ty = self.pick(&MEMORY_TYPES);
                let offset = size.next_multiple_of(ty.size());
                fields.push((ty, offset));
                (size, align) = (offset + ty.size(), align.max(ty.size()));
            }
            let (name, size) = (format!("#a{index}"), size.next_multiple_of(align));
            let list: String =
                fields.iter().map(|&(ty, at)| format!("{} at {at}, ", memory_name(ty))).collect();
            self.text += &format!("layout {name} size {size} align {align} {{ {list}}}\n");
            self.aggregates.push(Aggregate { name, size, fields });
        }
    }

    fn value_kind(&mut self) -> Kind {
        match self.chance(15) {
            true => Kind::Aggregate(self.pick(&self.aggregates.clone())),
            false => Kind::Scalar(self.any_type()),
        }
    }

    pub fn signature(&mut self) -> Signature {
        let count = self.pick(&[0, 1, 1, 2, 2, 3, 4, 9, 16]);
        let params =
            (0..count).map(|_| if self.chance(20) { Kind::Pointer } else { self.value_kind() });
        Signature {
            names: Vec::new(),
            params: params.collect(),
            named: self.chance(12).then(|| self.rng.usize(..=count)),
            result: self.chance(85).then(|| self.value_kind()),
            is_pure: self.chance(25),
            cost: 0,
        }
    }

    pub fn aggregate_slot(&mut self, aggregate: &Aggregate) -> String {
        let slot = self.fresh("$a");
        self.scope.declarations.push(format!("slot {slot} size {}", aggregate.size));
        slot
    }

    pub fn make(&mut self, kind: &Kind) -> String {
        match kind {
            Kind::Scalar(ty) => self.operand(*ty),
            Kind::Pointer => self.pointer(),
            Kind::Aggregate(aggregate) => {
                let slot = self.aggregate_slot(aggregate);
                for &(ty, offset) in &aggregate.fields {
                    let value = self.operand(ty.value_type());
                    emit!(self, "store.{} [{slot}, {offset}], {value}", memory_name(ty));
                }
                slot
            }
        }
    }

    /// Moves a value that has arrived into the pool.
    pub fn receive(&mut self, kind: &Kind, value: &str) {
        match kind {
            Kind::Scalar(ty) => {
                self.optional(|this| this.hash(*ty, value));
                emit!(self, "{} = copy.{} {value}", self.variable(*ty), name(*ty));
            }
            Kind::Pointer => {
                emit!(self, "%p{} = copy.i64 {value}", self.scope.pointers);
                self.scope.pointers += 1;
            }
            Kind::Aggregate(aggregate) => {
                for &(ty, offset) in &aggregate.fields {
                    let field = temp!(self, "load.{} [{value}, {offset}]", memory_name(ty));
                    self.receive(&Kind::Scalar(ty.value_type()), &field);
                }
            }
        }
    }

    pub fn call(&mut self) {
        let Some(signature) = self.rng.choice(&self.functions).cloned() else { return };
        let cost = signature.cost * self.scope.repeats;
        if cost > MAX_COST || self.scope.is_pure && !signature.is_pure {
            return;
        }
        self.scope.cost += cost;
        let callee = match self.rng.u32(..8) {
            0 => {
                let (first, second) = (self.pick(&signature.names), self.pick(&signature.names));
                temp!(self, "select.i64 {}, {first}, {second}", self.test())
            }
            1 if signature.names.len() == 2 => {
                let offset = temp!(self, "and.i64 {}, 8", self.operand(Type::I64));
                let entry = temp!(self, "ptradd.i64 {}.table, {offset}", signature.names[0]);
                temp!(self, "load.i64 [{entry}]")
            }
            2 if signature.params.is_empty()
                && !matches!(signature.result, Some(Kind::Aggregate(_))) =>
            {
                return emit!(self, "call @call_back(i64 {})", self.pick(&signature.names));
            }
            _ => self.pick(&signature.names),
        };
        self.call_and_receive(&callee, &signature);
    }

    pub fn call_and_receive(&mut self, callee: &str, signature: &Signature) {
        let depth = self.rng.u32(..3).to_string();
        let result = self.call_with_depth(callee, signature, &depth);
        if let Some(kind) = &signature.result {
            self.optional(|this| this.receive(kind, &result));
        }
    }

    /// Gives what holds the result, which is empty if there is none.
    pub fn call_with_depth(&mut self, callee: &str, signature: &Signature, depth: &str) -> String {
        let mut args = vec![format!("i32 {depth}")];
        for kind in &signature.params {
            args.push(format!("{} {}", kind.name(), self.make(kind)));
        }
        if let Some(named) = signature.named {
            args.insert(named + 1, "...".to_owned());
        }
        self.produce(&format!("call {callee}({})", args.join(", ")), signature.result.as_ref())
    }

    /// Completes a `call` or a `va_arg` with the clause for its result.
    pub fn produce(&mut self, instruction: &str, result: Option<&Kind>) -> String {
        match result {
            Some(Kind::Aggregate(aggregate)) => {
                let slot = self.aggregate_slot(aggregate);
                emit!(self, "{instruction} -> {} into {slot}", aggregate.name);
                slot
            }
            Some(scalar) => temp!(self, "{instruction} -> {}", scalar.name()),
            None => {
                emit!(self, "{instruction}");
                String::new()
            }
        }
    }
}
