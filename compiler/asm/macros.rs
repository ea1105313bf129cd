//! Statements that stand for others: macros, repetitions and included files.
//!
//! A body is kept as its statements, each with its span, so that an error points into the body.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::assembler::Assembler;
use super::cursor::{Cursor, is_word, lowercase, next_statement, quoted_length};
use super::{Parsed, limits};
use crate::source::Span;

type Body = Vec<(Vec<u8>, Span)>;

struct Parameter {
    name: String,
    default: Vec<u8>,
    is_required: bool,
    takes_rest: bool,
}

struct Macro {
    parameters: Vec<Parameter>,
    body: Body,
}

/// What becomes of a body once it is complete.
enum Purpose {
    Define(String, Vec<Parameter>),
    Repeat(u64),
    Iterate(String, Vec<Vec<u8>>),
}

struct Recording {
    purpose: Purpose,
    /// The directive that ends it.
    end: &'static str,
    /// How many bodies of the same kind are open within it.
    depth: usize,
    body: Body,
    span: Span,
}

#[derive(Default)]
pub struct Macros {
    by_name: FxHashMap<String, Rc<Macro>>,
    recording: Option<Recording>,
    /// What `\@` stands for.
    uses: u64,
    depth: usize,
    statements: u64,
    bytes: u64,
    pub outermost_use: Option<Span>,
    /// An `.exitm` is on its way out.
    pub is_exiting: bool,
}

impl Macros {
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    pub fn open_recording(&self) -> Option<(Span, &'static str)> {
        self.recording.as_ref().map(|it| (it.span, it.end))
    }

    pub fn defines(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }
}

