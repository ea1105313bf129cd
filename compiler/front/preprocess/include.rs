//! `#include`, and entering and leaving files.

use super::directive::Sequel;
use super::headers::{Found, Header, HeaderId};
use super::state::{Frame, Preprocessor, Result, error};
use super::{limits, predefined};
use crate::front::lex::{Lexer, spell};
use crate::front::options::{Dialect, Library};
use crate::front::token::{Punct, TokenKind};
use crate::ir::Arch;
use crate::source::{Diagnostic, Span};
use std::path::PathBuf;
use std::sync::Arc;

pub struct HeaderName {
    pub name: Vec<u8>,
    pub quoted: bool,
    pub span: Span,
}

impl HeaderName {
    fn new(spelling: &[u8], span: Span) -> Result<Self> {
        match spelling {
            [open @ (b'"' | b'<'), name @ .., _] if !name.is_empty() => {
                Ok(HeaderName { name: name.to_vec(), quoted: *open == b'"', span })
            }
            _ => error(span, "this is not the name of a header"),
        }
    }
}

impl Frame {
    pub fn new(id: HeaderId, header: &Header, next_dir: usize, outer_conditionals: usize) -> Self {
        let file = Arc::clone(&header.file);
        let mut lexer = Lexer::new(file.base);
        lexer.skip_blanks(&file.text);
        let first_token = file.base + lexer.at as u32;
        let system = header.system;
        Frame { header: id, file, lexer, next_dir, outer_conditionals, first_token, system }
    }
}

