//! The frame around the statements: parameters, the pool of variables, and the result.

use super::call::{Kind, Signature};
use super::control::Counter;
use super::memory::Object;
use super::{Generator, TYPES, emit, name, position, temp};
use crate::ir::Type;

/// The function that is being written.
#[derive(Default)]
pub struct Scope {
    pub declarations: Vec<String>,
    pub body: Vec<String>,
    pub names: u32,
    /// How many variables there are of each type.
    pub pool: [usize; TYPES.len()],
    /// How many pointer variables there are.
    pub pointers: usize,
    pub repeated: [Vec<String>; TYPES.len()],
    pub objects: Vec<Object>,
    pub counters: Vec<Counter>,
    /// The labels that a statement may leave for.
    pub exits: Vec<String>,
    pub nesting: u32,
    /// How often the current statement may run in one call.
    pub repeats: u32,
    /// How many statements a call may run.
    pub cost: u32,
    /// It changes nothing outside itself.
    pub is_pure: bool,
}

impl Generator<'_> {
    pub fn define_functions(&mut self) {
        for group in 0..self.rng.u32(1..6) {
            let mut signature = self.signature();
            let count = if self.chance(30) { 2 } else { 1 };
            signature.names = (0..count).map(|index| format!("@f{group}_{index}")).collect();
            self.optional(|this| {
                for name in signature.names.clone() {
                    this.define_function(&name, &signature);
                    signature.cost = signature.cost.max(this.scope.cost);
                }
                if let [first, second] = &signature.names[..] {
                    let constant = this.maybe(50, " constant");
                    let table = format!("data {first}.table internal{constant}");
                    this.text += &format!("{table} {{ {first}, {second} }}\n");
                }
                this.functions.push(signature);
            });
        }
        self.define_main();
    }

    fn begin(&mut self, is_pure: bool) {
        self.scope = Scope { repeats: 1, cost: 1, is_pure, ..Scope::default() };
        emit!(self, "%hash = copy.i64 0");
        for ty in TYPES {
            let has_many = !ty.is_float() || self.style.floats > 0;
            let count = if has_many { self.rng.usize(1..=self.style.pool) } else { 1 };
            self.scope.pool[position(ty)] = count;
            for index in 0..count {
                emit!(self, "%{0}_{index} = copy.{0} {1}", name(ty), self.literal(ty));
            }
        }
        self.define_slots();
    }

    /// Gives the pool values that are not constants.
    fn stir(&mut self) {
        for (ty, variable) in self.pool() {
            self.optional(|this| {
                if this.chance(60) {
                    emit!(this, "{variable} = copy.{} {}", name(ty), this.load(ty));
                }
            });
        }
        let (test, pointer) = (self.test(), self.pointer());
        emit!(self, "%nullable = select.i64 {test}, {pointer}, 0");
    }

    fn pool(&self) -> Vec<(Type, String)> {
        let variables = |ty: Type| {
            (0..self.scope.pool[position(ty)])
                .map(move |index| (ty, format!("%{}_{index}", name(ty))))
        };
        TYPES.into_iter().flat_map(variables).collect()
    }

    fn hash_state(&mut self) {
        let share = self.pick(&[30, 70, 100]);
        for (ty, variable) in self.pool() {
            if self.chance(share) {
                self.optional(|this| this.hash(ty, &variable));
            }
        }
        for object in self.scope.objects.clone() {
            if self.chance(50) {
                self.optional(|this| this.hash_object(&object));
            }
        }
    }

    fn end(&mut self, header: &str) {
        self.text += &format!("\nfunction {header} {{\n");
        for line in self.scope.declarations.iter().chain(&self.scope.body) {
            self.text.extend([if line.ends_with(':') { "" } else { "    " }, line, "\n"]);
        }
        self.text += "}\n";
    }

    fn define_function(&mut self, name: &str, signature: &Signature) {
        self.begin(signature.is_pure);
        let params = self.receive_params(signature);
        self.stir();
        if self.chance(30) {
            self.scope.exits.push("finish".to_owned());
        }
        let most = self.pick(&[1, 3, 6, 12]);
        self.statements(most);
        self.continue_at("finish");
        self.hash_state();
        if self.chance(25) {
            self.optional(|this| this.recurse(signature));
        }
        if !signature.is_pure && (signature.result.is_none() || self.chance(30)) {
            emit!(self, "store.i64 [{}, 16], %hash", self.pointer());
        }
        let result = signature.result.as_ref().map(|kind| self.result(kind));
        emit!(self, "return {}", result.unwrap_or_default());
        let arrow = signature.result.as_ref().map(|kind| format!(" -> {}", kind.name()));
        let linkage = self.maybe(70, " internal");
        let inlining = self.pick(&["", "", "", " no_inline", " no_inline", " inline"]);
        self.end(&format!("{name}({params}){}{linkage}{inlining}", arrow.unwrap_or_default()));
    }

    /// Gives the list for the header.
    fn receive_params(&mut self, signature: &Signature) -> String {
        let (named, variadic) =
            signature.params.split_at(signature.named.unwrap_or(signature.params.len()));
        let mut params = vec!["%depth: i32".to_owned()];
        for kind in named {
            let param =
                self.fresh(if matches!(kind, Kind::Aggregate(_)) { "$arg" } else { "%arg" });
            params.push(format!("{param}: {}", kind.name()));
            self.receive(kind, &param);
        }
        if signature.named.is_some() {
            params.push("...".to_owned());
            self.scope.declarations.push("slot $list size 24".to_owned());
            emit!(self, "va_start $list");
        }
        for kind in variadic {
            let value = self.produce("va_arg $list", Some(kind));
            self.receive(kind, &value);
        }
        params.join(", ")
    }

    /// Calls a function of the same group, perhaps as the last thing that it does.
    fn recurse(&mut self, signature: &Signature) {
        self.scope.cost *= 3;
        self.only_if("sgt.i32 %depth, 0", |this| {
            let (callee, depth) = (this.pick(&signature.names), temp!(this, "sub.i32 %depth, 1"));
            let mut result = this.call_with_depth(&callee, signature, &depth);
            match &signature.result {
                Some(kind) if this.chance(30) => return this.receive(kind, &result),
                Some(Kind::Scalar(Type::I64)) if this.chance(50) => {
                    result = temp!(this, "{}.i64 {result}, %hash", this.pick(&["add", "mul"]));
                }
                _ => {}
            }
            this.leave_with(&format!("return {result}"));
        });
    }

    fn result(&mut self, kind: &Kind) -> String {
        let high = temp!(self, "ushr.i64 %hash, 32");
        let mixed = temp!(self, "xor.i64 %hash, {high}");
        emit!(self, "%i32_0 = trunc.i64 {mixed} -> i32");
        match *kind {
            Kind::Scalar(Type::I32) => "%i32_0".to_owned(),
            Kind::Scalar(Type::I64) => "%hash".to_owned(),
            Kind::Scalar(ty) => temp!(self, "stof.i32 %i32_0 -> {}", name(ty)),
            _ => self.make(kind),
        }
    }

    fn define_main(&mut self) {
        self.begin(false);
        self.stir();
        for signature in self.functions.clone() {
            for name in &signature.names {
                self.optional(|this| {
                    this.call_and_receive(name, &signature);
                    emit!(this, "call @report(i64 %hash)");
                });
            }
            self.statements(3);
        }
        self.statements(6);
        self.hash_state();
        for object in self.globals.clone() {
            self.optional(|this| this.hash_object(&object));
        }
        emit!(self, "call @report(i64 %hash)");
        emit!(self, "return 0");
        self.end("@main() -> i32");
    }
}