impl Assembler<'_> {
    pub fn macro_directive(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        match name {
            ".macro" | ".rept" | ".irp" | ".irpc" => {
                // After an error the body is still passed over.
                let (purpose, outcome) = match self.purpose(name, cursor) {
                    Ok(purpose) => (purpose, Ok(true)),
                    Err(message) => (Purpose::Repeat(0), Err(message)),
                };
                let (end, span) = (if name == ".macro" { ".endm" } else { ".endr" }, self.span);
                self.macros.recording =
                    Some(Recording { purpose, end, depth: 0, body: Vec::new(), span });
                return outcome;
            }
            ".endm" | ".endr" => return Err(format!("this `{name}` ends nothing")),
            ".exitm" if self.macros.outermost_use.is_none() => {
                return Err("`.exitm` is not in a macro".into());
            }
            ".exitm" => self.macros.is_exiting = true,
            ".purgem" => {
                let name = cursor.name()?;
                let removed = self.macros.by_name.remove(&*lowercase(&name));
                removed.ok_or_else(|| format!("`{name}` is not a macro"))?;
            }
            ".include" => self.include(&cursor.text()?)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn purpose(&mut self, directive: &str, cursor: &mut Cursor) -> Parsed<Purpose> {
        if directive == ".rept" {
            return Ok(Purpose::Repeat(self.constant_in(cursor, 0, i64::MAX)? as u64));
        }
        let name = cursor.name()?.into_owned();
        cursor.eat(b',');
        let mut values = Vec::new();
        if directive == ".macro" {
            let name = name.to_ascii_lowercase();
            return match self.macros.defines(&name) {
                true => Err(format!("the macro `{name}` is already defined")),
                false => Ok(Purpose::Define(name, parameters(cursor)?)),
            };
        }
        while !cursor.is_empty() {
            values.push(argument(cursor));
            cursor.eat(b',');
        }
        if directive == ".irpc" {
            values = values.concat().into_iter().map(|byte| vec![byte]).collect();
        }
        values.resize(values.len().max(1), Vec::new());
        Ok(Purpose::Iterate(name, values))
    }

    /// Adds a statement to the open body, or ends that.
    pub fn record(&mut self, statement: Cursor) -> Parsed {
        let Some(open) = &mut self.macros.recording else { return Ok(()) };
        let (mut cursor, text) = (statement, statement.rest());
        let (labels, word) = loop {
            let (labels, word) = (&text[..text.len() - cursor.rest().len()], cursor.word());
            if !cursor.eat(b':') {
                break (labels, lowercase(word));
            }
        };
        let is_last = word == open.end && open.depth == 0;
        match (&*word, open.end) {
            (".macro", ".endm") | (".rept" | ".irp" | ".irpc", ".endr") => open.depth += 1,
            _ if word == open.end && !is_last => open.depth -= 1,
            _ => {}
        }
        let kept = if is_last { labels } else { text };
        open.body.extend((!kept.is_empty()).then(|| (kept.to_vec(), self.span)));
        if let Some(complete) = self.macros.recording.take_if(|_| is_last) {
            let span = complete.span;
            let outcome = self.complete(complete);
            self.check(span, outcome);
        }
        Ok(())
    }

    fn complete(&mut self, Recording { purpose, body, .. }: Recording) -> Parsed {
        match purpose {
            Purpose::Define(name, parameters) => {
                self.macros.by_name.insert(name, Rc::new(Macro { parameters, body }));
                Ok(())
            }
            Purpose::Repeat(_) if body.is_empty() => Ok(()),
            Purpose::Repeat(count) => {
                let size: usize = body.iter().map(|(text, _)| text.len()).sum();
                let statements = count.saturating_mul(body.len() as u64);
                self.spend(statements, size.saturating_mul(count as usize))?;
                self.nested(|this| {
                    for (text, span) in (0..count).flat_map(|_| &body) {
                        if this.is_leaving() {
                            break;
                        }
                        this.run_statement(text, *span);
                    }
                    Ok(())
                })
            }
            Purpose::Iterate(name, values) => {
                values.iter().try_for_each(|value| self.expand(&body, &[(&name, value)]))
            }
        }
    }

    /// Expands the macro `name`, if there is one.
    #[inline]
    pub fn invoke(&mut self, name: &str, cursor: &mut Cursor) -> Parsed<bool> {
        let Some(definition) = self.macros.by_name.get(name).cloned() else { return Ok(false) };
        let values = arguments(name, &definition.parameters, cursor)?;
        let names = definition.parameters.iter().map(|it| &*it.name);
        let bindings: Vec<_> = names.zip(values.iter().map(Vec::as_slice)).collect();
        let (outer, conditions) = (self.macros.outermost_use, self.conditions.len());
        self.macros.outermost_use = outer.or(Some(self.span));
        let outcome = self.expand(&definition.body, &bindings);
        self.macros.outermost_use = outer;
        if std::mem::take(&mut self.macros.is_exiting) {
            self.conditions.truncate(conditions);
        }
        outcome.map(|()| true)
    }

    fn expand(&mut self, body: &Body, bindings: &[(&str, &[u8])]) -> Parsed {
        let (number, mut text) = (self.macros.uses, Vec::new());
        self.macros.uses += 1;
        self.nested(|this| {
            for (template, span) in body {
                substitute(template, bindings, number, &mut text);
                this.spend(0, text.len())?;
                // An argument may bring a semicolon or a comment.
                let mut start = 0;
                while start <= text.len() && !this.is_leaving() {
                    let (statement, next) = next_statement(&text, start);
                    this.spend(1, 0)?;
                    this.run_statement(&statement, *span);
                    start = next;
                }
            }
            Ok(())
        })
    }

    fn nested(&mut self, work: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.macros.depth >= limits::NESTING {
            let limit = limits::NESTING;
            return self.stop(format!("macros and included files nest over {limit} deep"));
        }
        self.macros.depth += 1;
        let outcome = work(self);
        self.macros.depth -= 1;
        outcome
    }

    /// Counts text that the input did not spell out against the limits.
    pub fn spend(&mut self, statements: u64, bytes: usize) -> Parsed {
        let macros = &mut self.macros;
        macros.statements = macros.statements.saturating_add(statements);
        macros.bytes = macros.bytes.saturating_add(bytes as u64);
        if macros.statements > limits::EXPANDED_STATEMENTS {
            self.stop(format!("this expands to over {} statements", limits::EXPANDED_STATEMENTS))
        } else if macros.bytes > limits::EXPANDED_BYTES {
            self.stop(format!("this expands to over {} MiB", limits::EXPANDED_BYTES >> 20))
        } else {
            Ok(())
        }
    }

    fn include(&mut self, name: &str) -> Parsed {
        let (path, text) = self.read_file(name, limits::EXPANDED_BYTES)?;
        self.spend(memchr::memchr_iter(b'\n', &text).count() as u64, text.len())?;
        let file = self.sources.add(&path, text);
        let size = file.text.len();
        self.nested(|this| {
            this.run_text(&file.text, &[(0..size, file.span(0, size))]);
            Ok(())
        })
    }

    /// The path and the bytes of a regular file of at most `limit` bytes.
    pub fn read_file(&mut self, name: &str, limit: u64) -> Parsed<(String, Vec<u8>)> {
        // Opening a file costs about as much as this many statements.
        self.spend(64, 0)?;
        let dirs = self.options.include_dirs.iter().map(PathBuf::as_path);
        let mut paths = [Path::new("")].into_iter().chain(dirs).map(|dir| dir.join(name));
        let Some(path) = paths.find(|path| path.is_file()) else {
            return self.stop(format!("cannot find the file `{name}`"));
        };
        let mut bytes = Vec::new();
        let read = File::open(&path).and_then(|file| match file.metadata()?.len() > limit {
            true => Err(std::io::Error::other(format!("it is over {} MiB", limit >> 20))),
            false => file.take(limit).read_to_end(&mut bytes),
        });
        read.map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
        let shown = path.to_string_lossy().into_owned();
        if !self.included.contains(&path) {
            self.included.push(path);
        }
        Ok((shown, bytes))
    }
}

fn parameters(cursor: &mut Cursor) -> Parsed<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while !cursor.is_empty() {
        let name = cursor.name()?.into_owned();
        let qualifier = if cursor.eat(b':') { cursor.word() } else { "" };
        if !matches!(qualifier, "" | "req" | "vararg") {
            return Err(format!("`{qualifier}` is neither `req` nor `vararg`"));
        }
        let default = if cursor.eat(b'=') { argument(cursor) } else { Vec::new() };
        let (is_required, takes_rest) = (qualifier == "req", qualifier == "vararg");
        parameters.push(Parameter { name, default, is_required, takes_rest });
        cursor.eat(b',');
    }
    Ok(parameters)
}

