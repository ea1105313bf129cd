//! An atomic access to an object of any type. One that fits a register is made on its bits, and
//! any other by libatomic, which takes the size and works through pointers.

use crate::front::check::Checker;
use crate::front::check::steps::Steps;
use crate::front::tree::{BinaryOp, ExprId, ExprKind, Relation};
use crate::front::types::{Integer, Qualifiers, Ty};
use crate::ir::{AtomicOp, Ordering};
use crate::source::Span;

const BOOL: Ty = Ty::of(Integer::Bool);

/// By the numbers of `__ATOMIC_RELAXED` and its kin. The second is `consume`.
pub const ORDERINGS: [Ordering; 6] = [
    Ordering::Relaxed,
    Ordering::Acquire,
    Ordering::Acquire,
    Ordering::Release,
    Ordering::AcquireRelease,
    Ordering::SequentiallyConsistent,
];

#[derive(Clone, Copy)]
pub struct Access {
    pub op: AtomicOp,
    /// A pointer that may be evaluated many times.
    pub object: ExprId,
    /// Unqualified.
    pub ty: Ty,
    pub ordering: Ordering,
    /// That of a compare-and-swap that stores nothing. It is no stronger than `ordering`.
    pub failure: Ordering,
    pub span: Span,
}

impl Checker<'_> {
    pub(in crate::front::check) fn temporary(&mut self, ty: Ty, span: Span) -> ExprId {
        let local = self.new_local(None, ty.unqualified(), span);
        self.add(ExprKind::Local(local), ty.unqualified(), span)
    }

    pub(super) fn store(&mut self, target: ExprId, value: ExprId) -> ExprId {
        self.add(ExprKind::Assign(target, value), self.type_of(target), self.span_of(value))
    }

    /// Evaluates `value` now, and gives an expression that can be repeated.
    pub(super) fn hold(&mut self, steps: &mut Steps, value: ExprId) -> ExprId {
        let is_variable =
            |place| matches!(self.kind_of(place), ExprKind::Local(_) | ExprKind::Global(_));
        if self.is_number(value)
            || matches!(self.kind_of(value), ExprKind::Address(place) if is_variable(place))
        {
            return value;
        }
        self.copy_of(steps, value)
    }

    pub(super) fn copy_of(&mut self, steps: &mut Steps, value: ExprId) -> ExprId {
        let copy = self.temporary(self.type_of(value), self.span_of(value));
        steps.push(self.store(copy, value));
        copy
    }

    /// The unsigned integer of `size` bytes, if the machine has atomic operations on it.
    pub(super) fn lock_free_type(&self, size: u64) -> Option<Ty> {
        let fits = size.is_power_of_two() && size <= self.options.machine.register_size().into();
        fits.then(|| Ty::of(Integer::with_size(size as u32, false)))
    }

    /// The same for an integer or a pointer, which converts to its bits and back.
    pub(super) fn bits_of_word(&self, ty: Ty) -> Option<Ty> {
        let types = self.types();
        let is_word = types.integer(ty).is_some() || types.pointee(ty).is_some();
        self.lock_free_type(types.size(ty).filter(|_| is_word)?)
    }

    /// `values` are of type `bits`.
    pub(super) fn primitive(&mut self, access: Access, bits: Ty, values: &[ExprId]) -> ExprId {
        let Access { op, object, ordering, span, .. } = access;
        let operands = self.program.expr_lists.add([object].iter().chain(values).copied());
        let ty = if op == AtomicOp::Store { Ty::VOID } else { bits };
        self.add(ExprKind::Atomic(op, ordering, operands), ty, span)
    }

    /// The bytes of the `ty` that `pointer` points to, as an lvalue of type `bits`.
    fn view(&mut self, pointer: ExprId, ty: Ty, bits: Ty) -> ExprId {
        let types = &mut self.program.types;
        let loose = types.aligned(bits, types.align(ty));
        let loose = types.aliasing_anything(loose);
        let loose_pointer = types.pointer_to(loose);
        let (pointer, span) = (self.convert(pointer, loose_pointer), self.span_of(pointer));
        self.add(ExprKind::Deref(pointer), loose, span)
    }

    /// A load, a store, a swap or a compare-and-swap of `value`. `expected` is a pointer.
    pub(super) fn access_by_value(
        &mut self,
        steps: &mut Steps,
        access: Access,
        value: Option<ExprId>,
        expected: Option<ExprId>,
    ) -> ExprId {
        let Access { op, ty, span, .. } = access;
        let has_result = matches!(op, AtomicOp::Load | AtomicOp::Swap);
        if let Some(bits) = self.bits_of_word(ty) {
            let value = value.map(|value| self.convert(value, bits));
            if let Some((expected, desired)) = expected.zip(value) {
                return self.compare_exchange(steps, access, bits, expected, desired);
            }
            let old = self.primitive(access, bits, value.as_slice());
            return if has_result { self.conversion(old, ty, span) } else { old };
        }
        let value = value.map(|value| self.copy_of(steps, value));
        let old = has_result.then(|| self.temporary(ty, span));
        let copies = value.into_iter().chain(old).map(|copy| self.address_of(copy, span));
        let pointers: Vec<_> = expected.into_iter().chain(copies).collect();
        let done = self.access_by_address(steps, access, &pointers);
        steps.extend(old.and(Some(done)));
        old.unwrap_or(done)
    }

    /// The same through `pointers`: to the expected value, the new one and the result, as far as
    /// the operation has them.
    pub(super) fn access_by_address(
        &mut self,
        steps: &mut Steps,
        access: Access,
        pointers: &[ExprId],
    ) -> ExprId {
        let Access { op, ty, span, .. } = access;
        let size = self.types().size(ty).unwrap_or(0);
        let Some(bits) = self.lock_free_type(size) else {
            return self.call_libatomic(access, size, pointers);
        };
        let mut views: Vec<_> = pointers.iter().map(|&it| self.view(it, ty, bits)).collect();
        match op {
            AtomicOp::CompareSwap => {
                self.compare_exchange(steps, access, bits, pointers[0], views[1])
            }
            AtomicOp::Store => self.primitive(access, bits, &views),
            _ => {
                let result = views.pop().expect("a pointer to the result");
                let old = self.primitive(access, bits, &views);
                let stored = self.store(result, old);
                self.conversion(stored, Ty::VOID, span)
            }
        }
    }

    /// Only a failure writes through `expected`, which another thread may own after a success.
    fn compare_exchange(
        &mut self,
        steps: &mut Steps,
        access: Access,
        bits: Ty,
        expected: ExprId,
        desired: ExprId,
    ) -> ExprId {
        let (span, expected) = (access.span, self.view(expected, access.ty, bits));
        let wanted = self.copy_of(steps, expected);
        let swap = self.primitive(access, bits, &[desired, wanted]);
        let found = self.copy_of(steps, swap);
        let succeeds = self.add(ExprKind::Compare(Relation::Equal, found, wanted), Ty::INT, span);
        let [no, yes] = [0, 1].map(|truth| self.integer(truth, BOOL, span));
        let update = self.store(expected, found);
        let failure = self.after(vec![update], no, span);
        self.add(ExprKind::Conditional(succeeds, yes, failure), BOOL, span)
    }

    /// An arithmetic or bitwise operation on an integer, or on the bytes of a pointer.
    pub(super) fn fetch(
        &mut self,
        steps: &mut Steps,
        access: Access,
        operand: ExprId,
        yields_old: bool,
    ) -> ExprId {
        let Access { op, ty, span, .. } = access;
        let Some(bits) = self.bits_of_word(ty) else {
            // Without a sign, the arithmetic wraps.
            let bits = Ty::of(Integer::with_size(2 * self.options.machine.register_size(), false));
            let operand = self.hold(steps, operand);
            let changes = self.changes(op, operand, bits);
            let [old, new] = self.retry(steps, access, &changes);
            return if yields_old { old } else { new };
        };
        let operand = self.convert(operand, bits);
        let operand = if yields_old { operand } else { self.hold(steps, operand) };
        let mut result = self.primitive(access, bits, &[operand]);
        if !yields_old {
            let wide = self.types().common(bits, Ty::UINT);
            for (op, by) in self.changes(op, operand, wide) {
                let old = self.convert(result, wide);
                result = self.add(ExprKind::Binary(op, old, by), wide, span);
            }
        }
        self.conversion(result, ty, span)
    }

    /// The operators that make the new value of the old, with right operands of type `ty`.
    fn changes(&mut self, op: AtomicOp, operand: ExprId, ty: Ty) -> Vec<(BinaryOp, ExprId)> {
        let first = match op {
            AtomicOp::Add => BinaryOp::Add,
            AtomicOp::Sub => BinaryOp::Subtract,
            AtomicOp::Or => BinaryOp::Or,
            AtomicOp::Xor => BinaryOp::Xor,
            _ => BinaryOp::And,
        };
        let mut changes = vec![(first, self.convert(operand, ty))];
        if op == AtomicOp::Nand {
            let ones = self.integer(-1, Ty::INT, self.span_of(operand));
            changes.push((BinaryOp::Xor, self.convert(ones, ty)));
        }
        changes
    }

    fn call_libatomic(&mut self, access: Access, size: u64, pointers: &[ExprId]) -> ExprId {
        let Access { op, object, ordering, failure, span, .. } = access;
        let (name, result, orderings) = match op {
            AtomicOp::Load => ("__atomic_load", Ty::VOID, &[ordering][..]),
            AtomicOp::Store => ("__atomic_store", Ty::VOID, &[ordering][..]),
            AtomicOp::Swap => ("__atomic_exchange", Ty::VOID, &[ordering][..]),
            _ => ("__atomic_compare_exchange", BOOL, &[ordering, failure][..]),
        };
        let mut args = vec![self.integer(size as i64, Ty::SIZE, span)];
        let any = self.any_pointer();
        args.extend([object].iter().chain(pointers).map(|&pointer| self.convert(pointer, any)));
        for ordering in orderings {
            let number = ORDERINGS.iter().rposition(|it| it == ordering).expect("all are listed");
            args.push(self.integer(number as i64, Ty::INT, span));
        }
        self.call_runtime(name, &args, result, span)
    }

    pub(super) fn any_pointer(&mut self) -> Ty {
        self.program.types.pointer_to(Ty::VOID.with(Qualifiers::CONST | Qualifiers::VOLATILE))
    }
}
