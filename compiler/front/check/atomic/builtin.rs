//! The `__atomic_` builtins, and the older `__sync_` ones, whose orderings are fixed.

use super::access::{Access, ORDERINGS};
use crate::front::check::Checker;
use crate::front::check::convert::Destination;
use crate::front::check::steps::Steps;
use crate::front::tree::{ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Ty};
use crate::ir::{AtomicOp, Ordering};
use crate::source::Span;

const BOOL: Ty = Ty::of(Integer::Bool);
const STRONGEST: Ordering = Ordering::SequentiallyConsistent;

#[derive(Clone, Copy)]
pub struct AtomicBuiltin {
    form: Form,
    /// The size in bytes that ends its name. Otherwise the first argument gives the type.
    size: Option<u8>,
    /// That of a `__sync_` builtin.
    ordering: Option<Ordering>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    ByValue(AtomicOp),
    ByAddress(AtomicOp),
    Fetch {
        op: AtomicOp,
        yields_old: bool,
    },
    /// It takes the expected value itself.
    CompareAndSwap {
        yields_old: bool,
    },
    TestAndSet,
    /// Stores zero.
    Clear,
    ThreadFence,
    SignalFence,
    IsLockFree {
        always: bool,
    },
}

impl AtomicBuiltin {
    pub fn named(name: &str) -> Option<Self> {
        let (stem, size) = match name.rsplit_once('_')? {
            (stem, size @ ("1" | "2" | "4" | "8" | "16")) => (stem, size.parse().ok()),
            _ => (name, None),
        };
        if let Some(stem) = stem.strip_prefix("__sync_") {
            let (form, ordering) = match stem {
                "bool_compare_and_swap" => (Form::CompareAndSwap { yields_old: false }, STRONGEST),
                "val_compare_and_swap" => (Form::CompareAndSwap { yields_old: true }, STRONGEST),
                "lock_test_and_set" => (Form::ByValue(AtomicOp::Swap), Ordering::Acquire),
                "lock_release" => (Form::Clear, Ordering::Release),
                "synchronize" if size.is_none() => (Form::ThreadFence, STRONGEST),
                _ => (Form::fetch(stem, "fetch_and_", "_and_fetch")?, STRONGEST),
            };
            return Some(AtomicBuiltin { form, size, ordering: Some(ordering) });
        }
        let stem = stem.strip_prefix("__atomic_")?;
        let form = match (stem, size) {
            ("test_and_set", None) => Form::TestAndSet,
            ("clear", None) => {
                return Some(AtomicBuiltin { form: Form::Clear, size: Some(1), ordering: None });
            }
            ("thread_fence", None) => Form::ThreadFence,
            ("signal_fence", None) => Form::SignalFence,
            ("always_lock_free", None) => Form::IsLockFree { always: true },
            ("is_lock_free", None) => Form::IsLockFree { always: false },
            (_, None) if let Some(op) = transfer(stem) => Form::ByAddress(op),
            (_, None) if let Some(stem) = stem.strip_suffix("_n") => Form::ByValue(transfer(stem)?),
            _ if let Some(op) = transfer(stem) => Form::ByValue(op),
            _ => Form::fetch(stem, "fetch_", "_fetch")?,
        };
        let size = size.or((form == Form::TestAndSet).then_some(1));
        Some(AtomicBuiltin { form, size, ordering: None })
    }

    /// A `__sync_` builtin may end in a list of variables, which means nothing.
    pub fn arity(self) -> (usize, bool) {
        (self.form.operands() + self.orderings(), self.ordering.is_some())
    }

    /// How many arguments give an ordering.
    fn orderings(self) -> usize {
        match self.form {
            _ if self.ordering.is_some() => 0,
            Form::IsLockFree { .. } => 0,
            form => 1 + usize::from(form.op() == Some(AtomicOp::CompareSwap)),
        }
    }
}

fn transfer(name: &str) -> Option<AtomicOp> {
    Some(match name {
        "load" => AtomicOp::Load,
        "store" => AtomicOp::Store,
        "exchange" => AtomicOp::Swap,
        "compare_exchange" => AtomicOp::CompareSwap,
        _ => return None,
    })
}

impl Form {
    fn fetch(name: &str, prefix: &str, suffix: &str) -> Option<Form> {
        let op = match name.strip_prefix(prefix).or(name.strip_suffix(suffix))? {
            "add" => AtomicOp::Add,
            "sub" => AtomicOp::Sub,
            "and" => AtomicOp::And,
            "or" => AtomicOp::Or,
            "xor" => AtomicOp::Xor,
            "nand" => AtomicOp::Nand,
            _ => return None,
        };
        Some(Form::Fetch { op, yields_old: name.starts_with(prefix) })
    }

    fn op(self) -> Option<AtomicOp> {
        match self {
            Form::ByValue(op) | Form::ByAddress(op) | Form::Fetch { op, .. } => Some(op),
            Form::CompareAndSwap { .. } => Some(AtomicOp::CompareSwap),
            Form::TestAndSet => Some(AtomicOp::Swap),
            Form::Clear => Some(AtomicOp::Store),
            Form::ThreadFence | Form::SignalFence | Form::IsLockFree { .. } => None,
        }
    }