/// The value of each parameter, given by position or by name.
fn arguments(name: &str, parameters: &[Parameter], cursor: &mut Cursor) -> Parsed<Vec<Vec<u8>>> {
    let (mut values, mut next) = (vec![Vec::new(); parameters.len()], 0);
    while !cursor.is_empty() {
        let mut after = *cursor;
        let word = after.word();
        let is_named = after.eat(b'=') && after.peek() != Some(b'=');
        if let Some(named) = parameters.iter().position(|it| is_named && it.name == word) {
            (*cursor, next) = (after, named);
        }
        let parameter = parameters.get(next);
        let parameter = parameter.ok_or_else(|| format!("`{name}` is given too many arguments"))?;
        values[next] =
            if parameter.takes_rest { cursor.take_rest().into() } else { argument(cursor) };
        next += 1;
        cursor.eat(b',');
    }
    for (parameter, value) in parameters.iter().zip(&mut values).filter(|it| it.1.is_empty()) {
        if parameter.is_required {
            return Err(format!("`{name}` needs a value for `{}`", parameter.name));
        }
        value.clone_from(&parameter.default);
    }
    Ok(values)
}

/// A string without its quotes, or the text up to a comma or to a space between two operands.
fn argument(cursor: &mut Cursor) -> Vec<u8> {
    let text = cursor.rest();
    if text.starts_with(b"\"") {
        let inner = &cursor.take(quoted_length(text))[1..];
        return inner.strip_suffix(b"\"").unwrap_or(inner).to_vec();
    }
    let (mut at, mut depth) = (0, 0usize);
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' | b'\'' => at += quoted_length(&text[at..]) - 1,
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth = depth.saturating_sub(1),
            b',' if depth == 0 => break,
            b' ' | b'\t'
                if depth == 0 && (is_word(text[at - 1]) || b")]\"'".contains(&text[at - 1])) =>
            {
                let starts_operand = match *text[at..].trim_ascii_start() {
                    [b'%' | b'-', next, ..] => !next.is_ascii_whitespace(),
                    [next, ..] => is_word(next) || b"(\"'\\".contains(&next),
                    [] => false,
                };
                if starts_operand {
                    break;
                }
            }
            _ => {}
        }
        at += 1;
    }
    cursor.take(at).trim_ascii_end().to_vec()
}

/// Replaces `\name`, `\@` and `\()`. It gives up where the text grows past any limit.
fn substitute(mut template: &[u8], bindings: &[(&str, &[u8])], number: u64, text: &mut Vec<u8>) {
    text.clear();
    while let Some(at) = memchr::memchr(b'\\', template)
        && text.len() as u64 <= limits::EXPANDED_BYTES
    {
        text.extend_from_slice(&template[..at]);
        let rest = &template[at + 1..];
        let word = &rest[..rest.iter().take_while(|&&byte| is_word(byte)).count()];
        let length = match (bindings.iter().find(|(name, _)| name.as_bytes() == word), rest) {
            (Some((_, value)), _) => {
                text.extend_from_slice(value);
                word.len()
            }
            (_, [b'@', ..]) => {
                text.extend_from_slice(number.to_string().as_bytes());
                1
            }
            (_, [b'(', b')', ..]) => 2,
            _ => {
                text.push(b'\\');
                0
            }
        };
        template = &rest[length..];
    }
    text.extend_from_slice(template);
}
