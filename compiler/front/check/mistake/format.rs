//! The arguments of `printf`, `scanf` and their like, against a literal format.
//!
//! As in gcc, an integer may have the other signedness. A format that numbers its arguments is
//! not checked.

use crate::front::attributes::{Format, FormatStyle};
use crate::front::check::Checker;
use crate::front::tree::{ExprId, ExprKind};
use crate::front::types::{Integer, Ty, TypeKind};
use crate::source::{Diagnostic, Span};

/// What a conversion takes: `ty` behind so many pointers. `void` stands for anything.
#[derive(Clone, Copy)]
struct Wanted {
    ty: Ty,
    pointers: u8,
}

enum Unreadable {
    /// How many bytes after the `%` make up no conversion.
    Malformed(usize),
    Unchecked,
}

fn library_format(name: &str) -> Option<Format> {
    use FormatStyle::*;
    let (style, string) = match name {
        "printf" => (Print, 0),
        "fprintf" | "sprintf" => (Print, 1),
        "snprintf" => (Print, 2),
        "scanf" => (Scan, 0),
        "fscanf" | "sscanf" => (Scan, 1),
        _ => return None,
    };
    Some(Format { style, string, first: string + 1 })
}

/// Reads the conversion after a `%`, adds what it takes to `wanted`, and gives its length.
fn conversion(
    text: &[u8],
    style: FormatStyle,
    wanted: &mut Vec<Wanted>,
) -> Result<usize, Unreadable> {
    let scans = style == FormatStyle::Scan;
    let prefix: &[u8] = if scans { b"0123456789*'Im" } else { b"0123456789*'I-+ #." };
    let flags = &text[..text.iter().take_while(|it| prefix.contains(it)).count()];
    let rest = &text[flags.len()..];
    let size = &rest[..rest.iter().take_while(|it| b"hlLqjztZ".contains(it)).count()];
    let mut length = flags.len() + size.len() + 1;
    let letter = *text.get(length - 1).ok_or(Unreadable::Malformed(length - 1))?;
    let integer = match size {
        b"hh" if scans || letter == b'n' => Ty::of(Integer::SChar),
        b"h" if scans || letter == b'n' => Ty::of(Integer::Short),
        b"" | b"h" | b"hh" => Ty::INT,
        b"l" => Ty::LONG,
        b"ll" | b"q" | b"L" => Ty::of(Integer::LongLong),
        b"j" => Ty::INT64,
        b"z" | b"Z" => Ty::SIZE,
        b"t" => Ty::PTRDIFF,
        _ => return Err(Unreadable::Malformed(length)),
    };
    let is_wide = size == b"l" || letter.is_ascii_uppercase();
    let (ty, pointers) = match letter {
        b'%' | b'm' => return Ok(length),
        b'$' | b'w' | b'H' | b'D' => return Err(Unreadable::Unchecked),
        // Before C99, this allocated.
        b'a' if scans && matches!(text.get(length), Some(b's' | b'S' | b'[')) => {
            return Err(Unreadable::Unchecked);
        }
        b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'B' => (integer, scans.into()),
        b'n' => (integer, 1),
        b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => match size {
            b"" if scans => (Ty::FLOAT, 1),
            b"" | b"l" => (Ty::DOUBLE, scans.into()),
            _ => (Ty::LONG_DOUBLE, scans.into()),
        },
        b'c' | b'C' if !scans => (Ty::INT, 0),
        b'[' if !scans => return Err(Unreadable::Malformed(length)),
        b'c' | b'C' | b's' | b'S' | b'[' => {
            (if is_wide { Ty::INT } else { Ty::CHAR }, 1 + u8::from(flags.contains(&b'm')))
        }
        b'p' => (Ty::VOID, 1 + u8::from(scans)),
        _ => return Err(Unreadable::Malformed(length)),
    };
    if letter == b'[' {
        // A `]` that comes first is a member of the set.
        length += usize::from(text.get(length) == Some(&b'^')) + 1;
        let close = text.iter().skip(length).position(|&it| it == b']');
        length += close.ok_or(Unreadable::Malformed(text.len()))? + 1;
    }
    let stars = flags.iter().filter(|&&it| it == b'*').count();
    if !scans {
        wanted.extend(std::iter::repeat_n(Wanted { ty: Ty::INT, pointers: 0 }, stars));
    }
    wanted.extend((!scans || stars == 0).then_some(Wanted { ty, pointers }));
    Ok(length)
}

