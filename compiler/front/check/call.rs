//! Calls, and the functions that a call may name without a declaration.

use super::convert::Destination;
use super::scope::Entity;
use super::{Checker, join};
use crate::front::library::{self, Expansion, LibraryFunction};
use crate::front::names::Name;
use crate::front::pool::List;
use crate::front::tree::{ExprId, ExprKind, Global, GlobalId, Linkage, Program};
use crate::front::types::{Integer, Qualifiers, Signature, Ty};
use crate::source::{Diagnostic, Span};

impl Checker<'_> {
    pub fn call(&mut self, callee: ExprId, args: &mut [ExprId], end: Span) -> ExprId {
        let span = join(self.span_of(callee), end);
        let pointer = self.value(callee);
        let types = self.types();
        let Some(signature) =
            types.pointee(self.type_of(pointer)).and_then(|ty| types.signature(ty))
        else {
            return self.mismatch(pointer, "a function");
        };
        if !types.is_void(signature.result) && !types.is_complete(signature.result) {
            let result = self.show(signature.result);
            return self.invalid(span, format!("the result has the incomplete type `{result}`"));
        }
        if signature.prototyped
            && !self.has_argument_count(
                args.len(),
                signature.params.len(),
                signature.variadic,
                span,
            )
        {
            return self.poison(span);
        }
        for (index, arg) in args.iter_mut().enumerate() {
            *arg = match self.types().params[signature.params].get(index) {
                Some(&param) => self.coerce(*arg, param, Destination::Argument(index)),
                None => self.unnamed_argument(*arg),
            };
            if let Some(member) = self.types().passed_member(self.type_of(*arg)) {
                let ty = self.types().members[member].ty.unqualified();
                *arg = self.add(ExprKind::Member(*arg, member), ty, self.span_of(*arg));
            }
        }
        if signature.variadic {
            self.question_format(callee, args);
        }
        self.question_byte_count(callee, args);
        if let Some(length) = self.literal_length(callee, args) {
            let length = self.integer(length as i64, Ty::SIZE, span);
            return self.convert(length, signature.result);
        }
        if let Some(value) = self
            .expansion_of(callee)
            .and_then(|expansion| self.expand_in_memory(expansion, args, signature.result, span))
        {
            return value;
        }
        let args = self.program.expr_lists.add(args.iter().copied());
        self.add(ExprKind::Call(pointer, args), signature.result, span)
    }

    pub(super) fn has_argument_count(
        &mut self,
        given: usize,
        wanted: usize,
        or_more: bool,
        span: Span,
    ) -> bool {
        let is_right = given == wanted || (or_more && given > wanted);
        if !is_right {
            let (least, plural) =
                (if or_more { "at least " } else { "" }, if wanted == 1 { "" } else { "s" });
            self.error(span, format!("expected {least}{wanted} argument{plural}, found {given}"));
        }
        is_right
    }

    fn unnamed_argument(&mut self, arg: ExprId) -> ExprId {
        let value = self.value(arg);
        if self.types().is_void(self.type_of(value)) {
            return self.mismatch(value, "a value");
        }
        self.convert(value, self.types().promoted_argument(self.type_of(value)))
    }

    fn expansion_of(&self, callee: ExprId) -> Option<Expansion> {
        let ExprKind::Global(function) = self.kind_of(callee) else { return None };
        self.program.globals[function].library()?.expansion
    }

    /// The result of `strlen` on a string literal, which gcc takes for a constant.
    fn literal_length(&self, callee: ExprId, args: &[ExprId]) -> Option<usize> {
        let (ExprKind::Global(function), &[arg]) = (self.kind_of(callee), args) else {
            return None;
        };
        let function = &self.program.globals[function];
        let result = self.types().signature(function.ty)?.result;
        if function.library()?.expansion != Some(Expansion::StringLength)
            || !self.types().is_integer(result)
        {
            return None;
        }
        self.program.literal_text(arg).map(<[u8]>::len)
    }

    /// Declares a function that is called without a declaration, where that is allowed.
    pub(super) fn declare_implicitly(&mut self, name: Name, span: Span) -> Option<GlobalId> {
        let text = self.text(name);
        let known = if self.is_sysy() {
            Some(library::sysy_function(text)?)
        } else if text.starts_with("__builtin_") {
            return self.prefixed_function(name, span);
        } else {
            let known = library::c_function(text).filter(|_| self.options.is_builtin(text));
            let message = format!("implicit declaration of function `{text}`");
            let warning = Diagnostic::warning("implicit-function-declaration", span, message);
            self.report_unknown(warning, name, false);
            known
        };
        let function = match self.program.linked(name) {
            Some(earlier) => earlier,
            None => {
                let unknown = Signature {
                    result: Ty::INT,
                    params: List::EMPTY,
                    variadic: false,
                    prototyped: false,
                    ms_abi: false,
                };
                let signature = known.map_or(unknown, |known| self.library_signature(known));
                let ty = self.program.types.function(signature);
                let global = Global::new(Some(name), ty, span, Linkage::External);
                self.add_linked(name, Global { implicit: true, library: known, ..global })
            }
        };
        // SysY's library is outside every scope, so a block may reuse a name that it has called.
        if !self.is_sysy() {
            self.scopes.bind(name, Entity::Global(function), span);
        }
        Some(function)
    }

    /// The library function behind a name such as `__builtin_memcpy`.
    fn prefixed_function(&mut self, name: Name, span: Span) -> Option<GlobalId> {
        if let Some(&function) = self.prefixed_functions.get(&name) {
            return Some(function);
        }
        let plain = self.text(name).strip_prefix("__builtin_")?.to_owned();
        let known = library::prefixed_function(&plain)?;
        let signature = self.library_signature(known);
        let ty = self.program.types.function(signature);
        let global =
            Global::new(Some(self.program.names.intern(&plain)), ty, span, Linkage::External);
        let function = self.program.globals.push(Global { library: Some(known), ..global });
        self.prefixed_functions.insert(name, function);
        Some(function)
    }

    /// Calls a function of the platform that a builtin stands for, whatever the program declares.
    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        args: &[ExprId],
        result: Ty,
        span: Span,
    ) -> ExprId {
        let name = self.program.names.intern(name);
        let function = self.prefixed_functions.get(&name).copied().unwrap_or_else(|| {
            let Program { types, exprs, globals, .. } = &mut self.program;
            let params = types.params.add(args.iter().map(|&arg| exprs[arg].ty.unqualified()));
            let signature =
                Signature { result, params, variadic: false, prototyped: true, ms_abi: false };
            globals.push(Global::new(
                Some(name),
                types.function(signature),
                span,
                Linkage::External,
            ))
        });
        self.prefixed_functions.insert(name, function);
        let callee = self.use_global(function, span);
        self.call(callee, &mut args.to_vec(), span)
    }

    fn library_signature(&mut self, function: LibraryFunction) -> Signature {
        let types = &mut self.program.types;
        let letters = function.signature.trim_end_matches('.').bytes();
        let all: Vec<_> = letters
            .map(|letter| match letter {
                b'i' => Ty::INT,
                b'l' => Ty::LONG,
                b'u' => Ty::ULONG,
                b'q' => Ty::of(Integer::LongLong),
                b'Q' => Ty::of(Integer::ULongLong),
                b'j' => Ty::INT64,
                b'z' => Ty::SIZE,
                b'f' => Ty::FLOAT,
                b'd' => function.real,
                b'c' => types.complex_of(function.real).unwrap_or(Ty::ERROR),
                b'p' => Ty::VOID_POINTER,
                b'P' => types.pointer_to(Ty::VOID.with(Qualifiers::CONST)),
                b's' => types.pointer_to(Ty::CHAR),
                b'S' => types.pointer_to(Ty::CHAR.with(Qualifiers::CONST)),
                b'I' => types.pointer_to(Ty::INT),
                b'F' => types.pointer_to(Ty::FLOAT),
                _ => Ty::VOID,
            })
            .collect();
        let (params, variadic) =
            (types.params.add(all[1..].iter().copied()), function.signature.ends_with('.'));
        Signature { result: all[0], params, variadic, prototyped: true, ms_abi: false }
    }
}
