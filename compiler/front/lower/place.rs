//! Where lvalues and aggregates are. Constant offsets are carried along, and never computed.

use super::abi::value_type;
use super::alias::Path;
use super::assign::Usage;
use super::data::variable_alignment;
use super::function::FunctionLowering;
use crate::front::limits;
use crate::front::names::Name;
use crate::front::tree::{BinaryOp, Expr, ExprId, ExprKind, GlobalId};
use crate::front::types::{BitField, Length, LocalId, Ty, TypeKind};
use crate::ir::{self, AliasTag, Op, Operand, Slot, SlotId, Type, UnaryOp, Var, VarInfo, align_at};
use crate::source::Span;
use smallvec::SmallVec;

#[derive(Clone, Copy)]
pub enum LocalStorage {
    Var(Var),
    Slot(SlotId),
    /// The variable holds the address of a variable-length array.
    Dynamic(Var),
    /// A register that is never allocated.
    Register(Name),
}

#[derive(Clone, Copy)]
pub struct Address {
    pub base: Operand,
    pub offset: i32,
}

impl From<Operand> for Address {
    fn from(base: Operand) -> Self {
        Address { base, offset: 0 }
    }
}

#[derive(Clone, Copy)]
pub struct Memory {
    pub address: Address,
    pub align: u32,
    pub path: Path,
    pub bit_field: Option<BitField>,
}

impl Memory {
    const NOWHERE: Memory = Memory::untyped(Operand::Const(0), 1);

    /// Memory about whose accesses nothing is promised.
    pub const fn untyped(base: Operand, align: u32) -> Self {
        Memory {
            address: Address { base, offset: 0 },
            align,
            path: Path::Inside(AliasTag::ANY),
            bit_field: None,
        }
    }

    /// The same memory, to be accessed as any type.
    pub fn as_bytes(self) -> Self {
        Memory { path: Path::Inside(AliasTag::ANY), ..self }
    }
}

#[derive(Clone, Copy)]
pub enum Place {
    Var(Var),
    Memory(Memory),
    Register(Name),
}

impl FunctionLowering<'_, '_> {
    #[inline]
    pub fn address_type(&self) -> Type {
        self.code.function.address_type
    }

    #[inline]
    pub fn home(&mut self, id: LocalId) -> LocalStorage {
        self.unit.homes[id].unwrap_or_else(|| {
            let home = self.new_home(id);
            *self.unit.homes[id].insert(home)
        })
    }

    fn new_home(&mut self, id: LocalId) -> LocalStorage {
        let (types, declared) = (&self.program.types, &self.program.locals[id]);
        let fixed = self.unit.module.machine.abi.fixed_registers;
        if let Some(name) =
            declared.register.filter(|&it| fixed.contains(&self.program.names.text(it)))
        {
            return LocalStorage::Register(name);
        }
        self.note_exposure(declared);
        let function = &mut self.code.function;
        let local = declared.name.map(|name| {
            function
                .locals
                .push(ir::Local { name: self.program.names.text(name).into(), span: declared.span })
        });
        let needs_memory = declared.address_taken
            || declared.ty.is_volatile()
            || declared.ty.is_atomic()
            || self.uses_slots;
        match (types.scalar(declared.ty), types.size(declared.ty)) {
            (Some(scalar), _) if !needs_memory => {
                LocalStorage::Var(function.vars.push(VarInfo { ty: value_type(scalar), local }))
            }
            (_, Some(size)) => {
                let align = variable_alignment(types, declared.ty, declared.align);
                LocalStorage::Slot(self.new_slot(Slot { size, align, local }, declared.span))
            }
            (_, None) => LocalStorage::Dynamic(
                function.vars.push(VarInfo { ty: function.address_type, local }),
            ),
        }
    }

    pub fn new_slot(&mut self, slot: Slot, span: Span) -> SlotId {
        self.frame_size = self.frame_size.saturating_add(slot.size + u64::from(slot.align) - 1);
        if self.frame_size > limits::FRAME_SIZE {
            let message = format!(
                "the function's local variables take more than {} bytes",
                limits::FRAME_SIZE
            );
            self.unit.error(span, message);
        }
        self.code.function.slots.push(slot)
    }

    pub fn temporary(&mut self, ty: Ty, span: Span) -> Memory {
        let size = self.program.types.size(ty).unwrap_or(0);
        let align = self.program.types.align(ty).max(self.abi_align(ty));
        let slot = self.new_slot(Slot { size, align, local: None }, span);
        Memory {
            path: Path::Declared { member: 0 },
            ..Memory::untyped(Operand::Slot(slot, 0), align)
        }
    }

