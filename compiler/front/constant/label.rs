//! The distance between two labels. Only the back end knows it, so it may fill a static integer
//! but is no other kind of constant.

use super::{Base, Constant, Evaluator};
use crate::front::tree::{BinaryOp, Definition, ExprId, ExprKind, GlobalId};
use crate::front::types::Integer;

/// `to + offset - from`
pub struct LabelDistance {
    pub to: GlobalId,
    pub offset: i64,
    pub from: GlobalId,
}

impl Evaluator<'_> {
    pub fn label_distance(&mut self, mut id: ExprId) -> Option<LabelDistance> {
        let (types, exprs) = (&self.program.types, &self.program.exprs);
        let (size, mut offset) = (types.size(exprs[id].ty).filter(|&size| size <= 8)?, 0i64);
        let (left, right) = loop {
            // Narrowing may come last, or the bits that it drops would be missing.
            let ty = exprs[id].ty;
            if types.integer(ty)? == Integer::Bool || types.size(ty)? < size {
                return None;
            }
            let (inner, added) = match exprs[id].kind {
                ExprKind::Convert(inner) => (inner, 0),
                ExprKind::Conditional(condition, if_true, if_false) => {
                    (if self.condition(condition)? { if_true } else { if_false }, 0)
                }
                ExprKind::Difference(left, right) if self.stride(exprs[left].ty) == Some(1) => {
                    break (left, right);
                }
                ExprKind::Binary(op, left, right) => {
                    match (op, self.value(left), self.value(right)) {
                        (BinaryOp::Add, _, Some(Constant::Integer(added))) => (left, added),
                        (BinaryOp::Add, Some(Constant::Integer(added)), _) => (right, added),
                        (BinaryOp::Subtract, _, Some(Constant::Integer(taken))) => {
                            (left, taken.wrapping_neg())
                        }
                        (BinaryOp::Subtract, ..) => break (left, right),
                        _ => return None,
                    }
                }
                _ => return None,
            };
            (id, offset) = (inner, offset.wrapping_add(added));
        };
        let ((to, beyond), (from, short)) = (self.label(left)?, self.label(right)?);
        Some(LabelDistance { to, offset: offset.wrapping_add(beyond).wrapping_sub(short), from })
    }

    fn label(&mut self, id: ExprId) -> Option<(GlobalId, i64)> {
        let Constant::Address(Base::Global(global), offset) = self.value(id)? else { return None };
        let is_label = matches!(self.program.globals[global].definition, Definition::Label { .. });
        is_label.then_some((global, offset))
    }
}
