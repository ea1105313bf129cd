//! `#embed` and `__has_embed`. The bytes are spelled as a list of numbers, which is then included.

use super::directive::Sequel;
use super::expression::evaluate;
use super::headers::Found;
use super::include::HeaderName;
use super::state::{Preprocessor, Result, error};
use super::{Dependency, limits};
use crate::front::lex::{Lexeme, spell};
use crate::front::options::IncludeDir;
use crate::front::token::{Punct, TokenKind};
use crate::host::os_str;
use crate::source::Span;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const NUMBERS_PER_LINE: usize = 32;

/// The answers of `__has_embed`, which `__STDC_EMBED_NOT_FOUND__` and its kin name.
#[derive(Clone, Copy)]
pub enum Presence {
    NotFound,
    Found,
    Empty,
}

#[derive(Default)]
struct Parameters {
    limit: Option<u64>,
    offset: Option<u64>,
    prefix: Option<Vec<u8>>,
    suffix: Option<Vec<u8>>,
    if_empty: Option<Vec<u8>>,
    unknown: Option<(String, Span)>,
}

impl Parameters {
    /// At most `most` of the bytes that they select.
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        if let Some(offset) = self.offset {
            file.seek(SeekFrom::Start(offset))?;
        }
        file.take(self.limit.unwrap_or(u64::MAX).min(most as u64)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn spell(self, bytes: &[u8]) -> Vec<u8> {
        let Some((last, others)) = bytes.split_last() else {
            return self.if_empty.unwrap_or_default();
        };
        let mut text = self.prefix.unwrap_or_default();
        for line in others.chunks(NUMBERS_PER_LINE) {
            text.push(b'\n');
            line.iter().for_each(|byte| _ = write!(text, "{byte},"));
        }
        _ = write!(text, " {last} ");
        text.extend(self.suffix.unwrap_or_default());
        text
    }
}

impl Preprocessor<'_> {
    pub fn embed_directive(&mut self) -> Result<Sequel> {
        let (name, parameters) = (self.header_name()?, self.embed_parameters()?);
        let (span, shown) = (name.span, String::from_utf8_lossy(&name.name));
        let end = self.operand();
        if !end.is_end() {
            return self.unexpected(end, "a parameter of `#embed`");
        }
        if let Some((unknown, span)) = parameters.unknown {
            return error(span, format!("`#embed` has no parameter `{unknown}`"));
        }
        let Some(path) = self.find_resource(&name) else {
            return error(span, format!("cannot find the file `{shown}`"));
        };
        let room = limits::EMBEDDED_BYTES - self.headers.embedded_bytes;
        let bytes = match parameters.read(&path, room + 1) {
            Ok(bytes) if bytes.len() <= room => bytes,
            Ok(_) => {
                let limit = limits::EMBEDDED_BYTES >> 20;
                return error(span, format!("with `{shown}`, more than {limit} MiB are embedded"));
            }
            Err(cause) => return error(span, format!("cannot read `{shown}`: {cause}")),
        };
        self.headers.embedded_bytes += bytes.len();
        let dependency = Dependency { path, system: self.frame.system };
        if !self.headers.dependencies.contains(&dependency) {
            self.headers.dependencies.push(dependency);
        }
        let header = self.headers.add_text("<embed>", parameters.spell(&bytes), self.frame.system);
        Ok(Sequel::Enter(Found { header, next_dir: 0 }, span))
    }

    /// Reads the operand of `__has_embed`.
    pub fn has_embed(&mut self) -> Result<Presence> {
        let (name, parameters) = (self.header_name()?, self.embed_parameters()?);
        let path = self.find_resource(&name).filter(|_| parameters.unknown.is_none());
        Ok(match path.and_then(|path| parameters.read(&path, 1).ok()) {
            None => Presence::NotFound,
            Some(bytes) if bytes.is_empty() => Presence::Empty,
            Some(_) => Presence::Found,
        })
    }

    fn find_resource(&self, name: &HeaderName) -> Option<PathBuf> {
        let relative = Path::new(os_str(&name.name));
        let own = self.headers[self.frame.header].path.as_deref().and_then(Path::parent);
        let beside = (name.quoted || relative.is_absolute()).then(|| own.unwrap_or(Path::new("")));
        let dirs = self.options.include_dirs.iter().filter_map(|dir| match dir {
            IncludeDir::Resources(dir) => Some(dir.as_path()),
            _ => None,
        });
        let mut paths = beside.into_iter().chain(dirs).map(|dir| dir.join(relative));
        paths.find(|path| path.metadata().is_ok_and(|it| !it.is_dir()))
    }

    fn embed_parameters(&mut self) -> Result<Parameters> {
        let mut found = Parameters::default();
        while let Some((name, span)) = self.scoped_name()? {
            let is_repeated = match &*name {
                "limit" => found.limit.replace(self.embed_count(span)?).is_some(),
                "gnu::offset" | "clang::offset" => {
                    found.offset.replace(self.embed_count(span)?).is_some()
                }
                "prefix" => found.prefix.replace(self.embed_text(span)?).is_some(),
                "suffix" => found.suffix.replace(self.embed_text(span)?).is_some(),
                "if_empty" => found.if_empty.replace(self.embed_text(span)?).is_some(),
                _ => {
                    if self.next_is(Punct::LeftParen) {
                        self.embed_text(span)?;
                    }
                    found.unknown.get_or_insert((name, span));
                    continue;
                }
            };
            if is_repeated {
                return error(span, format!("the parameter `{name}` is given twice"));
            }
        }
        Ok(found)
    }

    /// The clause of a parameter, whose macros are expanded when the text is read.
    fn embed_text(&mut self, span: Span) -> Result<Vec<u8>> {
        let tokens = self.clause(span, Self::next_unexpanded)?;
        match tokens.first() {
            Some(first) if first.is(Punct::Hash) => error(first.span, "stray `#` in a parameter"),
            _ => Ok(spell(&tokens, &self.names)),
        }
    }

    fn embed_count(&mut self, span: Span) -> Result<u64> {
        let mut tokens = self.clause(span, Self::next)?;
        tokens.push(Lexeme::new(TokenKind::End, span));
        let count = evaluate(&tokens, &self.names, self.options)?;
        u64::try_from(count).or_else(|_| error(span, "a count of bytes cannot be negative"))
    }

    /// The tokens between a pair of parentheses.
    fn clause(&mut self, span: Span, next: fn(&mut Self) -> Lexeme) -> Result<Vec<Lexeme>> {
        let open = self.operand();
        if !open.is(Punct::LeftParen) {
            return self.unexpected(open, "`(`");
        }
        let (mut tokens, mut depth) = (Vec::new(), 0);
        loop {
            let token = next(self);
            depth += i32::from(token.is(Punct::LeftParen)) - i32::from(token.is(Punct::RightParen));
            if token.is_end() {
                self.put_back(token);
                return error(span, "this parameter has no `)`");
            } else if depth < 0 {
                return Ok(tokens);
            }
            tokens.push(token);
        }
    }
}