    #[inline]
    pub fn local_place(&mut self, id: LocalId) -> Place {
        let (base, align) = match self.home(id) {
            LocalStorage::Var(var) => return Place::Var(var),
            LocalStorage::Register(name) => return Place::Register(name),
            LocalStorage::Slot(slot) => {
                (Operand::Slot(slot, 0), self.code.function.slots[slot].align)
            }
            LocalStorage::Dynamic(var) => {
                (var.into(), self.program.types.align(self.program.locals[id].ty))
            }
        };
        Place::Memory(Memory { path: Path::Declared { member: 0 }, ..Memory::untyped(base, align) })
    }

    /// The place of an lvalue, or of the value of an aggregate.
    #[inline]
    pub fn place(&mut self, id: ExprId) -> Place {
        match self.program.exprs[id].kind {
            ExprKind::Local(local) => self.local_place(local),
            ExprKind::CompoundLiteral(local, initializer) => {
                let span = self.program.exprs[id].span;
                self.nested(span, (), |this| this.initialize_local(local, initializer, span));
                self.local_place(local)
            }
            _ => Place::Memory(self.memory(id)),
        }
    }

    /// The same, for what is known to be in memory.
    pub fn memory(&mut self, id: ExprId) -> Memory {
        let expr = &self.program.exprs[id];
        self.nested(expr.span, Memory::NOWHERE, |this| this.locate(id, expr))
    }

    fn locate(&mut self, id: ExprId, expr: &Expr) -> Memory {
        let (types, &Expr { ty, span, .. }) = (&self.program.types, expr);
        let declared = |address| Memory {
            path: Path::Declared { member: 0 },
            ..Memory::untyped(address, types.align(ty))
        };
        match expr.kind {
            ExprKind::Local(_) | ExprKind::CompoundLiteral(..) => match self.place(id) {
                Place::Memory(memory) => memory,
                Place::Var(_) | Place::Register(_) => {
                    unreachable!("what needs an address has a slot")
                }
            },
            ExprKind::Global(global) => declared(self.global_address(global, span)),
            ExprKind::String(bytes) => declared(Operand::Global(self.unit.string(bytes), 0)),
            ExprKind::Deref(pointer) => {
                let pointee = self.pointee(pointer);
                Memory {
                    path: self.unit.element_path(pointee.path, ty),
                    align: pointee.align.min(types.align(ty)),
                    ..pointee
                }
            }
            ExprKind::Member(record, member) => {
                let (outer, member) = (self.memory(record), &types.members[member]);
                let path = self.unit.member_path(outer.path, self.program.exprs[record].ty, member);
                Memory {
                    path,
                    bit_field: member.bit_field,
                    ..self.part(outer, member.offset, span)
                }
            }
            ExprKind::Wide(value) => self.unit.wide_constant(self.program.wides[value], ty),
            ExprKind::Convert(inner) if !types.is_number_in_memory(ty) => self.memory(inner),
            ExprKind::Convert(inner) if !self.is_wide_operation(expr) => self.read_number(inner),
            ExprKind::Comma(first, last) => {
                self.effect(first);
                self.memory(last)
            }
            ExprKind::Assign(target, source) if types.is_number_in_memory(ty) => {
                self.assign_number(target, source, Usage::Value, span)
            }
            ExprKind::Assign(target, source) => self.assign_aggregate(target, source, span),
            ExprKind::Statements(statements, Some(result)) => {
                let (temporary, marks) = (self.temporary(ty, span), self.open_block(statements));
                self.evaluate_into(result, temporary);
                self.close_block(marks, span);
                temporary
            }
            _ => {
                let temporary = self.temporary(ty, span);
                self.evaluate_into(id, temporary);
                temporary
            }
        }
    }

    fn global_address(&mut self, id: GlobalId, span: Span) -> Operand {
        let symbol = self.unit.symbol(id);
        let (value, ty) = (Operand::Global(symbol, 0), self.address_type());
        match self.unit.module.symbols[symbol].traits.thread_local {
            Some(_) => self.code.value(Op::Unary { op: UnaryOp::ThreadAddress, ty, value }, span),
            None => value,
        }
    }

    /// The memory `offset` bytes into `whole`.
    pub fn part(&mut self, whole: Memory, offset: u64, span: Span) -> Memory {
        let address = self.displace(whole.address, offset as i64, span);
        Memory { address, align: align_at(whole.align, offset), ..whole }
    }