impl Checker<'_> {
    /// `args` have been promoted.
    pub(in crate::front::check) fn question_format(&mut self, callee: ExprId, args: &[ExprId]) {
        let ExprKind::Global(function) = self.kind_of(callee) else { return };
        let declared = self.program.globals[function].attributes.format;
        let Some(Format { style, string, first }) =
            declared.or_else(|| library_format(self.library_name(callee)?))
        else {
            return;
        };
        let Some(&string) = args.get(usize::from(string)) else { return };
        let Some(text) = self.program.literal_text(string).map(<[u8]>::to_vec) else { return };
        let mut args = args.iter().skip(first.into()).copied();
        let (mut rest, mut wanted, span) = (&text[..], Vec::new(), self.span_of(string));
        while let Some(start) = memchr::memchr(b'%', rest) {
            let spelled = |length| String::from_utf8_lossy(&rest[start..=start + length]);
            let length = match conversion(&rest[start + 1..], style, &mut wanted) {
                Ok(length) => length,
                Err(Unreadable::Unchecked) => return,
                Err(Unreadable::Malformed(length)) => {
                    let message = format!("`{}` is no conversion", spelled(length).escape_debug());
                    let warning = Diagnostic::warning("format", span, message);
                    return self.report(warning.with_note(Span::NONE, "`%%` stands for `%`"));
                }
            };
            for wanted in wanted.drain(..) {
                match args.next() {
                    Some(arg) if self.suits(self.type_of(arg), wanted) => {}
                    Some(arg) => self.report_misfit(&spelled(length), wanted, arg),
                    None => {
                        let message = format!("`{}` has no argument", spelled(length));
                        return self.warn("format", span, message);
                    }
                }
            }
            rest = &rest[start + 1 + length..];
        }
        if let Some(extra) = args.next() {
            let message = "the format has no conversion for this argument";
            self.warn("format-extra-args", self.span_of(extra), message);
        }
    }

    fn suits(&self, given: Ty, Wanted { ty, pointers }: Wanted) -> bool {
        let types = self.types();
        if pointers > 0 && !given.is_error() {
            let inner = Wanted { ty, pointers: pointers - 1 };
            return types.pointee(given).is_some_and(|pointee| self.suits(pointee, inner));
        }
        match (types.kind(given), types.kind(ty)) {
            (TypeKind::Error, _) | (_, TypeKind::Void) => true,
            (TypeKind::Float, TypeKind::Float) | (TypeKind::Double, TypeKind::Double) => true,
            (TypeKind::LongDouble, TypeKind::LongDouble) => true,
            // newlib's `int32_t` is `long`, and formats are written for it.
            _ => types.integer(given).zip(types.integer(ty)).is_some_and(|(given, wanted)| {
                given.size() == wanted.size()
                    && (given.longs() == wanted.longs() || self.options.machine.is_bare_metal)
            }),
        }
    }

    #[cold]
    fn report_misfit(&mut self, spelled: &str, wanted: Wanted, arg: ExprId) {
        // gcc gives a wide bit-field a type of its own.
        if self.bit_field_width(arg).is_some() {
            return;
        }
        let given = self.type_of(arg).unqualified();
        let ty = (0..wanted.pointers).fold(wanted.ty, |ty, _| self.program.types.pointer_to(ty));
        let message =
            format!("`{spelled}` takes `{}`, but gets `{}`", self.show(ty), self.show(given));
        let mut warning = Diagnostic::warning("format", self.span_of(arg), message);
        let variable = if let ExprKind::Convert(inner) = self.kind_of(arg) { inner } else { arg };
        let pointee = Wanted { pointers: 0, ..wanted };
        if wanted.pointers == 1
            && !spelled.ends_with(['s', 'p'])
            && self.is_lvalue(variable)
            && self.suits(self.type_of(variable), pointee)
        {
            warning = warning.with_note(Span::NONE, "`&` gives its address");
        }
        self.report(warning);
    }
}
