//! The output of `-E`: the tokens on their own lines, with gcc's line markers.

use super::state::Preprocessor;
use super::substitute::escape;
use super::{TextForm, Traced, limits};
use crate::front::lex::{Lexeme, Lexer, runs_past, spell};
use crate::front::token::TokenKind;
use crate::source::{Diagnostic, SourceFile, Span};

/// A longer gap gets a line marker in place of empty lines.
const MAX_EMPTY_LINES: u32 = 8;

pub struct Printer {
    form: TextForm,
    text: Vec<u8>,
    /// The number of the line that is being written.
    line: u32,
    /// The offsets in the source map of the tokens that need no new line.
    reach: std::ops::Range<u32>,
    /// Where the last token starts in `text`, if the next one could merge with it.
    previous: Option<usize>,
    /// For assembly: where each line starts in `text`, and the line that it came from.
    origins: Option<Vec<(usize, Span)>>,
}

impl Printer {
    pub fn new(form: TextForm, is_assembly: bool) -> Self {
        let origins = is_assembly.then(Vec::new);
        Printer { form, text: Vec::new(), line: 1, reach: 0..0, previous: None, origins }
    }

    pub fn is_assembly(&self) -> bool {
        self.origins.is_some()
    }

    /// Says that the next line is the one at `offset` in `file`.
    pub fn line_marker(&mut self, file: &SourceFile, offset: usize, flag: &str) {
        self.end_line();
        let position = file.position(offset);
        self.line = position.line;
        if self.form == TextForm::LineMarkers {
            self.text.extend(format!("# {} \"", position.line).bytes());
            escape(position.file.as_bytes(), &mut self.text);
            let system = if file.mark(offset).system { " 3" } else { "" };
            self.text.extend(format!("\"{flag}{system}\n").bytes());
        }
    }

    fn at_line_start(&self) -> bool {
        self.text.last().is_none_or(|&last| last == b'\n')
    }

    fn end_line(&mut self) {
        if !self.at_line_start() {
            self.text.push(b'\n');
            self.line = self.line.saturating_add(1);
        }
        (self.reach, self.previous) = (0..0, None);
    }

    /// Starts the line of `span`, and returns the span's offset in that line.
    fn go_to(&mut self, file: &SourceFile, span: Span) -> usize {
        self.end_line();
        let offset = (span.start.saturating_sub(file.base) as usize).min(file.text.len());
        let line = file.position(offset).line;
        match line.checked_sub(self.line) {
            _ if self.form != TextForm::LineMarkers => {}
            Some(gap @ ..=MAX_EMPTY_LINES) => self.text.extend((0..gap).map(|_| b'\n')),
            _ => self.line_marker(file, offset, ""),
        }
        self.line = line;
        let range = file.line_range(offset);
        self.reach = file.base..file.base + range.end as u32;
        if let Some(origins) = &mut self.origins {
            // A newline ends a statement, so splices and comments must not bring one.
            let mut lexer = Lexer::for_line(file.base, offset);
            lexer.skip_line(&file.text);
            self.reach.end = self.reach.end.max(file.base + lexer.at as u32);
            let length = file.text[offset..range.end].trim_ascii_end().len();
            origins.push((self.text.len(), file.span(offset, offset + length)));
        }
        offset - range.start
    }

    fn token(&mut self, file: &SourceFile, token: Lexeme, spelling: &[u8]) {
        /// More indentation than this is not worth keeping.
        const MAX_INDENT: usize = 200;
        if !self.reach.contains(&token.span.start) {
            // A `#` in the first column would read as a directive.
            let indent =
                self.go_to(file, token.span).clamp(usize::from(spelling == b"#"), MAX_INDENT);
            self.text.extend((0..indent).map(|_| b' '));
        } else if token.flags.spaced {
            self.text.push(b' ');
            self.previous = None;
        }
        let mut start = self.text.len();
        self.text.extend_from_slice(spelling);
        if let Some(previous) = self.previous
            && (runs_past(&self.text[previous..], start - previous)
                || matches!(&self.text[previous..], b".." | b"%:%"))
        {
            self.text.insert(start, b' ');
            start += 1;
        }
        let is_mark = self.is_assembly() && spelling == b"$";
        self.previous = (!matches!(token.kind, TokenKind::String(_)) && !is_mark).then_some(start);
    }
}

impl Preprocessor<'_> {
    /// The text, and for assembly the line that each part of it came from.
    pub fn print_all(&mut self) -> Traced {
        loop {
            let token = self.next();
            if token.is_end() {
                if self.leave_file() {
                    continue;
                }
                break;
            }
            let Some(printer) = &mut self.printer else { break };
            printer.token(&self.frame.file, token, token.spelling(&self.names));
            if printer.text.len() > limits::TEXT_SIZE {
                self.stop(Diagnostic::error(token.span, "the preprocessed text is over 1 GiB"));
            }
        }
        match self.printer.take() {
            Some(mut printer) if printer.form != TextForm::Macros => {
                printer.end_line();
                let origins = printer.origins.unwrap_or_default();
                let ends = origins.iter().skip(1).map(|it| it.0).chain([printer.text.len()]);
                let parts =
                    origins.iter().zip(ends).map(|(&(start, span), end)| (start..end, span));
                let parts = parts.collect();
                (printer.text, parts)
            }
            _ => (self.print_macros(), Vec::new()),
        }
    }

    pub fn print_pragma(&mut self, tokens: &[Lexeme], span: Span) {
        let Some(printer) = &mut self.printer else { return };
        printer.go_to(&self.frame.file, span);
        printer.text.extend(b"#pragma ");
        printer.text.extend(spell(tokens, &self.names));
        printer.end_line();
    }

    fn print_macros(&mut self) -> Vec<u8> {
        let mut text = Vec::new();
        for (name, id) in self.macros.defined().collect::<Vec<_>>() {
            if let Some(definition) = self.spell(id) {
                text.extend([b"#define ", self.names.bytes(name), &definition, b"\n"].concat());
            }
        }
        text
    }
}
