//! The state of one assembly, and the loop over its statements.

use std::ops::Range;
use std::path::PathBuf;

use super::cfi::Frames;
use super::conditions::Condition;
use super::cursor::{Cursor, excerpt, lowercase, next_statement};
use super::lines::Lines;
use super::macros::Macros;
use super::sections::Sections;
use super::symbols::Symbols;
use super::{Assembly, Options, Parsed, limits, riscv, x86};
use crate::arch::Arch;
use crate::source::{Diagnostic, SourceMap, Span};

pub struct Assembler<'a> {
    pub sources: &'a SourceMap,
    pub options: &'a Options,
    pub symbols: Symbols,
    pub sections: Sections,
    pub macros: Macros,
    pub conditions: Vec<Condition>,
    pub frames: Frames,
    pub lines: Lines,
    pub riscv: riscv::State,
    pub x86: x86::State,
    pub included: Vec<PathBuf>,
    /// That of the statement in hand.
    pub span: Span,
    /// No more statements are read: after `.end`, a limit, or too many errors.
    pub has_stopped: bool,
    pub diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl<'a> Assembler<'a> {
    pub fn new(sources: &'a SourceMap, options: &'a Options) -> Self {
        let mut assembler = Assembler {
            sources,
            options,
            symbols: Symbols::default(),
            sections: Sections::new(),
            macros: Macros::default(),
            conditions: Vec::new(),
            frames: Frames::default(),
            lines: Lines::default(),
            riscv: riscv::State::new(options),
            x86: x86::State::default(),
            included: Vec::new(),
            span: Span::NONE,
            has_stopped: false,
            diagnostics: Vec::new(),
            errors: 0,
        };
        let outcome = assembler.obey_options();
        assembler.check(Span::NONE, outcome);
        assembler
    }

    fn obey_options(&mut self) -> Parsed {
        for (name, value) in &self.options.symbols {
            self.assign(name, (*value).into())?;
        }
        match &self.options.isa {
            Some(isa) if self.is_riscv() => self.set_isa(isa),
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn is_riscv(&self) -> bool {
        self.options.machine.arch != Arch::X86_64
    }

    pub fn address_size(&self) -> u8 {
        self.options.machine.pointer_size() as u8
    }

    pub fn run_text(&mut self, text: &[u8], mut blame: &[(Range<usize>, Span)]) {
        let (mut start, sources, mut compared) = (0, self.sources, None);
        let mut is_verbatim = |range: &Range<usize>, span: Span| {
            let compare = || {
                let file = sources.file(span)?;
                let spanned = file.text.get((span.start - file.base) as usize..)?;
                Some(spanned.starts_with(text.get(range.clone())?))
            };
            compared.take_if(|it: &mut (usize, bool)| it.0 != range.start);
            compared.get_or_insert_with(|| (range.start, compare() == Some(true))).1
        };
        while start < text.len() && !self.is_leaving() {
            start = text.len() - text[start..].trim_ascii_start().len();
            let (statement, next) = next_statement(text, start);
            let statement = statement.trim_ascii_end();
            while blame.first().is_some_and(|(range, _)| range.end <= start) {
                blame = &blame[1..];
            }
            let span = match blame.first().filter(|(range, _)| range.start <= start) {
                Some((range, span))
                    if range.len() == (span.end - span.start) as usize
                        && is_verbatim(range, *span) =>
                {
                    let start = span.start + (start - range.start) as u32;
                    Span { start, end: span.end.min(start + statement.len() as u32) }
                }
                Some(&(_, span)) => span,
                None => Span::NONE,
            };
            self.run_statement(statement, span);
            start = next;
        }
    }

    /// Whether the rest of the text in hand is passed over.
    pub fn is_leaving(&self) -> bool {
        self.has_stopped || self.macros.is_exiting
    }

    pub fn run_statement(&mut self, text: &[u8], span: Span) {
        self.span = span;
        if let Err(mut message) = self.statement(Cursor::new(text)) {
            if span == Span::NONE {
                message = format!("{message}, in `{}`", excerpt(text.trim_ascii()));
            }
            self.error(span, message);
        }
    }

    fn statement(&mut self, mut cursor: Cursor) -> Parsed {
        if self.macros.is_recording() {
            return self.record(cursor);
        }
        let is_skipping = self.is_skipping();
        let word = loop {
            let before = cursor;
            let word = match cursor.peek() {
                None => return Ok(()),
                Some(b'"') if !is_skipping => cursor.name()?,
                _ => cursor.word().into(),
            };
            if word.is_empty() && !is_skipping {
                return match cursor.peek() {
                    Some(b'{') if !self.is_riscv() => self.instruction("", &mut cursor),
                    _ => Err(before.expected("a label, a directive or an instruction")),
                };
            }
            if !cursor.eat(b':') {
                break word;
            }
            if !is_skipping {
                self.define_label(&word)?;
            }
        };
        if !is_skipping && cursor.eat(b'=') {
            self.assignment(&word, &mut cursor)?;
            return cursor.end();
        }
        let (name, cursor) = (lowercase(&word), &mut cursor);
        let is_directive = name.starts_with('.');
        if is_directive && self.conditional(&name, cursor)? || is_skipping {
            return Ok(());
        }
        if !self.invoke(&name, cursor)? {
            if is_directive {
                self.directive(&name, cursor)
            } else {
                self.instruction(&name, cursor)
            }?;
        }
        cursor.end()
    }

    pub fn instruction(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        self.describe_instruction();
        if self.is_riscv() {
            self.riscv_instruction(name, cursor)
        } else {
            self.x86_instruction(name, cursor)
        }
    }

    /// Each family of directives says whether the name is one of its own.
    fn directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed {
        let is_known = self.frame_directive(name, cursor)?
            || self.data_directive(name, cursor)?
            || self.symbol_directive(name, cursor)?
            || self.section_directive(name, cursor)?
            || self.line_directive(name, cursor)?
            || self.macro_directive(name, cursor)?
            || self.is_riscv() && self.riscv_directive(name, cursor)?
            || self.other_directive(name, cursor)?;
        if is_known { Ok(()) } else { Err(format!("the directive `{name}` is not supported")) }
    }

    fn other_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let mut message = || match cursor.is_empty() {
            true => Ok(format!("`{name}` was reached")),
            false => cursor.text(),
        };
        match name {
            ".err" | ".error" => return Err(message()?),
            ".warning" => self.warn(message()?),
            ".end" => self.has_stopped = true,
            ".reloc" => self.explicit_relocation(cursor)?,
            // All that follows would be refused too.
            ".intel_syntax" | ".code16" | ".code32" | ".altmacro" => {
                self.has_stopped = true;
                return Ok(false);
            }
            // These state what holds already.
            ".code64" if !self.is_riscv() => {}
            ".att_syntax" if !self.is_riscv() && matches!(cursor.word(), "" | "prefix") => {}
            ".noaltmacro" => {}
            // These shape a printed listing, of which there is none.
            ".list" | ".nolist" | ".title" | ".sbttl" | ".psize" | ".eject" => {
                cursor.take_rest();
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn warn(&mut self, message: String) {
        if self.diagnostics.len() < limits::ERRORS {
            // `-Werror` does not reach GNU as either.
            let warning = Diagnostic::warning("assembler", self.span, message);
            self.report(Diagnostic { doubtful: true, ..warning });
        }
    }

    pub fn error(&mut self, span: Span, message: String) {
        self.errors += 1;
        self.has_stopped |= self.errors >= limits::ERRORS;
        if self.errors <= limits::ERRORS {
            self.report(Diagnostic::error(span, message));
        }
    }

    fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some(site) = self.macros.outermost_use.filter(|&site| site != diagnostic.span) {
            diagnostic = diagnostic.with_note(site, "in the macro that is used here");
        }
        if self.diagnostics.last() != Some(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn check(&mut self, span: Span, outcome: Parsed) {
        if let Err(message) = outcome {
            self.error(span, message);
        }
    }

    /// Refuses the statement and all that follow it.
    pub fn stop<T>(&mut self, message: String) -> Parsed<T> {
        self.has_stopped = true;
        Err(message)
    }

    pub fn has_failed(&self) -> bool {
        self.errors > 0
    }

    pub fn finish(mut self) -> Result<Assembly, Vec<Diagnostic>> {
        if !(self.has_stopped && self.has_failed()) {
            self.check_all_closed();
        }
        let steps = [Self::lay_out, Self::settle_symbols, Self::add_tables, Self::resolve_fixups];
        for step in steps {
            if !self.has_failed() {
                step(&mut self);
            }
        }
        if self.has_failed() { Err(self.diagnostics) } else { Ok(self.into_assembly()) }
    }

    fn check_all_closed(&mut self) {
        let open = [
            self.macros.open_recording(),
            self.conditions.last().map(|it| (it.span, ".endif")),
            self.frames.open_frame().map(|span| (span, ".cfi_endproc")),
        ];
        for (span, end) in open.into_iter().flatten() {
            self.error(span, format!("this has no `{end}`"));
        }
    }

    fn add_tables(&mut self) {
        self.span = Span::NONE;
        let outcome = self.add_frame_tables().and_then(|()| self.add_line_table());
        self.check(self.span, outcome);
    }
}
