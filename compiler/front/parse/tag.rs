//! `struct`, `union` and `enum` specifiers.

use super::declarator::Naming;
use super::{Parser, Result};
use crate::front::attributes::Attributes;
use crate::front::check::{Namespace, Specifiers, TagKind, TagUse};
use crate::front::token::{Keyword, Punct};
use crate::front::types::{MemberDeclaration, Ty};
use crate::source::Span;

impl Parser<'_> {
    pub(super) fn tag_specifier(&mut self, kind: TagKind, found: &mut Specifiers) -> Result<Ty> {
        let mut span = self.bump();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let name = self.name_of(self.token);
        if name.is_some() {
            span = self.bump();
        }
        let fixed = if kind == TagKind::Enum { self.underlying_type()? } else { None };
        let usage = match name {
            _ if self.is(Punct::LeftBrace) => TagUse::Definition,
            None => return self.expected("a name or `{`"),
            Some(_) if self.is(Punct::Semicolon) => TagUse::Declaration,
            Some(_) if fixed.is_some() => return self.expected("`{` or `;`"),
            Some(_) => TagUse::Reference,
        };
        let ty = self.check.tag(kind, name, usage, span);
        if fixed.is_some() || usage == TagUse::Definition {
            self.check.fix_enum(ty, fixed, span);
        }
        if usage != TagUse::Definition {
            found.notice = name.and_then(|name| self.check.notice_of(name, Namespace::Tags));
            self.check.ignore_misplaced(attributes, span);
            return Ok(ty);
        }
        self.bump();
        let ty = match kind {
            TagKind::Enum => self.enumerators(ty, &mut attributes, span).map(|()| ty)?,
            _ => self.members(ty, &mut attributes, span)?,
        };
        if let Some(name) = name {
            self.check.attach_notice(name, Namespace::Tags, attributes);
            self.check.end_tag(name, ty, span);
        }
        Ok(ty)
    }

    /// The type after an enum's colon. A colon without one starts the width of a bit-field.
    fn underlying_type(&mut self) -> Result<Option<Ty>> {
        if !self.is(Punct::Colon) || !self.starts_specifiers(self.peek(1)) {
            return Ok(None);
        }
        let colon = self.bump();
        if !self.check.options.is_c23() {
            self.check.pedantic(colon, "an enum with a fixed type before C23");
        }
        let specifiers = self.specifiers()?;
        self.refuse_storage(&specifiers, "a type name");
        Ok(Some(specifiers.ty))
    }

    fn members(&mut self, ty: Ty, attributes: &mut Attributes, span: Span) -> Result<Ty> {
        self.check.begin_record(ty, span);
        let mut members = Vec::new();
        while !self.is(Punct::RightBrace) && !self.at_end() {
            self.recovering(|this| this.member_declaration(&mut members));
        }
        let cap = self.pragmas.at(self.at).pack;
        self.expect(Punct::RightBrace)?;
        self.attributes(attributes)?;
        Ok(self.check.end_record(ty, &members, *attributes, cap))
    }

    fn end_member(&mut self) -> Result<()> {
        if !self.is(Punct::RightBrace) {
            return self.expect(Punct::Semicolon).map(drop);
        }
        self.check.warn("missing-semicolon", self.token.span, "the last member lacks its `;`");
        Ok(())
    }

    fn member_declaration(&mut self, members: &mut Vec<MemberDeclaration>) -> Result<()> {
        while self.eat_keyword(Keyword::Extension) {}
        if self.is(Punct::Semicolon) {
            let span = self.bump();
            self.check.pedantic(span, "an extra `;` among members");
            return Ok(());
        }
        if self.keyword == Some(Keyword::StaticAssert) {
            return self.static_assert();
        }
        if !self.starts_specifiers(self.token) && !self.is_unknown_type(false) {
            return self.expected("the type of a member");
        }
        let specifiers = self.specifiers()?;
        self.refuse_storage(&specifiers, "a member");
        if self.is(Punct::Semicolon) || self.is(Punct::RightBrace) {
            members.extend(self.check.anonymous_member(&specifiers));
            return self.end_member();
        }
        loop {
            let naming = if self.is(Punct::Colon) { Naming::Abstract } else { Naming::Named };
            let mut declarator = self.declarator(&specifiers, naming)?;
            let width = if self.eat(Punct::Colon) { Some(self.conditional()?) } else { None };
            self.attributes(&mut declarator.attributes)?;
            members.push(self.check.member_declaration(&declarator, width));
            if !self.eat(Punct::Comma) {
                return self.end_member();
            }
        }
    }

    fn enumerators(&mut self, ty: Ty, attributes: &mut Attributes, span: Span) -> Result<()> {
        let mut builder = self.check.begin_enum(ty);
        let mut parse = || loop {
            let (name, span) = self.expect_name()?;
            let mut own = Attributes::default();
            self.attributes(&mut own)?;
            self.check.ignore_misplaced(own, span);
            let value = if self.eat(Punct::Equal) { Some(self.conditional()?) } else { None };
            self.check.enumerator(&mut builder, name, value, span);
            self.check.attach_notice(name, Namespace::Ordinary, own);
            if !self.eat(Punct::Comma) || self.is(Punct::RightBrace) {
                self.expect(Punct::RightBrace)?;
                return self.attributes(attributes);
            }
        };
        let parsed = parse();
        self.check.end_enum(builder, *attributes, span);
        parsed
    }
}
