//! Types as a programmer writes them, for diagnostics.

use super::{Length, Qualifiers, Signature, Ty, TypeKind, Types, Unsupported};
use crate::front::names::{Name, Names};

/// What lies beyond this many derivations is shown as `...`.
const MOST_PARTS: u32 = 64;

impl Unsupported {
    pub fn spelling(self) -> &'static str {
        match self {
            Unsupported::ComplexInteger => "_Complex int",
            Unsupported::Vector => "vector_size",
        }
    }
}

impl Types {
    pub fn display(&self, ty: Ty, names: &Names) -> String {
        Printer { types: self, names, parts_left: MOST_PARTS }.print(ty, String::new())
    }
}

struct Printer<'a> {
    types: &'a Types,
    names: &'a Names,
    parts_left: u32,
}

impl Printer<'_> {
    /// Declares `declarator` to have type `ty`.
    fn print(&mut self, ty: Ty, declarator: String) -> String {
        let Some(parts_left) = self.parts_left.checked_sub(1) else {
            return format!("...{declarator}");
        };
        self.parts_left = parts_left;
        let qualifiers = spell(ty.qualifiers());
        let entry = self.types.entry(ty);
        let grouped = || {
            if declarator.starts_with('*') { format!("({declarator})") } else { declarator.clone() }
        };
        let base = match (entry.typedef, entry.kind) {
            (Some((name, _)), _) => self.names.text(name).to_owned(),
            _ if let Some(twin) = entry.twin => twin.spelling().into(),
            (_, TypeKind::Pointer(pointee)) => {
                return self.print(pointee, format!("*{qualifiers}{declarator}").trim_end().into());
            }
            (_, TypeKind::Array(element, length)) => {
                let length = match length {
                    Length::Fixed(count) => count.to_string(),
                    Length::Variable(_) => "*".into(),
                    Length::Unknown => String::new(),
                };
                return self
                    .print(element.with(ty.qualifiers()), format!("{}[{length}]", grouped()));
            }
            (_, TypeKind::Function(signature)) => {
                let declarator = format!("{}({})", grouped(), self.parameters(signature));
                return self.print(signature.result, declarator);
            }
            (_, TypeKind::Error) => "<error>".into(),
            (_, TypeKind::Void) => "void".into(),
            (_, TypeKind::Integer(integer)) => integer.spelling().into(),
            (_, TypeKind::Float) => "float".into(),
            (_, TypeKind::Double) => "double".into(),
            (_, TypeKind::LongDouble) => "long double".into(),
            (_, TypeKind::Complex(real)) => {
                self.print(self.types.members[real].ty, String::new()) + " _Complex"
            }
            (_, TypeKind::Unsupported(kind)) => kind.spelling().into(),
            (_, TypeKind::Enum(id)) => self.tagged("enum", self.types.enums[id].tag),
            (_, TypeKind::Record(id)) => {
                let record = &self.types.records[id];
                self.tagged(if record.is_union { "union" } else { "struct" }, record.tag)
            }
        };
        let gap = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
        format!("{qualifiers}{base}{gap}{declarator}")
    }

    fn parameters(&mut self, signature: Signature) -> String {
        let params = self.types.params[signature.params].iter().take(MOST_PARTS as usize);
        let mut params: Vec<_> = params.map(|&ty| self.print(ty, String::new())).collect();
        if signature.variadic {
            params.push("...".into());
        }
        if params.is_empty() && signature.prototyped { "void".into() } else { params.join(", ") }
    }

    fn tagged(&self, keyword: &str, tag: Option<Name>) -> String {
        format!("{keyword} {}", tag.map_or("<anonymous>", |tag| self.names.text(tag)))
    }
}

fn spell(qualifiers: Qualifiers) -> String {
    let all = [
        (Qualifiers::CONST, "const "),
        (Qualifiers::VOLATILE, "volatile "),
        (Qualifiers::RESTRICT, "restrict "),
        (Qualifiers::ATOMIC, "_Atomic "),
    ];
    all.into_iter().filter(|&(one, _)| qualifiers.contains(one)).map(|(_, word)| word).collect()
}
