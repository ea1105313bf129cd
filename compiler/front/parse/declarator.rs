//! Declarators and parameter lists.

use super::specifier::qualifier;
use super::{Parser, Result, is_punct};
use crate::front::attributes::{Attributes, Flag, Retype};
use crate::front::check::{ArraySize, Declarator, Derivation, Parameters, Specifiers};
use crate::front::token::{Keyword, Punct, TokenKind};
use crate::front::types::{LocalId, Qualifiers, Ty};
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Named,
    Abstract,
    /// That of a parameter, whose name is optional.
    Parameter,
}

type Locals = SmallVec<[LocalId; 8]>;

impl Parser<'_> {
    /// With the asm label and the attributes that follow it.
    pub(super) fn declarator(
        &mut self,
        specifiers: &Specifiers,
        naming: Naming,
    ) -> Result<Declarator> {
        let &Specifiers { ty, attributes, .. } = specifiers;
        let mut found = Declarator {
            name: None,
            span: specifiers.span,
            ty,
            attributes,
            asm_label: None,
            last_derivation: None,
        };
        let first = self.derivations.len();
        match self.name_of(self.token) {
            // Most declarators are a name alone.
            Some(name)
                if naming != Naming::Abstract
                    && !is_punct(self.peek(1), Punct::LeftParen)
                    && !is_punct(self.peek(1), Punct::LeftBracket)
                    && self.keyword_of(self.peek(1)) != Some(Keyword::Attribute) =>
            {
                (found.name, found.span) = (Some(name), self.bump());
            }
            _ => {
                self.attributes(&mut found.attributes)?;
                self.derivations_of(&mut found, naming)?;
            }
        }
        if naming == Naming::Named && self.eat_keyword(Keyword::Asm) {
            let label = self.parenthesized(Self::string)?;
            found.asm_label = self.check.asm_label(label);
        }
        self.attributes(&mut found.attributes)?;
        // gcc applies the attributes of the specifiers last.
        if attributes.type_align != 0 {
            found.attributes.type_align = attributes.type_align;
        }
        if let Some((name, notice)) = specifiers.notice
            && found.attributes.use_notice.is_none()
        {
            self.check.report_notice(name, notice, specifiers.span);
        }
        self.apply_derivations(&mut found, first);
        if specifiers.is_constexpr {
            found.ty = self.check.constexpr_type(found.ty, found.span);
        }
        Ok(found)
    }

    /// `vector_size` and `may_alias` belong to the specifiers' type, and `mode` to the whole.
    fn apply_derivations(&mut self, found: &mut Declarator, first: usize) {
        if let Some(vector) = found.attributes.retype.take_if(|it| matches!(it, Retype::Vector(_)))
        {
            found.ty = self.check.retype(found.ty, vector, found.span);
        }
        let may_alias = found.attributes.has(Flag::MayAlias);
        if may_alias {
            found.ty = self.check.program.types.aliasing_anything(found.ty);
        }
        for derivation in self.derivations.drain(first..) {
            found.ty = self.check.derive(found.ty, derivation, found.span);
            if !matches!(derivation, Derivation::Attributed { .. }) {
                found.last_derivation = Some(derivation);
            }
        }
        if let Some(mode) = found.attributes.retype.take() {
            found.ty = self.check.retype(found.ty, mode, found.span);
            if may_alias {
                found.ty = self.check.program.types.aliasing_anything(found.ty);
            }
        }
        if found.attributes.has(Flag::MsAbi) {
            found.ty = self.check.program.types.with_ms_abi(found.ty);
        }
    }

    /// Of the attributes inside a declarator, those that suit a type go to the type so far. The
    /// others go to what is declared.
    fn inner_attributes(&mut self, mut inner: Attributes, found: &mut Declarator) {
        if inner.take(Flag::Packed) {
            self.check.warn(
                "attributes",
                self.token.span,
                "the attribute `packed` is ignored here",
            );
        }
        let mode = inner.retype.take_if(|it| !matches!(it, Retype::Vector(_)));
        let (align, may_alias) = (inner.type_align, inner.has(Flag::MayAlias));
        self.derivations.push(Derivation::Attributed { mode, align, may_alias });
        inner.align = 0;
        found.attributes.merge(inner);
    }

    /// Pushes the derivations in the order in which they apply: the pointers, the suffixes from
    /// the right, and then what is in parentheses.
    fn derivations_of(&mut self, found: &mut Declarator, naming: Naming) -> Result<()> {
        if self.keyword == Some(Keyword::Attribute) {
            let mut attributes = Attributes::default();
            self.attributes(&mut attributes)?;
            self.inner_attributes(attributes, found);
        }
        while self.eat(Punct::Star) {
            let mut attributes = None;
            let qualifiers = self.qualifiers(&mut attributes)?;
            self.derivations.push(Derivation::Pointer(qualifiers));
            if let Some(attributes) = attributes {
                self.inner_attributes(attributes, found);
            }
        }
        let inner = self.derivations.len();
        if let Some(name) = self.name_of(self.token).filter(|_| naming != Naming::Abstract) {
            (found.name, found.span) = (Some(name), self.bump());
        } else if self.is(Punct::LeftParen)
            && (naming == Naming::Named || self.opens_declarator(naming))
        {
            self.parenthesized(|this| this.nested(|this| this.derivations_of(found, naming)))?;
        } else if naming == Naming::Named {
            return self.expected("a name");
        }
        let suffixes = self.derivations.len();
        loop {
            let suffix = match self.token.kind {
                TokenKind::Punct(Punct::LeftBracket) => self.array_suffix(naming)?,
                TokenKind::Punct(Punct::LeftParen) => {
                    Derivation::Function(self.nested(Self::parameters)?)
                }
                _ if self.at_standard_attributes() => {
                    self.attribute_list(&mut found.attributes)?;
                    continue;
                }
                _ => break,
            };
            self.derivations.push(suffix);
        }
        if self.derivations.len() > suffixes {
            self.derivations[inner..suffixes].reverse();
            self.derivations[inner..].reverse();
        }
        Ok(())
    }

    /// Whether the `(` here starts a declarator, as opposed to a parameter list.
    fn opens_declarator(&self, naming: Naming) -> bool {
        let next = self.peek_past_attributes(1);
        match next.kind {
            TokenKind::Punct(punct) => {
                matches!(punct, Punct::Star | Punct::LeftParen | Punct::LeftBracket)
            }
            _ => {
                naming == Naming::Parameter
                    && self.name_of(next).is_some()
                    && !self.starts_specifiers(next)
            }
        }
    }

    fn qualifiers(&mut self, attributes: &mut Option<Attributes>) -> Result<Qualifiers> {
        let mut qualifiers = Qualifiers::NONE;
        while let Some(keyword) = self.keyword {
            match qualifier(keyword) {
                Some(one) => {
                    qualifiers = qualifiers | one;
                    self.bump();
                }
                None if keyword == Keyword::Attribute => {
                    self.attribute_list(attributes.get_or_insert_default())?
                }
                None if keyword == Keyword::Atomic => {
                    qualifiers = qualifiers | Qualifiers::ATOMIC;
                    self.bump();
                }
                None => break,
            }
        }
        Ok(qualifiers)
    }

    fn array_suffix(&mut self, naming: Naming) -> Result<Derivation> {
        let open = self.bump();
        let mut is_static = self.eat_keyword(Keyword::Static);
        let mut attributes = None;
        let qualifiers = self.qualifiers(&mut attributes)?;
        if let Some(attributes) = attributes {
            self.check.ignore_misplaced(attributes, open);
        }
        is_static |= self.eat_keyword(Keyword::Static);
        let is_unspecified = self.is(Punct::Star) && is_punct(self.peek(1), Punct::RightBracket);
        if naming != Naming::Parameter
            && (is_static || is_unspecified || qualifiers != Qualifiers::NONE)
        {
            return self.fail(
                open,
                "only a parameter may have `static`, `*` or qualifiers in its brackets",
            );
        }
        let size = if is_unspecified {
            self.bump();
            ArraySize::Unspecified
        } else if self.is(Punct::RightBracket) {
            ArraySize::Absent
        } else {
            ArraySize::Given(self.assignment()?)
        };
        self.expect(Punct::RightBracket)?;
        Ok(Derivation::Array(size, qualifiers))
    }

    fn parameters(&mut self) -> Result<Parameters> {
        self.bump();
        let open = self.check.open_parameters();
        let mut locals = Locals::new();
        let is_identifier_list = self.name_of(self.token).is_some()
            && !self.starts_specifiers(self.token)
            && !self.check.is_sysy()
            && [Punct::Comma, Punct::RightParen]
                .into_iter()
                .any(|punct| is_punct(self.peek(1), punct));
        let prototyped = !is_identifier_list && !self.is(Punct::RightParen);
        let variadic = match (prototyped, is_identifier_list) {
            (true, _) => self.parameter_declarations(&mut locals),
            (false, true) => self.identifier_list(&mut locals).map(|()| false),
            (false, false) => Ok(false),
        };
        let prototyped = prototyped || !is_identifier_list && self.check.options.is_c23();
        let parameters =
            self.check.close_parameters(open, &locals, matches!(variadic, Ok(true)), prototyped);
        variadic?;
        self.expect(Punct::RightParen)?;
        Ok(parameters)
    }

    fn identifier_list(&mut self, locals: &mut Locals) -> Result<()> {
        loop {
            let (name, span) = self.expect_name()?;
            locals.push(self.check.untyped_parameter(name, span));
            if !self.eat(Punct::Comma) {
                return Ok(());
            }
        }
    }

    /// Tells whether they end in `...`.
    fn parameter_declarations(&mut self, locals: &mut Locals) -> Result<bool> {
        loop {
            if (!locals.is_empty() || self.check.options.is_c23()) && self.eat(Punct::Ellipsis) {
                return Ok(true);
            }
            if !self.starts_specifiers(self.token) && !self.is_unknown_type(false) {
                return self.expected("the type of a parameter");
            }
            let specifiers = self.specifiers()?;
            let is_plain_void =
                |ty: Ty| self.check.program.types.is_void(ty) && ty == ty.unqualified();
            if locals.is_empty()
                && self.is(Punct::RightParen)
                && is_plain_void(specifiers.ty)
                && specifiers.storage.is_none()
            {
                return Ok(false);
            }
            let declarator = self.declarator(&specifiers, Naming::Parameter)?;
            locals.push(self.check.parameter(&specifiers, &declarator));
            if !self.eat(Punct::Comma) {
                return Ok(false);
            }
        }
    }
}
