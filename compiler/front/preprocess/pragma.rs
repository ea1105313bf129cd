//! `#pragma` and `_Pragma`. A pragma that cannot change a program's meaning is ignored.

use super::limits;
use super::macros::MacroId;
use super::state::{Preprocessor, Result, error};
use super::substitute::unescape;
use crate::front::lex::{Lexeme, Lexer, spell};
use crate::front::names::Name;
use crate::front::token::{Punct, TokenKind};
use crate::source::{Diagnostic, LineMark, Span};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Pragmas {
    pack: Option<u8>,
    /// Each with the label that `push` gave it.
    pushed_packs: Vec<(Option<Name>, Option<u8>)>,
    pushed_macros: FxHashMap<Name, Vec<Option<MacroId>>>,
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
            _ if self.printer.is_some() => self.print_pragma(tokens, span),
            (b"pack", _) => {
                self.pack(tokens)?;
                self.expansion.pending.push(Lexeme::new(TokenKind::Pack(self.pragmas.pack), span));
            }
            (b"weak" | b"redefine_extname" | b"scalar_storage_order", _) => {
                let name = tokens[0].text(&self.names);
                return error(tokens[0].span, format!("`#pragma {name}` is not supported"));
            }
            _ => {}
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
