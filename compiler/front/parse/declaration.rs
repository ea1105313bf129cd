//! Declarations and function definitions.

use super::declarator::Naming;
use super::{Parser, Result, is_punct};
use crate::front::check::{Declarator, Derivation, Specifiers, Storage};
use crate::front::token::{Keyword, Punct};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    File,
    Block,
    /// The first clause of a `for`.
    For,
}

impl Parser<'_> {
    pub(super) fn translation_unit(&mut self) {
        while !self.at_end() {
            self.forget_passed_tokens();
            self.check.begin_external_declaration();
            self.recovering(|this| this.extended(Self::external_declaration));
        }
    }

    fn external_declaration(&mut self) -> Result<()> {
        match self.keyword {
            Some(Keyword::Asm) => self.file_asm(),
            Some(Keyword::StaticAssert) => self.static_assert(),
            _ if self.at_standard_attributes()
                && is_punct(self.peek_past_attributes(0), Punct::Semicolon) =>
            {
                self.inert_attributes().map(|()| _ = self.bump())
            }
            None if self.is(Punct::Semicolon) => {
                let span = self.bump();
                self.check.pedantic(span, "an extra `;` outside a function");
                Ok(())
            }
            _ if self.starts_specifiers(self.token) || self.name_of(self.token).is_some() => {
                self.declaration(Context::File)
            }
            _ => self.expected("a declaration"),
        }
    }

    pub(super) fn static_assert(&mut self) -> Result<()> {
        let start = self.bump();
        let (condition, message) = self.parenthesized(|this| {
            let condition = this.conditional()?;
            Ok((condition, if this.eat(Punct::Comma) { Some(this.string()?) } else { None }))
        })?;
        self.check.static_assert(condition, message, self.since(start));
        self.expect(Punct::Semicolon).map(drop)
    }

    pub(super) fn declaration(&mut self, context: Context) -> Result<()> {
        let first_length = self.check.pending_length_count();
        self.check.pushed_visibility = self.pragmas.at(self.at).visibility;
        let specifiers = self.specifiers()?;
        if self.eat(Punct::Semicolon) {
            self.check.empty_declaration(&specifiers);
            return Ok(());
        }
        let mut declarator = self.declarator(&specifiers, Naming::Named)?;
        if let (Some(name), Some(Derivation::Function(parameters))) =
            (declarator.name, declarator.last_derivation)
        {
            let has_old_declarations = !parameters.prototyped
                && !parameters.locals.is_empty()
                && self.starts_specifiers(self.token);
            if self.is(Punct::LeftBrace) || (has_old_declarations && context == Context::File) {
                if context != Context::File {
                    return self.fail(declarator.span, "nested functions are not supported");
                }
                let open = self.check.begin_function(&specifiers, &declarator, name, parameters);
                let header = self.old_style_declarations();
                self.check.begin_body(&open);
                let body = header.and_then(|()| self.block_items());
                let closing_brace = self.tokens[self.at - 1].span;
                self.check.end_function(open, self.since(specifiers.span), closing_brace);
                return body.map(drop);
            }
        }
        loop {
            let is_automatic =
                matches!(specifiers.storage, None | Some(Storage::Auto | Storage::Register));
            if context == Context::For
                && !self.check.options.is_c23()
                && (!is_automatic || self.check.program.types.is_function(declarator.ty))
            {
                self.check.error(declarator.span, "a `for` can declare only automatic variables");
            }
            self.init_declarator(&specifiers, declarator, first_length)?;
            if !self.eat(Punct::Comma) {
                return self.expect(Punct::Semicolon).map(drop);
            }
            declarator = self.declarator(&specifiers, Naming::Named)?;
        }
    }

    fn old_style_declarations(&mut self) -> Result<()> {
        while self.starts_specifiers(self.token) {
            let specifiers = self.specifiers()?;
            self.comma_list(Punct::Semicolon, |this| {
                let declarator = this.declarator(&specifiers, Naming::Parameter)?;
                this.check.old_style_parameter(&specifiers, &declarator);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn init_declarator(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
        first_length: usize,
    ) -> Result<()> {
        self.check.refuse_missing_object(specifiers, declarator.ty, declarator.span);
        let is_cleared = self.eat_empty_array_initializer(declarator.ty);
        let has_initializer = self.eat(Punct::Equal);
        let mut inferred_from = None;
        if specifiers.is_inferred {
            if !has_initializer
                || !matches!(declarator.last_derivation, None | Some(Derivation::Pointer(_)))
            {
                return self.fail(
                    declarator.span,
                    "`auto` or `__auto_type` needs a plain name and an initializer",
                );
            }
            let initializer = self.assignment()?;
            let value = *inferred_from.insert(self.check.value(initializer));
            declarator.ty = self.check.inferred_type(declarator.ty, value);
        }
        let declared = self.check.declare(specifiers, &declarator, has_initializer, first_length);
        let mut builder =
            has_initializer.then(|| self.check.begin_initializer(declared, declarator.span));
        if specifiers.is_constexpr {
            self.check.begin_constexpr(declared, builder.as_mut(), declarator.span);
        }
        match (&mut builder, inferred_from) {
            (Some(builder), Some(value)) => self.check.initial_value(builder, value),
            (Some(builder), None) => self.initializer(builder)?,
            (None, _) => {}
        }
        let span = if has_initializer { self.since(declarator.span) } else { declarator.span };
        self.check.end_declarator(declared, builder, span);
        if is_cleared {
            self.check.clear_array(declared, span);
        }
        Ok(())
    }
}
