//! Statements whose layout shows another structure than they have.

use super::{Parser, is_punct};
use crate::front::token::{Keyword, Punct, Token};
use crate::source::Diagnostic;

const TAB_WIDTH: usize = 8;

/// Where a token stands for the eye.
#[derive(Clone, Copy)]
struct Place {
    /// The offset of its line.
    line: usize,
    indentation: usize,
    is_first: bool,
}

fn indentation(line: &[u8]) -> (usize, usize) {
    let blanks = line.iter().take_while(|it| b" \t".contains(it));
    let step = |column: usize, &blank| match blank {
        b'\t' => (column + 1).next_multiple_of(TAB_WIDTH),
        _ => column + 1,
    };
    (blanks.clone().count(), blanks.fold(0, step))
}

/// `None` far into a line, so that a program on one line takes linear time.
fn place(text: &[u8], offset: usize) -> Option<Place> {
    const MAX_COLUMN: usize = 256;
    let from = offset.saturating_sub(MAX_COLUMN);
    let newline = memchr::memrchr(b'\n', text.get(from..offset)?);
    let line = newline.map(|at| from + at + 1).or((from == 0).then_some(0))?;
    let (blanks, indentation) = indentation(&text[line..offset]);
    Some(Place { line, indentation, is_first: line + blanks == offset })
}

impl Parser<'_> {
    /// After the body of `guard`, which starts with `body` and has no braces.
    pub(super) fn question_layout(&mut self, guard: Token, body: Token) {
        let keyword = match self.keyword_of(guard) {
            Some(Keyword::If) => "if",
            Some(Keyword::Else) => "else",
            Some(Keyword::For) => "for",
            _ => "while",
        };
        let is_empty = is_punct(body, Punct::Semicolon);
        if self.keyword == Some(Keyword::Else) {
            return;
        }
        if is_empty
            && matches!(keyword, "if" | "else")
            && [guard, body].into_iter().all(|it| self.check.is_written(it))
        {
            self.check.warn("empty-body", body.span, format!("this `;` ends the `{keyword}`"));
        }
        if !self.is(Punct::RightBrace)
            && !self.is(Punct::Semicolon)
            && self.looks_guarded(guard, body) == Some(true)
            && [guard, body, self.token].into_iter().all(|it| self.check.is_written(it))
        {
            let message = format!("this looks like part of the `{keyword}`, but is not");
            let note = if is_empty { "is only this `;`" } else { "is this one statement" };
            let warning = Diagnostic::warning("misleading-indentation", self.token.span, message);
            self.check.report(warning.with_note(body.span, format!("its body {note}")));
        }
    }

    fn looks_guarded(&self, guard: Token, body: Token) -> Option<bool> {
        let file = self.check.sources.file(guard.span)?;
        let offset = |token: Token| token.span.start.checked_sub(file.base).map(|it| it as usize);
        let [start, next] = [offset(body)?, offset(self.token)?];
        let is_empty = is_punct(body, Punct::Semicolon);
        let [guard, body, after] = [offset(guard)?, start, next].map(|it| place(&file.text, it));
        let (guard, body, after) = (guard?, body?, after?);
        if after.line == body.line {
            return Some(!is_empty && next > start && (guard.is_first || guard.line < body.line));
        }
        let is_aligned = match is_empty {
            true if self.is(Punct::LeftBrace) => after.indentation >= guard.indentation,
            true => after.indentation > guard.indentation,
            false => after.indentation == body.indentation && body.indentation > guard.indentation,
        };
        if !is_aligned
            || !after.is_first
            || if is_empty { body.line != guard.line } else { !body.is_first }
        {
            return Some(false);
        }
        // A directive, or a line that steps back, sets the two apart.
        let mut between = file.text.get(guard.line..after.line)?.split(|&it| it == b'\n').skip(1);
        Some(between.all(|line| match (line.trim_ascii_start().first(), indentation(line).1) {
            (None, _) => true,
            (Some(&first), column) => first != b'#' && column >= after.indentation,
        }))
    }

    /// For an `if` without `else`, whose body is an `if` that ends with the `else` at `inner`.
    pub(super) fn question_else(&mut self, outer: Token, inner: Token) {
        if self.check.is_written(outer) && self.check.is_written(inner) {
            let message = "this `else` belongs to the inner `if`";
            let warning = Diagnostic::warning("dangling-else", inner.span, message);
            self.check.report(warning.with_note(outer.span, "braces for this `if` would say so"));
        }
    }
}
