//! `__attribute__((...))`.

use super::{Parser, Result};
use crate::front::attributes::{Attribute, Attributes, Flag, Retype};
use crate::front::names::Name;
use crate::front::token::{Keyword, Punct, Token, TokenKind};

/// What `aligned` means without a number.
const BIGGEST_ALIGNMENT: u32 = 16;

impl Parser<'_> {
    #[inline]
    pub(super) fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.keyword == Some(Keyword::Attribute) {
            self.attribute_list(attributes)?;
        }
        Ok(())
    }

    pub(super) fn attribute_list(&mut self, attributes: &mut Attributes) -> Result<()> {
        self.bump();
        self.expect(Punct::LeftParen)?;
        self.expect(Punct::LeftParen)?;
        loop {
            if let TokenKind::Identifier(name) = self.token.kind {
                self.attribute(name, attributes)?;
            }
            if !self.eat(Punct::Comma) {
                self.expect(Punct::RightParen)?;
                return self.expect(Punct::RightParen).map(drop);
            }
        }
    }

    /// The first token from `distance` on that is no part of an attribute.
    pub(super) fn peek_past_attributes(&self, distance: usize) -> Token {
        let last = self.tokens.len() - 1;
        let mut at = (self.at + distance).min(last);
        while self.keyword_of(self.tokens[at]) == Some(Keyword::Attribute) {
            at = self.after_parenthesized(at + 1).map_or(last, |after| after.min(last));
        }
        self.tokens[at]
    }

    fn bare_text(&self, name: Name) -> &str {
        let text = self.check.text(name);
        text.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(text)
    }

    fn attribute(&mut self, name: Name, attributes: &mut Attributes) -> Result<()> {
        let span = self.bump();
        let has_arguments = self.is(Punct::LeftParen);
        match Attribute::named(self.bare_text(name)) {
            Some(Attribute::Flag(flag @ (Flag::Constructor | Flag::Destructor)))
                if has_arguments =>
            {
                attributes.set(flag);
                let priority = self.small_argument("a priority")?;
                match flag {
                    Flag::Constructor => attributes.constructor_priority = priority,
                    _ => attributes.destructor_priority = priority,
                }
                return Ok(());
            }
            Some(Attribute::Flag(flag)) => attributes.set(flag),
            Some(Attribute::Aligned) if has_arguments => {
                let align = self.parenthesized(Self::conditional)?;
                attributes.align = attributes.align.max(self.check.alignment(align));
                return Ok(());
            }
            Some(Attribute::Aligned) => attributes.align = attributes.align.max(BIGGEST_ALIGNMENT),
            Some(Attribute::Mode) => {
                attributes.retype = Some(self.parenthesized(Self::mode)?);
                return Ok(());
            }
            Some(Attribute::VectorSize) => {
                let size = self.small_argument("the size of a vector")?;
                attributes.retype =
                    size.map(|size| Retype::Vector(size.clamp(1, 1 << 15).next_power_of_two()));
                return Ok(());
            }
            Some(Attribute::Visibility) => {
                let visibility = self.parenthesized(Self::string)?;
                if matches!(self.check.string_text(visibility).as_str(), "hidden" | "internal") {
                    attributes.set(Flag::Hidden);
                }
                return Ok(());
            }
            Some(Attribute::Refused) => attributes.refused = Some(name),
            Some(Attribute::Harmless) => {}
            None => {
                let message =
                    format!("the unknown attribute `{}` is ignored", self.bare_text(name));
                self.check.warn("attributes", span, message);
            }
        }
        if has_arguments { self.skip_parenthesized() } else { Ok(()) }
    }

    fn small_argument(&mut self, what: &str) -> Result<Option<u16>> {
        let argument = self.parenthesized(Self::conditional)?;
        let Some(value) = self.check.integer_constant(argument, what) else { return Ok(None) };
        if u16::try_from(value).is_err() {
            self.check.error(
                self.check.span_of(argument),
                format!("{what} must be between 0 and {}", u16::MAX),
            );
        }
        Ok(value.try_into().ok())
    }

    fn mode(&mut self) -> Result<Retype> {
        let (name, span) = self.expect_name()?;
        Ok(match self.bare_text(name) {
            "QI" | "byte" => Retype::IntegerMode(1),
            "HI" => Retype::IntegerMode(2),
            "SI" => Retype::IntegerMode(4),
            "DI" | "word" | "pointer" => Retype::IntegerMode(8),
            "TI" => Retype::IntegerMode(16),
            "SF" => Retype::FloatMode(4),
            "DF" => Retype::FloatMode(8),
            "XF" | "TF" => Retype::FloatMode(16),
            "SC" => Retype::ComplexMode(4),
            "DC" => Retype::ComplexMode(8),
            "XC" | "TC" => Retype::ComplexMode(16),
            other => return self.fail(span, format!("the mode `{other}` is not supported")),
        })
    }
}