impl Preprocessor<'_> {
    /// Puts the predefined macros and those of the command line ahead of the main file.
    pub fn start(&mut self) {
        if let Some(printer) = &mut self.printer {
            printer.line_marker(&self.frame.file, 0, "");
        }
        self.check_size(Span::NONE);
        if self.options.preprocessed {
            return;
        }
        self.define_builtins();
        let command_line = predefined::command_line(self.options);
        if !command_line.is_empty() {
            let header = self.headers.add_text("<command-line>", command_line, false);
            // The files of `-include` are first looked for in the working directory.
            self.headers[header].path = Some(PathBuf::new());
            self.enter(Found { header, next_dir: 0 }, Span::NONE);
        }
        let header = self.headers.add_text("<built-in>", predefined::macros(self.options), true);
        self.enter(Found { header, next_dir: 0 }, Span::NONE);
    }

    pub fn include_directive(&mut self, is_next: bool) -> Result<Sequel> {
        let header = self.header_name()?;
        self.expect_end_of_line();
        // SysY's library needs no declarations, but programs that also build as C include them.
        if self.options.dialect == Dialect::SysY && header.name.ends_with(b"sylib.h") {
            return Ok(Sequel::Nothing);
        }
        let name = String::from_utf8_lossy(&header.name);
        let failure = match self.find_header(&header, is_next) {
            Ok(Some(found)) => return Ok(Sequel::Enter(found, header.span)),
            Ok(None) => self.missing(&name, &header),
            Err(cause) => Diagnostic::error(header.span, format!("cannot read `{name}`: {cause}")),
        };
        self.stop(failure);
        Ok(Sequel::Nothing)
    }

    fn missing(&self, name: &str, header: &HeaderName) -> Diagnostic {
        let refuse = |feature| {
            let message = format!("`<{name}>` is not available: Mini-C has no {feature}");
            Diagnostic::error(header.span, message)
        };
        let error = Diagnostic::error(header.span, format!("cannot find the header `{name}`"));
        let triple = match self.options.machine.arch {
            Arch::Riscv => "riscv64-linux-gnu",
            Arch::X86_64 => "x86_64-linux-gnu",
        };
        match name {
            _ if header.quoted => error,
            _ if name.ends_with("intrin.h") || name == "riscv_vector.h" => refuse("vector types"),
            _ if self.options.library == Library::Embedded => {
                let note = format!(
                    "the embedded C library lacks it; `--target {triple}` uses the system's"
                );
                error.with_note(Span::NONE, note)
            }
            _ => error,
        }
    }

    /// Reads a header name, which macros may spell.
    pub fn header_name(&mut self) -> Result<HeaderName> {
        if self.expansion.pending.is_empty()
            && let Some((spelling, span)) = self.frame.lexer.header_name(&self.frame.file.text)
        {
            return HeaderName::new(spelling, span);
        }
        let first = self.operand();
        let mut tokens = vec![first];
        if first.is(Punct::Less) {
            while !tokens[tokens.len() - 1].is(Punct::Greater) {
                // As in gcc, the spaces that part macros from their neighbours are dropped.
                let mut token = self.next_as_spaced();
                token.flags.spaced &= !token.is(Punct::Greater);
                if token.is_end() {
                    self.put_back(token);
                    return error(first.span, "this header name has no `>`");
                }
                self.charge(token.spelling(&self.names).len(), first.span);
                tokens.push(token);
            }
        } else if !matches!(first.kind, TokenKind::String(_)) {
            return self.unexpected(first, "a header name, as `\"name\"` or `<name>`");
        }
        HeaderName::new(&spell(&tokens, &self.names), first.span)
    }

    pub fn find_header(
        &mut self,
        name: &HeaderName,
        is_next: bool,
    ) -> std::io::Result<Option<Found>> {
        if name.quoted
            && !is_next
            && let Some(header) = self.headers.find_beside(&name.name, self.frame.header)?
        {
            return Ok(Some(Found { header, next_dir: 0 }));
        }
        self.headers.search(&name.name, name.quoted, if is_next { self.frame.next_dir } else { 0 })
    }

    pub fn include(&mut self, found: Found, span: Span) {
        /// What entering a file costs, in bytes of text.
        const OVERHEAD: usize = 256;
        let header = &self.headers[found.header];
        let is_guarded = header.guard.is_some_and(|guard| self.macros.get(guard).is_some());
        if is_guarded || self.headers.is_spent(found.header) || self.stopped {
            return;
        }
        if header.entered {
            self.headers.repeated_bytes += header.file.text.len() + OVERHEAD;
        }
        let message = if self.includers.len() >= limits::INCLUDE_DEPTH {
            format!("`#include` is nested more than {} deep", limits::INCLUDE_DEPTH)
        } else if self.headers.repeated_bytes > limits::REPEATED_INCLUDE_BYTES {
            let limit = limits::REPEATED_INCLUDE_BYTES >> 20;
            format!("headers are included again and again, for more than {limit} MiB")
        } else {
            return self.enter(found, span);
        };
        self.stop(Diagnostic::error(span, message));
    }

    fn enter(&mut self, Found { header, next_dir }: Found, span: Span) {
        self.headers[header].entered = true;
        let mut frame =
            Frame::new(header, &self.headers[header], next_dir, self.conditionals.len());
        frame.lexer.is_assembly = self.is_assembly;
        if let Some(printer) = &mut self.printer {
            printer.line_marker(&frame.file, 0, " 1");
        }
        self.includers.push(std::mem::replace(&mut self.frame, frame));
        self.carry_warning_settings();
        self.check_size(span);
    }

    fn check_size(&mut self, span: Span) {
        if self.frame.file.too_large {
            let name = &self.frame.file.name;
            let message = format!("with `{name}`, the sources of this build exceed 3.75 GiB");
            self.stop(Diagnostic::error(span, message));
        }
    }

    /// Goes back to the includer at the end of a file. False at the end of the unit.
    #[inline(never)]
    pub fn leave_file(&mut self) -> bool {
        if let Some(span) = self.frame.lexer.unclosed_comment {
            self.stop(Diagnostic::error(span, "this comment is not closed"));
        }
        self.close_remaining_conditionals();
        let Some(includer) = self.includers.pop().filter(|_| !self.stopped) else { return false };
        self.frame = includer;
        self.carry_warning_settings();
        if let Some(printer) = &mut self.printer {
            let Frame { file, lexer, .. } = &self.frame;
            let at_newline = file.text.get(lexer.at) == Some(&b'\n');
            printer.line_marker(file, lexer.at + usize::from(at_newline), " 2");
        }
        true
    }
}