    /// How many arguments come before the orderings.
    fn operands(self) -> usize {
        match self {
            Form::ThreadFence | Form::SignalFence => 0,
            Form::ByValue(AtomicOp::Load) | Form::TestAndSet | Form::Clear => 1,
            Form::ByAddress(AtomicOp::Swap) | Form::CompareAndSwap { .. } => 3,
            Form::ByValue(AtomicOp::CompareSwap) | Form::ByAddress(AtomicOp::CompareSwap) => 4,
            _ => 2,
        }
    }
}

impl Checker<'_> {
    pub(in crate::front::check) fn atomic_builtin(
        &mut self,
        builtin: AtomicBuiltin,
        args: &[ExprId],
        span: Span,
    ) -> ExprId {
        let (form, mut steps) = (builtin.form, Steps::new());
        let (operands, rest) = args.split_at(form.operands());
        let (ordering, failure) = match (builtin.ordering, rest) {
            (Some(fixed), _) => (fixed, fixed),
            (None, &[only]) => (self.ordering(&mut steps, only, form.op()), Ordering::Relaxed),
            (None, &[success, failure]) => {
                let success = self.ordering(&mut steps, success, None);
                let failure = self.ordering(&mut steps, failure, Some(AtomicOp::Load));
                (covering(success, failure), failure)
            }
            (None, _) => (STRONGEST, STRONGEST),
        };
        let result = match (form, form.op()) {
            (Form::IsLockFree { always }, _) => self.is_lock_free(always, args[0], args[1], span),
            (Form::ThreadFence, _) if ordering != Ordering::Relaxed => {
                self.add(ExprKind::Fence(ordering), Ty::VOID, span)
            }
            (_, None) => self.compiler_barrier(span),
            (_, Some(op)) => {
                let pointer = self.value(args[0]);
                let Some(ty) = self.accessed_type(builtin, pointer) else {
                    return self.poison(span);
                };
                let object = self.hold(&mut steps, pointer);
                let access = Access { op, object, ty, ordering, failure, span };
                let held = (1..operands.len()).map(|at| {
                    let operand = self.atomic_operand(form, ty, at, operands[at]);
                    self.hold(&mut steps, operand)
                });
                let held: Vec<_> = held.collect();
                if held.iter().any(|&operand| self.type_of(operand).is_error()) {
                    return self.poison(span);
                }
                self.builtin_access(&mut steps, form, access, &held)
            }
        };
        self.after(steps, result, span)
    }

    /// One that is not constant, or that does not suit `op`, is the strongest.
    fn ordering(&mut self, steps: &mut Steps, arg: ExprId, op: Option<AtomicOp>) -> Ordering {
        let mut arg = self.value(arg);
        if !self.types().is_integer(self.type_of(arg)) {
            arg = self.mismatch(arg, "a memory order");
        }
        let Some(number) = self.try_integer_constant(arg) else {
            steps.push(arg);
            return STRONGEST;
        };
        let suits = |ordering: &Ordering| match op {
            Some(AtomicOp::Load) => !ordering.releases(),
            Some(AtomicOp::Store) => !ordering.acquires(),
            _ => true,
        };
        // The upper bits are hints for lock elision.
        match ORDERINGS.get(usize::from(number as u16)) {
            Some(ordering) if *ordering == STRONGEST || suits(ordering) => *ordering,
            _ => {
                let message = "the operation cannot have this memory order, and gets the strongest";
                self.warn("invalid-memory-model", self.span_of(arg), message);
                STRONGEST
            }
        }
    }

    /// `None` after an error.
    fn accessed_type(&mut self, builtin: AtomicBuiltin, pointer: ExprId) -> Option<Ty> {
        let types = self.types();
        let pointee = types.pointee(self.type_of(pointer));
        let ty = match builtin.size {
            Some(size) => pointee.and(Some(Ty::of(Integer::with_size(size.into(), false)))),
            None => pointee.filter(|&ty| types.size(ty).is_some_and(|size| size > 0)),
        };
        let is_word = |ty| types.is_integer(ty) || types.pointee(ty).is_some();
        let wanted = match (builtin.form, ty) {
            (_, None) => "a pointer to an object",
            (Form::ByAddress(_), _) => "",
            (Form::ByValue(_), Some(ty))
                if is_word(ty) || (ty.is_atomic() && types.element(ty).is_none()) =>
            {
                ""
            }
            (Form::Fetch { .. }, Some(ty)) if types.integer(ty) == Some(Integer::Bool) => {
                "a pointer to a number other than `_Bool`"
            }
            (_, Some(ty)) if is_word(ty) => "",
            _ => "a pointer to an integer or to a pointer",
        };
        if !wanted.is_empty() {
            self.mismatch(pointer, wanted);
            return None;
        }
        if pointee?.is_const() && builtin.form.op() != Some(AtomicOp::Load) {
            let message = "the atomic operation writes through a pointer to `const`";
            self.warn("discarded-qualifiers", self.span_of(pointer), message);
        }
        ty.map(Ty::unqualified)
    }

    /// Converts the argument at index `at`, for an object of type `ty`.
    fn atomic_operand(&mut self, form: Form, ty: Ty, at: usize, arg: ExprId) -> ExprId {
        let (value, span) = (self.value(arg), self.span_of(arg));
        let types = self.types();
        match (form, at) {
            // Whether it may fail spuriously, which it never does.
            (_, 3) => self.condition(value),
            (Form::ByAddress(_), _) | (Form::ByValue(AtomicOp::CompareSwap), 1) => {
                match types.pointee(self.type_of(value)) {
                    Some(own) if types.is_void(own) || types.size(own) == types.size(ty) => value,
                    _ => self.mismatch(value, &format!("a pointer to `{}`", self.show(ty))),
                }
            }
            _ if types.is_scalar(ty) => self.cast(value, ty, span),
            _ => self.coerce(value, ty, Destination::Argument(at)),
        }
    }

    fn builtin_access(
        &mut self,
        steps: &mut Steps,
        form: Form,
        access: Access,
        operands: &[ExprId],
    ) -> ExprId {
        let Access { ty, span, .. } = access;
        match (form, self.bits_of_word(ty)) {
            (Form::ByAddress(_), _) => {
                self.access_by_address(steps, access, &operands[..operands.len().min(2)])
            }
            (Form::ByValue(AtomicOp::CompareSwap), _) => {
                self.access_by_value(steps, access, Some(operands[1]), Some(operands[0]))
            }
            (Form::ByValue(_), _) => {
                self.access_by_value(steps, access, operands.first().copied(), None)
            }
            (_, None) if self.types().integer(ty).is_none() => {
                let what = format!("this atomic operation on `{}`", self.show(ty));
                self.unsupported_expr(&what, ty, span)
            }
            (Form::Fetch { yields_old, .. }, _) => {
                self.fetch(steps, access, operands[0], yields_old)
            }
            (Form::CompareAndSwap { yields_old }, None) => {
                let old = self.copy_of(steps, operands[0]);
                let expected = self.address_of(old, span);
                let same = self.access_by_value(steps, access, Some(operands[1]), Some(expected));
                steps.extend(yields_old.then_some(same));
                if yields_old { old } else { same }
            }
            (Form::CompareAndSwap { yields_old }, Some(bits)) => {
                let [expected, desired] = [0, 1].map(|at| self.convert(operands[at], bits));
                let old = self.primitive(access, bits, &[desired, expected]);
                if yields_old {
                    return self.conversion(old, ty, span);
                }
                let same =
                    self.add(ExprKind::Compare(Relation::Equal, old, expected), Ty::INT, span);
                self.conversion(same, BOOL, span)
            }
            _ => {
                let sets = form == Form::TestAndSet;
                let flag = self.integer(sets.into(), ty, span);
                let old = self.access_by_value(steps, access, Some(flag), None);
                if sets { self.conversion(old, BOOL, span) } else { old }
            }
        }
    }

    fn is_lock_free(&mut self, always: bool, size: ExprId, pointer: ExprId, span: Span) -> ExprId {
        let any = self.any_pointer();
        let size = self.coerce(size, Ty::SIZE, Destination::Argument(0));
        let pointer = self.coerce(pointer, any, Destination::Argument(1));
        let known = match always {
            true => self.integer_constant(size, "the size"),
            false => self.try_integer_constant(size),
        };
        let is_free = known.map(|size| size as u64).is_some_and(|size| {
            self.options.machine.features.atomics
                && self.lock_free_type(size).is_some()
                && self.is_aligned(pointer, size)
        });
        if is_free || always {
            return self.integer(is_free.into(), BOOL, span);
        }
        self.call_runtime("__atomic_is_lock_free", &[size, pointer], BOOL, span)
    }

    /// By the type that it had before it became a pointer to `void`, or by its constant value.
    fn is_aligned(&self, pointer: ExprId, align: u64) -> bool {
        let types = self.types();
        match (self.kind_of(pointer), types.pointee(self.type_of(pointer))) {
            (ExprKind::Integer(address), _) => (address as u64).is_multiple_of(align),
            (ExprKind::Convert(inner), Some(pointee)) if types.is_void(pointee) => {
                self.is_aligned(inner, align)
            }
            (_, pointee) => pointee.is_some_and(|ty| u64::from(types.align(ty)) >= align),
        }
    }
}

/// The one ordering that serves both outcomes of a compare-and-swap.
fn covering(success: Ordering, failure: Ordering) -> Ordering {
    match (success, failure) {
        (_, STRONGEST) | (Ordering::Relaxed, _) => failure,
        (Ordering::Release, Ordering::Acquire) => Ordering::AcquireRelease,
        _ => success,
    }
}