    /// What a pointer expression points to. Inside an array that it names, the array's path and
    /// alignment hold. Elsewhere only the pointer's type limits the alignment.
    pub fn pointee(&mut self, pointer: ExprId) -> Memory {
        let exprs = &self.program.exprs;
        let (mut steps, mut start) = (SmallVec::<[ExprId; 4]>::new(), pointer);
        while let ExprKind::Binary(_, inner, _) = exprs[start].kind {
            steps.push(start);
            start = inner;
        }
        let mut memory = match exprs[start].kind {
            ExprKind::Address(place) => self.memory(place),
            _ => Memory {
                path: Path::Indirect,
                ..Memory::untyped(self.value(start), limits::ALIGNMENT)
            },
        };
        for step in steps.into_iter().rev() {
            let Expr { kind: ExprKind::Binary(op, _, index), ty, span } = exprs[step] else {
                continue;
            };
            let index = self.value(index);
            memory.address = self.step_address(memory.address, op, ty, index, span);
            let element = self.program.types.pointee(ty).unwrap_or(Ty::CHAR);
            memory.align = memory.align.min(self.program.types.align(element));
        }
        memory
    }

    /// Moves a pointer of type `pointer` by `index` elements.
    pub fn step_address(
        &mut self,
        address: Address,
        op: BinaryOp,
        pointer: Ty,
        index: Operand,
        span: Span,
    ) -> Address {
        let stride = self.size_of(self.program.types.pointee(pointer).unwrap_or(Ty::CHAR), span);
        let mut bytes = self.scale(index, stride, span);
        if op == BinaryOp::Subtract {
            bytes = match bytes {
                Operand::Const(bytes) => {
                    Operand::Const(self.address_type().normalize(bytes.wrapping_neg()))
                }
                _ => self.signed(
                    ir::BinaryOp::Sub,
                    self.address_type(),
                    Operand::Const(0),
                    bytes,
                    span,
                ),
            };
        }
        match bytes {
            Operand::Const(bytes) => self.displace(address, bytes, span),
            _ => Address {
                base: self.binary(
                    ir::BinaryOp::PtrAdd,
                    self.address_type(),
                    address.base,
                    bytes,
                    span,
                ),
                ..address
            },
        }
    }

    fn scale(&mut self, count: Operand, stride: Operand, span: Span) -> Operand {
        match (count, stride) {
            (Operand::Const(count), Operand::Const(stride)) => {
                Operand::Const(self.address_type().normalize(count.wrapping_mul(stride)))
            }
            (_, Operand::Const(1)) => count,
            (_, Operand::Const(stride)) if stride.count_ones() == 1 => self.signed(
                ir::BinaryOp::Shl,
                self.address_type(),
                count,
                Operand::Const(stride.trailing_zeros().into()),
                span,
            ),
            _ => self.signed(ir::BinaryOp::Mul, self.address_type(), count, stride, span),
        }
    }

    /// That of `void` and of a function is one.
    pub fn size_of(&mut self, ty: Ty, span: Span) -> Operand {
        let types = &self.program.types;
        let (element, length) = match (types.size(ty), types.kind(ty)) {
            (Some(size), _) => return Operand::Const(size as i64),
            (None, TypeKind::Array(element, Length::Fixed(count))) => {
                (element, Operand::Const(count as i64))
            }
            (None, TypeKind::Array(element, Length::Variable(local))) => {
                let place = self.local_place(local);
                (element, self.load(place, Ty::SIZE, span))
            }
            _ => return Operand::Const(1),
        };
        let stride = self.size_of(element, span);
        self.scale(length, stride, span)
    }

    pub fn displace(&mut self, address: Address, bytes: i64, span: Span) -> Address {
        // Leaves room for the offsets that the back end adds.
        let near = |offset: i32| {
            i32::try_from(bytes.saturating_add(offset.into()))
                .ok()
                .filter(|sum| sum.unsigned_abs() < 1 << 30)
        };
        match address.base {
            Operand::Slot(slot, own) if let Some(sum) = near(own) => {
                Address { base: Operand::Slot(slot, sum), ..address }
            }
            Operand::Global(symbol, own) if let Some(sum) = near(own) => {
                Address { base: Operand::Global(symbol, sum), ..address }
            }
            _ if let Some(offset) = near(address.offset) => Address { offset, ..address },
            base => Address {
                base: self.with_constant(
                    ir::BinaryOp::PtrAdd,
                    self.address_type(),
                    base,
                    bytes,
                    span,
                ),
                ..address
            },
        }
    }

    /// An address as one operand.
    pub fn pointer(&mut self, address: Address, span: Span) -> Operand {
        match (address.base, i64::from(address.offset)) {
            (base, 0) => base,
            (Operand::Const(base), offset) => Operand::Const(base.wrapping_add(offset)),
            (base, offset) => self.code.value(
                Op::binary(ir::BinaryOp::PtrAdd, self.address_type(), base, Operand::Const(offset)),
                span,
            ),
        }
    }
}
