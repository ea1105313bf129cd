//! Compatible and composite types (C11 6.2.7).

use super::{Length, Signature, Ty, TypeKind, Types};

impl Types {
    pub fn compatible(&mut self, left: Ty, right: Ty) -> bool {
        self.composite(left, right).is_some()
    }

    /// The type that says all that either says, if the two are compatible.
    pub fn composite(&mut self, left: Ty, right: Ty) -> Option<Ty> {
        if left == right || left.is_error() || right.is_error() {
            return Some(left);
        }
        if left.qualifiers() != right.qualifiers() || self.twin(left) != self.twin(right) {
            return None;
        }
        let same = |same: bool| same.then_some(left);
        let composite = match (self.kind(left), self.kind(right)) {
            (TypeKind::Void, TypeKind::Void)
            | (TypeKind::Float, TypeKind::Float)
            | (TypeKind::Double, TypeKind::Double)
            | (TypeKind::LongDouble, TypeKind::LongDouble) => Some(left),
            (TypeKind::Complex(a), TypeKind::Complex(b)) => same(a == b),
            (TypeKind::Record(a), TypeKind::Record(b)) => same(a == b),
            (TypeKind::Enum(a), TypeKind::Enum(b)) => same(a == b),
            (TypeKind::Integer(_) | TypeKind::Enum(_), _) => {
                same(self.integer(left) == self.integer(right))
            }
            (TypeKind::Unsupported(a), TypeKind::Unsupported(b)) => {
                same(a == b && self.size(left) == self.size(right))
            }
            (TypeKind::Pointer(a), TypeKind::Pointer(b)) => {
                let pointee = self.composite(a, b)?;
                Some(if pointee == a { left } else { self.pointer_to(pointee) })
            }
            (TypeKind::Array(a, a_length), TypeKind::Array(b, b_length)) => {
                let element = self.composite(a, b)?;
                let length = match (a_length, b_length) {
                    (Length::Fixed(a), Length::Fixed(b)) if a != b => return None,
                    (Length::Unknown, length) | (_, length @ Length::Fixed(_)) => length,
                    (length, _) => length,
                };
                let unchanged = element == a && length == a_length;
                Some(if unchanged { left } else { self.array_of(element, length) })
            }
            (TypeKind::Function(a), TypeKind::Function(b)) => {
                if let Some(&known) = self.composites.get(&(left, right)) {
                    return known;
                }
                let composite = self.composite_signature(a, b).map(|merged| self.function(merged));
                self.composites.insert((left, right), composite);
                composite
            }
            _ => None,
        };
        composite.map(|ty| ty.with(left.qualifiers()))
    }

    fn composite_signature(&mut self, left: Signature, right: Signature) -> Option<Signature> {
        let result = self.composite(left.result, right.result)?;
        let ms_abi = left.ms_abi || right.ms_abi;
        if !left.prototyped || !right.prototyped {
            let known = if left.prototyped { left } else { right };
            let survives_promotion = (0..known.params.len()).all(|index| {
                let param = self.params[known.params][index];
                self.compatible(param, self.promoted_argument(param))
            });
            return (survives_promotion && !known.variadic).then_some(Signature {
                result,
                ms_abi,
                ..known
            });
        }
        if left.variadic != right.variadic || left.params.len() != right.params.len() {
            return None;
        }
        let params = (0..left.params.len())
            .map(|at| {
                self.composite_parameter(
                    self.params[left.params][at],
                    self.params[right.params][at],
                )
            })
            .collect::<Option<Vec<_>>>()?;
        Some(Signature { result, params: self.params.add(params), ms_abi, ..left })
    }

    /// A transparent union matches each member that fills it, and the member is what stays.
    fn composite_parameter(&mut self, left: Ty, right: Ty) -> Option<Ty> {
        self.composite(left, right).or_else(|| {
            let (union, other) =
                if self.passed_member(left).is_some() { (left, right) } else { (right, left) };
            self.passed_member(union).filter(|_| self.size(union) == self.size(other))?;
            let mut members = self.record(union)?.members();
            members.find_map(|member| self.composite(other, self.members[member].ty.unqualified()))
        })
    }
}
