//! `#pragma` and `_Pragma`. Each pragma is obeyed, or is a hint that no program can observe, or
//! draws a diagnostic that names it.

mod diagnostic;
mod options;
mod poison;
mod symbol;

use super::limits;
use super::macros::MacroId;
use super::state::{Preprocessor, Result, error};
use super::substitute::unescape;
use crate::front::lex::{Lexeme, Lexer, spell};
use crate::front::names::Name;
use crate::front::token::{Punct, TokenKind};
use crate::ir::Visibility;
use crate::source::{Diagnostic, LineMark, Span};
use diagnostic::WarningState;
use rustc_hash::FxHashMap;
use std::time::UNIX_EPOCH;

#[derive(Default)]
pub struct Pragmas {
    pack: Option<u8>,
    /// Each with the label that `push` gave it.
    pushed_packs: Vec<(Option<Name>, Option<u8>)>,
    pushed_macros: FxHashMap<Name, Vec<Option<MacroId>>>,
    visibilities: Vec<Visibility>,
    warnings: WarningState,
    any_poisoned: bool,
    pub forbids_contraction: bool,
}

impl Preprocessor<'_> {
    /// Obeys `_Pragma`, given the content of its string.
    pub fn pragma_operator(&mut self, text: &[u8], span: Span) -> Result<()> {
        self.charge(text.len(), span);
        let mut lexer = Lexer::for_line(0, 0);
        let tokens =
            std::iter::repeat_with(|| Lexeme { span, ..lexer.next(text, &mut self.names) });
        let tokens: Vec<_> = tokens.take_while(|token| !token.is_end()).collect();
        self.pragma(&tokens, span)
    }

    pub fn pragma(&mut self, tokens: &[Lexeme], span: Span) -> Result<()> {
        let word = |index| tokens.get(index).map_or(&[][..], |t: &Lexeme| t.spelling(&self.names));
        match (word(0), word(1)) {
            (b"once", _) => self.headers.include_only_once(self.frame.header),
            (b"push_macro", _) => {
                let name = self.quoted_macro_name(tokens)?;
                self.pragmas.pushed_macros.entry(name).or_default().push(self.macros.get(name));
            }
            (b"pop_macro", _) => {
                let name = self.quoted_macro_name(tokens)?;
                if let Some(pushed) = self.pragmas.pushed_macros.get_mut(&name).and_then(Vec::pop) {
                    self.macros.bind(name, pushed);
                }
            }
            (b"GCC", b"system_header") if !self.includers.is_empty() => {
                let (file, at) = (&self.frame.file, self.frame.lexer.at);
                let line = file.position(at).line.saturating_add(1);
                self.mark_next_line(LineMark { line, system: true, ..file.mark(at) });
            }
            (b"GCC", b"error") => return error(span, self.pragma_message(tokens)),
            (b"GCC", b"warning") => {
                self.warn_anywhere(Diagnostic::warning("cpp", span, self.pragma_message(tokens)));
            }
            (b"GCC", b"poison") => self.poison(&tokens[2..])?,
            (b"GCC", b"dependency") => self.dependency(tokens)?,
            (b"GCC", b"diagnostic") => {
                self.diagnostic_pragma(tokens, span);
                self.print_pragma(tokens, span);
            }
            (b"message", _) => self.message_pragma(tokens, span),
            _ if self.printer.is_some() => self.print_pragma(tokens, span),
            (b"pack", _) => {
                self.pack(tokens)?;
                self.expansion.pending.push(Lexeme::new(TokenKind::Pack(self.pragmas.pack), span));
            }
            (b"scalar_storage_order", b"default" | b"little") => {}
            (b"scalar_storage_order", _) => {
                return error(tokens[0].span, "`#pragma scalar_storage_order` is not supported");
            }
            (b"weak", _) => self.weak_pragma(tokens)?,
            (b"redefine_extname", _) => self.rename_pragma(tokens)?,
            (b"GCC", b"optimize") => self.optimize_pragma(&tokens[2..], span),
            (b"GCC", b"target") => self.target_pragma(&tokens[2..], span),
            (b"STDC", _) => self.standard_pragma(tokens, span),
            (b"GCC", b"pch_preprocess") => {
                self.not_obeyed(tokens, span, "there are no precompiled headers")
            }
            (b"GCC", b"visibility") => self.visibility(&tokens[2..], span)?,
            // No pragma changes an option, so there is none to restore.
            (b"GCC", b"push_options" | b"pop_options" | b"reset_options") => {}
            // Hints on speed, and marks for editors.
            (b"GCC", b"unroll" | b"ivdep" | b"novector") | (b"region" | b"endregion", _) => {}
            (b"GCC", b"system_header") => {
                let message = "`#pragma GCC system_header` has no effect in the main file";
                self.warn(Diagnostic::warning("pragmas", span, message));
            }
            _ => self.unknown_pragma(tokens, span),
        }
        Ok(())
    }

    fn unknown_pragma(&mut self, tokens: &[Lexeme], span: Span) {
        let words = tokens.iter().take(2).take_while(|token| token.name().is_some()).count();
        let message = format!("the unknown `{}` is ignored", self.quote_pragma(&tokens[..words]));
        self.warn(Diagnostic::warning("unknown-pragmas", span, message));
    }

    /// Warns of a pragma whose effect a program could observe, and does not get.
    fn not_obeyed(&mut self, tokens: &[Lexeme], span: Span, reason: &str) {
        let message = format!("`{}` is ignored: {reason}", self.quote_pragma(tokens));
        self.warn(Diagnostic::warning("ignored-pragmas", span, message));
    }

    fn quote_pragma(&self, tokens: &[Lexeme]) -> String {
        let text = spell(tokens, &self.names);
        format!("#pragma {}", String::from_utf8_lossy(&text).trim()).trim_end().to_owned()
    }

    /// The contents of the string literals among `tokens`, with neighbours joined.
    fn strings(&self, tokens: &[Lexeme]) -> Vec<String> {
        let content = |token: &Lexeme| match token.kind {
            TokenKind::String(literal) => Some(unescape(self.names.spelling(literal))),
            _ => None,
        };
        let is_string = |token: &Lexeme| matches!(token.kind, TokenKind::String(_));
        let runs = tokens.split(|token| !is_string(token)).filter(|run| !run.is_empty());
        let joined = runs.map(|run| run.iter().filter_map(content).flatten().collect::<Vec<_>>());
        joined.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).collect()
    }

    /// For the few pragmas whose operands may use macros.
    fn expanded(&mut self, tokens: &[Lexeme]) -> Vec<Lexeme> {
        self.expansion.pending.push(Lexeme::new(TokenKind::End, Span::NONE));
        self.expansion.pending.extend(tokens.iter().rev());
        std::iter::from_fn(|| Some(self.next()).filter(|token| !token.is_end())).collect()
    }

    fn message_pragma(&mut self, tokens: &[Lexeme], span: Span) {
        let operands = self.expanded(&tokens[1..]);
        if self.printer.is_some() {
            return self.print_pragma(&[&tokens[..1], &operands].concat(), span);
        }
        match &self.strings(&operands)[..] {
            [text] => self.warn_anywhere(Diagnostic::warning("pragma-messages", span, text)),
            _ => {
                self.warn(Diagnostic::warning("pragmas", span, "`#pragma message` takes a string"))
            }
        }
    }

    /// Warns if the named file is newer than the current one.
    fn dependency(&mut self, tokens: &[Lexeme]) -> Result<()> {
        let (operands, span) = (&tokens[2..], tokens[1].span);
        let quoted = matches!(operands.first().map(|it| it.kind), Some(TokenKind::String(_)));
        let close = operands.iter().position(|token| quoted || token.is(Punct::Greater));
        let (name, remark) = operands.split_at(close.map_or(0, |index| index + 1));
        let spelling = spell(name, &self.names);
        let [b'"' | b'<', name @ .., _] = spelling.trim_ascii() else {
            return error(span, "expected a file name, as `\"name\"` or `<name>`");
        };
        let (current, shown) = (self.frame.header, String::from_utf8_lossy(name));
        let beside = quoted.then(|| self.headers.find_beside(name, current).ok()?).flatten();
        let Some(other) =
            beside.or_else(|| Some(self.headers.search(name, quoted, 0).ok()??.header))
        else {
            return error(span, format!("cannot find the dependency `{shown}`"));
        };
        let changed = |id| self.headers[id].path.as_ref()?.metadata().ok()?.modified().ok();
        // Files of one checkout differ by moments, so gcc compares whole seconds.
        let second = |id| Some(changed(id)?.duration_since(UNIX_EPOCH).ok()?.as_secs());
        if second(current).is_some_and(|own| second(other) > Some(own)) {
            let remark = spell(remark, &self.names);
            let mut message = format!("this file is older than `{shown}`");
            if !remark.is_empty() {
                message += &format!(": {}", String::from_utf8_lossy(&remark).trim());
            }
            self.warn(Diagnostic::warning("pragmas", span, message));
        }
        Ok(())
    }

    fn pragma_message(&self, tokens: &[Lexeme]) -> String {
        let text = match tokens.get(2).map(|token| token.kind) {
            Some(TokenKind::String(literal)) => unescape(self.names.spelling(literal)),
            _ => spell(tokens, &self.names),
        };
        String::from_utf8_lossy(&text).into_owned()
    }

    fn quoted_macro_name(&mut self, tokens: &[Lexeme]) -> Result<Name> {
        let Some([Lexeme { kind: TokenKind::String(literal), .. }]) = operands(tokens) else {
            return error(tokens[0].span, "expected the name of a macro, as `(\"NAME\")`");
        };
        let name = unescape(self.names.spelling(*literal));
        Ok(self.names.intern(&String::from_utf8_lossy(&name)))
    }

    /// Handles `push(KIND)` and `pop`.
    fn visibility(&mut self, tokens: &[Lexeme], span: Span) -> Result<()> {
        let word = |token: Option<&Lexeme>| token.map_or(&[][..], |it| it.spelling(&self.names));
        let pushed = &mut self.pragmas.visibilities;
        match (word(tokens.first()), word(operands(tokens).and_then(<[_]>::first))) {
            (b"push", b"default") => pushed.push(Visibility::Default),
            (b"push", b"protected") => pushed.push(Visibility::Protected),
            (b"push", b"hidden") => pushed.push(Visibility::Hidden),
            (b"push", b"internal") => pushed.push(Visibility::Internal),
            (b"pop", _) if pushed.pop().is_some() => {}
            (b"pop", _) => {
                let message = "`#pragma GCC visibility pop` has no matching `push`";
                self.warn(Diagnostic::warning("pragmas", span, message));
            }
            _ => return error(span, "expected `pop`, or `push` with a visibility in parentheses"),
        }
        let current = self.pragmas.visibilities.last().copied();
        self.expansion.pending.push(Lexeme::new(TokenKind::Visibility(current), span));
        Ok(())
    }

    /// Handles `pack()`, `pack(N)`, `pack(push[, label][, N])` and `pack(pop[, label])`.
    fn pack(&mut self, tokens: &[Lexeme]) -> Result<()> {
        let malformed = || error(tokens[0].span, "malformed `#pragma pack`");
        let Some(operands) = operands(tokens) else { return malformed() };
        let (mut action, mut label, mut cap) = (None, None, None);
        for operand in operands.iter().filter(|operand| !operand.is(Punct::Comma)) {
            match operand.kind {
                TokenKind::Identifier(name) if action.is_none() => action = Some(name),
                TokenKind::Identifier(name) if label.is_none() => label = Some(name),
                TokenKind::Number(_) => match operand.text(&self.names).parse::<u8>() {
                    Ok(0) => cap = Some(None),
                    Ok(bytes @ (1 | 2 | 4 | 8 | 16)) => cap = Some(Some(bytes)),
                    _ => return error(operand.span, "the alignment must be 1, 2, 4, 8 or 16"),
                },
                _ => return malformed(),
            }
        }
        let Pragmas { pack, pushed_packs, .. } = &mut self.pragmas;
        match action.map(|action| self.names.text(action)) {
            None => *pack = cap.flatten(),
            Some("push") if pushed_packs.len() == limits::PUSHED_PACKS => {
                let limit = limits::PUSHED_PACKS;
                let message = format!("`#pragma pack(push)` is nested more than {limit} deep");
                return error(tokens[0].span, message);
            }
            Some("push") => {
                pushed_packs.push((label, *pack));
                *pack = cap.unwrap_or(*pack);
            }
            Some("pop") => {
                let wanted = |&(own, _): &(_, _)| label.is_none() || own == label;
                if let Some(index) = pushed_packs.iter().rposition(wanted) {
                    *pack = pushed_packs[index].1;
                    pushed_packs.truncate(index);
                } else {
                    let message = "`#pragma pack(pop)` has no matching `push`";
                    self.warn(Diagnostic::warning("pragmas", tokens[0].span, message));
                }
            }
            Some(_) => return malformed(),
        }
        Ok(())
    }
}

/// What stands in the parentheses after a pragma's name.
fn operands(tokens: &[Lexeme]) -> Option<&[Lexeme]> {
    let close = tokens.iter().position(|token| token.is(Punct::RightParen))?;
    tokens.get(1)?.is(Punct::LeftParen).then(|| &tokens[2..close])
}
